"""What the serialisations with one field to a line have in common."""

import re
from abc import abstractmethod
from collections.abc import Iterator

from graphbuilder.marc.record import (
    BLANK_LEADER,
    FIELD_END,
    Record,
    UnreadableError,
    UnwritableError,
    full_leader,
)
from graphbuilder.marc.serialisations.base import Decoding, Revision, Serialisation, revised
from graphbuilder.vocabulary.messages import Message

LEADER = "LDR"
_CUT_WINDOW = 1 << 16
_DELIMITER = re.compile(rb"^(?!#).*?(\$\w|\xe2\x80\xa1|\xc7\x82)")


class LineFormat(Serialisation):
    between = b"\n"
    #: Matches the start of a line that opens a field, with the tag as its first group.
    opening: re.Pattern[bytes]

    @abstractmethod
    def read_line(self, line: str) -> tuple[str, str]:
        """The tag and data of a field or leader."""

    @abstractmethod
    def write_line(self, tag: str, data: str, like: str) -> str:
        """A field, in the manner of the record `like`."""

    def continues(self, line: bytes) -> bool:
        """Whether a line that opens no field carries on the one before."""
        return line[:1] in b" \t$"

    def join(self, lines: list[bytes]) -> bytes:
        """A field's lines as one."""
        return b" ".join([lines[0], *(line.strip() for line in lines[1:])])

    def tag_of(self, line: bytes) -> str | None:
        found = self.opening.match(line)
        if found is None:
            return None
        tag = (found[1] or b"LDR").decode().upper()
        return LEADER if tag in ("000", "LEADER", "LAB") else tag

    def recognises(self, start: bytes) -> bool:
        return any(self.tag_of(line) for line in start.splitlines()[:200])

    def boundary(self, buffer: bytes) -> int:
        for window in (max(0, len(buffer) - _CUT_WINDOW), 0):
            # The first line and the last may be parts of lines, so their records are no guide.
            starts = [window + start for start, _, _ in self._records(buffer[window:])]
            if len(starts) > 3:
                return starts[-2]
        return 0

    def spans(self, chunk: bytes, decoding: Decoding) -> Iterator[tuple[int, int]]:
        for start, end, is_record in self._stretches(chunk):
            if is_record:
                yield start, end
            else:
                decoding.remark(Message("damage.lines.passed-over"))

    def _records(self, chunk: bytes) -> Iterator[tuple[int, int, bool]]:
        return (stretch for stretch in self._stretches(chunk) if stretch[2])

    def _stretches(self, chunk: bytes) -> Iterator[tuple[int, int, bool]]:
        """Records, and captions between them, from blocks of lines that may be either."""
        blocks = list(self._blocks(chunk))
        # In a double-spaced file, blank lines say nothing about where records end.
        spaced = all(len(tags) <= 1 for _, _, tags in blocks) and any(
            tags in (["001"], [LEADER]) for _, _, tags in blocks
        )
        start = end = 0
        held: list[str] = []
        for first, last, tags in blocks:
            if not tags or (held and _starts_record(tags, held, spaced)):
                if held:
                    yield start, end, True
                held = []
            if not tags:
                yield first, last, False
                continue
            start, end = start if held else first, last
            held += tags
        if held:
            yield start, end, True

    def _blocks(self, chunk: bytes) -> Iterator[tuple[int, int, list[str]]]:
        """Runs of lines that surely belong together, with their tags; a caption has none."""
        start = end = position = 0
        tags: list[str] = []
        stray: list[tuple[int, int, list[str]]] = []
        for line in [*chunk.splitlines(keepends=True), b""]:
            here, position = position, position + len(line)
            tag = self.tag_of(line)
            blank = not line.strip(b" \t\r\n\x1a")
            if tags and (blank or tag == LEADER or (tag == "001" and "001" in tags)):
                yield start, end, tags
                tags = []
            if not tags:
                yield from stray
                stray, start = [], here
            if blank:
                continue
            # A line with subfields and a damaged tag is a field, and its record must be reported.
            if tag or (
                _DELIMITER.search(line) and (tags or re.match(rb"\W*\d|=|\S{3}\s.?.?\$", line))
            ):
                tags.append(tag or "0??")
                stray, end = [], position
            elif tags and not stray and self.continues(line):
                end = position
            else:
                stray.append((here, position, []))

    def _entries(self, raw: bytes) -> list[tuple[str, bytes, bytes]]:
        """Each field's tag, its text on one line, and its bytes as they stand."""
        entries: list[tuple[str, list[bytes], list[bytes]]] = []
        for line in raw.splitlines(keepends=True):
            text = line.rstrip(b"\r\n")
            idle = not text.strip() or text.startswith(b"#")
            if tag := self.tag_of(line):
                entries.append((tag, [text], [line]))
            elif entries and (idle or self.continues(line)):
                _, texts, lines = entries[-1]
                if not idle:
                    texts.append(text)
                lines.append(line)
            else:
                shown = text[:40].decode(errors="replace")
                raise UnreadableError(Message("damage.lines.no-tag", line=shown))
        return [(tag, self.join(texts), b"".join(lines)) for tag, texts, lines in entries]

    def parse(self, raw: bytes, decoding: Decoding) -> Record:
        if b"\x1e" in raw:
            raise UnreadableError(Message("damage.lines.terminator"))
        entries = self._entries(raw)
        record = Record(BLANK_LEADER, [], [])
        for line in decoding.decode(b"\x1e".join(text for _, text, _ in entries)).split(FIELD_END):
            tag, data = self.read_line(line)
            if tag == LEADER:
                record.leader = full_leader(data)
            else:
                record.tags.append(tag)
                record.fields.append(data)
        if not record.tags:
            raise UnreadableError(Message("damage.no-fields"))
        if record.tags.count("005") > 1:
            decoding.remark(Message("damage.lines.two-005"))
        return record

    def amend(self, raw: bytes, revision: Revision, decoding: Decoding) -> bytes:
        like = decoding.decode(raw)
        ending = re.search(rb"\r\n?|\n|$", raw)[0] or b"\n"  # type: ignore[index]
        leader, fields = b"", []
        for tag, text, lines in self._entries(raw if raw[-1:] in b"\r\n" else raw + ending):
            if tag == LEADER:
                leader = _corrected(text) + lines[len(text) :]
            else:
                fields.append(lines)
        lines_after = revised(
            fields, revision, lambda tag, data: self._line(tag, data, like, decoding) + ending
        )
        return leader + b"".join(lines_after)

    def _line(self, tag: str, data: str, like: str, decoding: Decoding) -> bytes:
        if "\n" in data or "\r" in data:
            raise UnwritableError(Message("unwritable.line-end", serialisation=self.name))
        return decoding.encode(self.write_line(tag, data, like))

    def write(self, record: Record, decoding: Decoding) -> bytes:
        fields = [(LEADER, record.leader), *zip(record.tags, record.fields, strict=True)]
        like = record.first("001") or ""
        return b"".join(self._line(tag, data, like, decoding) + b"\n" for tag, data in fields)


def _corrected(line: bytes) -> bytes:
    """A leader's line with the status "corrected", which stands five places before the "22"."""
    if found := re.search(rb"[\d#_\\^ ]{5}(?=.{5}22)", line):
        return line[: found.end()] + b"c" + line[found.end() + 1 :]
    return re.sub(rb"(?<![A-Za-z])[a-z](?=[a-z](?![a-z]))", b"c", line, count=1)


def _starts_record(tags: list[str], held: list[str], spaced: bool) -> bool:
    """Whether a block after a blank line is a new record, or more of the one before."""
    if LEADER in tags or ("001" in tags and held != [LEADER]):
        return True
    if spaced or all(tag >= "300" for tag in tags):
        return False
    return not ({"001", LEADER} & set(held)) or tags[0] <= max(set(held) - {LEADER}, default="")
