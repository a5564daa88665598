"""Aleph sequential: `000000012 51002 L $$5a$$aOtago Savings Bank`."""

import re
import zlib
from collections.abc import Iterator

from graphbuilder.marc.record import (
    NON_SORT_BEGIN,
    NON_SORT_END,
    SUBFIELD,
    Record,
    UnwritableError,
    indicators,
    is_control,
)
from graphbuilder.marc.serialisations.base import Decoding
from graphbuilder.marc.serialisations.lines import LineFormat
from graphbuilder.marc.serialisations.roles import BROKEN, LEADER, OUTSIDE_FIELDS, REST, WRAPPED
from graphbuilder.vocabulary.messages import Message

_NON_SORT = re.compile("<<(.*?)>>")


class Aleph(LineFormat):
    name = "Aleph sequential"
    between = b""
    opening = re.compile(rb"\d{9} (\w{3})[ -~]{2} [A-Z](?: |\r?$)")
    field_like = re.compile(rb"\d{7}|.{0,12} \w{3}.{0,2} [A-Z] \$\$")

    def group(self, texts: list[bytes], roles: list[str]) -> Iterator[tuple[int, int]]:
        """A record is the lines that share a system number."""
        number, start, end = None, 0, 0
        for place, (text, role) in enumerate(zip(texts, roles, strict=True)):
            if role in OUTSIDE_FIELDS:
                continue
            if number is None or (role not in (REST, WRAPPED, BROKEN) and text[:9] != number):
                if number is not None:
                    yield start, end
                number, start = text[:9], place
            end = place + 1
        if number is not None:
            yield start, end

    def read_fields(self, lines: list[str], decoding: Decoding) -> Iterator[tuple[str, str]]:
        return map(self._field, lines)

    def _field(self, line: str) -> tuple[str, str]:
        tag, marks, data = line[10:13], line[13:15], line[18:]
        if "$$" not in data:
            return tag, data.replace("^", " ") if tag == LEADER or tag < "010" else data
        if ">>" in data:  # past the last of them, each `<<` would be followed to the end in vain
            end = data.rindex(">>") + 2
            data = _NON_SORT.sub(rf"{NON_SORT_BEGIN}\1{NON_SORT_END}", data[:end]) + data[end:]
        return tag, marks + re.sub(r"\$\$(?!\$)", SUBFIELD, data)

    def parse(self, raw: bytes, decoding: Decoding) -> Record:
        record = super().parse(raw, decoding)
        if "DEL" in record.tags:
            record.leader = record.leader[:5] + "d" + record.leader[6:]
        return record

    def write_line(self, tag: str, data: str, like: str) -> str:
        number = (
            like[:9] if re.match(r"\d{9} ", like) else f"{zlib.crc32(like.encode()) % 10**9:09d}"
        )
        if tag == LEADER or is_control(tag, data):
            return f"{number} {tag}   L {data.replace(' ', '^')}"
        if re.search(r"\$\$", data):
            raise UnwritableError(Message("unwritable.aleph-delimiter"))
        text = data[2:].replace(NON_SORT_BEGIN, "<<").replace(NON_SORT_END, ">>")
        return f"{number} {tag}{indicators(data)} L {text.replace(SUBFIELD, '$$')}"
