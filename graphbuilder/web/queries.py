"""What the pages ask of the graph. Every answer is bounded, however large the file or the hub."""

from dataclasses import dataclass
from typing import NamedTuple

from graphbuilder.graph.store import Row, Store, among
from graphbuilder.loader.folding import fold
from graphbuilder.renderer.displays import Displays
from graphbuilder.resolver.rules.structure import examine_hierarchies

PAGE = 100

_INDEXES = """
-- Sorted, so that a search by the start of a heading reads only a few blocks.
CREATE OR REPLACE TABLE by_key AS
SELECT key, node, field, role = 'authorized' AS authorized FROM headings
WHERE role IN ('authorized', 'parallel', 'variant') ORDER BY key, NOT authorized, node, field;

CREATE OR REPLACE TABLE by_filing AS
SELECT row_number() OVER (ORDER BY filed_as, node, field) - 1 AS place, * FROM (
    SELECT {sort_key} AS filed_as, node, field FROM headings
    WHERE role IN ('authorized', 'variant') AND node NOT IN (SELECT node FROM records WHERE deleted)
) ORDER BY place;

-- A cycle may have nothing above it, so one of its members stands in as a root.
CREATE OR REPLACE TABLE roots AS
SELECT node, row_number() OVER (ORDER BY {heading_key}, id) AS place FROM records
WHERE node IN (
    (SELECT upper FROM steps_up EXCEPT SELECT lower FROM steps_up)
    UNION SELECT lower FROM steps_up JOIN hierarchy_faults USING (link)
    WHERE rule = 'hierarchy-cycle'
);
"""


class Form(NamedTuple):
    """A heading in a list, and the record that it belongs to."""

    text: str
    id: str
    heading: str
    kind: str
    deleted: bool


class Branch(NamedTuple):
    id: str
    heading: str
    children: int


@dataclass
class Neighbour:
    """Another record, with the relations of the links to it and of those from it."""

    id: str | None
    heading: str
    outward: list[str]
    inward: list[str]
    #: "missing", "wrong", "vague", "unresolved", "one-way" or "answered": the worst that applies.
    state: str


