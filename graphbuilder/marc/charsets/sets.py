"""Character sets by name."""

import codecs
import re
from functools import cache

from graphbuilder.errors import ConfigurationError
from graphbuilder.marc.charsets.accent_first import AccentFirst
from graphbuilder.marc.charsets.codec import UTF8, Charset
from graphbuilder.marc.charsets.marc8 import MARC8, Marc8
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.tables import HERE, read_table

__all__ = [
    "ISO_SETS",
    "MARC8",
    "UTF8",
    "charset_name",
    "find_charset",
    "registered_name",
    "transcoded",
]

ISO_SETS = ("iso5426", "iso6937")
_NAMES = {"iso5426": "ISO 5426", "iso6937": "ISO 6937", MARC8: "MARC-8"}
#: Python's codecs for host names and for its own strings.
_NO_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
#: Where Python's name for a codec is not one that XML parsers know.
_REGISTERED = (
    (r"^cp(125\d|874)$", r"Windows-\1"),
    (r"^iso(8859|2022)[-_]", r"ISO-\1-"),
    (r"^euc_", "EUC-"),
    (r"^(utf-\d\d)-[lb]e$", r"\1"),
    (r"^ascii$", "US-ASCII"),
)


@cache
def find_charset(name: str) -> Charset:
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    if plain in (MARC8, "ansel"):
        return Marc8()
    if plain in ISO_SETS:
        items = (item.split(":") for item in read_table(HERE / "charsets.toml")[plain].split())
        return AccentFirst(plain, {int(byte, 16): chr(int(point, 16)) for byte, point in items})
    try:
        "a".encode(name).decode(name, "replace")  # refuses codecs such as zip, which hold no text
        codec = codecs.lookup(name).name
    except (LookupError, ValueError):
        codec = None
    if codec is None or codec in _NO_CHARSETS:
        raise ConfigurationError(Message("charset.unknown", name=name))
    return Charset(codec.removesuffix("-sig"))


def charset_name(name: str) -> str:
    """The name that a reader is shown."""
    return _NAMES.get(name) or re.sub(r"^CP(?=125\d)", "Windows-", name.upper())


def transcoded(data: bytes, wide: str | None) -> bytes:
    """Part of a file that has been worked on as UTF-8, in the file's own set if it has one."""
    return data.decode(UTF8, "surrogatepass").encode(wide, "surrogatepass") if wide else data


def registered_name(name: str) -> str:
    """The name for an XML declaration."""
    for pattern, registered in _REGISTERED:
        name = re.sub(pattern, registered, name)
    return name.upper()
