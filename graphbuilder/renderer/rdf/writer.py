"""Streaming a graph as RDF, a slice of records at a time."""

import itertools
import re
from collections.abc import Iterator
from typing import IO

from graphbuilder.graph.store import Store, literal
from graphbuilder.renderer.rdf import model as says
from graphbuilder.renderer.rdf.syntaxes import SYNTAXES, Syntax
from graphbuilder.renderer.rdf.terms import NAME, TEXT, Terms, Triple, checked_base
from graphbuilder.vocabulary.codes import code_list
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.tables import require_known

_BYTES_PER_FIELD = 8_000
_serial = itertools.count()
_MADS = {"broader": "madsrdf:hasBroaderAuthority", "narrower": "madsrdf:hasNarrowerAuthority"}
#: The relations whose $4 says what the agent did.
_REFINED = ("creator", "contributor", "related-agent")
_SCHEME = "concat({base}, 'scheme/', coalesce(escaped(system), 'main'))"

# A leading digit sorts a subject's statements into a readable order, and is then cut off.
_BLOCKS = """
SELECT {block} FROM (
    SELECT node, subject,
        list_transform(list_sort(list_distinct(list(statement))), lambda s: s[2:]) AS statements
    FROM ({statements}) GROUP BY node, subject
) ORDER BY node, subject
"""
_STATEMENTS = """
SELECT node, subject, CASE predicate
    WHEN 'rdf:type' THEN '1' WHEN 'skos:prefLabel' THEN '2' WHEN 'skos:altLabel' THEN '3' ELSE '4'
    END || {statement} AS statement
FROM ({triples}) triples(node, subject, predicate, object, kind, language)
WHERE subject NOT NULL AND predicate NOT NULL AND object NOT NULL
"""


def _select(source: str, said: says.Said) -> str:
    cells = [f"'{cell}'" if re.fullmatch(r"\w+:\w+", str(cell)) else str(cell) for cell in said]
    return f"SELECT node, {', '.join([*cells, 'NULL::TEXT'][:5])} FROM {source}"


class LinkedData:
    def __init__(
        self, store: Store, base_uri: str | None, model: str = "full", *, infer: bool = False
    ) -> None:
        require_known(model, says.MODELS, Message("settings.what.model"))
        self._store = store
        self._models = says.MODELS[: says.MODELS.index(model) + 1]
        self._base = checked_base(base_uri)
        self._terms = Terms(store.relations, self._base)
        self._prefix = f"rdf_{next(_serial)}_"
        sets = (says.TRIPLES, says.INFERRED) if infer else (says.TRIPLES,)
        selects = [
            _select(source, said)
            for triples in sets
            for name in self._models
            for source, statements in triples[name].items()
            for said in statements
        ]
        self._triples = says.SLICE + "\nUNION ALL ".join(selects)
        self._define_tables()

    def _filled(self, sql: str, nodes: str = "true") -> str:
        things = sorted({kind.entity for kind in kinds().values() if kind.thing})
        base = literal(self._base)
        return sql.format(
            prefix=self._prefix,
            base=base,
            slice=nodes,
            things=literal(things),
            scheme=_SCHEME.format(base=base),
        )

    def _define_tables(self) -> None:
        store, terms, prefix = self._store, self._terms, self._prefix
        store.define(
            f"{prefix}kinds",
            "kind TEXT, heading_class TEXT, thing_class TEXT",
            ((name, kind.heading or None, kind.thing or None) for name, kind in kinds().items()),
        )
        store.define(
            f"{prefix}properties",
            "relation TEXT, of_headings BOOL, property TEXT, inverse TEXT, mads TEXT,"
            " mads_inverse TEXT, variant_property TEXT, refined BOOL",
            (
                (
                    relation.name,
                    relation.about == "heading",
                    terms.link_property(relation),
                    inverse and terms.link_property(inverse),
                    _MADS.get(relation.name),
                    inverse and _MADS.get(inverse.name),
                    terms.variant_property(relation),
                    relation.name in _REFINED,
                )
                for relation in store.relations.values()
                for inverse in [terms.inverse(relation)]
            ),
        )
        relators = ((code, f"rdau:{name}") for code, name in code_list("relators").items())
        store.define(f"{prefix}relators", "code TEXT, relator TEXT", relators)
        namespaces = " ".join(
            f"WHEN '{name}' THEN {literal(uri)}" for name, uri in terms.prefixes.items()
        )
        store.run(
            f"""CREATE MACRO {prefix}expanded(name) AS
            CASE split_part(name, ':', 1) {namespaces} END || split_part(name, ':', 2)"""
        )
        store.run(self._filled(says.WORKING_TABLES))

    def _definitions(self, nodes: str) -> Iterator[Triple]:
        """The schemes and the vocabulary that some records use."""
        schemes = (
            f"SELECT DISTINCT {{scheme}}, system FROM records WHERE type = 'authority' AND {nodes}"
        )
        for uri, system in self._store.rows(self._filled(schemes)):
            yield Triple(uri, "rdf:type", "skos:ConceptScheme", NAME)
            yield Triple(uri, "rdfs:label", system or "Authority file", TEXT)
        if "mads" not in self._models:
            return
        full = "full" in self._models
        linked = self._store.rows(
            f"SELECT DISTINCT unnest(relations) FROM links"
            f" WHERE role IN ('tracing', 'heading') AND {nodes}"
        )
        variants = self._store.rows(
            f"SELECT DISTINCT relation FROM headings WHERE role = 'variant' AND {full} AND {nodes}"
        )
        yield from self._terms.vocabulary(
            [name for (name,) in linked if full or self._store.relations[name].about == "heading"],
            [name for (name,) in variants],
        )

    def _blocks(self, syntax: Syntax, triples: str) -> Iterator[str]:
        statement = syntax.statement.replace("expanded(", f"{self._prefix}expanded(")
        statements = _STATEMENTS.format(statement=statement, triples=triples)
        sql = _BLOCKS.format(block=syntax.block, statements=statements)
        for batch in self._store.batches(sql):
            yield syntax.between.join([block for (block,) in batch])

    def write(self, stream: IO[bytes], format: str, node: int | None = None) -> None:
        """Write the whole graph, or one record."""
        syntax = SYNTAXES[format]
        slices = self._store.slices(_BYTES_PER_FIELD) if node is None else [f"node = {node}"]
        queries = [self._filled(self._triples, nodes) for nodes in slices]
        definitions = self._definitions("true" if node is None else f"node = {node}")
        if rows := ", ".join(f"(0, {literal(triple)[1:-1]}::TEXT)" for triple in definitions):
            queries.insert(0, f"VALUES {rows}")
        stream.write(syntax.head(self._terms.prefixes).encode())
        between = ""
        for query in queries:
            for text in self._blocks(syntax, query):
                stream.write((between + text).encode())
                between = syntax.between
        stream.write(syntax.tail.encode())
