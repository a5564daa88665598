"""Writing a link the way that a file already writes its links: the loader, run backwards."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from graphbuilder.loader.chunks import loader_for
from graphbuilder.loader.current import Pairs
from graphbuilder.loader.unimarc_control import NOTHING
from graphbuilder.marc.record import Record, indicators, join_field, subfield, subfields
from graphbuilder.vocabulary.headings import UNIMARC, kinds
from graphbuilder.vocabulary.profiles import Profile

Field = tuple[str, str]
Item = TypeVar("Item")
_SCHEME = re.compile(r"\([^)]*\)|https?://[^/]*|[A-Za-z]*")


class CannotWriteError(Exception):
    """There is no one right field to write; the message says why."""


@dataclass(frozen=True)
class Example:
    """A link that the file has, and the record that it leads to."""

    data: str
    target: Record


def _commonest(items: Iterable[Item], default: Item) -> Item:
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
        self._forms = _commonest(filter(None, map(self._forms_in, examples)), ())
        self._examples = [subfields(example.data) for example in examples]
        self._order = self._learn_order()

    @staticmethod
    def for_profile(profile: Profile, examples: Sequence[Example]) -> "TracingWriter":
        return (UnimarcWriter if profile.dialect == UNIMARC else Marc21Writer)(profile, examples)

    @abstractmethod
    def coding(self, names: Sequence[str], like: str) -> Pairs:
        """The subfields that state relations, in the manner of the link `like`."""

    @abstractmethod
    def can_code(self, name: str) -> bool: ...

    @abstractmethod
    def sharpened(self, field: Field, names: Sequence[str], like: str) -> Field:
        """A link that also states these relations."""

    @abstractmethod
    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        """The tag, indicators and subfields with which a record of some kind traces a heading."""

    def _spellings(self, record: Record) -> dict[str, str]:
        """Every way to write a record's identifier, by a name that holds across records."""
        spellings = {"001": number.strip()} if (number := record.first("001")) else {}
        own = [*spellings.items(), *self.loader.own_identifiers(record)]
        for place, value in own:
            if value.strip() and not value.startswith("()"):
                spellings.setdefault(place + _SCHEME.match(value)[0], value.strip())  # type: ignore[index]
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
    ) -> Field:
        """The field by which a record of some kind links to another's heading."""
        tag, marks, heading = self.heading_of(to, index, holder_kind)
        return tag, self._arranged(
            marks, self.identifiers_of(to) + self.coding(names, like) + heading
        )

    def identified(self, field: Field, to: Record) -> Field:
        """A link with its identifiers replaced by those of a record."""
        if not (identifiers := self.identifiers_of(to)):
            raise CannotWriteError("the target has no identifier that a link could carry")
        return field[0], self._with(field[1], identifiers, self._identifying(field[1]))

    def _identifying(self, data: str) -> str:
        local = self.profile.local_link if self.loader.local_targets(subfields(data)) else ""
        return self.identifier_code + local

    def refreshed(self, field: Field, to: Record, index: int, holder_kind: str) -> Field:
        """A link with its heading replaced by a record's, and all else kept."""
        tag, marks, heading = self.heading_of(to, index, holder_kind)
        if self.profile.dialect == UNIMARC and tag[:2] == field[0][:2] and tag[1] in "012":
            tag = field[0]
        new = {code for code, _ in heading}
        pairs = subfields(field[1])
        if self.profile.dialect == UNIMARC:
            pairs = pairs[: next((n for n, p in enumerate(pairs) if p[0] == "1"), len(pairs))]
        is_data = self.loader.punctuator.is_data
        first = next(
            (n for n, (code, _) in enumerate(pairs) if is_data(field[0], code)), len(pairs)
        )
        before, after = (
            [(c, v) for c, v in part if not is_data(field[0], c) and c not in new]
            for part in (pairs[:first], pairs[first:])
        )
        if "1" in new:
            before, after = before + after, []
        return tag, join_field(marks, before + heading + after)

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


