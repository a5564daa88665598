"""Writing a UNIMARC 5XX."""

from collections.abc import Sequence

from graphbuilder.loader.draft import Pairs
from graphbuilder.loader.unimarc.control import NOTHING
from graphbuilder.marc.record import RawField, Record, indicators, subfield, subfields
from graphbuilder.mender.writers.base import Example, TracingWriter, commonest
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.profiles import Profile


class UnimarcWriter(TracingWriter):
    identifier_code = "3"
    order = "6035789a2"
    usual_forms = ("number", "001")

    def __init__(self, profile: Profile, examples: Sequence[Example]) -> None:
        super().__init__(profile, examples)
        self._code_of = {name: code for code, name in profile.relation_by_code.items()}
        values = [v for pairs in self._examples for code, v in pairs if code == "5" and v]
        self._fillers = [
            commonest((v[n] for v in values if v[n : n + 1] and v[n] in NOTHING), "x")
            for n in range(7)
        ]
        padded = [len(value) for value in values if value[-1] in NOTHING]
        self._length = commonest(padded, 0) if 2 * len(padded) > len(values) else 0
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

    def sharpened(self, field: RawField, names: Sequence[str], like: str) -> RawField:
        written = subfield(field.data, "5") or ""
        known, table = self.profile.relation_by_code, self.profile.table
        telling = {code for code, name in known.items() if not table[name].vague} | {"10"}
        kept = "".join(code if f"{n}{code}" in telling else "x" for n, code in enumerate(written))
        return RawField(field.tag, self._with(field.data, [("5", self._coded(names, kept))], "5"))

    def heading_of(self, record: Record, index: int, holder_kind: str) -> tuple[str, str, Pairs]:
        tag, data = record.tags[index], record.fields[index]
        embedded = "\x1f1" in data
        pairs = [
            (code, value)
            for code, value in subfields(data)
            if code in self._copied
            or (code.islower() if embedded else self.loader.punctuator.is_text(tag, code, value))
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
