"""Whether text has an accented letter as one character, or as a letter and its accents."""

import re
import unicodedata
from collections import Counter
from enum import StrEnum, auto

from graphbuilder.marc.record import SUBFIELD, split_field


class Form(StrEnum):
    NFC = "NFC"
    NFD = "NFD"
    #: As conversion from MARC-8 leaves text: apart, but for the letters that MARC-8 has whole.
    MARC8 = "MARC-8"


class Sign(StrEnum):
    """What a record shows of its form."""

    ACCENTS_JOINED = auto()
    ACCENTS_APART = auto()
    #: These two are said of the letters that MARC-8 has whole.
    LETTERS_WHOLE = auto()
    LETTERS_SPLIT = auto()


_JOINED = Sign.ACCENTS_JOINED
# Horned, Cyrillic and Arabic letters, voiced kana, and Hangul.
_WHOLE = "ƠơƯưЁёЃѓЇїЙйЌќЎўآأؤإئۀۓ\u3041-\u30fe가-힣"
_SPLIT = re.compile(
    "[OoUu]\u031b|[ЕеІі]\u0308|[ГгКк]\u0301|[ИиУу]\u0306|ا[\u0653-\u0655]|[ويەے]\u0654"
    "|[\u3041-\u30fd][\u3099\u309a]|[\u1100-\u1112][\u1161-\u1175][\u11a8-\u11c2]?"
)
_SPLIT_PART = re.compile("[\u031b\u0400-\u06ff\u1161-\u1175\u3099\u309a]")
_COMPOSITES = "".join(
    char
    for char in map(chr, (*range(0xC0, 0x700), *range(0x1E00, 0x2000), *range(0x3041, 0x30FF)))
    if len(unicodedata.normalize("NFD", char)) > 1
)
_ACCENTED = re.compile(f"[{re.sub(f'[{_WHOLE}]', '', _COMPOSITES)}]")
_WHOLE_LETTER = re.compile(f"[{re.sub(f'[^{_WHOLE}]', '', _COMPOSITES)}가-힣]")


def signs_of_composed(text: str) -> list[Sign]:
    """What text that is known to be in NFC shows."""
    if _ACCENTED.search(text):
        return [_JOINED]
    return [Sign.LETTERS_WHOLE] if _WHOLE_LETTER.search(text) else []


def signs_of_uncomposed(text: str) -> list[Sign]:
    """What text that is known not to be in NFC shows. Where it is mixed, the majority counts."""
    signs = [Sign.ACCENTS_APART]
    if not unicodedata.is_normalized("NFD", text):
        apart = len(text) - len(unicodedata.normalize("NFC", text))
        if len(_ACCENTED.findall(text)) >= apart:
            return signs_of_composed(text)
        if _WHOLE_LETTER.search(text):
            signs.append(Sign.LETTERS_WHOLE)
    if _SPLIT_PART.search(text) and _SPLIT.search(text):
        signs.append(Sign.LETTERS_SPLIT)
    return signs


def form_shown(signs: Counter[Sign], usual: Form = Form.NFC) -> Form:
    """The form that these signs show; what they leave open is as in the `usual` one."""
    joined, apart = signs[Sign.ACCENTS_JOINED], signs[Sign.ACCENTS_APART]
    whole, split = signs[Sign.LETTERS_WHOLE], signs[Sign.LETTERS_SPLIT]
    if joined > apart or (joined == apart and usual is Form.NFC):
        return Form.NFC
    if whole > split or (whole == split and usual is Form.MARC8):
        return Form.MARC8
    return Form.NFD


def form_of(text: str, usual: Form) -> Form:
    """The form of a record's text, in a file whose form is `usual`."""
    is_composed = unicodedata.is_normalized("NFC", text)
    signs = signs_of_composed(text) if is_composed else signs_of_uncomposed(text)
    return form_shown(Counter(signs), usual)


def in_form(data: str, form: Form) -> str:
    """A field in that form. A stray accent never joins a subfield code."""
    if data.isascii():
        return data
    return "".join(
        SUBFIELD + part if position % 2 else _text_in_form(part, form)
        for position, part in enumerate(split_field(data))
    )


def _text_in_form(text: str, form: Form) -> str:
    if form is Form.NFC:
        return unicodedata.normalize("NFC", text)
    apart = unicodedata.normalize("NFD", text)
    if form is Form.NFD:
        return apart
    return _SPLIT.sub(lambda found: unicodedata.normalize("NFC", found[0]), apart)