class UnimarcWriter(TracingWriter):
    identifier_code = "3"
    order = "6035789a2"
    usual_forms = ("number", "001")

    def __init__(self, profile: Profile, examples: Sequence[Example]) -> None:
        super().__init__(profile, examples)
        self._code_of = {name: code for code, name in profile.relation_by_code.items()}
        values = [v for pairs in self._examples for code, v in pairs if code == "5" and v]
        self._fillers = [
            _commonest((v[n] for v in values if v[n : n + 1] and v[n] in NOTHING), "x")
            for n in range(7)
        ]
        padded = [len(value) for value in values if value[-1] in NOTHING]
        self._length = _commonest(padded, 0) if 2 * len(padded) > len(values) else 0
        # $7 and $8 are copied from the heading only where most links have them.
        self._copied = "1" + "".join(
            code
            for code in "78"
            if 2 * sum(any(c == code for c, _ in pairs) for pairs in self._examples) > len(examples)
        )

    def can_code(self, name: str) -> bool:
        return name in self._code_of

    def _coded(self, names: Sequence[str], start: str = "") -> str:
        positions = {n: code for n, code in enumerate(start[:7]) if code not in NOTHING}
        for code in filter(None, map(self._code_of.get, names)):
            positions[int(code[0])] = code[1]
        length = max(self._length, max(positions) + 1) if positions else 0
        return "".join(positions.get(n) or self._fillers[n] for n in range(min(7, length)))

    def coding(self, names: Sequence[str], like: str) -> Pairs:
        value = self._coded(names)
        return [("5", value)] if value else []

    def sharpened(self, field: Field, names: Sequence[str], like: str) -> Field:
        written = subfield(field[1], "5") or ""
        known, table = self.profile.relation_by_code, self.profile.table
        telling = {code for code, name in known.items() if not table[name].vague} | {"10"}
        kept = "".join(code if f"{n}{code}" in telling else "x" for n, code in enumerate(written))
        return field[0], self._with(field[1], [("5", self._coded(names, kept))], "5")

    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        tag, data = record.tags[index], record.fields[index]
        embedded = "\x1f1" in data
        pairs = [
            (code, value)
            for code, value in subfields(data)
            if code in self._copied
            or (code.islower() if embedded else self.loader.punctuator.is_data(tag, code))
        ]
        last = tag[2]
        if tag in ("200", "210", "220") and kinds()[holder_kind].entity == "work":
            last = (
                "1"
                if holder_kind.endswith("work")
                else "2"
                if "expression" in holder_kind
                else last
            )
        return "5" + tag[1] + last, indicators(data), pairs


class Marc21Writer(TracingWriter):
    identifier_code = "0"
    order = "68wia401259"
    usual_forms = ("agency", "010(DLC)")

    def identifiers_of(self, record: Record) -> Pairs:
        pairs = super().identifiers_of(record)
        uri = self.loader.identifiers.own_uri(record)
        return pairs or ([("0", uri)] if uri and self.profile.link_identifiers else [])

    def can_code(self, name: str) -> bool:
        relation = self.profile.table[name]
        return bool(relation.marc21 or relation.words or relation.codes)

    def coding(self, names: Sequence[str], like: str) -> Pairs:
        relations = [self.profile.table[name] for name in names if self.can_code(name)]
        relations = [relation for relation in relations if not relation.vague]
        if not relations:
            return []
        if "\x1f4" in like and all(relation.codes for relation in relations):
            return [("w", "r"), *(("4", relation.codes[0]) for relation in relations)]
        if len(relations) == 1 and relations[0].marc21 and "\x1fi" not in like:
            return [("w", relations[0].marc21)]
        words = [(relation.words or [relation.label])[0] for relation in relations]
        return [("w", "r"), *(("i", f"{word.capitalize()}:") for word in words)]

    def sharpened(self, field: Field, names: Sequence[str], like: str) -> Field:
        if "\x1fi" in field[1] or "\x1f4" in field[1]:
            raise CannotWriteError(
                "the answer has words of its own, which a cataloguer should judge"
            )
        (_, code), *words = self.coding(names, like)
        pairs = [("w", code + (subfield(field[1], "w") or "")[1:]), *words]
        return field[0], self._with(field[1], pairs, "w")

    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        tag, data = record.tags[index], record.fields[index]
        if tag == "880":
            tag = (subfield(data, "6") or "")[:3]
        pairs = [pair for pair in subfields(data) if self.loader.punctuator.is_data(tag, pair[0])]
        return "5" + tag[1:], indicators(data), pairs
