"""Which character set a file is in, judged from the words that are not valid UTF-8."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from graphbuilder.marc.charsets.sets import find_charset

_WORD = re.compile(rb"\x1f.|\$[a-z0-9]|([A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60})")
_ENOUGH_WORDS = 20_000
_LIBRARY_SETS = ("iso5426", "iso6937", "marc8")

#: How likely a letter is in library data. The wrong set turns common letters into rare ones.
_WEIGHTS = {
    **dict.fromkeys("èàçüöäáíóñ’‘“”«»–—…°©\x98\x9c\xa0", 0.9),
    **dict.fromkeys("âêîôûëïúãõåæœøùßāīūōčšžłřěćńśżęąşţșțăőűıḥṣṭʻʼʹ", 0.75),
    "é": 1.0,
    **dict.fromkeys("бгжзйфхцчшщъыьэюяёіїєґ", 0.55),
    **dict.fromkeys("оеаинтсрвлкмдпу", 1.0),
}
#: What the letters of Central European, Baltic and Turkish code pages become in Windows-1252.
_NOT_WESTERN = re.compile("[ýìþðšž³¹¿º¾]")


@dataclass
class Evidence:
    words: Counter[bytes] = field(default_factory=Counter)
    valid_utf8_words: int = 0

    @classmethod
    def gather(cls, chunks: Iterable[bytes]) -> "Evidence":
        evidence = cls()
        for chunk in chunks:
            if chunk.isascii() or (evidence.valid_utf8_words > _ENOUGH_WORDS and is_utf8(chunk)):
                continue
            for word in filter(None, _WORD.findall(chunk)):
                if len(word) > 60:  # the pattern may have cut a character in two
                    continue
                if is_utf8(word):
                    evidence.valid_utf8_words += 1
                else:
                    evidence.words[word] += 1
            if evidence.words.total() > _ENOUGH_WORDS:
                break
        return evidence

    @property
    def mostly_utf8(self) -> bool:
        return self.valid_utf8_words > self.words.total()

    def verdict(self, declared: str | None) -> str | None:
        """The one set in which the words read well, or None when the bytes do not settle it."""
        common = self.words.most_common(2000)
        # Beside UTF-8, a stray byte is likelier to be damage than a Windows code page.
        names = _LIBRARY_SETS if self.mostly_utf8 else (*_LIBRARY_SETS, "cp1252", "cp1251")
        readings = {name: [_reading(word, name) for word, _ in common] for name in names}
        scores = {
            name: sum(_score(text, name) * n for text, (_, n) in zip(texts, common, strict=True))
            / max(1, sum(n for _, n in common))
            for name, texts in readings.items()
        }
        eastern = sum(bool(_NOT_WESTERN.search(w.lower())) for w in readings.get("cp1252", []))
        if eastern > 0.08 * len(common):
            scores.pop("cp1252", None)
        best = max(scores, key=lambda name: scores[name] + 0.1 * (name == declared))
        if scores[best] < (0.4 if best == declared else 0.7 if best.startswith("cp") else 0.6):
            return None
        rivals = [n for n in scores if scores[n] >= scores[best] and readings[n] != readings[best]]
        return best if best == declared or not rivals else None


def is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def _reading(word: bytes, name: str) -> str:
    try:
        return unicodedata.normalize("NFC", find_charset(name).decode(word))
    except UnicodeError:
        return ""


def _score(word: str, name: str) -> float:
    """From 0 to 1: how much like a real word this reading is."""
    special = [char for char in word.lower() if not char.isascii()]
    cased = re.sub("[\u0300-\u036f\ufe20-\ufe2f]", "", word)
    runs = re.findall(r"[^\W\d_ʻʼʹʺ]+", cased)
    if not special or not all(run.islower() or run.isupper() or run.istitle() for run in runs):
        return 0
    if re.search(r"[^\W\d_][—–…°©«»“”][^\W\d_]", word):  # a sign inside a word was a letter
        return 0.1
    letters = [char for run in runs for char in run]
    if name == "cp1251" and any(char.isascii() for char in letters):
        return 0
    if name != "cp1251" and len(letters) > 2 and not any(char.isascii() for char in letters):
        return 0
    # Capitals alone are what KOI8 looks like in Windows-1251, and the accent-first sets in 1252.
    doubt = 0.7 if cased.isupper() and name.startswith("cp") else 1
    weights = [
        _WEIGHTS.get(char, 0.5 if char.isalpha() or "\ufe20" <= char <= "\ufe23" else 0.1)
        for char in special
    ]
    return doubt * sum(weights) / len(weights)
