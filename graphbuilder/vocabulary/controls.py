"""Keeping control characters out of results: XML cannot hold them, and a terminal obeys them.

Whole blocks of UTF-8 are cleaned at once, which costs far less than cleaning each value.
"""

import os
import re

#: Tabs and line ends are layout.
_SINGLE_BYTES = bytes({*range(0x20), 0x7F} - set(b"\t\n\r"))
_C1 = re.compile(rb"\xc2[\x80-\x9f]")
_NON_CHARACTERS = re.compile(rb"\xef\xbf[\xbe\xbf]")


def without_controls(data: bytes) -> bytes:
    data = data.translate(None, _SINGLE_BYTES)
    # Looking for one byte is many times quicker than looking for a pattern.
    if b"\xc2" in data:
        data = _C1.sub(b"", data)
    return _NON_CHARACTERS.sub(b"", data) if b"\xef" in data else data


def text_without_controls(text: str) -> str:
    return text if text.isprintable() else without_controls(text.encode(errors="replace")).decode()


def with_controls_escaped(text: str) -> str:
    """JSON or TOML that means the same. Their writers escape all controls but DEL and C1."""
    data = text.encode().replace(b"\x7f", rb"\u007f")
    return _C1.sub(lambda found: rb"\u%04x" % found[0][1], data).decode()


def legible_name(name: str | os.PathLike[str]) -> str:
    """A file's name need not be valid Unicode, but all that is stored and printed must be."""
    return re.sub("[\ud800-\udfff]", "\ufffd", os.fspath(name))
