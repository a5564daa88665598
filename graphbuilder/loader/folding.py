"""The form in which headings are compared, after NACO's rules but keeping every script."""

import unicodedata

_SPELLED = {
    "æ": "ae", "œ": "oe", "þ": "th", "đ": "d", "ð": "d", "ı": "i", "ł": "l", "ø": "o", "ħ": "h",
    "ё": "е",
}  # fmt: skip
_DROPPED = "'’‘ʼʻʹʺʾʿ[]|"
_KEPT = "&#+♭♯"
#: Scripts in which a mark is an accent. Elsewhere it makes another letter, as in й or が.
_ACCENTED_SCRIPTS = ("LATIN", "GREEK", "COMBINING", "HEBREW", "ARABIC")


class _Folding(dict[int, str]):
    def __missing__(self, point: int) -> str:
        self[point] = "".join(map(_fold_char, unicodedata.normalize("NFKC", chr(point)).casefold()))
        return self[point]


def _fold_char(char: str) -> str:
    category = unicodedata.category(char)
    if char in _DROPPED or category == "Cf" or "\x80" <= char <= "\x9f":
        return ""
    if unicodedata.name(char, "").startswith(_ACCENTED_SCRIPTS):
        if category == "Mn":
            return ""
        char = unicodedata.normalize("NFD", char)[0]
    return _SPELLED.get(char, char) if category[0] in "LNM" or char in _KEPT else " "


_FOLDING = _Folding()
_ASCII = bytes(ord(_FOLDING[point] or " ") for point in range(128)).ljust(256)
_ASCII_DROPPED = _DROPPED.encode("ascii", "ignore")


def fold(text: str) -> str:
    """`Müller, Hans-Jürgen (1901-)` gives `muller hans jurgen 1901`."""
    if text.isascii():
        key = " ".join(text.encode().translate(_ASCII, _ASCII_DROPPED).decode().split())
    else:
        key = " ".join(text.translate(_FOLDING).split())
    # A name such as "!!!" is all punctuation, and still is a name.
    return key or text
