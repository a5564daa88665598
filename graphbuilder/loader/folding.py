"""The form in which headings are compared, after NACO's rules but keeping every script."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

_SPELLED = {
    "æ": "ae", "œ": "oe", "þ": "th", "đ": "d", "ð": "d", "ı": "i", "ł": "l", "ø": "o", "ħ": "h",
    "ё": "е",
}  # fmt: skip
_DROPPED = "'’‘ʼʻʹʺʾʿ[]|"
_KEPT = "&#+♭♯"
#: Scripts in which a mark is an accent. Elsewhere it makes another letter, as in й or が.
_ACCENTED_SCRIPTS = ("LATIN", "GREEK", "COMBINING", "HEBREW", "ARABIC")


_BEYOND_ASCII = re.compile(rb"([\x80-\xff][\x80-\xff]*)")
_SEPARATOR = "\x1e"


@cache
def _fold_letter(char: str) -> str:
    return "".join(map(_fold_char, unicodedata.normalize("NFKC", char).casefold()))


@lru_cache(maxsize=1 << 14)
def _fold_run(run: bytes) -> bytes:
    return "".join(map(_fold_letter, run.decode())).encode()


def _fold_char(char: str) -> str:
    category = unicodedata.category(char)
    if char in _DROPPED or category == "Cf" or "\x80" <= char <= "\x9f":
        return ""
    if unicodedata.name(char, "").startswith(_ACCENTED_SCRIPTS):
        if category == "Mn":
            return ""
        char = unicodedata.normalize("NFD", char)[0]
    return _SPELLED.get(char, char) if category[0] in "LNM" or char in _KEPT else " "


_ASCII = bytes(
    byte if byte > 127 or chr(byte) == _SEPARATOR else ord(_fold_letter(chr(byte)) or " ")
    for byte in range(256)
)
_ASCII_DROPPED = _DROPPED.encode("ascii", "ignore")


#: The same, but keeping the boundaries of subfields, and the stand-in for a comma that counts.
_STRICT_ASCII = _ASCII[:0x1D] + b",\x1e$" + _ASCII[0x20:]
_FIRST_COMMA = re.compile("(\x1e[^,\x1e\x1f]*+),")
#: What is tidied in a strict key, in order. A comma that ends its subfield does not count.
_STRICT_TIDYING = (
    (b" ,", b","), (b", ", b","), (b" $", b"$"), (b"$ ", b"$"), (b",$", b"$"), (b"$$", b"$"),
)  # fmt: skip


def _folded(text: str, table: bytes) -> bytes:
    # As bytes, ASCII is folded at one stroke, and what is left is a few runs of other letters.
    runs = _BEYOND_ASCII.split(text.encode().translate(table, _ASCII_DROPPED))
    runs[1::2] = map(_fold_run, runs[1::2])
    folded = b"".join(runs)
    while b"  " in folded:
        folded = folded.replace(b"  ", b" ")
    return folded


def fold_strictly(subfielded: Sequence[str | None]) -> list[str | None]:
    """Keys in which NACO's first comma and subfield boundaries count: `wang,li$1950`."""
    if not any(subfielded):
        return [None] * len(subfielded)
    text = _SEPARATOR + _SEPARATOR.join([each or "" for each in subfielded])
    text = text.replace("<<", "").replace(">>", "").replace("\x1d", "")
    pieces = _FIRST_COMMA.split(text)
    pieces[1::2] = [before + "\x1d" for before in pieces[1::2]]
    folded = _folded("".join(pieces), _STRICT_ASCII)
    for untidy, tidy in _STRICT_TIDYING:
        folded = folded.replace(untidy, tidy)
    return [key.strip(" ,$") or None for key in folded.decode().split(_SEPARATOR)[1:]]


def fold_all(texts: Sequence[str]) -> list[str]:
    """Fold many headings as one long text, which is several times quicker than one by one."""
    folded = _folded(_SEPARATOR.join(texts), _ASCII)
    keys = list(map(str.strip, folded.decode().split(_SEPARATOR)))[: len(texts)]
    if all(keys):
        return keys
    # A name such as "!!!" is all punctuation, and still is a name.
    return [key or text for key, text in zip(keys, texts, strict=False)]


def fold(text: str) -> str:
    """`Müller, Hans-Jürgen (1901-)` gives `muller hans jurgen 1901`."""
    return fold_all([text.replace(_SEPARATOR, " ").encode(errors="replace").decode()])[0]
