"""The walk over a record's fields that both dialects share."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from graphbuilder.loader.faults import Fault
from graphbuilder.loader.folding import fold_all
from graphbuilder.loader.headings import LOOK_ALIKES, Layout, Punctuator, printable, punctuate
from graphbuilder.loader.identifiers import Identifiers, web_uri
from graphbuilder.loader.marc21_control import Marc21Control
from graphbuilder.loader.rows import CHUNK_BITS, Form, LinkMeaning, Meaning, Rows
from graphbuilder.loader.unimarc_control import UnimarcControl
from graphbuilder.marc.notation import notation
from graphbuilder.marc.record import (
    NON_SORT_END,
    SUBFIELD,
    Record,
    indicators,
    join_field,
    split_field,
    subfields,
)
from graphbuilder.vocabulary.codes import language_tag, script_of
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.profiles import Profile

Pairs = list[tuple[str, str]]
_MOST_CACHED = 20_000
_NOTE_TEXT = re.compile("\x1f([a-vx-zасеорху])([^\x1f]*)")


class Reading(NamedTuple):
    """Everything about a field that does not depend on its text, so that it can be cached."""

    meaning: Meaning
    link: LinkMeaning
    faults: Sequence[Fault] = ()
    #: When no subfield gave the script: the heading's own language and the cataloguing language.
    languages: tuple[str | None, str | None] | None = None


class Identity(NamedTuple):
    """What a record says of itself."""

    id: str | None
    type: str
    deleted: bool
    system: str | None
    language: str | None
    #: What else decides the meaning of its fields.
    defaults: Hashable


class Main(NamedTuple):
    """A record's first heading."""

    kind: str
    entity: str
    subdivided: bool
    tag: str | None
    field: int | None
    heading: str
    filing: str | None = None


class Note(NamedTuple):
    """A kind of public note: the codes of its text, and of the headings that it refers to."""

    type: str
    refers: str = ""
    glue: str = " "


@dataclass(slots=True)
class Shape:
    """One sequence of subfield codes under one tag."""

    layout: Layout
    entity: str
    #: Picks the values that decide the field's Reading.
    control: Callable[[list[str]], Hashable]
    #: Subfields that remark on a link, such as the years of a membership.
    asides: set[str]
    readings: dict[Hashable, Reading] = field(default_factory=dict)


@dataclass(slots=True)
class Current:
    """The record being loaded."""

    node: int
    record: Record
    identity: Identity
    rows: Rows
    #: Each field's place in a display.
    positions: Sequence[int]
    #: What the first heading says; None until it has been met.
    main: Main | None = None
    #: All that a field's meaning depends on beside the field: the defaults, and the record's kind.
    context: Hashable = None


Handler = Callable[[Current, int, str, str], object]


class _Handlers(dict[str, Handler | None]):
    def __init__(self, find: Callable[[str], Handler | None]) -> None:
        self._find = find

    def __missing__(self, tag: str) -> Handler | None:
        return self.setdefault(tag, self._find(tag))


