"""Which character set some words are in: each set reads them, and the readings are compared."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from graphbuilder.marc.charsets.sets import find_charset
from graphbuilder.marc.charsets.spelling import NONSENSE, RARE, languages, oddness, spelling_table
from graphbuilder.marc.record import composed
from graphbuilder.vocabulary.messages import Message

#: ISO 8859 has these where Windows has letters. Only the ends of non-sort text are ever meant.
_CONTROL = re.compile("(?![\x88\x89\x98\x9c])[\x80-\x9f]")
#: Added to the oddness of a word that is not in the language of the rest.
_FOREIGN = 2
_UNDECODABLE = NONSENSE + 3
#: The most oddness, word for word, of a reading that can be believed, and of one that is sure.
_BELIEVABLE, _SURE = 2.5, 1
#: How much less odd a rival must be to overrule a declared set: in all, and word for word.
_STRONG, _STRONG_PER_WORD = NONSENSE - RARE, 1.5
_SHARE_OF_SLIPS = 0.05
_MOST_SUGGESTIONS = 3


@dataclass(frozen=True)
class Verdict:
    #: None when the bytes do not settle it.
    charset: str | None = None
    #: Sets that the file may well be in, other than `charset`, each with a word as it reads there.
    suggestions: tuple[Message, ...] = ()


class _Reading:
    """The words in one set. A word that does not decode is None."""

    def __init__(self, charset: str, words: Sequence[bytes]) -> None:
        self.charset = charset
        self.words = [_decoded(word, charset) for word in words]
        undecodable = (_UNDECODABLE,) * len(languages())
        self._rows = [undecodable if word is None else oddness(word) for word in self.words]
        #: Of each word, in whichever language suits it.
        self.least = [min(row) for row in self._rows]
        self.oddness = sum(self.least)

    @cached_property
    def in_one_language(self) -> list[int]:
        """The oddness of each word in the likeliest language for which the set was made."""
        group = spelling_table()["sets"].get(self.charset)
        abroad = [least + _FOREIGN for least in self.least]
        candidates = (
            [min(row[at], most) for row, most in zip(self._rows, abroad, strict=True)]
            for at, language in enumerate(languages())
            if group is None or group in language.groups
        )
        return min(candidates, key=sum)

    @cached_property
    def oddness_as_a_whole(self) -> int:
        return sum(self.in_one_language)

    @property
    def is_believable(self) -> bool:
        return self.oddness_as_a_whole <= _BELIEVABLE * len(self.words)

    @property
    def may_be_chosen(self) -> bool:
        return self.charset in spelling_table()["chosen"]

    def differences(self, other: "_Reading") -> list[int]:
        return [at for at, word in enumerate(self.words) if word != other.words[at]]

    def beats(self, rival: "_Reading") -> bool:
        differing = self.differences(rival)
        # A long file has a few slips of the keyboard, which are nonsense in every set.
        are_slips = all(min(self.least[at], rival.least[at]) >= NONSENSE for at in differing)
        if are_slips and len(differing) <= _SHARE_OF_SLIPS * len(self.words):
            return True
        lead = rival.oddness_as_a_whole - self.oddness_as_a_whole
        # One rare spelling counts against a rival only beside a reading that has none.
        needed = RARE if any(self.least[at] for at in differing) else 0
        # The rival may be a set for the foreign names, in a file whose own letters it shares.
        suits_the_rest = self.oddness - rival.oddness >= RARE * len(differing)
        return lead > needed and not suits_the_rest

    def lead_over(self, claimed: "_Reading") -> int:
        """A declared set has the benefit of every language, and its rival does not."""
        return sum(claimed.least[at] - self.in_one_language[at] for at in self.differences(claimed))

    def overrules(self, claimed: "_Reading") -> bool:
        """Real records have slips, which one of so many sets may happen to make sense of."""
        needed = max(
            _STRONG if self.may_be_chosen else 2 * _STRONG,
            _STRONG_PER_WORD * len(self.differences(claimed)),
        )
        return self.oddness <= _SURE * len(self.words) and self.lead_over(claimed) >= needed

    def casts_doubt_on(self, claimed: "_Reading") -> bool:
        if self.words == claimed.words:
            return False
        if self.charset in spelling_table()["mislabelled"]:
            return self.lead_over(claimed) > 0 or (
                self.may_be_chosen and not self.oddness_as_a_whole
            )
        return self.lead_over(claimed) >= _STRONG


def judge(words: Sequence[bytes], declared: str | None) -> Verdict:
    """The declared set unless another reads much better; else the one that beats all others."""
    claimed = _Reading(declared, words) if declared else None
    tried = spelling_table()["mislabelled" if claimed and not claimed.oddness else "sets"]
    readings = [_Reading(charset, words) for charset in tried]
    believable = [reading for reading in readings if reading.is_believable]
    believable.sort(key=lambda reading: reading.oddness_as_a_whole)
    if claimed and _stands(claimed, believable):
        doubts = [reading for reading in believable if reading.casts_doubt_on(claimed)]
        return Verdict(declared, _suggestions(doubts, claimed))
    for reading in believable:
        if reading.may_be_chosen and all(reading.beats(rival) for rival in readings):
            return Verdict(reading.charset)
    return Verdict(None, _suggestions(believable, None))


def _stands(claimed: _Reading, rivals: list[_Reading]) -> bool:
    if None in claimed.words:  # a few bad bytes are damage, if no other set accounts for them
        return claimed.is_believable and all(rival.oddness >= claimed.oddness for rival in rivals)
    return not any(rival.overrules(claimed) for rival in rivals)


def _decoded(word: bytes, charset: str) -> str | None:
    try:
        # An accent that ends a word may stand on the blank after it.
        text = find_charset(charset).decode(word + b" ").removesuffix(" ")
    except UnicodeError:
        return None
    return None if _CONTROL.search(text) else composed(text)


def _suggestions(readings: list[_Reading], chosen: _Reading | None) -> tuple[Message, ...]:
    """The first few readings that differ, each with the word that best tells them apart."""
    distinct: dict[tuple[str | None, ...], _Reading] = {}
    for reading in readings:
        distinct.setdefault(tuple(reading.words), reading)
    shown = list(distinct.values())[:_MOST_SUGGESTIONS]
    if not shown:
        return ()
    compared = [chosen, *shown] if chosen else shown
    telling = max(
        range(len(shown[0].words)),
        key=lambda at: (
            all(reading.words[at] for reading in shown),
            len({reading.words[at] for reading in compared}),
            -shown[0].least[at],
        ),
    )
    return tuple(
        Message("charset.suggestion", encoding=reading.charset, word=word)
        for reading in shown
        if (word := reading.words[telling])
    )
