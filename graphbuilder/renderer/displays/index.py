"""Searching and browsing headings and hierarchies, a page at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from graphbuilder.graph.database import Scope
from graphbuilder.graph.sql import Nodes, read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.loader.folding import fold
from graphbuilder.renderer.displays.entries import Displays
from graphbuilder.renderer.displays.styles import UNRANKED
from graphbuilder.resolver.hierarchies import HIERARCHY_FAULTS

PAGE = 100
#: From Thai on, scripts put no blanks between words.
_FIRST_UNSPACED = "\u0e00"


@dataclass(frozen=True)
class ListedHeading:
    """A form of a heading, and the record that it belongs to."""

    text: str
    id: str
    heading: str
    kind: str
    deleted: bool


@dataclass(frozen=True)
class Branch:
    id: str
    heading: str
    children: int


@contextmanager
def open_index(displays: Displays) -> Iterator["Index"]:
    step = Step(
        name="indexes",
        needs=(displays.filing, HIERARCHY_FAULTS, UNRANKED),
        makes=("by_key", "by_filing", "branches", "roots"),
        work=read_sql(__file__, "indexes"),
    )
    with displays.store.steps.temporary(step) as scope:
        yield Index(scope)


class Index:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.heading_count: int = scope.value("SELECT count(*) FROM by_filing")
        self.root_count: int = scope.value("SELECT count(*) FROM roots")

    def _listed(self, found: list[tuple[int, int]]) -> list[ListedHeading]:
        """The headings in these fields, each given by its node and its index."""
        rows = self._scope.given(is_listed=Nodes([node for node, _ in found])).rows(
            """SELECT node, h.field, text, id, heading, kind, deleted
            FROM (FROM headings WHERE is_listed(node)) h
            JOIN (FROM records WHERE is_listed(node)) USING (node)"""
        )
        listed = {
            (node, field): ListedHeading(text, identifier, heading, kind, deleted)
            for node, field, text, identifier, heading, kind, deleted in rows
        }
        return [listed[place] for place in found]

    def search(self, text: str, most: int) -> list[ListedHeading]:
        """Headings that start with the text, and then those that have its words further on."""
        key = fold(text.strip())
        if not key:
            return []
        select, limit = "SELECT node, field, authorized FROM by_key WHERE", f"LIMIT {4 * most}"
        found = self._scope.rows(f"{select} key >= ? AND key < ? {limit}", key, key + "\U0010ffff")
        if len(found) < most:
            words = sorted(key.split(), key=len, reverse=True)[:8]
            conditions = [f"contains(key, ${number})" for number, _ in enumerate(words, 1)]
            conditions += [
                f"contains(' ' || key, ' ' || ${number})"
                for number, word in enumerate(words, 1)
                if word < _FIRST_UNSPACED
            ]
            found += self._scope.rows(f"{select} {' AND '.join(conditions)} {limit}", *words)
        # One line for each record: its authorized heading, if that is among those found.
        fields: dict[int, int] = {}
        for node, field, authorized in found:
            if authorized or node not in fields:
                fields[node] = field
        return self._listed(list(fields.items())[:most])

    def place_of(self, text: str) -> int:
        key = self._scope.value("SELECT sort_key(text) FROM (SELECT ?::TEXT AS text)", text)
        place = self._scope.value("SELECT place FROM by_filing WHERE filed_as >= ? LIMIT 1", key)
        return max(0, self.heading_count - PAGE) if place is None else int(place)

    def browse(self, place: int) -> list[ListedHeading]:
        page = "SELECT node, field FROM by_filing WHERE place BETWEEN ? AND ? ORDER BY place"
        return self._listed(self._scope.rows(page, place, place + PAGE - 1))

    def roots(self, skip: int) -> list[Branch]:
        page = f"SELECT node FROM roots WHERE place BETWEEN {skip + 1} AND {skip + PAGE}"
        return self._branches(page, 0)

    def below(self, node: int, skip: int) -> list[Branch]:
        return self._branches(f"SELECT lower FROM branches WHERE upper = {node}", skip)

    def above(self, node: int) -> list[Branch]:
        return self._branches(f"SELECT upper FROM branches WHERE lower = {node}", 0)

    def _branches(self, nodes: str, skip: int) -> list[Branch]:
        found = self._scope.rows(
            f"""SELECT node, id, heading FROM records WHERE node IN ({nodes})
            ORDER BY sort_key(coalesce(filing, heading)), id LIMIT {PAGE} OFFSET {skip}"""
        )
        counts = self.children([node for node, _, _ in found])
        return [Branch(id, heading, counts.get(node, 0)) for node, id, heading in found]

    def children(self, nodes: list[int]) -> dict[int, int]:
        counts = (
            "SELECT upper, count(DISTINCT lower) FROM branches WHERE is_asked(upper) GROUP BY 1"
        )
        return dict(self._scope.given(is_asked=Nodes(nodes)).rows(counts))

    def is_in_hierarchy(self, node: int) -> bool:
        return bool(
            self._scope.value(f"SELECT 1 FROM branches WHERE {node} IN (lower, upper) LIMIT 1")
        )
