"""The walk over a record's fields that both dialects share."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any

from graphbuilder.loader.current import Current, Identity, Main, Pairs
from graphbuilder.loader.fields import FieldReader, Reading
from graphbuilder.loader.folding import fold_all
from graphbuilder.loader.headings import Punctuator
from graphbuilder.loader.identifiers import Identifiers
from graphbuilder.loader.marc21_control import Marc21Control
from graphbuilder.loader.notes import Note
from graphbuilder.loader.rows import CHUNK_BITS, Form, LinkMeaning, Meaning, Rows
from graphbuilder.loader.unimarc_control import UnimarcControl
from graphbuilder.marc.record import (
    Record,
    subfields,
)
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.profiles import Profile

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
    #: Keeps the identifiers of one kind of record from those of another.
    key_prefix = ""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.punctuator = Punctuator(profile)
        self.identifiers = Identifiers(profile)
        self._read = FieldReader(profile, self.punctuator, self.control_codes, self.interpret).read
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
        handlers: dict[str, Handler] = {
            "authorized": self.add_authorized,
            "variant": self.add_form,
            "tracing": self.add_tracing,
            "parallel": self.add_parallel,
        }
        return handlers[role]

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

    def former_identifiers(self, record: Record) -> list[str]:
        return self.identifiers.former_of(record)

    def _add_identifiers(self, current: Current, identifier: str) -> None:
        rows, node, key_of = current.rows.identifiers, current.node, self.identifiers.key
        for _, value in self.own_identifiers(current.record):
            key = self.key_prefix + key_of(value)
            if key and key != identifier:
                rows.append((node, key, False))
        for value in self.former_identifiers(current.record):
            rows.append((node, key_of(value), True))

    def add_form(
        self, current: Current, index: int, tag: str, data: str, role: str = "variant"
    ) -> str:
        form = self._read(current, index, tag, data, role)[2]
        if text := form[3]:
            current.rows.headings.append(form)
        return text

    def add_authorized(self, current: Current, index: int, tag: str, data: str) -> None:
        shape, _, form = self._read(current, index, tag, data, "authorized")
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
        shape, reading, form = self._read(current, index, tag, data, "tracing")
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
        uri = written = None
        for written in reversed(identifiers):  # so the first is left, and the first URI
            uri = self.identifiers.uri(written) or uri
        lookups = self.lookups(identifiers, meaning.role)
        links.append(
            (*form, link, number, written, lookups, uri, self.thing_uri(data), aside, data)
        )
        self.check_identifiers(current, index, meaning.role)

    def check_identifiers(self, current: Current, index: int, role: str) -> None:
        """Report a link's malformed identifiers, where the dialect gives them a form."""
        return

    def lookups(self, identifiers: list[str], role: str) -> list[str]:
        """What to look for among the records' numbers and keys, the best first."""
        found = identifiers.copy()
        for identifier in identifiers:
            for key in (self.identifiers.key(identifier), identifier.lower()):
                if key not in found:
                    found.append(key)
        return found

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
        text, refers = note.read(data)
        if text:
            place = current.node, index, current.positions[index]
            keys = refers and fold_all(refers)
            row = (*place, tag, note.type, text, refers, keys, self.institution(data))
            current.rows.notes.append(row)

    def institution(self, data: str) -> str | None:
        return None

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


@cache
def _plain_meanings(
    role: str, tag: str, entity: str | None, relation: str
) -> tuple[Meaning, LinkMeaning]:
    link = LinkMeaning([relation], [relation], one_way=role != "entry")
    return Meaning(role, tag, entity, relation=relation), link


def _digest(record: Record) -> str:
    fields = [
        tag + data for tag, data in zip(record.tags, record.fields, strict=True) if tag >= "010"
    ]
    return hashlib.sha1("\x1e".join(fields).encode(), usedforsecurity=False).hexdigest()[:12]
