"""What the two dialects share in writing a link."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from graphbuilder.loader.chunks import loader_for
from graphbuilder.loader.draft import Pairs
from graphbuilder.loader.identifiers import scheme_of
from graphbuilder.marc.record import (
    RawField,
    Record,
    RecordError,
    indicators,
    join_field,
    subfields,
)
from graphbuilder.vocabulary.headings import UNIMARC
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Profile

Item = TypeVar("Item")


class CannotWriteError(RecordError):
    """There is no one right field to write; the message says why."""


@dataclass(frozen=True)
class Example:
    """A link that the file has, and the record that it leads to."""

    data: str
    target: Record


def commonest(items: Iterable[Item], default: Item) -> Item:
    found = Counter(items).most_common(1)
    return found[0][0] if found else default


class TracingWriter(ABC):
    identifier_code: str
    #: Control subfields in the standard's order; "a" stands for the heading.
    order: str
    #: The spellings of an identifier to try when the file has no example.
    usual_forms: tuple[str, ...]

    def __init__(self, profile: Profile, examples: Sequence[Example]) -> None:
        self.profile = profile
        self.loader = loader_for(profile)
        self._codes = self.identifier_code + profile.local_link
        self._forms = commonest(filter(None, map(self._forms_in, examples)), ())
        self._examples = [subfields(example.data) for example in examples]
        self._order = self._learn_order()

    @abstractmethod
    def coding(self, names: Sequence[str], like: str) -> Pairs:
        """The subfields that state relations, in the manner of the link `like`."""

    @abstractmethod
    def can_code(self, name: str) -> bool: ...

    @abstractmethod
    def sharpened(self, field: RawField, names: Sequence[str], like: str) -> RawField:
        """A link that also states these relations."""

    @abstractmethod
    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        """The tag, indicators and subfields with which a record of some kind traces a heading."""

    def _spellings(self, record: Record) -> dict[str, str]:
        """Every way to write a record's identifier, by a name that holds across records."""
        spellings = {"001": number.strip()} if (number := record.first("001")) else {}
        own = [*spellings.items(), *self.loader.own_identifiers(record)]
        for place, value in own:
            if value.strip():
                spellings.setdefault(place + scheme_of(value), value.strip())
                if place == "003":
                    spellings.setdefault("agency", value.strip())
        for _, value in own:
            for name, spelling in self.loader.identifiers.spellings(value).items():
                spellings.setdefault(name, spelling)
        return spellings

    def _forms_in(self, example: Example) -> tuple[tuple[str, str], ...]:
        spellings = self._spellings(example.target)
        forms = []
        for code, value in subfields(example.data):
            if code in self._codes:
                names = [name for name, spelling in spellings.items() if spelling == value.strip()]
                agency = re.fullmatch(r"(\(.+\))(.+)", value.strip())
                if not names and agency and agency[2] == spellings.get("001"):
                    names = ["+" + agency[1]]
                forms += [(code, name) for name in names[:1]]
        return tuple(forms)

    def identifiers_of(self, record: Record) -> Pairs:
        spellings = self._spellings(record)
        pairs = [
            (code, name[1:] + spellings["001"] if name[0] == "+" else spellings[name])
            for code, name in self._forms
            if ("001" if name[0] == "+" else name) in spellings
        ]
        if pairs or not (self._forms or self.profile.link_identifiers):
            return pairs
        if self.profile.local_link and "001" in spellings:
            return [(self.profile.local_link, spellings["001"])]
        usual = [spellings[name] for name in self.usual_forms if name in spellings]
        return [(self.identifier_code, value) for value in usual[:1]]

    def _learn_order(self) -> list[str]:
        """The standard's order, with any two subfields swapped that the file has the other way."""
        before: Counter[tuple[str, str]] = Counter()
        for pairs in self._examples:
            slots = list(dict.fromkeys(map(self._slot, (code for code, _ in pairs))))
            before.update((a, b) for n, a in enumerate(slots) for b in slots[n + 1 :])
        order: list[str] = []
        for slot in self.order:
            later = [
                n for n, other in enumerate(order) if before[slot, other] > before[other, slot]
            ]
            order.insert(min(later, default=len(order)), slot)
        return order

    def _slot(self, code: str) -> str:
        return code if code in self.order else "a"

    def _arranged(self, marks: str, pairs: Pairs) -> str:
        # Embedded fields own all that follows them, so control subfields must come first.
        embedded = next((n for n, (code, _) in enumerate(pairs) if code == "1"), len(pairs))
        if self.profile.dialect != UNIMARC:
            embedded = len(pairs)
        ordered = sorted(pairs[:embedded], key=lambda pair: self._order.index(self._slot(pair[0])))
        return join_field(marks, ordered + pairs[embedded:])

    def new_link(
        self, to: Record, index: int, holder_kind: str, names: Sequence[str], like: str
    ) -> RawField:
        """The field by which a record of some kind links to another's heading."""
        tag, marks, heading = self.heading_of(to, index, holder_kind)
        pairs = self.identifiers_of(to) + self.coding(names, like) + heading
        return RawField(tag, self._arranged(marks, pairs))

    def identified(self, field: RawField, to: Record) -> RawField:
        """A link with its identifiers replaced by those of a record."""
        if not (identifiers := self.identifiers_of(to)):
            raise CannotWriteError(Message("mend.no-identifier"))
        return RawField(
            field.tag, self._with(field.data, identifiers, self._identifying(field.data))
        )

    def _identifying(self, data: str) -> str:
        local = self.profile.local_link if self.loader.local_targets(subfields(data)) else ""
        return self.identifier_code + local

    def refreshed(self, field: RawField, to: Record, index: int, holder_kind: str) -> RawField:
        """A link with its heading replaced by a record's, and all else kept."""
        tag, marks, heading = self.heading_of(to, index, holder_kind)
        if self.profile.dialect == UNIMARC and tag[:2] == field.tag[:2] and tag[1] in "012":
            tag = field.tag
        new = {code for code, _ in heading}
        pairs = subfields(field.data)
        if self.profile.dialect == UNIMARC:
            pairs = pairs[: next((n for n, p in enumerate(pairs) if p[0] == "1"), len(pairs))]
        is_text = self.loader.punctuator.is_text
        first = next((n for n, pair in enumerate(pairs) if is_text(field.tag, *pair)), len(pairs))
        before, after = (
            [
                (c, v)
                for c, v in part
                if not is_text(field.tag, c, v) and (c.isalpha() or c not in new)
            ]
            for part in (pairs[:first], pairs[first:])
        )
        if "1" in new:
            before, after = before + after, []
        return RawField(tag, join_field(marks, before + heading + after))

    def _with(self, data: str, new: Pairs, without: str) -> str:
        """A field with some subfields taken out and others put in; the rest keep their order."""
        pairs = subfields(data)
        embeds = self.profile.dialect == UNIMARC
        end = next((n for n, (code, _) in enumerate(pairs) if embeds and code == "1"), len(pairs))
        own = [pair for pair in pairs[:end] if pair[0] not in without]
        for pair in new:
            rank = self._order.index(self._slot(pair[0]))
            later = (
                n for n, (code, _) in enumerate(own) if self._order.index(self._slot(code)) > rank
            )
            own.insert(next(later, len(own)), pair)
        return join_field(indicators(data), own + pairs[end:])
