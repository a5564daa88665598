"""The listing that yaz-marcdump prints: `510 02 $5 a $a Otago Savings Bank`."""

import re

from graphbuilder.marc.record import SUBFIELD, indicators, is_control, subfields
from graphbuilder.marc.serialisations.lines import LEADER, LineFormat

_LEADER = rb"[\d ]{5}[a-z ][a-z ][ -~]{3}[2 ][2 ][\d ]{5}[ -~]{3}4[ -~]{1,3}\r?$"


class YazListing(LineFormat):
    name = "yaz-marcdump listing"
    opening = re.compile(rb"(00\d(?= )|\w{3}(?= .. \$\S+( |\r?$)| ..\r?$))|" + _LEADER)

    def recognises(self, start: bytes) -> bool:
        leader = re.search(rb"^" + _LEADER, start, re.MULTILINE)
        tight = re.search(rb"^\d{3} .. ?\$\w\S", start, re.MULTILINE)
        return leader is not None and tight is None

    def continues(self, line: bytes) -> bool:
        # yaz prints a line end in the data as it is, and its own warnings in brackets.
        return not line.startswith(b"(")

    def join(self, lines: list[bytes]) -> bytes:
        return b"\n".join(lines)

    def read_line(self, line: str) -> tuple[str, str]:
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
