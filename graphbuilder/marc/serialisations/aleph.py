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
from graphbuilder.marc.serialisations.lines import LEADER, LineFormat
from graphbuilder.vocabulary.messages import Message


class Aleph(LineFormat):
    name = "Aleph sequential"
    between = b""
    opening = re.compile(rb"\d{9} (\w{3})[ -~]{2} [A-Z](?: |\r?$)")

    def _stretches(self, chunk: bytes) -> Iterator[tuple[int, int, bool]]:
        """A record is the lines that share a system number."""
        number, start, end, position = None, 0, 0, 0
        for line in chunk.splitlines(keepends=True):
            here, position = position, position + len(line)
            if self.opening.match(line) and line[:9] != number:
                if number:
                    yield start, end, True
                number, start = line[:9], here
            if line.strip():
                end = position
                if number is None:
                    yield here, position, b"$$" in line
        if number:
            yield start, end, True

    def read_line(self, line: str) -> tuple[str, str]:
        tag, marks, data = line[10:13], line[13:15], line[18:]
        if "$$" not in data:
            return tag, data.replace("^", " ") if tag == LEADER or tag < "010" else data
        data = re.sub(r"<<(.*?)>>", rf"{NON_SORT_BEGIN}\1{NON_SORT_END}", data)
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
