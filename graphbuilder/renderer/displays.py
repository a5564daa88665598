"""The lines of authority entries and references, in filing order.

Dunedin Savings Bank                                      an authority entry
    << Otago Savings Bank (earlier name)

Otago Savings Bank                                        the reference made from it
    See also under later name: >> Dunedin Savings Bank
"""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from graphbuilder.files import PathLike
from graphbuilder.graph.store import Store, literal
from graphbuilder.vocabulary.phrases import built_in_wordings, find_wording

_serial = itertools.count()

_MACROS = r"""
-- Right-to-left text is isolated, so that it cannot draw a sign or a bracket into its own order.
CREATE OR REPLACE MACRO isolated(text) AS if(
    strlen(text) <> length(text) AND regexp_matches(text, '[\x{0590}-\x{08FF}\x{FB1D}-\x{FDFF}\x{FE70}-\x{FEFC}]'),
    chr(8296) || text || chr(8297), text);
CREATE OR REPLACE MACRO one_line(text) AS
    if(contains(text, chr(10)) OR contains(text, chr(13)), regexp_replace(text, '\s*[\r\n]\s*', ' ', 'g'), text);
-- A comma files before any word, so "Le Roy, Ann" precedes "Le Roy Ladurie".
CREATE OR REPLACE MACRO filed(text) AS replace(ltrim(text, '"''«»“”‘’„[(¡¿.…*@-ʻʿ '), ', ', '  ');
"""

#: `entry` is the heading that a line stands under, and `owner` the record with that heading.
_LINES = """
WITH shown AS NOT MATERIALIZED (
    SELECT node, id, heading, coalesce(filing, heading) AS filing, field, deleted, {wording} AS wording
    FROM records WHERE type <> 'resource' AND tag IS NOT NULL AND ({deleted} OR NOT deleted)
), traced AS NOT MATERIALIZED (
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution, NULL::BIGINT AS target
    FROM headings WHERE role <> 'former'
    UNION ALL
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution, target
    FROM links WHERE role = 'tracing'
), worded AS NOT MATERIALIZED (
    SELECT t.*, r.id, r.heading, r.filing AS heading_filing, r.deleted,
        t.role = 'authorized' AND t.field = r.field AS is_heading, w.see, w.see_also,
        nullif(concat_ws('; ',
            if(t.role IN ('variant', 'tracing'), coalesce(t.designator, w.label), NULL),
            replace(w.institution, '{{}}', t.institution),
            if(is_heading AND r.deleted, w.deleted, NULL)), '') AS label,
        replace(w.institution, '{{}}', t.institution) AS restriction
    FROM traced t JOIN shown r USING (node)
    JOIN {phrases} w ON w.wording = r.wording AND w.relation = coalesce(t.relation, 'related')
)
SELECT heading AS entry, heading_filing AS filing, w.id AS owner,
    CASE WHEN is_heading THEN 0 WHEN role IN ('authorized', 'parallel') THEN 1
        WHEN role = 'variant' THEN 3 ELSE 4 END AS section,
    position, w.field, caption AS phrase, ['', '=', '', '<', '<<'][section + 1] AS sign,
    coalesce(nullif(text, ''), t.traced_heading, '?') AS text, label, t.traced_id AS leads_to,
    NULL::TEXT[] AS refers, NULL::TEXT[] AS keys
FROM worded w
LEFT JOIN (SELECT node AS target, id AS traced_id, heading AS traced_heading FROM records) t USING (target)
WHERE {entries}
UNION ALL
SELECT heading, filing, id, 2, position, n.field, NULL, '', text,
    replace(w.institution, '{{}}', n.institution), NULL, refers, keys
FROM notes n JOIN shown r USING (node)
JOIN {phrases} w ON w.wording = r.wording AND w.relation = 'related'
WHERE {entries}
UNION ALL
SELECT coalesce(t.traced_heading, text), coalesce(t.traced_filing, w.filing, text), t.traced_id,
    if(role = 'variant', 5, 6), 0, 0,
    coalesce(phrase, if(role = 'variant', see, see_also)), if(role = 'variant', '>', '>>'),
    heading, restriction, id, NULL, NULL
FROM worded w
LEFT JOIN (
    SELECT node AS target, id AS traced_id, heading AS traced_heading, filing AS traced_filing
    FROM shown WHERE NOT deleted
) t USING (target)
WHERE role IN ('variant', 'tracing') AND display = 'shown' AND NOT deleted
    AND coalesce(t.traced_heading, text) <> '' AND target IS DISTINCT FROM node
    AND (role = 'tracing' OR text <> heading) AND {references}
"""

