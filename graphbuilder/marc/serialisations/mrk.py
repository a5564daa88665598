"""MarcEdit's mnemonic text: `=510  02$5a$aOtago Savings Bank`."""

import html.entities
import re

from graphbuilder.marc.record import SUBFIELD, UnreadableError, is_control
from graphbuilder.marc.serialisations.lines import LEADER, LineFormat
from graphbuilder.vocabulary.messages import Message

_ESCAPES = {"$": "{dollar}", "\\": "{bsol}", "{": "{lcub}", "}": "{rcub}"}
_CHARACTERS = {escape[1:-1]: char for char, escape in _ESCAPES.items()} | {
    "Lstrok": "Ł", "lstrok": "ł", "Ostrok": "Ø", "ostrok": "ø", "Dstrok": "Đ", "dstrok": "đ",
    "inodot": "ı", "softsign": "ʹ", "hardsign": "ʺ", "mlrhring": "ʼ", "mllhring": "ʻ",
    "ayn": "ʻ", "alif": "ʼ", "flat": "♭", "sharp": "♯", "phono": "℗",
}  # fmt: skip
#: Accents come before their letter, as in MARC-8.
_ACCENTS = {
    "grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304",
    "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "ring": "\u030a", "dblac": "\u030b",
    "caron": "\u030c", "dotb": "\u0323", "commab": "\u0326", "cedil": "\u0327", "ogon": "\u0328",
    "llig": "\ufe20", "rlig": "\ufe21",
}  # fmt: skip
_ACCENTED = re.compile(rf"((?:\{{(?:{'|'.join(_ACCENTS)})\}})+)(\{{\w+\}}|[^\x1f])")


class Mrk(LineFormat):
    name = "MarcEdit text"
    opening = re.compile(rb"=(\w{3})(?:[ \t]|$)")

    def read_line(self, line: str) -> tuple[str, str]:
        tag, data = line[1:4], line[6:] if line[4:6] == "  " else line[5:]
        if tag in (LEADER, "000"):
            return LEADER, data.replace("\\", " ")
        if tag < "010" or (not tag.isdigit() and "$" not in data):
            # An identifier such as RU\NLR\AUTH\1 keeps backslashes that stand between its parts.
            blanks = r"(?<![A-Z])\\" if tag == "001" else r"\\"
            return tag, _unescape(re.sub(blanks, " ", data))
        marks, sign, rest = data.partition("$")
        if not sign or len(marks) > 2:
            raise UnreadableError(Message("damage.lines.no-subfield-after-indicators", tag=tag))
        rest = re.sub(r"(?<=\$1\d{3})[\d\\]{2}", lambda m: m[0].replace("\\", " "), sign + rest)
        return tag, marks.replace("\\", " ").ljust(2) + _unescape(rest.replace("$", SUBFIELD))

    def write_line(self, tag: str, data: str, like: str) -> str:
        text = re.sub(r"[$\\{}]", lambda found: _ESCAPES[found[0]], data)
        if tag == LEADER or is_control(tag, data):
            return f"={tag}  " + text.replace(" ", "\\")
        return f"={tag}  " + text[:2].replace(" ", "\\") + text[2:].replace(SUBFIELD, "$")


def _unescape(text: str) -> str:
    if "{" not in text:
        return text
    return re.sub(r"\{(\w+|U\+[0-9A-F]{4})\}", _character, _ACCENTED.sub(r"\2\1", text))


def _character(found: re.Match[str]) -> str:
    name = found[1]
    if re.fullmatch(r"U\+(?!00[01]|D[89A-F])....", name):
        return chr(int(name[2:], 16))
    known = _ACCENTS.get(name) or _CHARACTERS.get(name)
    return known or html.entities.html5.get(name + ";", found[0])
