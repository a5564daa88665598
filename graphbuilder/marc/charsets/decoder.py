"""Choosing a character set record by record, since exports are often joined from several."""

from collections import Counter
from dataclasses import dataclass, field

from graphbuilder.marc.charsets.accent_first import ESCAPE
from graphbuilder.marc.charsets.evidence import is_damaged_utf8
from graphbuilder.marc.charsets.marc8 import has_escape
from graphbuilder.marc.charsets.sets import ISO_SETS, MARC8, UTF8, charset_name, find_charset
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
    #: A set that must hold new text too: the one a file declares, or will be turned back into.
    repertoire: str | None = None
    #: Records beyond ASCII, by the set that they were read in.
    seen: Counter[str] = field(default_factory=Counter)
    remarks: list[Message] = field(default_factory=list)

    def decode(self, raw: bytes) -> str:
        if self.forced:
            return self._decode_as(raw, self.forced)
        if raw.isascii():
            # MARC-8 writes other scripts in ASCII's bytes, after an escape or as references.
            if self.legacy == MARC8 or (ESCAPE in raw and has_escape(raw)):
                return self._decode_as(raw, MARC8)
            return raw.decode()
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            return self._decode_as(raw, self._set_of_invalid_utf8(raw))
        self.current = UTF8
        self.seen[UTF8] += 1
        return text

    def _set_of_invalid_utf8(self, raw: bytes) -> str:
        # The ISO sets have escapes too, and MARC-8 would misread their accents.
        if has_escape(raw) and self.legacy not in ISO_SETS:
            return MARC8
        return self.legacy if self.legacy and not is_damaged_utf8(raw) else UTF8

    def _decode_as(self, raw: bytes, name: str) -> str:
        try:
            text = find_charset(name).decode(raw)
        except UnicodeDecodeError as error:
            byte = error.object[error.start]
            raise UnreadableError(
                Message("charset.bad-byte", byte=byte, charset=charset_name(name))
            ) from None
        if not text.isascii():
            self.current = name
            self.seen[name] += 1
        return text

    def encode(self, text: str) -> bytes:
        if self.repertoire:
            text = find_charset(self.repertoire).decode(_encoded(text, self.repertoire))
        return _encoded(text, self.current)

    def remark(self, remark: Message) -> None:
        self.remarks.append(remark)


def _encoded(text: str, name: str) -> bytes:
    try:
        return find_charset(name).encode(text)
    except UnicodeEncodeError as error:
        lacking = error.object[error.start : error.end]
        raise UnwritableError(
            Message("unwritable.character", charset=charset_name(name), character=lacking)
        ) from None
