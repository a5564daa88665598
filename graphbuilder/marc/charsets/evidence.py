"""What a file's records show of their character sets."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from graphbuilder.marc.charsets.marc8 import MARC8, has_escape
from graphbuilder.marc.charsets.spelling import NONSENSE, oddness
from graphbuilder.marc.charsets.verdict import Verdict, judge

#: A subfield code is no part of the word that follows it.
_WORD = re.compile(rb"\x1f.|\$[a-z0-9]|([A-Za-z\x80-\xff]+)")
_REFERENCE = re.compile(rb"&#x[0-9A-Fa-f]+;")
_LONGEST_WORD = 200
_ENOUGH_WORDS = 20_000
_WORDS_JUDGED = 600
#: So many words that no set accounts for are damage, and cost only the records that hold them.
_STRAY_WORDS = 3


@dataclass
class Evidence:
    #: The words beyond ASCII in the records that are not UTF-8.
    words: Counter[bytes] = field(default_factory=Counter)
    records: int = 0
    legacy_records: int = 0
    utf8_records: int = 0
    #: Whether some record is UTF-8 by more than chance.
    has_utf8_text: bool = False
    has_marc8_escape: bool = False

    @classmethod
    def gather(cls, records: Iterable[bytes], *, whole: bool = False) -> "Evidence":
        """Stops when it has words enough, unless the `whole` file is to be searched for UTF-8."""
        evidence, count = cls(), 0
        for raw in records:
            evidence.records += 1
            if not raw.isascii() and is_utf8(raw):
                evidence.utf8_records += 1
                evidence.has_utf8_text = evidence.has_utf8_text or has_utf8_word(raw)
            elif has_escape(raw):
                evidence.has_marc8_escape = True
            elif raw.isascii():
                continue
            elif count > _ENOUGH_WORDS:
                if evidence.has_utf8_text or not whole:
                    break
            elif is_damaged_utf8(raw):
                evidence.utf8_records += 1
            else:
                words = list(_words(raw))
                evidence.words.update(words)
                evidence.legacy_records += 1
                count += len(words)
        return evidence

    @property
    def is_mixed(self) -> bool:
        return self.has_utf8_text and bool(self.legacy_records or self.has_marc8_escape)

    @property
    def is_slight(self) -> bool:
        """Whether the records in an unknown set are few enough to be skipped as damaged."""
        if self.utf8_records > self.legacy_records:
            return True
        return len(self.words) <= _STRAY_WORDS and self.legacy_records < self.records

    def verdict(self, declared: str | None) -> Verdict:
        """The set of the records that are not UTF-8."""
        claim = MARC8 if self.has_marc8_escape else declared
        if not self.words:  # references in a file of UTF-8 are text like any other
            return Verdict(None if self.utf8_records and claim == MARC8 else claim)
        verdict = judge(self._telling_words(), claim)
        # After an escape no doubt is left, though some records may plainly be in another set.
        return Verdict(MARC8) if self.has_marc8_escape and verdict.charset == MARC8 else verdict

    def _telling_words(self) -> list[bytes]:
        """The commonest words, and one for each byte that those lack."""
        chosen: list[bytes] = []
        seen: set[int] = set()
        for word, _ in self.words.most_common():
            if len(chosen) < _WORDS_JUDGED or not seen.issuperset(word):
                chosen.append(word)
                seen.update(word)
        return chosen


def is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def is_damaged_utf8(raw: bytes) -> bool:
    """Whether a record that is not valid UTF-8 has text that any other set would garble."""
    text = raw.decode(errors="ignore")
    good = len(text) - len(text.encode("ascii", "ignore"))
    bad = len(raw) - len(text.encode())
    return good > bad or (good > 0 and has_utf8_word(raw))


def has_utf8_word(raw: bytes) -> bool:
    """Two bytes of another set can be valid UTF-8 by chance, but seldom a word that reads well."""
    texts = (word.decode() for word in _words(raw) if is_utf8(word))
    return any(len(text) > 1 and min(oddness(text)) < NONSENSE for text in texts)


def _words(raw: bytes) -> Iterator[bytes]:
    # A reference stands for a letter, and may carry the accent that precedes it.
    for word in _WORD.findall(_REFERENCE.sub(b"a", raw)):
        if not word.isascii():
            yield word[:_LONGEST_WORD]
