"""The lines of authority entries and references, in filing order.

Dunedin Savings Bank                                      an authority entry
    << Otago Savings Bank (earlier name)

Otago Savings Bank                                        the reference made from it
    See also under later name: >> Dunedin Savings Bank
"""

import itertools
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from graphbuilder.files import PathLike
from graphbuilder.graph.store import Row, Store, among, literal, read_parquet
from graphbuilder.renderer import lines
from graphbuilder.vocabulary.phrases import built_in_wordings, find_wording

_serial = itertools.count()

_BYTES_PER_FIELD = 6_000


class Selection(NamedTuple):
    """Conditions for the records to read, and for those of their entries and references to show."""

    nodes: str = "true"
    entries: str = "true"
    references: str = "true"
    deleted: bool = False


class Line(NamedTuple):
    #: 1 parallel heading, 2 note, 3 variant, 4 link, 5 see reference, 6 see-also reference.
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
            "wording TEXT, relation TEXT, label TEXT, see TEXT, see_also TEXT, only_for TEXT,"
            " is_deleted TEXT",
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
        store.run(lines.MACROS)

    @cached_property
    def language(self) -> str:
        """The language whose alphabet files the list."""
        commonest = """SELECT language FROM records WHERE language NOT NULL
            GROUP BY language ORDER BY count(*) DESC, language"""
        return self._chosen or self.store.value(commonest) or "en"

    @cached_property
    def _collation(self) -> str:
        known = "SELECT collname FROM pragma_collations() WHERE collname = ?"
        return self.store.value(known, self.language) or "en"

    def sort_key(self, column: str) -> str:
        return f"unhex(icu_sort_key(filed({column}), {literal(self._collation)}))"

    def _pieces(self, line: str, selection: Selection, targets: str | None = None) -> str:
        return lines.PIECES.format(
            line=line,
            wording=self._wording,
            phrases=self._phrases,
            sort_key=self.sort_key("filing"),
            targets=targets or f"({lines.TARGETS.format(nodes=selection.nodes)})",
            **selection._asdict(),
        )

    def in_order(
        self, line: str, selection: Selection, entry: str = "entry"
    ) -> Iterator[list[Row]]:
        """Batches of a heading, its record, whether the piece opens an entry, and the piece."""
        store = self.store
        if selection.nodes != "true":
            pieces = f"({self._pieces(line, selection)})"
            yield from store.batches(lines.IN_ORDER.format(entry=entry, pieces=pieces))
            return
        # A slice at a time, and then one sort. As one query it would need far more memory.
        name = f"references_{next(_serial)}"
        store.run(f"CREATE TABLE {name} AS {lines.TARGETS.format(nodes='true')} ORDER BY link")
        folder = store.scratch / name
        folder.mkdir()
        try:
            files = []
            for number, nodes in enumerate(store.slices(_BYTES_PER_FIELD)):
                files.append(folder / f"{number}.parquet")
                store.write_parquet(
                    self._pieces(line, selection._replace(nodes=nodes), name), files[-1]
                )
            store.run(f"DROP TABLE {name}")
            yield from store.batches(
                lines.IN_ORDER.format(entry=entry, pieces=read_parquet(*files))
            )
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def text(self, selection: Selection) -> Iterator[str]:
        """The entries as plain text, in large pieces."""
        current, gap = None, ""
        for batch in self.in_order(lines.AS_TEXT, selection, "one_line(isolated(entry))"):
            pieces = []
            for entry, _, opens, piece in batch:
                if opens or entry != current:
                    pieces.append(gap if opens else f"{gap}{entry}\n")
                    current, gap = entry, "\n"
                pieces.append(piece)
            yield "".join(pieces)

    def entries(self, selection: Selection) -> Iterator[Entry]:
        entry = None
        for batch in self.in_order(lines.AS_JSON, selection):
            for heading, owner, opens, piece in batch:
                if entry is None or opens or heading != entry.heading:
                    if entry:
                        yield entry
                    entry = Entry(heading, owner if opens else None, [])
                entry.lines += [Line(*json.loads(line)) for line in piece.split("\n")[opens:-1]]
        if entry:
            yield entry

    def of_record(self, node: int, most: int | None = None) -> Selection:
        """One record's entry, with the references to it that its own links do not imply."""
        others = self.store.rows(
            f"""SELECT node FROM links WHERE target = {node} AND role = 'tracing'
            EXCEPT SELECT target FROM links WHERE node = {node}
            ORDER BY node LIMIT {literal(most)}"""
        )
        nodes = among("node", [node, *(other for (other,) in others)])
        return Selection(nodes, f"node = {node}", f"target = {node}", deleted=True)
