"""MARCMaker's mnemonics, which spell MARC-8 in ASCII: `Bront{uml}e`, `{esc}(N`, `&#x1EC5;`."""

import html.entities
import re
import unicodedata
from collections.abc import Callable

from graphbuilder.marc.charsets.sets import find_charset

# Names of MARC-8's bytes, in runs from the byte given. A dash is a byte with no name.
_RUNS = {
    0x1B: "esc",
    0x24: "dollar",
    0x5C: "bsol",
    0x7B: "lcub - rcub",
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn",
    0xAE: "mlrhring - mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth",
    0xBC: "ohorn uhorn - - deg scriptl phono copy sharp iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac",
    0xEF: "candra cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil",
    0xFB: "rdbltil - - commaa",
}
_NAMES = {
    byte: name
    for first, names in _RUNS.items()
    for byte, name in enumerate(names.split(), first)
    if name != "-"
}
_SYNONYMS = {"curren": 0x24, "alif": 0xAE, "ayn": 0xB0, "eszett": 0xC7, "diaer": 0xE8}
_BYTES = (
    {f"{byte:02X}": byte for byte in (0x1B, *range(0x21, 0x7F), *range(0x80, 0x100))}
    | {name: byte for byte, name in _NAMES.items()}
    | _SYNONYMS
)
#: MarcEdit also names letters and punctuation as HTML does. `{part}` and `{sum}` are only words.
_CHARACTERS = {
    name.rstrip(";"): char
    for name, char in html.entities.html5.items()
    if len(char) == 1 and (" " <= char < "\u0250" or "\u2010" <= char <= "\u20ac")
}

_TOKEN = re.compile(
    r"""\{U\+(?P<point>[0-9A-Fa-f]{4,6})\} | &\#[xX](?P<reference>[0-9A-Fa-f]{1,6});
    | \{(?P<name>[A-Za-z0-9]{1,20})\}
    | [^\x00-\x1f!-~]       # a space, or a character that is written as itself
    """,
    re.VERBOSE,
)
_RESERVED = re.compile(r"[$\\{}]")
_MNEMONIC = re.compile(r"\{(\w+)\}")
_REFERENCE = re.compile(r"&#x[0-9A-Fa-f]+;|\{U\+")
_LETTER_AND_MARKS = re.compile("[^\x1f][\u0300-\u036f\ufe20-\ufe2f]+|[^\x00-\x7f]")


def read_mnemonics(text: str, unknown: Callable[[str], None]) -> str:
    """The text that is meant. Raises UnicodeError if the bytes spelt are not MARC-8.

    MARC-8 has no byte for some of the text. A space stands in for each such character, since
    it is the same in every set and takes an accent as a letter does.
    """
    stood_for: list[str] = []

    def as_byte(token: re.Match[str]) -> str:
        if token["name"] in _BYTES:
            return chr(_BYTES[token["name"]])
        meant = _character(token)
        if meant is None:
            unknown(token[0])
        stood_for.append(meant or token[0])
        return " "

    spelt = _TOKEN.sub(as_byte, text).encode("latin-1")
    first, *others = find_charset("marc8").decode(spelt).split(" ")
    if len(others) != len(stood_for):
        raise UnicodeError(text)
    return first + "".join(meant + other for meant, other in zip(stood_for, others, strict=True))


def _character(token: re.Match[str]) -> str | None:
    if token["name"]:
        return _CHARACTERS.get(token["name"])
    if digits := token["point"] or token["reference"]:
        point = int(digits, 16)
        return chr(point) if 0x20 <= point < 0xD800 or 0xE000 <= point <= 0x10FFFF else None
    return token[0]


def uses_mnemonics(text: str) -> bool:
    """Whether text spells any character beyond ASCII."""
    names = set(_MNEMONIC.findall(text))
    return (
        "esc" in names
        or any(_BYTES.get(name, 0) > 0x7F for name in names)
        or not all(_CHARACTERS.get(name, "").isascii() for name in names - _BYTES.keys())
        or _REFERENCE.search(text) is not None
    )


def escaped(text: str) -> str:
    """Text with a mnemonic only for what has a meaning of its own in MARCMaker."""
    text = _RESERVED.sub(lambda found: _mnemonic(ord(found[0])), text)
    return re.sub("&(?=#[xX])", "{amp}", text)


def spelt_out(text: str) -> str:
    """Text in ASCII, with a reference for what MARC-8 cannot hold."""
    text = unicodedata.normalize("NFC", text)
    if not text.isascii():
        marc8 = find_charset("marc8").encode(_LETTER_AND_MARKS.sub(_within_marc8, text))
        spelt = "".join(map(_spelling, marc8))
        if unicodedata.normalize("NFC", read_mnemonics(spelt, lambda _: None)) == text:
            return spelt
    return _with_references(escaped(text))


def _within_marc8(found: re.Match[str]) -> str:
    try:
        find_charset("marc8").encode(found[0])
    except UnicodeEncodeError:
        return _with_references(found[0])
    return found[0]


def _with_references(text: str) -> str:
    return "".join(char if char.isascii() else f"&#x{ord(char):04X};" for char in text)


def _spelling(byte: int) -> str:
    return _mnemonic(byte) if byte in _NAMES or byte > 0x7F else chr(byte)


def _mnemonic(byte: int) -> str:
    return "{" + _NAMES.get(byte, f"{byte:02X}") + "}"
