"""Character sets: Python's codecs, and the library sets that put an accent before its letter."""

import codecs
import re
import unicodedata
from functools import cache

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.tables import HERE, read_table

UTF8 = "utf-8"
NAMES = {
    UTF8: "UTF-8",
    "iso5426": "ISO 5426",
    "iso6937": "ISO 6937",
    "marc8": "MARC-8",
    "cp1252": "Windows-1252",
    "cp1251": "Windows-1251",
}
_MARKS = "[\u0300-\u036f\ufe20-\ufe2f]+"
_MARKS_THEN_LETTER = re.compile(f"({_MARKS})([^\x1d-\x1f\r\n])")
_LETTER_THEN_MARKS = re.compile(f"(.)({_MARKS})")


class Charset:
    """A Python codec. Both methods raise UnicodeError on what the set does not hold."""

    def __init__(self, name: str) -> None:
        self.name = name

    def decode(self, raw: bytes) -> str:
        return raw.decode(self.name)

    def encode(self, text: str) -> bytes:
        return text.encode(self.name)

    @property
    def is_wide(self) -> bool:
        """Whether ASCII's bytes can mean something else, so that raw bytes cannot be cut."""
        if self.name in NAMES:
            return False
        every = bytes(range(256)).decode(self.name, "replace")
        return len(every) != 256 or not every.startswith("".join(map(chr, range(128))))


class AccentFirst(Charset):
    """A single-byte set in which a combining byte precedes its letter."""

    def __init__(self, name: str, upper: dict[int, str]) -> None:
        super().__init__(name)
        self._table = "".join(
            chr(byte) if byte < 128 else upper.get(byte, "\ufffe") for byte in range(256)
        )
        self._bytes = {
            char: bytes([byte])
            for byte, char in reversed(list(enumerate(self._table)))
            if char != "\ufffe"
        }

    def decode(self, raw: bytes) -> str:
        return _MARKS_THEN_LETTER.sub(r"\2\1", self._characters(raw))

    def _characters(self, raw: bytes) -> str:
        return codecs.charmap_decode(raw, "strict", self._table)[0]

    def encode(self, text: str) -> bytes:
        apart = "".join(
            char if char in self._bytes else unicodedata.normalize("NFD", char) for char in text
        )
        try:
            return b"".join([self._bytes[c] for c in _LETTER_THEN_MARKS.sub(r"\2\1", apart)])
        except KeyError as error:
            raise UnicodeEncodeError(self.name, error.args[0], 0, 1, "not in the set") from None


class Marc8(AccentFirst):
    """MARC-8 from pymarc's tables. Its own decoder turns a bad byte into a blank."""

    _ESCAPE = re.compile(rb"\x1b(?:([gbps])|(\$?[(,)\-]|\$)!?(.))|([\x1d\x1e\n])", re.DOTALL)
    _ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31

    def __init__(self) -> None:
        from pymarc.marc8_mapping import CODESETS

        self._sets = {
            final: {code: chr(point) for code, (point, _) in table.items()}
            for final, table in CODESETS.items()
        }
        super().__init__("marc8", self._sets[self._ANSEL])
        for final, table in self._sets.items():
            if final not in (self._ASCII, self._ANSEL, *b"gbp"):
                wide = final == self._EAST_ASIAN
                escape = b"\x1b$1" if wide else b"\x1b(" + bytes([final])
                for code, char in table.items():
                    body = code.to_bytes(3) if wide else bytes([code & 0x7F])
                    self._bytes.setdefault(char, escape + body + b"\x1b(B")

    def decode(self, raw: bytes) -> str:
        # A character that MARC-8 lacks is written as a reference, by LC's lossless method.
        return re.sub(
            r"&#x((?!00[01]|[Dd][89A-Fa-f])[0-9A-Fa-f]{4}|[12][0-9A-Fa-f]{4});",
            lambda found: chr(int(found[1], 16)),
            super().decode(raw),
        )

    def encode(self, text: str) -> bytes:
        return re.sub(rb"(\x1b\(B)(?=\x1b)", b"", super().encode(text))

    def _characters(self, raw: bytes) -> str:
        if b"\x1b" not in raw:
            return super()._characters(raw)
        low, high, position, pieces = self._ASCII, self._ANSEL, 0, []
        for found in self._ESCAPE.finditer(raw):
            pieces.append(self._run(raw[position : found.start()], low, high))
            position = found.end()
            if found[4]:  # every field starts in the default sets
                pieces.append(found[4].decode())
                low, high = self._ASCII, self._ANSEL
            elif found[1]:
                low = self._ASCII if found[1] == b"s" else found[1][0]
            elif found[2][-1:] in b")-":
                high = found[3][0]
            else:
                low = found[3][0]
        return "".join(pieces) + self._run(raw[position:], low, high)

    def _run(self, raw: bytes, low: int, high: int) -> str:
        chars, position = [], 0
        while position < len(raw):
            byte, width = raw[position], 1
            final = low if byte < 128 else high
            table = self._sets.get(final, {})
            char: str | None
            if byte == 0x1F:
                char, width = raw[position : position + 2].decode("ascii"), 2
            elif (byte <= 0x20 and byte != 0x1B) or 0x80 <= byte < 0xA0:
                char = super()._characters(bytes([byte]))
            elif final == self._EAST_ASIAN:
                char, width = table.get(int.from_bytes(raw[position : position + 3])), 3
            else:
                char = table.get(byte) or table.get(byte ^ 0x80)
            if char is None:
                raise UnicodeDecodeError(self.name, raw, position, position + 1, "not in the set")
            chars.append(char)
            position += width
        return "".join(chars)


@cache
def find_charset(name: str) -> Charset:
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    if plain in ("marc8", "ansel"):
        return Marc8()
    if plain in ("iso5426", "iso6937"):
        items = (item.split(":") for item in read_table(HERE / "charsets.toml")[plain].split())
        return AccentFirst(plain, {int(byte, 16): chr(int(point, 16)) for byte, point in items})
    try:
        "a".encode(name).decode(name, "replace")  # refuses codecs such as zip, which hold no text
        return Charset(codecs.lookup(name).name.removesuffix("-sig"))
    except (LookupError, ValueError):
        raise ConfigurationError(Message("charset.unknown", name=name)) from None


def charset_name(name: str) -> str:
    return NAMES.get(name, name.upper())
