"""The public interface. Programs rely on every name and argument here."""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Union

from graphbuilder import formats, mending, pipeline
from graphbuilder.errors import ConfigurationError, InputError
from graphbuilder.files import Destination, PathLike, refuse_inputs, writing
from graphbuilder.graph import network, nodes
from graphbuilder.graph.nodes import Node
from graphbuilder.graph.store import SourceFile
from graphbuilder.pipeline import Loaded, Options
from graphbuilder.renderer import reports, tables
from graphbuilder.renderer.displays import Displays
from graphbuilder.renderer.rdf.syntaxes import SYNTAXES
from graphbuilder.renderer.rdf.writer import LinkedData
from graphbuilder.renderer.references import record_display, write_references
from graphbuilder.renderer.reports import Summary
from graphbuilder.resolver.findings import Check, Finding
from graphbuilder.resolver.repairs import Change, rules_to_mend

if TYPE_CHECKING:
    import networkx as nx
    import pymarc
    import rdflib

__all__ = ["Change", "Finding", "Node"]

Source = Union[PathLike, "pymarc.Record", Iterable[PathLike], Iterable["pymarc.Record"]]
Names = Iterable[str] | str


class Graph:
    """An authority file: a mapping from identifiers to nodes. `load` makes one.

    It keeps temporary files until it is closed or no longer referred to.
    """

    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded
        self._store = loaded.store

    @property
    def sources(self) -> list[SourceFile]:
        """What was read, file by file."""
        return list(self._store.sources)

    @property
    def notices(self) -> list[str]:
        """Remarks on the reading: recovered damage, character sets, updates."""
        return list(self._store.notices)

    def __len__(self) -> int:
        return sum(source.records for source in self.sources)

    def __iter__(self) -> Iterator[str]:
        return (row[0] for row in self._store.stream("SELECT id FROM records ORDER BY node"))

    def __contains__(self, identifier: object) -> bool:
        return isinstance(identifier, str) and nodes.node_of(self._store, identifier) is not None

    def __getitem__(self, identifier: str) -> Node:
        node = nodes.node_of(self._store, identifier)
        if node is None:
            raise KeyError(identifier)
        return nodes.read_node(self._store, node)

    def __repr__(self) -> str:
        return f"<graphbuilder.Graph of {len(self):,} records>"

    def find(self, heading: str) -> list[Node]:
        """The records that have a heading in any form, ignoring case, accents and punctuation."""
        return [
            nodes.read_node(self._store, n) for n in nodes.nodes_with_heading(self._store, heading)
        ]

    def to_networkx(self, *, unresolved: bool = False) -> "nx.MultiDiGraph[str]":
        """Records keyed by identifier, with an edge for each link.

        With `unresolved`, a link that leads to no record ends at a node whose key starts with "?".
        """
        return network.to_networkx(self._store, unresolved=unresolved)

    def to_rdflib(
        self, *, base_uri: str | None = None, model: str = "full", infer: bool = False
    ) -> "rdflib.Graph":
        """The triples that `export` writes, in memory."""
        import rdflib

        turtle = io.BytesIO()
        export(self, turtle, base_uri=base_uri, model=model, infer=infer)
        return rdflib.Graph().parse(data=turtle.getvalue(), format="turtle")

    def save(self, path: PathLike) -> None:
        """Write the graph as a DuckDB file, which `load` and every command accept."""
        refuse_inputs([path], self._loaded.paths)
        self._store.save(path)

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _load(source: Source, options: Options) -> Loaded:
    if isinstance(source, str | os.PathLike):
        return pipeline.load([os.fspath(source)], None, options)
    if hasattr(source, "read"):
        raise InputError("an open file cannot be loaded; give its path, or pymarc's records")
    items: Iterator[Any] = iter([source] if hasattr(source, "leader") else source)
    for first in items:
        if isinstance(first, str | os.PathLike):
            return pipeline.load([os.fspath(path) for path in chain([first], items)], None, options)
        return pipeline.load([], chain([first], items), options)
    raise InputError("no input was given")


