"""MarcEdit's mnemonic text: `=510  02$5a$aOtago Savings Bank`."""

import re
from collections.abc import Iterator
from functools import lru_cache

from graphbuilder.marc.record import SUBFIELD, UnreadableError, is_control
from graphbuilder.marc.serialisations.base import Decoding
from graphbuilder.marc.serialisations.lines import LineFormat
from graphbuilder.marc.serialisations.mnemonics import (
    escaped,
    read_mnemonics,
    spelt_out,
    uses_mnemonics,
)
from graphbuilder.marc.serialisations.openings import FIELD_LIKE
from graphbuilder.marc.serialisations.roles import LEADER
from graphbuilder.vocabulary.messages import Message

#: An identifier such as RU\NLR\AUTH\1 keeps backslashes that stand between its parts.
_BLANK_IN_001 = re.compile(r"(?<![A-Z])\\")
_EMBEDDED_INDICATORS = re.compile(r"(?<=\$1\d{3})[\d\\]{2}")
#: The leader of a MARC 21 authority record whose position 09 says MARC-8.
_DECLARES_MARC8 = re.compile(r"=(?:LDR|000)  .{6}z..[\\ ]22")


class Mrk(LineFormat):
    name = "MarcEdit text"
    opening = re.compile(rb"[ \t]*=(\w{3})(?:[ \t]|$)")
    field_like = re.compile(rb"\s*=\w|" + FIELD_LIKE.pattern)

    def __init__(self, *, file_is_ascii: bool = False, file_has_mnemonics: bool = False) -> None:
        self._file_is_ascii = file_is_ascii
        self._file_has_mnemonics = file_has_mnemonics

    def suited_to(self, start: bytes) -> "Mrk":
        text = start.decode(errors="replace").replace("\ufeff", "")
        return Mrk(file_is_ascii=text.isascii(), file_has_mnemonics=uses_mnemonics(text))

    def join(self, text: bytes, rest: bytes) -> bytes:
        if rest.lstrip().startswith(b"$") or b"$" in text[-2:]:
            return text.rstrip() + rest.lstrip()
        return super().join(text, rest)

    def read_fields(self, lines: list[str], decoding: Decoding) -> Iterator[tuple[str, str]]:
        for line in lines:
            tag, data = _field(line.lstrip())
            if "{" in data or "&#" in data:
                data = _without_mnemonics(tag, data, decoding)
            yield tag, data

    def write_line(self, tag: str, data: str, like: str) -> str:
        text = spelt_out(data) if self._wants_mnemonics(like) else escaped(data)
        if tag == "001":  # after a capital, a backslash would be read as itself
            return f"={tag}  " + re.sub("(?<![A-Z]) ", r"\\", text)
        if tag == LEADER or is_control(tag, data):
            return f"={tag}  " + text.replace(" ", "\\")
        return f"={tag}  " + text[:2].replace(" ", "\\") + text[2:].replace(SUBFIELD, "$")

    def _wants_mnemonics(self, record: str) -> bool:
        """The record's own habit counts first, then its file's, and then what its leader says."""
        has_mnemonics, declared = _habit(record)
        if has_mnemonics:
            return True
        if not record.isascii():
            return False
        if self._file_is_ascii:
            return self._file_has_mnemonics or declared
        return self._file_has_mnemonics and declared


@lru_cache(maxsize=1)
def _habit(record: str) -> tuple[bool, bool]:
    """Whether it has mnemonics and declares MARC-8; once, as it may get thousands of fields."""
    return uses_mnemonics(record), _DECLARES_MARC8.search(record) is not None


def _field(line: str) -> tuple[str, str]:
    tag, data = line[1:4], line[6:] if line[4:6] == "  " else line[5:]
    if tag in (LEADER, "000"):
        return LEADER, data.replace("\\", " ")
    if tag == "001":
        return tag, _BLANK_IN_001.sub(" ", data)
    if tag < "010" or (not tag.isdigit() and "$" not in data):
        return tag, data.replace("\\", " ")
    marks, sign, rest = data.partition("$")
    if not sign or len(marks) > 2:
        raise UnreadableError(Message("damage.lines.no-subfield-after-indicators", tag=tag))
    rest = sign + rest
    if "$1" in rest:
        rest = _EMBEDDED_INDICATORS.sub(lambda found: found[0].replace("\\", " "), rest)
    return tag, marks.replace("\\", " ").ljust(2) + rest.replace("$", SUBFIELD)


def _without_mnemonics(tag: str, data: str, decoding: Decoding) -> str:
    def unknown(mnemonic: str) -> None:
        decoding.remark(Message("damage.mnemonics.unknown", mnemonic=mnemonic))

    try:
        return read_mnemonics(data, unknown)
    except UnicodeError:
        raise UnreadableError(Message("damage.mnemonics.not-marc8", tag=tag)) from None
