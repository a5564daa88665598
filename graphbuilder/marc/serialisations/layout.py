"""Reading one record's lines of notation, each by what the others show of their layout."""

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from graphbuilder.marc.record import UnreadableError
from graphbuilder.marc.serialisations.base import quoted
from graphbuilder.marc.serialisations.delimiters import (
    AMOUNT,
    BLANKS,
    DAGGERS,
    read_subfields,
    unescape,
)
from graphbuilder.marc.serialisations.openings import BARE_LEADER
from graphbuilder.marc.serialisations.roles import LEADER
from graphbuilder.vocabulary.messages import Message

_BLANK_MARKS = str.maketrans("#_\\^.-", "      ")
_LEADER_BLANKS = str.maketrans("#_\\^*-", "      ")
_BARE_LEADER = re.compile(BARE_LEADER)
_LEADER_PROPER = re.compile(r"[\d ]{5}[a-z][a-z ].{3}22")
_LEADER_TAGS = ("000", "LEADER", "LAB", LEADER)
LINE = re.compile(r"\s*((?i:LEADER)|\w{3})[:.]?(.*)", re.DOTALL)

# What stands between the tag and the data. The first group is the indicators with their spacing.
_SIGN = rf"(\$\$?|[{DAGGERS}]|[|_])(?=[^\W_])"
_BEFORE_DELIMITER = re.compile(
    rf"""(?! \s{{0,3}} _\d \s+ (?![$|_{DAGGERS}]) )    # `_0 Dogs` has indicators, and no subfield 0
    ( (?: \s* [\d#_\\^|.-] ){{0,2}} \s*
    | \s? (?![A-Z][A-Za-z]\s?.[^a]) [\w#\\|^]{{1,2}} \s?    # letters; but `Ur|x` is a name
    ) {_SIGN}""",
    re.VERBOSE,
)
_BEFORE_IMPLIED_A = re.compile(
    r"""( \s* (?: [#_\\][\d#_\\] | \d[#_\\] ) \s*    # a blank is written out
    | \s+ [\d#_\\] \s [#_\\] \s+ | \s+ [#_\\] \s \d \s+
    | \t [\d\ ]? \t [\d\ ]? \t \s*                   # a table's cell for each
    | [\d\ ]{2} \t                                   # joined to the tag
    | \ [\d\ ]{2} \ +                                # columns, so that `670    20 poems` has none
    | \s \d \s \d \s+ | \s* \d\d? \s+
    | \d\d (?=[^\W\d]) | \ \d (?=[A-Z][a-z])         # packed, as OCLC exports it: `11020Otago`
    | \s+ ) (?=\S)""",
    re.VERBOSE,
)
#: Data does not start so; a field with a delimiter that is not known here does.
_UNKNOWN_DELIMITER = re.compile(
    rf"[|{DAGGERS}\x1f]|\$(?!\d)|[^\w\s\"'(\[<«„“‘¿¡$.≠{{\x88\x98]\s?[a-z]|[\d#_\\]{{3}}\s?[$|]a"
)
_EVIDENCE = {
    **{dagger: re.compile(dagger) for dagger in DAGGERS},
    "$$": re.compile(r"\$\$[a-z\d](?![a-z])"),
    "|": re.compile(r"\|[a-z\d]"),
    "$": re.compile(r"(?<![^\W\d])\$[a-z]|\$[a-z](?![a-z])|\$\d(?:[ (]|[a-z]{2})"),
    "_": re.compile(r"[\s,.]_[a-z]"),
}
_NUMBER_IN_DATA_COLUMN = re.compile(r"(?: {4}|  \t)[\d.-]{1,2} ?")  # `642    12|d1980`
_PACKED = re.compile(r" \d[^\W\d_ǂ]| {2}\d++(?!\s*[$|_‡ǂ]a)")
_SPACED_SIGN = re.compile(r"\s([$|])[a-z]\s")


class Parts(NamedTuple):
    """The line of a field with subfields, taken apart."""

    #: The indicators, with the spacing around them.
    marks: str
    #: The delimiter that the data starts with; None if its first `$a` is implied.
    sign: str | None
    text: str


def has_subfields(tag: str) -> bool:
    return tag >= "010" and tag not in _LEADER_TAGS and tag not in ("FMT", "SYS")


def take_apart(rest: str) -> Parts | None:
    """What follows a tag."""
    if found := _BEFORE_DELIMITER.match(rest):
        return Parts(found[1], found[2], rest[found.end(1) :])
    return _implied(rest)


def _implied(rest: str) -> Parts | None:
    found = _BEFORE_IMPLIED_A.match(rest)
    if found is None or _UNKNOWN_DELIMITER.match(rest, found.end()):
        return None
    if re.fullmatch(r"[\d#_\\]{1,2}\s*", rest[found.end() :]) and len(found[1]) < 3:
        return None  # indicators, and nothing after them
    return Parts(found[1], None, rest[found.end() :])