_AS_TEXT = """
concat(if(section = 0, '', '    '), one_line(concat(
    phrase || ' ', nullif(sign, '') || ' ', isolated(text), ' (' || label || ')')), chr(10))"""


class Line(NamedTuple):
    section: int
    phrase: str | None
    sign: str
    text: str
    label: str | None
    #: The record that the text names.
    leads_to: str | None
    #: The headings that a note refers to, and their keys.
    refers: list[str] | None
    keys: list[str] | None


@dataclass
class Entry:
    heading: str
    #: The record with this heading; None for a heading that is only referred from.
    owner: str | None
    lines: list[Line]
    label: str | None = None


class Displays:
    """Displays in one language, or with None in each record's language of cataloguing."""

    def __init__(self, store: Store, language: PathLike | None = None) -> None:
        self.store = store
        wordings = built_in_wordings()
        self._wording = f"if(language IN ({', '.join(map(literal, wordings))}), language, 'en')"
        if language:
            wordings = {"chosen": find_wording(os.fspath(language), store.relations)}
            self._wording = "'chosen'"
        self._chosen = wordings["chosen"].codes[0] if language else None
        self._phrases = f"phrases_{next(_serial)}"
        store.define(
            self._phrases,
            "wording TEXT, relation TEXT, label TEXT, see TEXT, see_also TEXT, institution TEXT, deleted TEXT",
            (
                (
                    name,
                    relation.name,
                    wording.label(relation) or None,
                    wording.instruction(relation, store.relations, also=False),
                    wording.instruction(relation, store.relations, also=True),
                    wording.institution,
                    wording.deleted,
                )
                for name, wording in wordings.items()
                for relation in store.relations.values()
            ),
        )
        store.run(_MACROS)

    @cached_property
    def language(self) -> str:
        """The language whose alphabet files the list."""
        commonest = "SELECT language FROM records WHERE language NOT NULL GROUP BY 1 ORDER BY count(*) DESC, 1"
        return self._chosen or self.store.value(commonest) or "en"

    @cached_property
    def _collation(self) -> str:
        known = "SELECT collname FROM pragma_collations() WHERE collname = ?"
        return self.store.value(known, self.language) or "en"

    def sort_key(self, column: str) -> str:
        return f"unhex(icu_sort_key(filed({column}), {literal(self._collation)}))"

    def lines(
        self, entries: str = "true", references: str = "true", *, deleted: bool = False
    ) -> str:
        """A query for the lines of the entries, and the references, that meet a condition."""
        return _LINES.format(
            wording=self._wording,
            phrases=self._phrases,
            deleted=deleted,
            entries=entries,
            references=references,
        )

    def in_order(self, columns: str, lines: str) -> str:
        return f"""SELECT {columns} FROM ({lines})
            ORDER BY {self.sort_key("filing")}, entry, owner NULLS LAST, section, position, field,
                if(section > 4, concat(phrase, chr(1), lower(strip_accents(text)), chr(1), leads_to), NULL)"""

    def text(self, lines: str) -> Iterator[str]:
        """The entries as plain text, in large pieces. A line that repeats is given once."""
        columns = f"one_line(isolated(entry)), section = 0, {_AS_TEXT}"
        current, last, gap = None, None, ""
        for batch in self.store.batches(self.in_order(columns, lines)):
            pieces = []
            for entry, is_heading, line in batch:
                if is_heading or entry != current:
                    pieces.append(gap if is_heading else f"{gap}{entry}\n")
                    current, gap = entry, "\n"
                elif line == last:
                    continue
                pieces.append(last := line)
            yield "".join(pieces)

    def entries(self, lines: str, most: int | None = None) -> Iterator[Entry]:
        """The entries, from the first `most` lines."""
        query = self.in_order(", ".join(("entry", "owner", *Line._fields)), lines)
        entry = None
        for heading, owner, *cells in self.store.stream(query + f" LIMIT {most}" * bool(most)):
            line = Line(*cells)
            if entry is None or line.section == 0 or heading != entry.heading:
                if entry:
                    yield entry
                entry = Entry(heading, owner if line.section == 0 else None, [])
            if line.section == 0:
                entry.label = line.label
            elif entry.lines[-1:] != [line]:
                entry.lines.append(line)
        if entry:
            yield entry

    def own_lines(self, node: int) -> str:
        """One record's entry, with the references to it that its own links do not imply."""
        unanswered = (
            f"node NOT IN (SELECT target FROM links WHERE node = {node} AND target NOT NULL)"
        )
        return self.lines(f"node = {node}", f"target = {node} AND {unanswered}", deleted=True)

    def reference_lines(self, node: int) -> str:
        """The references that one record's variants and links make."""
        return self.lines("false", f"node = {node}")