def load(
    source: Source,
    *,
    profile: PathLike | None = None,
    encoding: str | None = None,
    partial: bool = False,
    jobs: int | None = None,
    memory_limit: str | None = None,
    temp_dir: PathLike | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Graph:
    """Read files, folders, a saved graph or pymarc records.

    `progress` is called with the bytes read so far and their total, when that is known.
    """
    return Graph(
        _load(source, Options(profile, encoding, partial, jobs, memory_limit, temp_dir, progress))
    )


def check(
    graph: Graph, *, select: Names = (), ignore: Names = (), baseline: PathLike | None = None
) -> Iterator[Finding]:
    """The findings, by rule and then by record. `select` and `ignore` take rules or families."""
    return iter(Check(graph._store, select, ignore, baseline))


def report(
    graph: Graph,
    output: Destination,
    *,
    format: str | None = None,
    select: Names = (),
    ignore: Names = (),
    baseline: PathLike | None = None,
    first: int | None = None,
) -> Summary:
    """Write the findings to a path or binary stream. `first` limits text to so many a rule."""
    format = formats.choose_format(formats.REPORTS, format, output)
    refuse_inputs([output], graph._loaded.paths)
    findings = Check(graph._store, select, ignore, baseline)
    with writing(output) as stream:
        return reports.FORMATS[format](findings, stream, first)


def show(
    graph: Graph,
    id: str | None = None,
    *,
    heading: str | None = None,
    language: PathLike | None = None,
) -> str:
    """The display of the record with an identifier, or of those with a heading."""
    if (id is None) == (heading is None):
        raise ConfigurationError("give either an identifier (--id) or a heading (--heading)")
    found = nodes.require_nodes(graph._store, id, heading)
    displays = Displays(graph._store, language)
    return "\n".join(record_display(displays, node) for node in found)


def references(
    graph: Graph,
    output: Destination,
    *,
    format: str | None = None,
    language: PathLike | None = None,
) -> None:
    """Write the whole file as one alphabetical list."""
    format = formats.choose_format(formats.REFERENCES, format, output)
    refuse_inputs([output], graph._loaded.paths)
    displays = Displays(graph._store, language)
    with writing(output) as stream:
        write_references(displays, stream, format)


def export(
    graph: Graph,
    output: Destination,
    *,
    format: str | None = None,
    base_uri: str | None = None,
    model: str = "full",
    infer: bool = False,
) -> None:
    """Write linked data, a file for Gephi, or tables of nodes and edges."""
    format = formats.choose_format(formats.EXPORTS, format, output)
    refuse_inputs([output], graph._loaded.paths)
    if format in ("parquet", "csv"):
        if not isinstance(output, str | os.PathLike):
            raise ConfigurationError(
                f"{format} is two files, nodes and edges; name a folder with -o"
            )
        tables.write_tables(graph._store, Path(output), format)
        return
    with writing(output) as stream:
        if format in SYNTAXES:
            LinkedData(graph._store, base_uri, model, infer=infer).write(stream, format)
        else:
            tables.write_network(graph._store, stream, format)


def build(
    graph: Graph,
    output: PathLike,
    *,
    base_uri: str | None = None,
    model: str = "full",
    infer: bool = False,
    language: PathLike | None = None,
) -> Summary:
    """Write the saved graph, the findings, the report, the references and the RDF into a folder."""
    store, folder = graph._store, Path(output)
    # A saved graph may be rebuilt in place: its copy is complete before it replaces it.
    refuse_inputs([folder / name for name in pipeline.BUILT[1:]], graph._loaded.paths)
    linked_data = LinkedData(store, base_uri, model, infer=infer)
    return pipeline.build(store, folder, linked_data, Displays(store, language))


def fix(
    source: Source,
    output: PathLike | None = None,
    *,
    select: Names = (),
    ignore: Names = (),
    changed_only: bool = False,
    dry_run: bool = False,
    log: PathLike | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    memory_limit: str | None = None,
    temp_dir: PathLike | None = None,
) -> list[Change]:
    """Write a corrected copy of the input, and return the log of what was changed or left."""
    rules = rules_to_mend(select, ignore)
    if output is None and not dry_run:
        raise ConfigurationError("name the corrected copy, or ask for a dry run")
    options = Options(profile, encoding, False, jobs, memory_limit, temp_dir)
    loaded = _load(source, options)
    with loaded.store:
        copy = None if dry_run or output is None else Path(output)
        return mending.fix(
            loaded, copy, Path(log) if log else None, rules, changed_only=changed_only
        )
