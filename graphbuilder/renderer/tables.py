"""The graph for analysts: node and edge tables, and files for Gephi."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from graphbuilder.errors import ConfigurationError
from graphbuilder.files import Destination, staged_folder, writing
from graphbuilder.graph.network import EDGES, NODES, to_networkx
from graphbuilder.graph.store import Store
from graphbuilder.renderer import spreadsheets
from graphbuilder.vocabulary.messages import Message

if TYPE_CHECKING:
    import networkx as nx

#: networkx holds these formats in memory, at some kilobytes a record.
MOST_FOR_GEPHI = 500_000
_QUERIES = {"nodes": NODES, "edges": EDGES}


@contextmanager
def _staged_tables(output: Destination, format: str) -> Iterator[dict[Path, str]]:
    """The file for each query. `out` gives `out/nodes.csv`, and `a.csv` gives `a.nodes.csv`."""
    if not isinstance(output, str | os.PathLike):
        raise ConfigurationError(Message("settings.needs-folder", format=format))
    folder, start = Path(output), ""
    if folder.suffix.lower() == f".{format}" and not folder.is_dir():
        folder, start = folder.parent, f"{folder.stem}."
    with staged_folder(folder) as stage:
        yield {stage / f"{start}{name}.{format}": query for name, query in _QUERIES.items()}


def write_parquet(store: Store, output: Destination) -> None:
    # With more threads, the row groups would differ from run to run.
    with _staged_tables(output, "parquet") as files, store.database.one_thread():
        for file, query in files.items():
            store.write_parquet(query, file)


def write_csv(store: Store, output: Destination) -> None:
    with _staged_tables(output, "csv") as files:
        for file, query in files.items():
            with file.open("wb") as stream:
                spreadsheets.write_csv(stream, store.column_names(query), store.stream(query))


def _network(store: Store, format: str) -> "nx.MultiDiGraph[str]":
    if (size := store.value("SELECT count(*) FROM records")) > MOST_FOR_GEPHI:
        raise ConfigurationError(
            Message("settings.too-many-for-gephi", format=format, most=MOST_FOR_GEPHI, size=size)
        )
    return to_networkx(store)


def write_graphml(store: Store, output: Destination) -> None:
    import networkx as nx

    graph = _network(store, "graphml")
    # Gephi wants an edge's identifier to be unique in the file, not between two nodes.
    for number, (_, _, attributes) in enumerate(graph.edges(data=True)):
        attributes["id"] = f"e{number}"
    with writing(output) as stream:
        nx.write_graphml(graph, stream, edge_id_from_attribute="id")


def write_gexf(store: Store, output: Destination) -> None:
    from networkx.readwrite.gexf import GEXFWriter

    writer = GEXFWriter(_network(store, "gexf"))
    writer.xml.find("meta").attrib.clear()  # today's date would change the bytes
    with writing(output) as stream:
        writer.write(stream)