class Queries:
    def __init__(self, store: Store, displays: Displays) -> None:
        self._store = store
        self._sort_key = displays.sort_key
        store.prepare(examine_hierarchies)
        store.run(
            _INDEXES.format(
                sort_key=displays.sort_key("coalesce(filing, text)"),
                heading_key=displays.sort_key("coalesce(filing, heading)"),
            )
        )
        self.filed: int = store.value("SELECT count(*) FROM by_filing")
        self.root_count: int = store.value("SELECT count(*) FROM roots")

    def _records(self, nodes: list[int], columns: str) -> dict[int, Row]:
        found = self._store.rows(
            f"SELECT node, {columns} FROM records WHERE {among('node', nodes)}"
        )
        return {row[0]: row[1:] for row in found}

    def _forms(self, found: list[Row]) -> list[Form]:
        nodes = [node for node, _ in found]
        records = self._records(nodes, "id, heading, kind, deleted")
        rows = self._store.rows(
            f"SELECT node, field, text FROM headings WHERE {among('node', nodes)}"
        )
        texts = {(node, field): text for node, field, text in rows}
        return [Form(texts[node, field], *records[node]) for node, field in found]

    def search(self, text: str, most: int) -> list[Form]:
        """Headings that start with the text, and then those that have its words further on."""
        key = fold(text.strip())
        if not key:
            return []
        select, limit = "SELECT node, field, authorized FROM by_key WHERE", f"LIMIT {4 * most}"
        found = self._store.rows(f"{select} key >= ? AND key < ? {limit}", key, key + "\U0010ffff")
        if len(found) < most:
            words = sorted(key.split(), key=len, reverse=True)[:8]
            inside = " AND ".join(f"contains(key, ${n + 1})" for n in range(len(words)))
            # Chinese, Japanese and Thai put no blanks between words.
            starts = [
                f" AND contains(' ' || key, ' ' || ${n + 1})"
                for n, word in enumerate(words)
                if word < "\u0e00"
            ]
            found += self._store.rows(f"{select} {inside}{''.join(starts)} {limit}", *words)
        # One line for each record: its authorized heading, if that is among those found.
        fields: dict[int, int] = {}
        for node, field, authorized in found:
            if authorized or node not in fields:
                fields[node] = field
        return self._forms(list(fields.items())[:most])

    def place_of(self, text: str) -> int:
        key = self._store.value(f"SELECT {self._sort_key('?::TEXT')}", text)
        place = self._store.value("SELECT place FROM by_filing WHERE filed_as >= ? LIMIT 1", key)
        return max(0, self.filed - PAGE) if place is None else int(place)

    def browse(self, place: int) -> list[Form]:
        page = "SELECT node, field FROM by_filing WHERE place BETWEEN ? AND ? ORDER BY place"
        return self._forms(self._store.rows(page, place, place + PAGE - 1))

    def branches(self, node: int | None, skip: int = 0, *, upward: bool = False) -> list[Branch]:
        """The roots of the hierarchy, or what lies one step below or above a record."""
        near, far = ("lower", "upper") if upward else ("upper", "lower")
        nodes = f"SELECT {far} FROM steps_up WHERE {near} = {node}"
        if node is None:
            nodes, skip = (
                f"SELECT node FROM roots WHERE place BETWEEN {skip + 1} AND {skip + PAGE}",
                0,
            )
        found = self._store.rows(
            f"""SELECT node, id, heading FROM records WHERE node IN ({nodes})
            ORDER BY {self._sort_key("coalesce(filing, heading)")}, id LIMIT {PAGE} OFFSET {skip}"""
        )
        counts = self.children([row[0] for row in found])
        return [
            Branch(identifier, heading, counts.get(own, 0)) for own, identifier, heading in found
        ]

    def children(self, nodes: list[int]) -> dict[int, int]:
        counting = (
            f"SELECT upper, count(DISTINCT lower) FROM steps_up WHERE {among('upper', nodes)}"
        )
        return dict(self._store.rows(f"{counting} GROUP BY upper"))

    def incoming(self, node: int, skip: int) -> tuple[list[Row], int]:
        """A page of the links that lead to a record, and how many there are."""
        links = self._store.rows(
            f"""SELECT node, tag, relation, designator, count(*) OVER () FROM links
            WHERE target = {node} ORDER BY link LIMIT {PAGE} OFFSET {skip}"""
        )
        records = self._records([link[0] for link in links], "id, heading")
        label = self._label
        rows = [
            (*records[source], tag, words or label(name)) for source, tag, name, words, _ in links
        ]
        return rows, links[0][-1] if links else 0

    def _label(self, relation: str) -> str:
        return self._store.relations[relation].label or "related"

    def neighbours(self, node: int, most: int) -> tuple[list[Neighbour], int]:
        """The records linked with one, the worst links first, and how many there are."""
        states = ["missing", "wrong", "vague", "unresolved", "one-way", "answered"]
        rows = self._store.rows(
            f"""WITH ties AS (
                SELECT if(node = {node}, target, node) AS other, NULL AS text,
                    node = {node} AS outward, relation, verdict AS state, link
                FROM verdicts WHERE node = {node} OR target = {node}
                UNION ALL
                SELECT NULL, text, true, relation, 'unresolved', link FROM links
                WHERE node = {node} AND target IS NULL AND role = 'tracing'
            ), first AS (
                SELECT other, text, min(list_position({states}, state)) AS worst,
                    min(link) AS link, count(*) OVER () AS total
                FROM ties GROUP BY other, text ORDER BY other IS NULL, worst, 4 LIMIT {most}
            )
            SELECT f.other, f.text, list_sort(list(DISTINCT relation) FILTER (outward)),
                list_sort(list(DISTINCT relation) FILTER (NOT outward)), worst, total
            FROM first f JOIN ties t
                ON f.other IS NOT DISTINCT FROM t.other AND f.text IS NOT DISTINCT FROM t.text
            GROUP BY f.other, f.text, worst, total, f.link
            ORDER BY f.other IS NULL, worst, f.link"""
        )
        records = self._records([row[0] for row in rows if row[0] is not None], "id, heading")
        neighbours = []
        for other, text, outward, inward, worst, _ in rows:
            identifier, heading = records.get(other, (None, text))
            labels = [[self._label(name) for name in names or []] for names in (outward, inward)]
            neighbours.append(
                Neighbour(identifier, heading, labels[0], labels[1], states[worst - 1])
            )
        return neighbours, rows[0][-1] if rows else 0
