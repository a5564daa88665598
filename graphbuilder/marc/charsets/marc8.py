"""MARC-8, from pymarc's tables. pymarc's own decoder turns a bad byte into a blank."""

import re
import sys
import unicodedata
from collections.abc import Iterator

from graphbuilder.marc.charsets.accent_first import ESCAPE, AccentFirst

MARC8 = "marc8"
#: MARC-8 is many sets, each known by the last byte of the escape that leads to it.
_ASCII, _ANSEL, _EAST_ASIAN = b"BE1"
#: Subscripts, superscripts and three Greek symbols have a short escape, and `ESC s` ends them.
_SHORT = b"bpg"
#: A character that several sets have is written in the first of these.
_PREFERENCE = b"BEbpNQS234" + bytes([_EAST_ASIAN])
_SWITCH = re.compile(rb"\x1b(?:([gbps])|(\$?[(,)\-]|\$)!?(.))|([\x1d\x1e\n])", re.DOTALL)
has_escape = re.compile(rb"\x1b[(,)\-$gbps]").search

#: A character that MARC-8 lacks is written so, by the Library of Congress's lossless method.
_REFERENCE = "&#x[0-9A-Fa-f]{4,6};"
_REFERENCES = re.compile(_REFERENCE)
_SURROGATES = range(0xD800, 0xE000)

#: A tie or a double tilde spans two letters. MARC-8 has half on each; Unicode, one on the first.
_HALVES = {"\u0361": ("\ufe20", "\ufe21"), "\u0360": ("\ufe22", "\ufe23")}
_JOINED = {ord(first): whole for whole, (first, _) in _HALVES.items()}


class Marc8(AccentFirst):
    _LETTER = f"{_REFERENCE}|{AccentFirst._LETTER}"

    def __init__(self) -> None:
        from pymarc.marc8_mapping import CODESETS

        self._sets: dict[int, dict[int, str]] = {}
        marks = set(_HALVES)
        for final, table in CODESETS.items():
            self._sets[final] = {
                code: chr(point).translate(_JOINED)
                for code, (point, _) in table.items()
                if code != ESCAPE
            }
            marks |= {chr(point) for point, precedes in table.values() if precedes}
        super().__init__(MARC8, self._sets[_ANSEL], marks)
        self._codes |= {first: self._codes[whole] for whole, (first, _) in _HALVES.items()}
        #: The set of each character that needs an escape.
        self._homes: dict[str, int] = {}
        for final in _PREFERENCE:
            for code, char in sorted(self._sets[final].items()):
                if char not in self._codes:
                    self._homes[char] = final
                    self._codes[char] = _low_bytes(code)
        self._own_marks = {
            (final, char): _low_bytes(code)
            for final in set(self._homes.values())
            for code, char in self._sets[final].items()
            if char in marks
        }

    def decode(self, raw: bytes) -> str:
        text = super().decode(raw)
        return _REFERENCES.sub(_referent, text) if "&#x" in text else text

    def _characters(self, raw: bytes) -> str:
        text = self._switching(raw) if ESCAPE in raw else super()._characters(raw)
        for _, second in _HALVES.values():
            text = text.replace(second, "")
        return text

    def _switching(self, raw: bytes) -> str:
        low, high, position, pieces = _ASCII, _ANSEL, 0, []
        for found in _SWITCH.finditer(raw):
            pieces.append(self._run(raw[position : found.start()], low, high))
            position = found.end()
            short, half, final, field_end = found.groups()
            if field_end:  # every field starts in the default sets
                pieces.append(field_end.decode())
                low, high = _ASCII, _ANSEL
            elif short:
                low = _ASCII if short == b"s" else short[0]
            elif half[-1:] in b")-":
                high = final[0]
            else:
                low = final[0]
            if half and half.startswith(b"$") and final[0] != _EAST_ASIAN:  # ISO-2022-JP, say
                raise UnicodeDecodeError(self.name, raw, found.start(), position, "unknown set")
        return "".join(pieces) + self._run(raw[position:], low, high)

    def _run(self, raw: bytes, low: int, high: int) -> str:
        if (low, high) == (_ASCII, _ANSEL):
            return super()._characters(raw)
        chars, position = [], 0
        while position < len(raw):
            byte, width = raw[position], 1
            final = low if byte < 0x80 else high
            table = self._sets.get(final, {})
            char: str | None
            if byte == 0x1F:
                char, width = raw[position : position + 2].decode("ascii"), 2
            elif byte <= 0x20 or 0x80 <= byte < 0xA0:
                char = super()._characters(bytes([byte]))
            elif final == _EAST_ASIAN:
                code = int.from_bytes(raw[position : position + 3])
                char, width = table.get(code & 0x7F7F7F), 3
            else:
                char = table.get(byte) or table.get(byte ^ 0x80)
            if char is None:
                raise UnicodeDecodeError(self.name, raw, position, position + 1, "not in the set")
            chars.append(char)
            position += width
        return "".join(chars)

    def encode(self, text: str) -> bytes:
        # Text that looks like a reference must not be read as one.
        text = _REFERENCES.sub(lambda found: _reference("&") + found[0][1:], text)
        written, current = bytearray(), _ASCII
        for home, code in self._coded(text):
            if home != current:
                written += _escape(current, home)
                current = home
            written += code
        return bytes(written + _escape(current, _ASCII))

    def _coded(self, text: str) -> Iterator[tuple[int, bytes]]:
        """Each character in MARC-8's order: the set that it needs, and its bytes there."""
        second_halves = ""
        for letters, marks in self._clusters(text):
            home = self._homes.get(letters[0], _ASCII)
            if letters[0] < " ":  # the subfield has ended
                second_halves = ""
            for mark in second_halves + marks:
                if own := self._own_marks.get((home, mark)):
                    yield home, own
                else:  # ANSEL's marks are at hand beside any other set
                    yield self._homes.get(mark, home), self._codes[mark]
            for letter in letters:
                yield self._homes.get(letter, _ASCII), self._codes[letter]
            second_halves = "".join(_HALVES[mark][1] for mark in marks if mark in _HALVES)

    def _substitute(self, cluster: str) -> tuple[str, str]:
        if not all(_can_be_referred_to(ord(char)) for char in cluster):
            raise self._lacks(cluster)
        if unicodedata.combining(cluster[0]):
            return "".join(map(_reference, cluster)), ""
        return _reference(cluster[0]), cluster[1:]


def _low_bytes(code: int) -> bytes:
    return code.to_bytes(3) if code > 0xFF else bytes([code & 0x7F])


def _escape(old: int, new: int) -> bytes:
    if old == new:
        return b""
    if new in _SHORT:
        return _escape(old, _ASCII) + bytes([ESCAPE, new])
    if old in _SHORT:
        return b"\x1bs" + _escape(_ASCII, new)
    return (b"\x1b$" if new == _EAST_ASIAN else b"\x1b(") + bytes([new])


def _can_be_referred_to(point: int) -> bool:
    """A control character would break the record's structure."""
    return ord(" ") <= point <= sys.maxunicode and point not in _SURROGATES


def _reference(char: str) -> str:
    return f"&#x{ord(char):04X};"


def _referent(found: re.Match[str]) -> str:
    point = int(found[0].removeprefix("&#x").removesuffix(";"), 16)
    return chr(point) if _can_be_referred_to(point) else found[0]
