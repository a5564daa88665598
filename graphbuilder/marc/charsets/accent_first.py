"""The library sets, in which an accent is a byte of its own that precedes its letter."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator

from graphbuilder.marc.charsets.codec import Charset
from graphbuilder.marc.record import SUBFIELD, composed

ESCAPE = 0x1B
_UNDEFINED = "\ufffe"


class AccentFirst(Charset):
    """ASCII, and an upper half with letters and combining marks."""

    is_wide = False
    #: A pattern for what a mark can sit on.
    _LETTER = "[^\x00-\x1f]"

    def __init__(self, name: str, upper: dict[int, str], other_marks: Iterable[str] = ()) -> None:
        super().__init__(name)
        # An escape leads to some other set, and what follows it must not pass for ASCII.
        chars = {byte: chr(byte) for byte in range(128) if byte != ESCAPE} | upper
        self._table = "".join(chars.get(byte, _UNDEFINED) for byte in range(256))
        self._codes: dict[str, bytes] = {}
        for byte, char in sorted(chars.items()):
            self._codes.setdefault(char, bytes([byte]))
            self._codes.setdefault(unicodedata.normalize("NFC", char), bytes([byte]))
        self._marks = {*filter(unicodedata.combining, upper.values()), *other_marks}
        mark = f"[{''.join(sorted(self._marks))}]"
        self._marks_then_letter = re.compile(f"({mark}+)({self._LETTER})?")
        self._letter_then_marks = re.compile(f"{SUBFIELD}[ -~]|[\x00-\x1f]|.{mark}*")

    def decode(self, raw: bytes) -> str:
        def letter_first(found: re.Match[str]) -> str:
            if not found[2]:  # left in place, it would pass for a mark of the letter before
                stray = self._codes[found[1][-1]]
                raise UnicodeDecodeError(self.name, stray, 0, 1, "a mark without a letter")
            return found[2] + found[1]

        return self._marks_then_letter.sub(letter_first, self._characters(raw))

    def _characters(self, raw: bytes) -> str:
        return codecs.charmap_decode(raw, "strict", self._table)[0]

    def encode(self, text: str) -> bytes:
        return b"".join(
            self._codes[char] for letter, marks in self._clusters(text) for char in marks + letter
        )

    def holds(self, text: str) -> bool:
        return all(char in self._codes for char in text)

    def _clusters(self, text: str) -> Iterator[tuple[str, str]]:
        """Each letter with its marks, in characters that the set has."""
        for cluster in self._letter_then_marks.findall(composed(text)):
            if cluster.isascii() and self.holds(cluster):
                yield cluster, ""
            elif cluster[0] not in self._marks and (spelling := self.spelling(cluster)):
                letter = "".join(char for char in spelling if char not in self._marks)
                yield letter, "".join(char for char in spelling if char in self._marks)
            else:
                yield self._substitute(cluster)

    def _substitute(self, cluster: str) -> tuple[str, str]:
        """What stands for a letter that the set lacks, and the marks to put on that."""
        raise self._lacks(cluster)