class Loader(ABC):
    """Turns records of one dialect into rows, under one profile."""

    #: The role of a tag's first digit.
    blocks: dict[str, str]
    notes: dict[str, Note]
    #: Subfields whose values decide what a field means.
    control_codes: str

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.punctuator = Punctuator(profile)
        self.identifiers = Identifiers(profile)
        self._filing_mark = profile.filing_mark or NON_SORT_END
        self._shapes: dict[str, Shape] = {}
        self._handlers = _Handlers(self.handler)

    @abstractmethod
    def identify(self, record: Record) -> Identity: ...

    @abstractmethod
    def own_identifiers(self, record: Record) -> list[tuple[str, str]]:
        """What links may call a record besides its 001, each with the place it comes from."""

    @abstractmethod
    def control(self, tag: str, pairs: Pairs, identity: Identity) -> UnimarcControl | Marc21Control:
        """A field's control subfields as typed values."""

    @abstractmethod
    def interpret(self, role: str, tag: str, kind: str, pairs: Pairs, current: Current) -> Reading:
        """What a field's control subfields say."""

    @abstractmethod
    def targets(self, pairs: Pairs, role: str) -> list[str]:
        """The identifiers by which a field names another record, the best first."""

    @abstractmethod
    def pair_fields(self, current: Current) -> None:
        """Check the subfields that tie fields together, and set the order of display."""

    def handler(self, tag: str) -> Handler | None:
        if tag in self.notes:
            return self.add_note
        role = self.blocks.get(tag[0]) if tag.isdigit() else None
        if role is None or tag in self.profile.not_links:
            return None
        return {
            "authorized": self.add_authorized,
            "variant": self.add_form,
            "tracing": self.add_tracing,
            "parallel": self.add_parallel,
        }[role]

    def load(self, node: int, record: Record, body: str, rows: Rows) -> tuple[Any, ...]:
        """Add a record's rows, and return its own but for its place in the file."""
        identity = self.identify(record)
        current = Current(
            node, record, identity, rows, range(len(record.tags)), None, identity.defaults
        )
        if "\x1f6" in body or ("\x1f8" in body and "8" not in self.control_codes):
            self.pair_fields(current)
        handlers, tags = self._handlers, record.tags
        for index, tag in enumerate(tags):
            if handler := handlers[tag]:
                handler(current, index, tag, record.fields[index])
        # A digest, unlike a position, names the record alike in every order and serialisation.
        identifier = identity.id or "_" + _digest(record)
        self._add_identifiers(current, identifier)
        return (
            node,
            identifier,
            identity.id is not None,
            identity.type,
            identity.deleted,
            self.profile.name,
            *(current.main or self.headless(current)),
            identity.system,
            identity.language,
            self.identifiers.own_uri(record),
            record.first("005"),
            record.harvested_as,
        )

    def headless(self, current: Current) -> Main:
        return Main("other", "other", False, None, None, "")

    def keys_of(self, record: Record) -> list[str]:
        return [self.identifiers.key(value) for _, value in self.own_identifiers(record)]

    def former_identifiers(self, record: Record) -> list[str]:
        return self.identifiers.former_of(record)

    def _add_identifiers(self, current: Current, identifier: str) -> None:
        add, node = current.rows.identifiers.append, current.node
        for key in dict.fromkeys(self.keys_of(current.record)):
            if key and key != identifier:
                add((node, key, False))
        for value in self.former_identifiers(current.record):
            add((node, self.identifiers.key(value), True))

    def read(
        self, current: Current, index: int, tag: str, data: str, role: str
    ) -> tuple[Shape, Reading, Form]:
        """A field as a heading, and the row for it. This runs for every heading in the file."""
        parts = split_field(data)
        name = f"{tag}{parts[0]}{''.join(parts[1::2])}{len(parts)}"
        shape = self._shapes.get(name) or self._new_shape(name, tag, parts)
        layout = shape.layout
        filing = None
        text = (
            self.punctuator.text(layout, parts)
            if layout.embedded
            else punctuate(layout.steps, parts)
        )
        if layout.skipped or not text.isprintable() or self._filing_mark in text:
            text, filing = self.punctuator.shown_and_filed(text, layout.skipped)
        situation = shape.control(parts), role, current.context
        reading = shape.readings.get(situation)
        if reading is None:
            if len(shape.readings) > _MOST_CACHED:
                shape.readings.clear()
            reading = shape.readings[situation] = self._new_reading(
                role, tag, data, layout, current
            )
        meaning = reading.meaning
        if text > "\u0370" and reading.languages and (script := script_of(text[0])):
            meaning = _in_script(meaning, reading.languages, script)
        if reading.faults:
            self.add_faults(current, index, reading.faults)
        return (
            shape,
            reading,
            (current.node, index, current.positions[index], text, filing, meaning),
        )

    def _new_shape(self, name: str, tag: str, parts: list[str]) -> Shape:
        if len(self._shapes) > _MOST_CACHED:
            self._shapes.clear()
        codes = parts[1::2]
        layout = self.punctuator.layout(tag, parts[0], codes)
        places = [2 * n + 2 for n, code in enumerate(codes) if code and code in self.control_codes]
        asides = {"9", *self.punctuator.pattern(tag).omit} & set(codes) - {self.profile.local_link}
        shape = Shape(layout, kinds()[layout.kind].entity, itemgetter(0, *places), asides)
        self._shapes[name] = shape
        return shape

    def _new_reading(
        self, role: str, tag: str, data: str, layout: Layout, current: Current
    ) -> Reading:
        pairs = subfields(data)
        kind = "topic" if layout.subdivided else layout.kind
        reading = self.interpret(role, tag, kind, pairs, current)
        faults = [*reading.faults, *_structure_faults(data, pairs)]
        meaning = reading.meaning._replace(entity=kinds()[layout.kind].entity)
        link = reading.link._replace(subdivided=layout.subdivided)
        return reading._replace(meaning=meaning, link=link, faults=faults)

    def add_form(
        self, current: Current, index: int, tag: str, data: str, role: str = "variant"
    ) -> str:
        form = self.read(current, index, tag, data, role)[2]
        if text := form[3]:
            current.rows.headings.append(form)
        return text

    def add_authorized(self, current: Current, index: int, tag: str, data: str) -> None:
        shape, _, form = self.read(current, index, tag, data, "authorized")
        _, _, _, text, filing, _ = form
        if text:
            current.rows.headings.append(form)
        if text and current.main is None:
            kind, subdivided = shape.layout.kind, shape.layout.subdivided
            current.main = Main(kind, shape.entity, subdivided, tag, index, text, filing)
            current.context = current.context, kind, subdivided

    def add_parallel(self, current: Current, index: int, tag: str, data: str) -> None:
        text = self.add_form(current, index, tag, data, "parallel")
        if identifiers := self.targets(subfields(data), "equivalent"):
            self.add_plain_link(current, index, "equivalent", "equivalent", text, identifiers)

    def add_tracing(self, current: Current, index: int, tag: str, data: str) -> None:
        shape, reading, form = self.read(current, index, tag, data, "tracing")
        pairs = subfields(data)
        aside = " ".join([v for code, v in pairs if code in shape.asides]) if shape.asides else None
        self.add_link(current, form, reading.link, self.targets(pairs, "tracing"), aside)

    def add_plain_link(
        self,
        current: Current,
        index: int,
        role: str,
        relation: str,
        text: str,
        identifiers: list[str],
        entity: str | None = None,
    ) -> None:
        """A link that has no control subfields to say more than its place in the record does."""
        meaning, link = _plain_meanings(role, current.record.tags[index], entity, relation)
        form = current.node, index, current.positions[index], text, None, meaning
        self.add_link(current, form, link, identifiers)

    def add_link(
        self,
        current: Current,
        form: Form,
        link: LinkMeaning,
        identifiers: list[str],
        aside: str | None = None,
    ) -> None:
        _, index, _, _, _, meaning = form
        links, data = current.rows.links, current.record.fields[index]
        number = (current.node >> CHUNK_BITS << CHUNK_BITS) + len(links)
        uri = next(filter(None, map(self.identifiers.uri, identifiers)), None)
        written = identifiers[0] if identifiers else None
        lookups = self.lookups(identifiers, meaning.role)
        links.append(
            (*form, link, number, written, lookups, uri, self.thing_uri(data), aside, data)
        )

    def lookups(self, identifiers: list[str], role: str) -> list[str]:
        """What to look for among the records' numbers and keys, the best first."""
        return list(dict.fromkeys([*identifiers, *map(self.identifiers.key, identifiers)]))

    def thing_uri(self, data: str) -> str | None:
        return None

    def local_targets(self, pairs: Pairs) -> list[str]:
        """The system's own number for the target, as in Koha's $9.

        BnF's coded data uses the same subfield: three positions, with blanks, beside $3 or $8.
        """
        if self.profile.local_link != "9":
            return [v.strip() for code, v in pairs if code == self.profile.local_link and v.strip()]
        beside = any(code in "38" for code, _ in pairs)
        return [
            value
            for code, value in pairs
            if code == "9" and value.isdigit() and value[0] != "0"
            if not (beside and len(value) <= 3)
        ]

    def add_note(self, current: Current, index: int, tag: str, data: str) -> None:
        note = self.notes[tag]
        words, refers = [], []
        for code, written in _NOTE_TEXT.findall(data):
            if value := printable(written).strip():
                words.append(value)
                if code in note.refers:
                    refers.append(value)
                elif code == "t" and refers and note.refers:
                    refers[-1] += " " + value
        if words:
            text = _sentence(words, refers) if refers else note.glue.join(words)
            keys = refers and fold_all(refers)
            place = current.node, index, current.positions[index]
            current.rows.notes.append(
                (*place, tag, note.type, text, refers, keys, self.institution(data))
            )

    def institution(self, data: str) -> str | None:
        return None

    def add_match(self, current: Current, uri: str | None, *, thing: bool = False) -> None:
        if uri and (uri := web_uri(uri)):
            current.rows.matches.append((current.node, uri, thing))

    def add_faults(self, current: Current, index: int, faults: Sequence[Fault]) -> None:
        tag, data = current.record.tags[index], current.record.fields[index]
        for fault in faults:
            suggestion = None
            if fault.correction:
                code, value = fault.correction
                pairs = [(c, value if c == code else v) for c, v in subfields(data)]
                suggestion = notation(tag, join_field(indicators(data), pairs))
            current.rows.faults.append(
                (current.node, index, tag, fault.rule, fault.detail, data, suggestion)
            )

    def link_meaning(
        self, coded: list[str], traced: str, current: Current
    ) -> tuple[list[str], list[str]]:
        """A link's relations as coded, and as meant given the kinds at its two ends."""
        main = current.main
        here = kinds()["topic" if main is None or main.subdivided else main.kind].agent
        there = kinds()[traced].agent
        telling = [name for name in coded if not self.profile.table[name].vague]
        coded = list(dict.fromkeys(telling or coded[-1:] or ["related"]))
        return coded, [self.meant(name, here, there) for name in coded]

    def meant(self, name: str, here: int, there: int) -> str:
        relation = self.profile.table[name]
        return relation.between_agents if relation.between_agents and here and there else name


