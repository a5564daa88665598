"""What each line of a text is: the start of a field, the rest of one, or a caption."""

import re

from graphbuilder.marc.serialisations.breaks import LONG_LINE, PAGE, evenly_spaced

# A line that opens a field has its tag for a role. The others have one of these.
LEADER = "LDR"
#: A line that a system prints at the top of each record, and that holds no data.
BANNER = "banner"
#: It looks like a field and cannot be read as one, so its record must be reported.
BROKEN = "broken"
#: It surely carries on the field before it: it is indented, or starts with a subfield.
REST = "rest"
#: It is taken to carry on the field before it, and the user is told.
WRAPPED = "wrapped"
CAPTION = "caption"
BLANK = "blank"
PAGE_BREAK = "page break"

OUTSIDE_FIELDS = frozenset({CAPTION, BLANK, PAGE_BREAK})
FIRST_IN_RECORD = frozenset({BANNER, "FMT", LEADER, "001"})
_WITHOUT_SUBFIELDS = FIRST_IN_RECORD | {"SYS", *(f"00{digit}" for digit in range(10))}
_OTHER_NAMES = {"000": LEADER, "LEADER": LEADER, "LAB": LEADER}

SIGN = rb"(?:[$|_\x87]|\xe2\x80\xa1|\xc7\x82|\xe2\x96\xbc)"  # $ | _ ‡ ǂ ▼; 87 is Windows' ‡
_SUBFIELD_FIRST = re.compile(rb"\s*\$?" + SIGN + rb"[0-9A-Za-z]")
_SUBFIELD_INSIDE = re.compile(SIGN + rb"[0-9a-z][A-Z]")
_CAPTION = re.compile(
    rb"""\#(?!\d)                   # a comment
    | \s*([-=_*~])(?:\ ?\1){2}      # a rule, with or without words in it
    | \s*(?:Rec(?:ord)?|RECORD|Notice|Example|EX|Ex|Page|PAGE)\.?\s*(?:[Nn]o\.?|\#)?\s*\d+
      (?:\s*(?:of|sur|/)\s*\d+)?\s*(?::.*|\.?)$
    """,
    re.VERBOSE,
)


def indent(line: bytes) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


class LineRoles:
    #: Matches the start of a line that opens a field. Its last group is the tag; a leader has none.
    opening: re.Pattern[bytes]
    #: Matches the start of any other line that looks like a field.
    field_like: re.Pattern[bytes]
    #: Text right above a record is its caption, if the line before it was too short to be wrapped.
    narrowest_page = 0

    def doubtful_role(self, line: bytes, field: bytes) -> str | None:
        """The role of a line that only its place can settle. `field` is one that it might end."""
        return None

    def tag_of(self, line: bytes) -> str | None:
        found = self.opening.match(line)
        if found is None:
            return None
        tag = found[found.lastindex].decode().upper() if found.lastindex else LEADER
        return _OTHER_NAMES.get(tag, tag)

    def roles(self, lines: list[bytes]) -> list[str]:
        roles: list[str] = []
        field = b""  # the first line of the latest field, if that has subfields
        touching = False  # whether nothing has come between that field and this line
        for line in lines:
            role = self.tag_of(line) or self._other_role(evenly_spaced(line), field, touching)
            if role in OUTSIDE_FIELDS:
                touching = touching and role == PAGE_BREAK
            elif role in _WITHOUT_SUBFIELDS:
                if touching and role in FIRST_IN_RECORD:
                    self._find_caption(lines, roles)
                field, touching = b"", False
            elif role in (REST, WRAPPED):
                touching = True
            else:
                field, touching = line, True
            roles.append(role)
        return roles

    def _other_role(self, line: bytes, field: bytes, touching: bool) -> str:
        if not line.strip(b" \t\x1a"):
            return BLANK
        if line == PAGE:
            return PAGE_BREAK
        field = evenly_spaced(field[:LONG_LINE])
        if role := self.tag_of(line) or self.doubtful_role(line, field if touching else b""):
            return role
        if self.field_like.match(line):
            return BROKEN
        if _CAPTION.match(line):
            return CAPTION
        if _SUBFIELD_FIRST.match(line):
            return REST if field else BROKEN
        if touching:
            return REST if indent(line) > indent(field) else WRAPPED
        return BROKEN if _SUBFIELD_INSIDE.search(line) else CAPTION

    def _find_caption(self, lines: list[bytes], roles: list[str]) -> None:
        """Think again about the lines between a field and the very next record."""
        number = len(roles) - 1
        while roles[number] == WRAPPED:
            line = lines[number]
            width = len(lines[number - 1]) + len(line.partition(b" ")[0])
            if width >= self.narrowest_page or re.search(rb"^[a-z]|" + SIGN + rb"\w", line):
                return
            roles[number] = CAPTION
            number -= 1
