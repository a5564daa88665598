"""The graph, as programs see it."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from graphbuilder.api.boundary import public, wrong_argument
from graphbuilder.api.loading import Loaded
from graphbuilder.api.nodes import Node, read_node
from graphbuilder.files import PathLike, refuse_inputs
from graphbuilder.graph import network, saved
from graphbuilder.graph.schema import FaultKind
from graphbuilder.graph.store import SourceFile
from graphbuilder.renderer import formats
from graphbuilder.renderer.rdf.writer import RdfOptions
from graphbuilder.renderer.sources import describe_sources, explain_sources, skipped_records
from graphbuilder.resolver.lookups import node_of, nodes_with_heading

if TYPE_CHECKING:
    import networkx as nx
    import rdflib


class Graph:
    """An authority file: a mapping from identifiers to nodes. `load` makes one.

    Threads may share it. It keeps temporary files until it is closed or no longer referred to.
    """

    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded
        self._store = loaded.store
        self._sources = loaded.store.sources

    @property
    def sources(self) -> list[SourceFile]:
        """What was read, file by file."""
        return list(self._sources)

    @property
    def upstream(self) -> list[SourceFile]:
        """The upstream files, or those that an upstream graph was made from."""
        return list(self._loaded.upstream)

    @property
    def notices(self) -> list[str]:
        """Remarks on the reading: recovered damage, character sets, updates."""
        return list(map(str, self._store.settings.notices))

    @property
    def is_saved(self) -> bool:
        """Whether it was opened from a saved graph, and not read from records."""
        return not (self._loaded.files or self._loaded.is_updated)

    @property
    def is_updated(self) -> bool:
        """Whether it is a saved graph with updates."""
        return self._loaded.is_updated

    @property
    def undefined_codes(self) -> int:
        """How many codes went unread because nothing defines them."""
        counting = "SELECT count(*) FROM faults WHERE rule = ? AND NOT was_read"
        return int(self._store.value(counting, FaultKind.INVALID_CODE.value))

    def describe(self, *, in_full: bool = False) -> list[str]:
        """What was read, in a line for each file; with `in_full`, in whole sentences."""
        return (explain_sources if in_full else describe_sources)(self._store)

    def skipped(self) -> Iterator[str]:
        """A sentence for each record that could not be read."""
        return map(str, skipped_records(self._store))

    def __len__(self) -> int:
        return sum(source.records for source in self.sources)

    def __iter__(self) -> Iterator[str]:
        return (id for (id,) in self._store.stream("SELECT id FROM records ORDER BY node"))

    def __contains__(self, identifier: object) -> bool:
        return isinstance(identifier, str) and node_of(self._store, identifier) is not None

    def __getitem__(self, identifier: str) -> Node:
        node = node_of(self._store, identifier) if isinstance(identifier, str) else None
        if node is None:
            raise KeyError(identifier)
        return read_node(self._store, node)

    def __repr__(self) -> str:
        return f"<graphbuilder.Graph of {len(self):,} records>"

    @public
    def find(self, heading: str) -> list[Node]:
        """The records that have a heading in any form, ignoring case, accents and punctuation."""
        return [read_node(self._store, n) for n in nodes_with_heading(self._store, heading)]

    def to_networkx(self, *, unresolved: bool = False) -> "nx.MultiDiGraph[str]":
        """Records keyed by identifier, with an edge for each link.

        With `unresolved`, a link that leads to no record ends at a node whose key starts with "?".
        """
        return network.to_networkx(self._store, unresolved=unresolved)

    @public
    def to_rdflib(
        self, *, base_uri: str | None = None, model: str = "full", infer: bool = False
    ) -> "rdflib.Graph":
        """The triples that `export` writes, in memory."""
        import rdflib

        turtle = io.BytesIO()
        formats.EXPORTS.writer("turtle")(self._store, turtle, RdfOptions(base_uri, model, infer))
        return rdflib.Graph().parse(data=turtle.getvalue(), format="turtle")

    @public
    def save(self, path: PathLike) -> None:
        """Write the graph as a DuckDB file, which `load` and every command accept."""
        refuse_inputs([path], self._loaded.paths)
        saved.save(self._store, path)

    def close(self) -> None:
        self._store.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def opened(graph: Graph) -> Loaded:
    """What lies behind a graph, for the rest of the API."""
    if not isinstance(graph, Graph):
        raise wrong_argument("graph", graph)
    graph._store.database.require_open()
    return graph._loaded
