"""The graph as nodes and edges: two queries, and the networkx view made from them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from graphbuilder.graph.store import Store
from graphbuilder.vocabulary.controls import text_without_controls

if TYPE_CHECKING:
    import networkx as nx

NODES = """
SELECT id, heading AS label, kind, type, deleted, tag, language, system, uri
FROM records ORDER BY node
"""
EDGES = """
SELECT source.id AS source, target.id AS target, l.relation,
    array_to_string(l.relations, ' ') AS relations, l.tag, l.text AS heading, l.identifier,
    l.resolution, coalesce(l.phrase, l.caption, l.designator) AS phrase,
    l.display <> 'shown' AS suppressed
FROM links l
JOIN records source USING (node)
LEFT JOIN records target ON target.node = l.target
WHERE l.role NOT IN ('equivalent', 'successor')
ORDER BY l.link
"""


def to_networkx(
    store: Store, *, unresolved: bool = False, for_xml: bool = False
) -> "nx.MultiDiGraph[str]":
    import networkx as nx

    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    for attributes in _attributes(store, NODES, for_xml):
        graph.add_node(attributes.pop("id"), heading=attributes["label"], **attributes)
    for attributes in _attributes(store, EDGES, for_xml):
        source, target = attributes.pop("source"), attributes.pop("target", None)
        if target is None and unresolved:
            target = "?" + attributes.get("identifier", attributes["heading"])
            label = attributes["heading"]
            graph.add_node(target, heading=label, label=label, type="unresolved")
        if target is not None:
            graph.add_edge(source, target, label=attributes["relation"], **attributes)
    return graph


def _attributes(store: Store, sql: str, for_xml: bool) -> Iterator[dict[str, Any]]:
    """Rows by column name, without the empty cells, which GraphML cannot hold."""
    for row in store.dicts(sql):
        yield {
            name: _fit_for_xml(name, cell) if for_xml and isinstance(cell, str) else cell
            for name, cell in row.items()
            if cell is not None
        }


def _fit_for_xml(column: str, text: str) -> str:
    """A key is escaped, since without its controls it might be another record's."""
    clean = text_without_controls(text)
    return quote(text) if clean != text and column in ("id", "source", "target") else clean
