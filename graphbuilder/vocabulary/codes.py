"""Language, script and relator codes, and the BCP 47 tags made from them."""

import unicodedata
from functools import cache, lru_cache

from graphbuilder.vocabulary.tables import HERE, read_table

#: A pattern for any letter of a script that runs from right to left.
RIGHT_TO_LEFT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_NO_LANGUAGE = {"und", "mul", "mis", "zxx"}


@cache
def code_list(name: str) -> dict[str, str]:
    """One list from codes.toml; a code that has no value stands for itself."""
    items = (item.partition(":") for item in read_table(HERE / "codes.toml")[name].split())
    return {code: value or code for code, _, value in items}


def is_language(code: str) -> bool:
    return code in code_list("languages") or (len(code) == 3 and "qaa" <= code <= "qtz")


def language_subtag(code: str | None) -> str | None:
    """`fre` gives `fr`; a code that names no one language gives None."""
    return None if not code or code in _NO_LANGUAGE else code_list("languages").get(code)


def language_tag(own: str | None, cataloguing: str | None, script: str | None) -> str | None:
    """The BCP 47 tag for a heading, from its own language, the record's, and its script.

    The language of cataloguing stands in only for a heading in that language's script: a
    Cyrillic form in a French record is `und-Cyrl`, not French.
    """
    language = own or cataloguing
    usual = code_list("usual_scripts").get(language or "", "Latn")
    if script in (None, usual) or (not own and script == "Hani" and usual in ("Jpan", "Kore")):
        return language
    if script == "Zyyy":
        return own
    return f"{own or 'und'}-{script}"


@lru_cache(maxsize=1 << 15)
def script_of(letter: str) -> str | None:
    """The script of a letter, when it is not Latin."""
    return code_list("letter_scripts").get(unicodedata.name(letter, "").partition(" ")[0])
