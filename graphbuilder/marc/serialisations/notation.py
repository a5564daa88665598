"""Line notation as the standards print it and people type it: `510 02$5a$aOtago Savings Bank`."""

import re

from graphbuilder.marc.record import (
    NON_SORT_BEGIN,
    NON_SORT_END,
    SUBFIELD,
    UnreadableError,
    indicators,
    is_control,
    subfields,
)
from graphbuilder.marc.serialisations.lines import LEADER, LineFormat
from graphbuilder.vocabulary.messages import Message

_BLANKS = str.maketrans("#_\\^", "    ")
_ESCAPES = {"{dollar}": "$", "≠NSB≠": NON_SORT_BEGIN, "≠NSE≠": NON_SORT_END}
_LINE = re.compile(r"\s*(LEADER|\w{3})[:.]?(.*)", re.DOTALL | re.IGNORECASE)
_BARE_LEADER = re.compile(r"[\d#]{5}[a-z][a-z #][ -~]{3}22[\d #]{5}")
#: A sum of money: `$64,000`, `US$5`, `for $20 a day`. Read as a subfield, it would vanish.
_AMOUNT = re.compile(
    r"\d{1,3}(?:,\d{3})+\b|\d+\.\d\d(?![\d.\\])"
    r"|\d\d+ +[^\W\d]{2}|\d +[^\W\d]+ +[^\W\d]|[^\D39]\d?[.,;)]? *$"
)


class LineNotation(LineFormat):
    name = "line notation"
    # A control field has no delimiter; any other line needs one, or it is prose with a number.
    opening = re.compile(
        rb"[ \t]*((?:LDR|LEADER|LAB|ldr|[Ll]eader)(?=:?[ \t]+[\d#_\\^ a-z]{5})|00\d(?=[:.]?\s+\S)"
        rb"|(?:\d\w\w|[A-Z]{3})(?=[:.]?(?:[ \t\xc2\xa0]*[\w#\\|^]){0,3}"
        rb"[ \t\xc2\xa0]*(?:\$|\xe2\x80\xa1|\xc7\x82|\x87))"
        rb"|\d{3}(?=[ \t]+[\d#_\\]{2}[ \t]+\S))|" + _BARE_LEADER.pattern.encode()
    )

    def continues(self, line: bytes) -> bool:
        return super().continues(line) or line.startswith(("‡".encode(), "ǂ".encode()))

    def read_line(self, line: str) -> tuple[str, str]:
        if _BARE_LEADER.match(line):
            return LEADER, line.translate(_BLANKS)
        found = _LINE.match(line)
        if found is None:
            raise UnreadableError(Message("damage.lines.no-tag", line=line[:40]))
        tag, rest = found[1].upper(), found[2]
        if tag in ("000", "LEADER", "LAB", LEADER):
            leader = rest[1:] if len(rest) == 25 or rest[1:6].isspace() else rest.lstrip()
            return LEADER, leader.translate(_BLANKS)
        if tag < "010":
            data = _unescape(rest.strip())
            return tag, data.translate(_BLANKS) if tag in ("006", "007", "008") else data
        delimiter = re.search("[$‡ǂ]", rest)
        # OCLC's style leaves out the first $a.
        if bare := re.match(r"\s+([\d#_\\]{2})\s+(?=[^\s$‡ǂ])", rest):
            sign = next((sign for sign in "‡ǂ" if sign in rest), "$")
            return tag, bare[1].translate(_BLANKS) + _subfields(
                f"{sign}a{rest[bare.end() :]}", sign
            )
        if delimiter is None:
            raise UnreadableError(Message("damage.lines.no-subfield", tag=tag))
        marks = _indicators(rest[: delimiter.start()])
        set_off = rest[: delimiter.start()].endswith(" ")
        return tag, marks + _subfields(rest[delimiter.start() :], delimiter[0], set_off=set_off)

    def write_line(self, tag: str, data: str, like: str) -> str:
        if tag == LEADER:
            return f"{LEADER} {data.replace(' ', '#')}"
        first = re.search(r"^\s*[1-9]\d\d.{0,5}?(\s?)([$‡ǂ])\w(\s?)", like, re.MULTILINE)
        blank = re.search(r"^\s*\d{3} \d?([#_\\])", like, re.MULTILINE)
        before, sign, after = first.groups() if first else ("", "$", "")
        return notation(tag, data, (before + sign, after), blank[1] if blank else "#")


def notation(tag: str, data: str, around: tuple[str, str] = ("$", ""), blank: str = "#") -> str:
    """A field as a line, which `LineNotation` reads back."""
    if is_control(tag, data):
        return f"{tag} {data}"
    for escape, char in _ESCAPES.items():
        data = data.replace(char, escape)
    parts = [
        around[0] + code + around[1] + (_coded(code, value) if code in "1589" else value)
        for code, value in subfields(data)
    ]
    return f"{tag} {indicators(data).replace(' ', blank)}{''.join(parts)}"


def _coded(code: str, value: str) -> str:
    """Blanks in coded data are positions, and would be lost at the edge of a typed subfield."""
    return (
        value.replace(" ", "#") if len(value) <= 7 and (code != "1" or len(value) == 5) else value
    )


def _unescape(text: str) -> str:
    for escape, char in _ESCAPES.items():
        text = text.replace(escape, char)
    return text


def _indicators(written: str) -> str:
    marks = "".join(written.split())
    if len(marks) == 1 and written.startswith("  "):
        marks = " " + marks
    return marks[:2].translate(_BLANKS).ljust(2)


def _subfields(text: str, sign: str, *, set_off: bool = False) -> str:
    """`set_off` tells that a space stood before the first delimiter."""
    if text.startswith("$$"):  # a doubled delimiter, as Aleph's users type it
        sign = "$$"
    pieces = (text.replace("$$", "{dollar}") if sign == "$" else text).split(sign)[1:]
    spaced = 2 * sum(piece[1:2] == " " for piece in pieces) + set_off > len(pieces)
    spaced &= pieces[0][1:2] == " "
    parts: list[str] = []
    for piece in pieces:
        if parts and (
            not piece[:1].isalnum() or (sign == "$" and _is_text(parts[-1], piece, spaced))
        ):
            parts[-1] += sign + piece
        elif piece:
            parts.append(piece)
    data = ""
    for part in parts:
        code, value = part[0], part[1:].strip()
        if code == "1" and re.fullmatch(r"\d{3}.{0,2}", value):
            value = value.translate(_BLANKS).ljust(5)
        elif code == "5" and part[1:3] == "  ":
            value = part[1 + spaced :].rstrip()
        data += SUBFIELD + code + _unescape(value)
    return data


def _is_text(before: str, piece: str, spaced: bool) -> bool:
    """Whether the dollar sign between two pieces is data and no delimiter."""
    if before[0] == "6" and before.endswith("/"):  # MARC 21's code for East Asian scripts
        return True
    if not before[0].isalpha():
        return False
    if spaced and piece[0].isalpha():  # among `$a Ke$ha $c singer`, a code has a space beside it
        return before[-1] != " " and piece[:2].isalpha() and piece[:2].islower()
    opens_word = len(before) == 1 or before[-1] in " (" or before.endswith("US")
    return opens_word and not (spaced and piece[1:2] == " ") and _AMOUNT.match(piece) is not None
