"""The graph for analysts: node and edge tables, and files for Gephi."""

import io
import os
from collections.abc import Iterator, Sequence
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


def exported_files(output: Destination, format: str) -> Sequence[Destination]:
    """All that an export in this format writes."""
    if format in ("csv", "parquet") and isinstance(output, str | os.PathLike):
        return _table_files(Path(output), format)
    return [output]


def _table_files(output: Path, format: str) -> list[Path]:
    """The file for each query. `out` gives `out/nodes.csv`, and `a.csv` gives `a.nodes.csv`."""
    folder, start = output, ""
    if output.suffix.lower() == f".{format}" and not output.is_dir():
        folder, start = output.parent, f"{output.stem}."
    return [folder / f"{start}{name}.{format}" for name in _QUERIES]


@contextmanager
def _staged_tables(output: Destination, format: str) -> Iterator[dict[Path, str]]:
    if not isinstance(output, str | os.PathLike):
        raise ConfigurationError(Message("settings.needs-folder", format=format))
    files = _table_files(Path(output), format)
    with staged_folder(files[0].parent) as stage:
        yield dict(zip((stage / file.name for file in files), _QUERIES.values(), strict=True))


def write_parquet(store: Store, output: Destination) -> None:
    # With more threads, the row groups would differ from run to run.
    with _staged_tables(output, "parquet") as files, store.database.one_thread():
        for file, query in files.items():
            store.write_parquet(query, file)


def write_csv(store: Store, output: Destination) -> None:
    with _staged_tables(output, "csv") as files:
        for file, query in files.items():
            with writing(file) as stream:
                spreadsheets.write_csv(stream, store.column_names(query), store.stream(query))


def _network(store: Store, format: str) -> "nx.MultiDiGraph[str]":
    if (size := store.value("SELECT count(*) FROM records")) > MOST_FOR_GEPHI:
        raise ConfigurationError(
            Message("settings.too-many-for-gephi", format=format, most=MOST_FOR_GEPHI, size=size)
        )
    return to_networkx(store, for_xml=True)


def write_graphml(store: Store, output: Destination) -> None:
    import networkx as nx

    graph = _network(store, "graphml")
    # Gephi wants an edge's identifier to be unique in the file, not between two nodes.
    for number, (_, _, attributes) in enumerate(graph.edges(data=True)):
        attributes["id"] = f"e{number}"
    # In memory first: after a failed write, lxml's incremental writer crashes the interpreter.
    document = io.BytesIO()
    nx.write_graphml(graph, document, edge_id_from_attribute="id")
    with writing(output) as stream:
        stream.write(document.getbuffer())


def write_gexf(store: Store, output: Destination) -> None:
    from networkx.readwrite.gexf import GEXFWriter

    writer = GEXFWriter(_network(store, "gexf"))
    writer.xml.find("meta").attrib.clear()  # today's date would change the bytes
    with writing(output) as stream:
        writer.write(stream)
