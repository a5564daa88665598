"""Streaming a graph as RDF, a slice of records at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO

from graphbuilder.graph.database import Scope
from graphbuilder.graph.overlap import batches_of_each
from graphbuilder.graph.sql import ALL_NODES, Nodes, read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.graph.store import Store
from graphbuilder.renderer.rdf.model import INFERRED, STATED, Model
from graphbuilder.renderer.rdf.schemes import describe_dataset, describe_notations, describe_schemes
from graphbuilder.renderer.rdf.statements import Statement, as_columns
from graphbuilder.renderer.rdf.syntaxes import Syntax
from graphbuilder.renderer.rdf.tables import TABLES, make_tables
from graphbuilder.renderer.rdf.terms import Terms, checked_base
from graphbuilder.resolver.views import MISFITS
from graphbuilder.vocabulary.controls import without_controls
from graphbuilder.vocabulary.languages import speaking
from graphbuilder.vocabulary.messages import ENGLISH, Message
from graphbuilder.vocabulary.tables import require_known

_VIEWS, _SUBJECTS = read_sql(__file__, "views"), read_sql(__file__, "subjects")


@dataclass(frozen=True)
class RdfOptions:
    """As the user gave them; they are checked when linked data is opened."""

    base_uri: str | None = None
    model: str = Model.FULL
    infer: bool = False


@contextmanager
def open_linked_data(store: Store, options: RdfOptions) -> Iterator["LinkedData"]:
    require_known(options.model, list(map(str, Model)), Message("settings.what.model"))
    base = checked_base(options.base_uri)
    terms = Terms(store.settings.relations, base)
    step = Step(
        name="linked-data",
        needs=(MISFITS,),
        makes=TABLES,
        work=partial(make_tables, terms, base, options.infer),
    )
    with store.steps.temporary(step) as scope:
        yield LinkedData(store, scope, terms, Model(options.model), infer=options.infer)


class LinkedData:
    def __init__(
        self, store: Store, scope: Scope, terms: Terms, model: Model, *, infer: bool
    ) -> None:
        self._store, self._scope, self._terms, self._model = store, scope, terms, model
        self._triples = "\nUNION ALL ".join(
            f"SELECT node, {as_columns(statement)} FROM {view}"
            for models in ((STATED, INFERRED) if infer else (STATED,))
            for level, views in models.items()
            if model.includes(level)
            for view, statements in views.items()
            for statement in statements
        )

    def write(self, stream: IO[bytes], syntax: Syntax, node: int | None = None) -> None:
        """Write the whole graph, or one record."""
        nodes = ALL_NODES if node is None else Nodes([node])
        slices = self._store.slices(syntax.bytes_per_field) if node is None else [nodes]
        scope = self._scope.after(syntax.macros)
        parts = [(scope.given(in_slice=part).after(_VIEWS), self._triples) for part in slices]
        with speaking(ENGLISH.code):  # their words are tagged so
            definitions = list(self._definitions(nodes))
        if definitions:
            selects = (f"SELECT 0 AS node, {as_columns(each)}" for each in definitions)
            parts.insert(0, (scope, " UNION ALL ".join(selects)))
        stream.write(syntax.head(self._terms.prefixes).encode())
        between, separator = b"", syntax.between.encode()
        queries = [(part, f"WITH triples AS ({triples}) {_SUBJECTS}") for part, triples in parts]
        for batch in batches_of_each(queries):
            blocks = between + separator.join([block for (block,) in batch])
            stream.write(without_controls(blocks))  # the marks that sorted them among those
            between = separator
        stream.write(syntax.tail.encode())

    def _definitions(self, nodes: Nodes) -> Iterator[Statement]:
        """The schemes and the vocabulary that some records use."""
        scope = self._scope.given(is_written=nodes)
        profiles = self._store.settings.profiles
        yield from describe_schemes(scope, profiles)
        yield from describe_notations(scope, self._terms)
        if nodes is ALL_NODES:
            yield from describe_dataset(scope, profiles, self._model)
        if not self._model.includes(Model.MADS):
            return
        linked = scope.column(
            """SELECT DISTINCT unnest(relations) FROM links
            WHERE role IN ('tracing', 'heading') AND is_written(node)"""
        )
        variants = []
        if self._model is Model.FULL:
            variants = scope.column(
                "SELECT DISTINCT relation FROM headings WHERE role = 'variant' AND is_written(node)"
            )
        else:
            relations = self._store.settings.relations
            linked = [relation for relation in linked if relations[relation].about == "heading"]
        yield from self._terms.vocabulary(linked, variants)
