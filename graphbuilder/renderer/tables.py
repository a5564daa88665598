"""The graph for analysts: node and edge tables, and files for Gephi."""

from pathlib import Path
from typing import IO

from graphbuilder.errors import ConfigurationError
from graphbuilder.files import staged_folder
from graphbuilder.graph.network import EDGES, NODES, to_networkx
from graphbuilder.graph.store import Store
from graphbuilder.renderer.spreadsheets import write_csv

#: networkx holds these formats in memory, at some kilobytes a record.
MOST_FOR_GEPHI = 500_000


def table_paths(path: Path, format: str) -> dict[str, Path]:
    """`out` gives `out/nodes.csv` and `a.csv` gives `a.nodes.csv`; the edges lie beside them."""
    if path.suffix.lower() == f".{format}" and not path.is_dir():
        return {name: path.with_suffix(f".{name}.{format}") for name in ("nodes", "edges")}
    return {name: path / f"{name}.{format}" for name in ("nodes", "edges")}


def write_tables(store: Store, path: Path, format: str) -> None:
    paths = table_paths(path, format)
    with staged_folder(paths["nodes"].parent) as stage:
        for name, query in (("nodes", NODES), ("edges", EDGES)):
            file = stage / paths[name].name
            if format == "parquet":
                # With more threads, the row groups would differ from run to run.
                with store.one_thread():
                    store.write_parquet(query, file)
            else:
                with file.open("wb") as stream:
                    write_csv(stream, store.columns(query), store.stream(query))


def write_network(store: Store, stream: IO[bytes], format: str) -> None:
    import networkx as nx
    from networkx.readwrite.gexf import GEXFWriter

    if (size := store.value("SELECT count(*) FROM records")) > MOST_FOR_GEPHI:
        raise ConfigurationError(
            f"{format} is built in memory, for up to {MOST_FOR_GEPHI:,} records, and this graph has"
            f" {size:,}; use --format parquet or csv"
        )
    graph = to_networkx(store)
    if format == "graphml":
        # Gephi wants an edge's identifier to be unique in the file, not between two nodes.
        for number, (_, _, attributes) in enumerate(graph.edges(data=True)):
            attributes["id"] = f"e{number}"
        nx.write_graphml(graph, stream, edge_id_from_attribute="id")
        return
    writer = GEXFWriter(graph)
    writer.xml.find("meta").attrib.clear()  # today's date would change the bytes
    writer.write(stream)
