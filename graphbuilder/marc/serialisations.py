"""Recognising a serialisation from the start of a file."""

import re

from graphbuilder.marc.aleph import Aleph
from graphbuilder.marc.iso2709 import Iso2709
from graphbuilder.marc.marcjson import MarcJson, MarcJsonLines
from graphbuilder.marc.marcxml import MarcXml
from graphbuilder.marc.mrk import Mrk
from graphbuilder.marc.notation import LineNotation
from graphbuilder.marc.record import Serialisation
from graphbuilder.marc.yaz import YazListing

#: In the order in which they are tried: the loosest comes last.
SERIALISATIONS: dict[str, Serialisation] = {
    serialisation.name: serialisation
    for serialisation in (
        MarcXml(),
        MarcJsonLines(),
        MarcJson(),
        Iso2709(),
        Mrk(),
        Aleph(),
        YazListing(),
        LineNotation(),
    )
}

_LOOKS = (
    (rb"\s*\Z", "an empty file"),
    (rb"%PDF", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "an image"),
    (rb"\xd0\xcf\x11\xe0", "a Word or Excel document"),
    (rb"\{\\rtf", "an RTF document; save it as plain text"),
    (rb"SQLite format", "an SQLite database"),
    (rb".{8}DUCK", "a saved graph, which must be the only input"),
    (rb"PAR1", "a Parquet table"),
    (rb"\xfd7zXZ|7z\xbc|Rar!|\x28\xb5\x2f\xfd|.{257}ustar", "an archive; unpack it first"),
    (rb"(?i).{0,400}<(!doctype html|html)", "a web page"),
    (rb".{0,2000}<rdf:RDF|\s*(@prefix|@base|PREFIX |<http[^>]*> <)", "RDF"),
    (
        rb"\s*<.*&lt;(\w+:)?record",
        "XML with its records as escaped text; ask for recordPacking=xml",
    ),
    (rb"\s*<.*searchRetrieveResponse", "an SRU response that holds no MARC record"),
    (rb"\s*<", "XML that holds no MARC record"),
    (rb"\s*[\[{]", "JSON that is not MARC-in-JSON"),
    (rb".{0,1000}[\x00-\x08]", "binary data"),
    (rb"([^\n,;\t]*[,;\t])+[^\n]*\n([^\n,;\t]*[,;\t])", "a table, such as CSV"),
)


def recognise(start: bytes) -> Serialisation | None:
    if re.match(rb"%PDF|\x89PNG|.{8}DUCK|.{257}ustar", start, re.DOTALL):
        return None
    return next((s for s in SERIALISATIONS.values() if s.recognises(start)), None)


def looks_like(start: bytes) -> str:
    """What a file that is not MARC seems to be."""
    matches = (name for pattern, name in _LOOKS if re.match(pattern, start[:8192], re.DOTALL))
    return next(matches, "plain text with no MARC fields")
