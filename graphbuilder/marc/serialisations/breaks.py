"""Where the lines of a pasted text end, and what passes for a space in it."""

import codecs
import re

#: The text of a line that holds only a page break, or something else that cannot be seen.
PAGE = b"\f"

_BOM = rb"\xef\xbb\xbf"
_INVISIBLE = rb"\xe2\x80[\x8b\x8e\x8f]"  # zero-width space, and the marks of direction
_SOFT = rb"\v|\xe2\x80[\xa8\xa9]"  # a word processor's line break, and Unicode's two
_RECORD_START = rb"[=.]?(?:LDR|LEADER|FMT|00[01])|\*\*\*|\d{5}[a-z]|\d{9} "
_ANY_ODD = re.compile(b"|".join([rb"\f", _BOM, _INVISIBLE, _SOFT]))
_LINE = re.compile(
    rb"()(?:%s|%s)+" % (_BOM, _INVISIBLE)  # unseen at the start of a line
    + rb"|(.*?)(?:\r\n|[\r\n]|%s|\f\r?\n?|%s(?=%s|\Z)|\Z)" % (_SOFT, _BOM, _RECORD_START)
)
ENDING = re.compile(rb"\r\n|[\r\n]|" + _SOFT)

#: No-break and typographic spaces, in UTF-8. A lone A0 is the no-break space of the Windows sets.
_ODD_SPACE_BYTES = re.compile(rb"\xc2\xa0|\xe2\x80[\x80-\x8a\xaf]|(?<![\x80-\xff])\xa0+")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")
#: In a long line, gaps are narrowed: a pattern may try every way to share one among its parts.
LONG_LINE = 256
_WIDE_GAP = re.compile(rb"(?<!\s)(\s{40})\s+")
_CODED = re.compile(r"\s*[=.]?(?:00\d|L[DEA])")  # the leader and the control fields
_BEFORE_DATA = re.compile(r"\s*[=.]?(?:\d{9}\s)?\w{3}[\s\d#_\\^.:|]*(?:L\s|[$‡ǂ|_]?\w\s)?")


def split_lines(data: bytes) -> tuple[list[bytes], list[bytes]]:
    """Each line's text, and each line as it stands, with its ending."""
    if not _ANY_ODD.search(data):
        return data.splitlines(), data.splitlines(keepends=True)
    texts, lines = [], []
    for found in _LINE.finditer(data):
        if line := found[0]:
            # A byte-order mark is the seam of two joined files, and as good as a blank line.
            is_blank = ENDING.fullmatch(line) or line.startswith(codecs.BOM_UTF8)
            texts.append(found[2] or (b"" if is_blank else PAGE))
            lines.append(line)
    return texts, lines


def count_line_ends(data: bytes, start: int, end: int) -> int:
    """Lines as an editor numbers them: soft breaks do not count."""
    returns = data.count(b"\r", start, end)
    lone_returns = returns - data.count(b"\r\n", start, end) if returns else 0
    return data.count(b"\n", start, end) + lone_returns


def evenly_spaced(line: bytes) -> bytes:
    """A line fit for telling its role, though not for decoding."""
    plain = line if line.isascii() else _ODD_SPACE_BYTES.sub(b" ", line)
    return plain if len(plain) < LONG_LINE else _WIDE_GAP.sub(rb"\1", plain)


def with_plain_spaces(line: str) -> str:
    """A field's line, without the no-break spaces that a web page laid it out with.

    Those in the data are meant, unless the page put one in the place of every space.
    """
    if line.isascii() or not _ODD_SPACE.search(line):
        return line
    head = _BEFORE_DATA.match(line)
    if head is None or not _ODD_SPACE.search(head[0]):
        return line
    end = head.end() if " " in line and not _CODED.match(line) else len(line)
    return _ODD_SPACE.sub(" ", line[:end]) + line[end:]