class Layout:
    """A record's fields, one to a string. A line end in one comes before an indented subfield."""

    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        #: Whether some field was known by nothing but the number at its start.
        self.lacks_indicators = False

    @cached_property
    def fields(self) -> list[Parts]:
        lines = (LINE.match(line) for line in self.lines if not _BARE_LEADER.match(line))
        parts = (take_apart(line[2]) for line in lines if line and has_subfields(line[1].upper()))
        return [part for part in parts if part]

    @cached_property
    def sign(self) -> str | None:
        """The record's delimiter."""
        first = Counter(
            sign
            for _, sign, text in self.fields
            if sign and not (sign == "$" and AMOUNT.match(text, 1))
        )
        if first:
            return first.most_common(1)[0][0]
        text = "\n".join(field.text for field in self.fields)
        return next((sign for sign, shows in _EVIDENCE.items() if shows.search(text)), None)

    @cached_property
    def implies_a(self) -> bool:
        return not any(sign and text.startswith(f"{sign}a") for _, sign, text in self.fields)

    @cached_property
    def is_packed(self) -> bool:
        """Whether the data follows the indicators as closely as they follow the tag."""
        implied = (marks for marks, sign, _ in self.fields if sign is None)
        return any(re.fullmatch(r"[\d ]{2}", marks) for marks in implied)

    @cached_property
    def column(self) -> int | None:
        """How far from the tag the first indicator stands, if any field shows it."""
        for marks, _, _ in self.fields:
            if len(marks.strip()) == 2 or marks[:1].strip():
                return len(marks) - len(marks.lstrip())
        return 0 if self.is_packed else None

    @cached_property
    def sets_off_underscores(self) -> bool:
        """Whether a delimiter has a space or a line end before it, unlike `_` in a word."""
        text = "\x1e".join(field.text[1:] for field in self.fields)
        apart, joined = (len(re.findall(rf"{before}_[a-z\d]", text)) for before in ("[ \n]", r"\S"))
        return "\n" in text or apart > joined

    def read(self, line: str) -> tuple[str, str]:
        """A line's tag and data."""
        if _BARE_LEADER.match(line):
            return LEADER, line.translate(BLANKS)
        found = LINE.match(line)
        if found is None:
            raise UnreadableError(Message("damage.lines.no-tag", line=quoted(line)))
        tag, rest = found[1].upper(), found[2]
        if not has_subfields(tag):
            return (LEADER, _leader(rest)) if tag in _LEADER_TAGS else (tag, _control(tag, rest))
        parts = take_apart(rest)
        if parts and self._starts_with_data(parts):
            parts = _implied(rest)
        if _PACKED.match(rest) and self.is_packed:
            parts = Parts(rest[:2], None, rest[2:])
        if parts is None or (parts[:2] == (" ", None) and not self.implies_a):
            raise UnreadableError(Message("damage.lines.no-field", line=quoted(line)))
        marks, sign, text = parts
        if sign is None:
            self.lacks_indicators |= marks == " "
            sign = self._sign_in(text)
            spaced = re.search(rf"\s{re.escape(sign)}\w\s", text)
            text = f"{sign}a {text}" if spaced else f"{sign}a{text}"
        apart = sign == "_" and self.sets_off_underscores
        data = read_subfields(text, sign, set_off=marks.endswith(" "), apart=apart)
        return tag, self._indicators(marks) + data

    def _starts_with_data(self, parts: Parts) -> bool:
        """Whether what passes for indicators or a delimiter is the start of an implied `$a`."""
        if parts.sign == "$" and AMOUNT.match(parts.text, 1):
            return self.implies_a and self.sign not in ("$", None)
        return (
            parts.sign is not None
            and _NUMBER_IN_DATA_COLUMN.fullmatch(parts.marks) is not None
            and self.implies_a
            and any(field.sign is None for field in self.fields)
            and f"{parts.sign}a" not in parts.text
        )

    def _sign_in(self, text: str) -> str:
        """The delimiter of a field that does not start with one."""
        for sign in (*DAGGERS, self.sign):
            if sign and sign in text:
                return sign
        spaced = _SPACED_SIGN.search(text)
        return spaced[1] if spaced else DAGGERS[0]

    def _indicators(self, written: str) -> str:
        marks = "".join(written.split())
        if len(marks) == 1 and self._is_second(written):
            marks = " " + marks
        return marks.translate(_BLANK_MARKS).ljust(2)

    def _is_second(self, written: str) -> bool:
        """Whether the only indicator that is written is the second."""
        place = len(written) - len(written.lstrip())
        if len(written) == 2 and self.is_packed:
            return place == 1
        if written.count("\t") == 3:
            return written[:place].count("\t") == 2
        if self.column is not None and place - self.column in (0, 1):
            return place > self.column
        return place > 1 or (written[0], written[2:]) == (" ", "\t")


def _leader(rest: str) -> str:
    text = rest.replace("\t", " ").translate(_LEADER_BLANKS)
    padded = " " * 5 + text
    if found := _LEADER_PROPER.search(padded):
        return padded[found.start() :]
    return text[1:] if len(text) == 25 or text[1:6].isspace() else text.lstrip()


def _control(tag: str, rest: str) -> str:
    data = unescape(rest.strip())
    if tag not in ("006", "007", "008"):
        return data.removeprefix("|a").lstrip()
    # Aleph's display has a hyphen for each blank.
    return data.translate(_LEADER_BLANKS if "-----" in data and " " not in data else BLANKS)
