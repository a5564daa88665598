"""Writing a field in line notation, plainly or as the fields around it are written."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from graphbuilder.marc.record import (
    UnreadableError,
    UnwritableError,
    indicators,
    is_control,
    subfields,
)
from graphbuilder.marc.serialisations.breaks import with_plain_spaces
from graphbuilder.marc.serialisations.delimiters import ESCAPES, SIGN_ESCAPES
from graphbuilder.marc.serialisations.layout import Layout
from graphbuilder.vocabulary.messages import Message

_TAGGED = re.compile(r"(\s*)(?:\d{3}|[A-Z]{3})")
_CONTROL = re.compile(r"\s*00[1-9]([:.]?\s+)")
_TWO_MARKS = re.compile(r"(\s*)\S(\s*)\S(\s*)")
#: MARC::Record, whose delimiter is the underscore, gives each subfield a line.
_STACKED = "\n" + " " * 7
#: So many of a record's fields are enough to try a new line among.
_MOST_NEIGHBOURS = 200


@dataclass(frozen=True)
class Manner:
    indent: str = ""
    after_control_tag: str = " "
    #: The spacing before, between and after the indicators.
    around_marks: tuple[str, str, str] = (" ", "", "")
    blank: str = "#"
    sign: str = "$"
    before_sign: str = ""
    after_code: str = ""
    implies_a: bool = False
    escapes_sign: bool = False

    def line(self, tag: str, data: str) -> str:
        if is_control(tag, data):
            return self.indent + tag + self.after_control_tag + data
        for escape, char in ESCAPES.items():
            if char != "$" or "$" in self.sign or self.escapes_sign:
                data = data.replace(char, escape)
        parts = [self._subfield(code, value) for code, value in subfields(data)]
        text = self.before_sign.join(parts)
        if self.implies_a:
            text = text.removeprefix(f"{self.sign}a{self.after_code}")
        written = indicators(data).replace(" ", self.blank)
        before, between, after = self.around_marks
        marks = before + between.join(written)
        if after == "\t" and not before:
            marks = marks.rstrip(" ")
        return self.indent + tag + marks + after + text

    def _subfield(self, code: str, value: str) -> str:
        value = with_marked_blanks(code, value)
        if self.escapes_sign and self.sign in SIGN_ESCAPES:
            value = value.replace(self.sign, SIGN_ESCAPES[self.sign])
        return self.sign + code + self.after_code + value


PLAIN = Manner()


def with_marked_blanks(code: str, value: str) -> str:
    """Blanks in coded data are positions, and would be lost at the edge of a typed subfield."""
    has_indicators = code == "1" and len(value) == 5 and not value.startswith("00")
    is_coded = has_indicators or (code in "589" and len(value) <= 7)
    return value.replace(" ", "#") if is_coded else value


def line_like(tag: str, data: str, record: str, file: str) -> str:
    """A field in the manner of a record, or of its file where the record shows none."""
    plain, model = PLAIN.line(tag, data), _model(record, file)
    if model is None:
        return plain
    meant = Layout([plain]).read(plain)
    for manner in _ever_plainer(model.manner):
        line = manner.line(tag, data)
        try:
            if Layout([*model.neighbours, line]).read(line) == meant:
                return _with_no_break_spaces(line) if model.has_no_break_spaces else line
        except UnreadableError:
            continue
    raise UnwritableError(Message("unwritable.reads-back-wrong"))


@dataclass(frozen=True)
class _Model:
    """What a record shows of how to write a field into it."""

    manner: Manner
    neighbours: list[str]
    has_no_break_spaces: bool


@lru_cache(maxsize=1)
def _model(record: str, file: str) -> _Model | None:
    """Worked out once, since a record may get thousands of fields."""
    written = _fields(record)
    lines = list(map(with_plain_spaces, written))
    if not Layout(lines).fields:
        return None
    return _Model(
        _manner(lines, list(map(with_plain_spaces, _fields(file)))),
        lines[:_MOST_NEIGHBOURS],
        any(field.lstrip()[3:4] == "\xa0" for field in written),
    )


def _ever_plainer(manner: Manner) -> Iterator[Manner]:
    """The manner itself, and then ways to write what it leaves in doubt."""
    for blank in (manner.blank, "#"):
        for implies_a in (manner.implies_a, False):
            for escapes_sign in (False, True):
                yield replace(manner, blank=blank, implies_a=implies_a, escapes_sign=escapes_sign)


def _fields(text: str) -> list[str]:
    fields: list[str] = []
    for line in filter(str.strip, text.splitlines()):
        if re.match(r"\s+[$|_‡ǂ]\w", line) and fields:
            fields[-1] += "\n" + line
        elif _TAGGED.match(line):
            fields.append(line)
    return fields


def _with_no_break_spaces(line: str) -> str:
    """In place of those after the tag."""
    return re.sub(r"(?<=\d{3}) +", lambda gap: "\xa0" * len(gap[0]), line[:7], count=1) + line[7:]


def _manner(lines: list[str], file_lines: list[str]) -> Manner:
    record, file = Layout(lines), Layout(file_lines)
    sign = record.sign or file.sign or "$"
    fields = record.fields + (file.fields if file.sign == sign else [])
    texts = "\x1e".join(field.text for field in fields)
    # The commonest spacing, since in `$an 79 $zn 80` a space is part of the data.
    after_code = _commonest(re.findall(rf"{re.escape(sign)}[a-z]([ \t]?)", texts), "")
    gaps = re.findall(rf"\S([ \t\n]*){re.escape(sign)}[a-z]", texts)
    before_sign = _commonest(gaps, _STACKED if sign == "_" else after_code)
    marks = [field.marks for field in record.fields]
    control = next(filter(None, map(_CONTROL.match, lines)), None)
    tagged = _TAGGED.match(lines[-1])
    return Manner(
        indent=tagged[1] if tagged else "",
        after_control_tag=control[1] if control else " ",
        around_marks=_around_marks(record),
        blank=_blank(marks) or _blank([field.marks for field in fields]) or "#",
        sign=sign,
        before_sign=before_sign,
        after_code=after_code,
        implies_a=record.implies_a and any(field.sign is None for field in record.fields),
    )


def _commonest(spacings: list[str], default: str) -> str:
    return Counter(spacings).most_common(1)[0][0] if spacings else default


def _blank(marks: list[str]) -> str | None:
    if found := re.search(r"[#_\\^.-]", "".join(marks)):
        return found[0]
    return " " if any(len(written.strip()) < 2 for written in marks) else None


def _around_marks(record: Layout) -> tuple[str, str, str]:
    marks = [field.marks for field in record.fields]
    if both := next(filter(None, map(_TWO_MARKS.fullmatch, marks)), None):
        return both[1], both[2], both[3]
    written = max(marks, key=len)
    if tabs := written.count("\t"):
        return "\t" if tabs > 1 else "", "\t" if tabs > 2 else "", "\t"
    column = 1 if record.column is None else record.column
    return " " * column, "", " " * (len(written) - column - 2)
