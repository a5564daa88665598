"""Choosing a character set record by record, since exports are often joined from several."""

from collections import Counter
from dataclasses import dataclass, field

from graphbuilder.marc.charsets.sets import UTF8, charset_name, find_charset
from graphbuilder.marc.record import UnreadableError, UnwritableError
from graphbuilder.vocabulary.messages import Message


@dataclass
class Decoder:
    #: The set that the user named; it holds for every record.
    forced: str | None = None
    #: The set of the records that are not UTF-8.
    legacy: str | None = None
    #: The set that `encode` writes: that of the last text decoded, unless it was ASCII.
    current: str = UTF8
    #: Records beyond ASCII, by the set that they were read in.
    seen: Counter[str] = field(default_factory=Counter)
    remarks: list[Message] = field(default_factory=list)

    def decode(self, raw: bytes) -> str:
        if raw.isascii() and b"\x1b" not in raw and self.legacy != "marc8" and not self.forced:
            return raw.decode()
        name = self.forced or self._likeliest(raw)
        try:
            text = raw.decode() if name == UTF8 else find_charset(name).decode(raw)
        except UnicodeDecodeError as error:
            if name == UTF8 and not self.forced and self.legacy and not _is_broken_utf8(raw):
                return self._decode_legacy(raw, self.legacy)
            raise _unreadable(error, name) from None
        if not text.isascii():
            self.current = name
            self.seen[name] += 1
        return text

    def _likeliest(self, raw: bytes) -> str:
        # MARC-8 writes Cyrillic and Greek in ASCII's bytes, after an escape.
        escaped = b"\x1b" in raw and any(mark in raw for mark in (b"\x1b(", b"\x1b$", b"\x1bs"))
        return "marc8" if (escaped or self.legacy == "marc8") and raw.isascii() else UTF8

    def _decode_legacy(self, raw: bytes, name: str) -> str:
        try:
            text = find_charset(name).decode(raw)
        except UnicodeDecodeError as error:
            raise _unreadable(error, name) from None
        self.current = name
        self.seen[name] += 1
        return text

    def encode(self, text: str) -> bytes:
        try:
            return find_charset(self.current).encode(text)
        except UnicodeEncodeError as error:
            char = error.object[error.start]
            raise UnwritableError(
                Message("unwritable.character", charset=charset_name(self.current), character=char)
            ) from None

    def remark(self, remark: Message) -> None:
        self.remarks.append(remark)


def _is_broken_utf8(raw: bytes) -> bool:
    text = raw.decode(errors="replace")
    bad = text.count("\ufffd")
    return sum(not char.isascii() for char in text) - bad > bad


def _unreadable(error: UnicodeDecodeError, name: str) -> UnreadableError:
    return UnreadableError(
        Message("charset.bad-byte", byte=error.object[error.start], charset=charset_name(name))
    )
