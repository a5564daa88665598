"""The lines of authority entries and references, in filing order.

Dunedin Savings Bank                                      an authority entry
    << Otago Savings Bank (earlier name)

Otago Savings Bank                                        the reference made from it
    See also under later name: >> Dunedin Savings Bank
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial

import msgspec

from graphbuilder.files import PathLike
from graphbuilder.graph.database import Row, Scope
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import ALL_NODES, Nodes, literal, read_parquet, read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.graph.store import Store
from graphbuilder.vocabulary.codes import RIGHT_TO_LEFT
from graphbuilder.vocabulary.phrases import Wording, built_in_wordings, find_wording

_BYTES_PER_FIELD = 6_000
_TARGETS, _PIECES = read_sql(__file__, "targets"), read_sql(__file__, "pieces")
_LINE_PARTS = "entry, section, phrase, sign, text, label, leads_to, refers, keys"


class Section(StrEnum):
    """The parts of an entry, in their order."""

    HEADING = "heading"
    PARALLEL = "parallel"
    NOTE = "note"
    VARIANT = "variant"
    LINK = "link"
    SEE = "see"
    SEE_ALSO = "see-also"


class LineForm(StrEnum):
    """How a line is written. sql/macros.sql has a pair of macros for each."""

    TEXT = "text"
    #: A Line as JSON.
    OBJECT = "object"
    #: A reference as `references` writes it in JSON Lines.
    REFERENCE = "reference"


MACROS = Step(
    name="display-macros",
    work=f"""
        CREATE TYPE section AS ENUM ({", ".join(map(literal, Section))});
        CREATE MACRO right_to_left() AS {literal(RIGHT_TO_LEFT)};
        {read_sql(__file__, "macros")}""",
)


@dataclass(frozen=True)
class Selection:
    #: The records to read, and those of them whose entries are shown.
    nodes: Nodes = ALL_NODES
    entries: Nodes = ALL_NODES
    #: The references are those from these records' headings; with all, also from other forms.
    referred_from: Nodes = ALL_NODES
    with_deleted: bool = False


@dataclass(frozen=True, slots=True)
class Line:
    section: Section
    phrase: str | None
    sign: str
    text: str
    label: str | None
    #: The record that the text names.
    leads_to: str | None
    #: The headings that a note refers to, and their keys.
    refers: list[str] | None
    keys: list[str] | None

    @property
    def is_note(self) -> bool:
        return self.section is Section.NOTE


@dataclass
class Entry:
    heading: str
    #: The record with this heading; None for a heading that is only referred from.
    owner: str | None
    lines: list[Line]


@contextmanager
def open_displays(store: Store, language: PathLike | None = None) -> Iterator["Displays"]:
    """Displays in one language, or with None in each record's language of cataloguing."""
    chosen = find_wording(os.fspath(language), store.settings.relations) if language else None
    commonest = """SELECT language FROM records WHERE language NOT NULL
        GROUP BY language ORDER BY count(*) DESC, language LIMIT 1"""
    alphabet = chosen.codes[0] if chosen else store.value(commonest) or "en"
    collation = store.value("SELECT collname FROM pragma_collations() WHERE collname = ?", alphabet)
    filing = _filing(collation or "en")
    work = partial(_define_phrases, chosen)
    step = Step(name="phrases", needs=(filing,), makes=("phrases",), work=work)
    with store.steps.temporary(step) as scope:
        yield Displays(store, scope, alphabet, filing)


@cache
def _filing(collation: str) -> Step:
    sort_key = f"unhex(icu_sort_key(filed(text), {literal(collation)}))"
    return Step(name="filing", needs=(MACROS,), work=f"CREATE MACRO sort_key(text) AS {sort_key}")


