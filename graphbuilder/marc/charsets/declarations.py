"""What the first bytes of a file say of its character set."""

import codecs
import re

from graphbuilder.errors import ConfigurationError
from graphbuilder.marc.charsets.sets import UTF8, find_charset

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, UTF8),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
#: Files that say Latin-1 are written on Windows, whose code page contains it.
_READ_AS = {"iso8859-1": "cp1252", "ascii": None}


def byte_order_mark(start: bytes) -> tuple[bytes, str | None]:
    """The mark, and the set that it stands for."""
    return next(((bom, name) for bom, name in _BOMS if start.startswith(bom)), (b"", None))


def mark_of(charset: str | None) -> bytes:
    """The byte-order mark of a set, if it has one."""
    return next((bom for bom, name in _BOMS if name == charset), b"")


def unmarked_utf16(start: bytes) -> str | None:
    """UTF-16 with no byte-order mark shows as a zero beside each ASCII letter."""
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if min(even, odd) * 10 < max(even, odd) > len(start[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def xml_charset(start: bytes) -> str | None:
    """The set in an XML declaration, unless it is Unicode. Of an unknown set, ASCII is sure."""
    found = _XML_DECLARATION.match(start)
    try:
        name = find_charset(found[1].decode()).name if found else UTF8
    except ConfigurationError:
        return "ascii"
    return None if name.startswith("utf") else name


def read_as(declared: str) -> str | None:
    """The set in which to read the bytes beyond ASCII of XML that declares this one."""
    return _READ_AS.get(declared, declared)
