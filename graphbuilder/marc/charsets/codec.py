"""What every character set offers, and the sets that Python has a codec for."""

import re
import unicodedata
from functools import cached_property

from graphbuilder.marc.record import composed

UTF8 = "utf-8"
_ASCII = "".join(map(chr, range(128)))
_STRUCTURE = "001 a\x1f\x1e\x1d"
_LETTER_AND_MARKS = re.compile("\x1f.|.[\u0300-\u036f]*", re.DOTALL)


class Charset:
    """Both `decode` and `encode` raise UnicodeError on what the set does not hold.

    Text that is encoded and decoded again is the same in NFC.
    """

    def __init__(self, name: str) -> None:
        self.name = name

    def decode(self, raw: bytes) -> str:
        return raw.decode(self.name)

    def encode(self, text: str) -> bytes:
        if self.name == UTF8 or self.holds(text):
            return text.encode(self.name)
        clusters = _LETTER_AND_MARKS.findall(composed(text))
        return "".join(map(self._required_spelling, clusters)).encode(self.name)

    def holds(self, text: str) -> bool:
        """Whether the set has these very characters. Shift-JIS writes ¥, but reads a backslash."""
        return text.encode(self.name, "replace").decode(self.name, "replace") == text

    def spelling(self, cluster: str) -> str | None:
        """A letter and its marks, composed or taken apart as far as this set needs."""
        if self.holds(cluster):
            return cluster
        apart = unicodedata.normalize("NFD", cluster)
        letter, marks = apart[0], apart[1:]
        # A set may have ơ and a combining acute, but neither ớ nor a combining horn.
        spellings = [
            unicodedata.normalize("NFC", letter + mark) + marks[:at] + marks[at + 1 :]
            for at, mark in enumerate(marks)
        ]
        for spelling in (*spellings, apart):
            if self.holds(spelling) and unicodedata.normalize("NFD", spelling) == apart:
                return spelling
        return None

    def _required_spelling(self, cluster: str) -> str:
        spelling = self.spelling(cluster)
        if spelling is None:
            raise self._lacks(cluster)
        return spelling

    def _lacks(self, text: str) -> UnicodeEncodeError:
        return UnicodeEncodeError(self.name, text, 0, len(text), "not in the set")

    @cached_property
    def is_wide(self) -> bool:
        """Whether ASCII's bytes can mean something else, so that raw text cannot be cut."""
        if self.name == UTF8:
            return False
        every = bytes(range(256)).decode(self.name, "replace")
        return len(every) != 256 or not every.startswith(_ASCII)

    @property
    def keeps_separators(self) -> bool:
        """Whether ISO 2709 can be cut as it is. So it can in GBK, though `\\` may be half a 字."""
        return self.encode(_STRUCTURE) == _STRUCTURE.encode()