def _define_phrases(chosen: Wording | None, scope: Scope, settings: Settings) -> None:
    wordings = {"chosen": chosen} if chosen else built_in_wordings()
    scope.define(
        "phrases",
        "wording TEXT, relation TEXT, label TEXT, see TEXT, see_also TEXT, only_for TEXT,"
        " is_deleted TEXT",
        (
            (
                name,
                relation.name,
                wording.label(relation) or None,
                wording.instruction(relation, settings.relations, also=False),
                wording.instruction(relation, settings.relations, also=True),
                wording.institution,
                wording.deleted,
            )
            for name, wording in wordings.items()
            for relation in settings.relations.values()
        ),
    )
    known, fallback = literal(list(wordings)), literal("chosen" if chosen else "en")
    scope.run(
        f"""CREATE MACRO wording_for(language) AS
            if(list_contains({known}, language), language, {fallback})"""
    )


@dataclass(frozen=True)
class Displays:
    store: Store
    scope: Scope
    #: The language whose alphabet files the list.
    language: str
    #: Makes the macro `sort_key` for that alphabet.
    filing: Step

    def in_order(self, form: LineForm, selection: Selection) -> Iterator[list[Row]]:
        """Batches of a heading, its record, whether the piece opens an entry, and the piece."""
        scope = self.scope.after(
            f"CREATE TEMP MACRO written_line({_LINE_PARTS}) AS {form}_line({_LINE_PARTS})"
        )
        if selection.nodes != ALL_NODES:
            scope = _selecting(scope, selection).after(f"CREATE TEMP VIEW targets AS {_TARGETS}")
            yield from scope.batches(_sorted(form, f"({_PIECES})"))
            return
        # A slice at a time, and then one sort. As one query it would need far more memory.
        with self.store.database.temporary_folder() as folder:
            files = []
            with scope.scratch() as work:
                work.given(is_read=ALL_NODES).run(f"CREATE TABLE targets AS {_TARGETS}")
                for number, nodes in enumerate(self.store.slices(_BYTES_PER_FIELD)):
                    files.append(folder / f"{number}.parquet")
                    sliced = _selecting(work, replace(selection, nodes=nodes))
                    sliced.write_parquet(_PIECES, files[-1])
            yield from scope.batches(_sorted(form, read_parquet(*files)))

    def text(self, selection: Selection) -> Iterator[str]:
        """The entries as plain text, in large pieces."""
        current, gap = None, ""
        for batch in self.in_order(LineForm.TEXT, selection):
            pieces = []
            for entry, _, opens, piece in batch:
                if opens or entry != current:
                    pieces.append(gap if opens else f"{gap}{entry}\n")
                    current, gap = entry, "\n"
                pieces.append(piece)
            yield "".join(pieces)

    def entries(self, selection: Selection) -> Iterator[Entry]:
        entry, decoder = None, msgspec.json.Decoder(Line)
        for batch in self.in_order(LineForm.OBJECT, selection):
            for heading, owner, opens, piece in batch:
                if entry is None or opens or heading != entry.heading:
                    if entry:
                        yield entry
                    entry = Entry(heading, owner if opens else None, [])
                lines = decoder.decode_lines(piece)
                entry.lines += [line for line in lines if line.section is not Section.HEADING]
        if entry:
            yield entry

    def of_record(self, node: int, most: int | None = None) -> Selection:
        """One record's entry, with the references to it that its own links do not imply."""
        others = self.store.column(
            f"""SELECT node FROM links WHERE target = {node} AND role = 'tracing'
            EXCEPT SELECT target FROM links WHERE node = {node}
            ORDER BY node LIMIT {literal(most)}"""
        )
        own = Nodes([node])
        return Selection(Nodes([node, *others]), own, own, with_deleted=True)


def _selecting(scope: Scope, selection: Selection) -> Scope:
    return scope.given(
        is_read=selection.nodes,
        has_entry=selection.entries,
        is_referred_from=selection.referred_from,
        with_deleted=selection.with_deleted,
    )


def _sorted(form: LineForm, pieces: str) -> str:
    return f"""
        SELECT {form}_heading(entry), owner, opens_entry, piece FROM {pieces}
        ORDER BY filed_as, hash(entry), owner NULLS LAST, section_order, rank"""
