"""The listing that yaz-marcdump prints: `510 02 $5 a $a Otago Savings Bank`."""

import re
from collections.abc import Iterator

from graphbuilder.marc.record import SUBFIELD, indicators, is_control, subfields
from graphbuilder.marc.serialisations.base import Decoding
from graphbuilder.marc.serialisations.lines import LineFormat, opening_lines
from graphbuilder.marc.serialisations.openings import FIELD_LIKE
from graphbuilder.marc.serialisations.roles import CAPTION, LEADER

_LEADER = rb"[\d ]{5}[a-z ][a-z ][ -~]{3}[2 ][2 ][\d ]{5}[ -~]{3}4[ -~]{1,3}\r?$"
#: yaz prints its own warnings among the fields, in brackets.
_WARNING = re.compile(rb"\((?=.*\)$).*(?:offset|[Ll]ength|[Ss]eparator|[Ii]ndicator|[Dd]irectory)")
_MOSTLY = 0.9


class YazListing(LineFormat):
    name = "yaz-marcdump listing"
    opening = re.compile(rb"(00\d(?= )|\w{3}(?= .. \$\S+(?: |\r?$)| ..\r?$))|" + _LEADER)
    field_like = re.compile(FIELD_LIKE.pattern + rb"|\d{3} ")

    def recognises(self, start: bytes) -> bool:
        lines = opening_lines(start)
        fields = [line for line in lines if re.match(rb"(?!00)\d{3}(?!\d\d[a-z ]{2})", line)]
        listed = sum(self.tag_of(line) is not None for line in fields)
        leader = any(re.match(_LEADER, line) for line in lines)
        tight = re.search(rb"^\d{3} .. ?\$\w\S", start, re.MULTILINE)
        return leader and not tight and listed >= _MOSTLY * len(fields)

    def doubtful_role(self, line: bytes, field: bytes) -> str | None:
        return CAPTION if _WARNING.match(line) else None

    def read_fields(self, lines: list[str], decoding: Decoding) -> Iterator[tuple[str, str]]:
        return map(self._field, lines)

    def _field(self, line: str) -> tuple[str, str]:
        tag = line[:3]
        if re.match(_LEADER, line.encode()):
            return LEADER, line
        if tag < "010":
            return tag, line[4:]
        return tag, line[4:6] + re.sub(r" \$([^\W_])(?: |$)", SUBFIELD + r"\1", line[6:])

    def write_line(self, tag: str, data: str, like: str) -> str:
        if tag == LEADER:
            return f"00000{data[5:10]}2200000{data[17:20]}4500"
        if is_control(tag, data):
            return f"{tag} {data}"
        return f"{tag} {indicators(data)}" + "".join(
            f" ${c} {value}" for c, value in subfields(data)
        )