@lru_cache(maxsize=1024)
def _in_script(meaning: Meaning, languages: tuple[str | None, str | None], script: str) -> Meaning:
    return meaning._replace(language=language_tag(*languages, script))


@cache
def _plain_meanings(
    role: str, tag: str, entity: str | None, relation: str
) -> tuple[Meaning, LinkMeaning]:
    link = LinkMeaning([relation], [relation], one_way=role != "entry")
    return Meaning(role, tag, entity, relation=relation), link


def _sentence(words: list[str], refers: list[str]) -> str:
    """A note's parts in one text; headings that follow one another get a semicolon between."""
    text = words[0]
    for before, word in zip(words, words[1:], strict=False):
        listed = before in refers and word in refers and before[-1] not in ",;:."
        text += ("; " if listed else " ") + word
    return text


def _structure_faults(data: str, pairs: Pairs) -> list[Fault]:
    faults = []
    if stray := data.partition(SUBFIELD)[0][2:].strip():
        faults.append(Fault("invalid-code", f'"{stray}" stands before the first subfield, unread'))
    for code in dict.fromkeys(code for code, _ in pairs if not (code.isascii() and code.isalnum())):
        meant = code.translate(LOOK_ALIKES)
        hint = f"; it was read as the Latin ${meant}" if meant != code else ""
        faults.append(
            Fault("invalid-code", f'the subfield code "{code}" is no ASCII letter or digit{hint}')
        )
    return faults


def _digest(record: Record) -> str:
    fields = [
        tag + data for tag, data in zip(record.tags, record.fields, strict=True) if tag >= "010"
    ]
    return hashlib.sha1("\x1e".join(fields).encode(), usedforsecurity=False).hexdigest()[:12]
