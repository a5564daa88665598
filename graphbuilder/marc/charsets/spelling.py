"""How much a piece of text looks like a word of some language. Oddness counts up from 0."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

from graphbuilder.vocabulary.tables import HERE, read_table

RARE, NONSENSE = 1, 5
_LATIN = "latin"
_VOWELS = (
    "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿāăąēĕėęěīĭįıōŏőœūŭůűųơưǎǐǒǔǖǘǚǜạ-ỹṛṝḷ"
    "аеёиоуыэюяєії"
)  # fmt: skip
_CONSONANTS = (
    "b-df-hj-np-tv-xzçðñþßćčďđğģķĺļľłńņňŕřśşšșţťțźżžĉĝĥĵŝċġǧḍḥḳṃṁṇṅṣṭṿẓḏḵḻṉṟṯẕẖḫ"
    "бвгджзк-нп-тф-щґђјљњћџ"
)
#: Signs that may stand inside a word.
_INNER_SIGNS = "’´"
#: Signs that may stand between two words with no blank, the ends of non-sort text among them.
_JOINING_SIGNS = "\xa0–—·\xad\x88\x89\x98\x9c"
_OUTER_SIGNS = "‘“”„‚«»‹›…°©®℗§£€¡¿ºª№♭♯±×†‡•½¼¾²³′″™،؛؟"
_ORDINALS = "ºª"
_TIED_LETTER = re.compile("[\u0360\u0361\ufe20].")


@dataclass(frozen=True, eq=False)
class Language:
    groups: frozenset[str]
    word: re.Pattern[str]
    rare: re.Pattern[str]
    never: re.Pattern[str]

    def oddness(self, word: str) -> int:
        if not self.word.fullmatch(word) or self.never.search(word):
            return NONSENSE
        return RARE if self.rare.search(word) else 0


@cache
def spelling_table() -> dict[str, Any]:
    return read_table(HERE / "spelling.toml")


@cache
def languages() -> tuple[Language, ...]:
    return tuple(_language(**row) for row in spelling_table()["languages"].values())


def _language(groups: str, letters: str, rare: str = "(?!)", never: str = "(?!)") -> Language:
    names = frozenset(groups.split())
    # Three accented letters with no plain one are another script in a Latin set.
    word = f"(?=.*[a-z]|..?$)[a-z{letters}]+" if _LATIN in names else f"[{letters}]+"
    return Language(names, re.compile(word), _pattern(rare), _pattern(never))


def _pattern(text: str) -> re.Pattern[str]:
    def expanded(found: re.Match[str]) -> str:
        members = found[0].replace("V", _VOWELS).replace("C", _CONSONANTS)
        return members if members.startswith("[") else f"[{members}]"

    return re.compile(re.sub(r"\[[^]]*]|[VC]", expanded, text.replace("\n", "")))


@lru_cache(maxsize=1 << 14)
def oddness(text: str) -> tuple[int, ...]:
    """How odd a word is in each of `languages()`. It may have signs beside or inside it."""
    text = unicodedata.normalize("NFC", text)
    runs = [(is_word, "".join(run)) for is_word, run in groupby(text, _is_of_a_word)]
    everywhere, words = 0, []
    for at, (is_word, run) in enumerate(runs):
        if not is_word:
            everywhere += _of_signs(run, is_inside=0 < at < len(runs) - 1, is_alone=len(runs) == 1)
        elif not run.isascii():
            everywhere += _of_case(run)
            words.append(run.replace("İ", "i").lower())
    if everywhere >= NONSENSE:
        return (NONSENSE,) * len(languages())
    return tuple(
        min(NONSENSE, everywhere + sum(map(language.oddness, words))) for language in languages()
    )


def _is_of_a_word(char: str) -> bool:
    return unicodedata.category(char)[0] in "LM" and char not in _ORDINALS


def _of_signs(signs: str, *, is_inside: bool, is_alone: bool) -> int:
    unusual = set(signs) - set(_INNER_SIGNS)
    if not unusual <= set(_JOINING_SIGNS + _OUTER_SIGNS):
        return NONSENSE
    if is_inside and unusual and unusual.isdisjoint(_JOINING_SIGNS + _INNER_SIGNS):
        return NONSENSE
    if is_inside:
        return 2 * RARE if unusual else 0
    return 0 if is_alone else RARE


def _of_case(word: str) -> int:
    """The wrong set puts capitals inside words. McNeill and T͡Sar have theirs by right."""
    letters = [char for char in _TIED_LETTER.sub("", word) if char.lower() != char.upper()]
    cased = re.sub("^(Ma?c|D[aei]|L[ae])(?=[A-Z])", "", "".join(letters)).replace("ß", "")
    if len(word) == 1 or (len(cased) > 1 and cased.isupper()):
        return RARE  # which may as well be another set's small letters
    return 0 if cased[1:] == cased[1:].lower() else NONSENSE
