"""Telling from a file's two ends that it was cut off."""

import codecs
import re

from graphbuilder.marc.charsets.evidence import is_utf8
from graphbuilder.marc.serialisations.base import Serialisation
from graphbuilder.marc.serialisations.iso2709 import Iso2709
from graphbuilder.marc.serialisations.marcjson import MarcJson
from graphbuilder.marc.serialisations.marcxml import MarcXml
from graphbuilder.marc.serialisations.markup import tags

_PADDING = b" \t\r\n\x00\x1a"
_XML_TAIL = 1 << 16
#: Files that were joined end to end need not all have one root.
_ROOTS = (b"collection", b"OAI-PMH", b"searchRetrieveResponse")
_JSON_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"', re.DOTALL)
_FIRST_JSON_RECORD = re.compile(rb'"(?:leader|fields)"')
_FIRST_BYTES = re.compile(
    rb"\d{5}[a-z]{2}[ -~]{3}22\d{5}[ -~]{0,7}\d*\Z"
    rb"|\s*<.{0,2000}?(?:loc\.gov/MARC21/slim|xmlns/marcxchange)(?!.*(?:</\S*collection>|/>\s*\Z))"
    rb'|[\s\[]*\{\s*"leader"[^}]*\Z',
    re.DOTALL,
)


def is_only_a_start(data: bytes) -> bool:
    """Whether a file that shows no field is MARC that was cut off before its first."""
    return _FIRST_BYTES.match(data) is not None


def ends_early(serialisation: Serialisation, start: bytes, end: bytes) -> bool:
    """`start` is the file's first bytes, and `end` all from the last place where it was split."""
    if isinstance(serialisation, Iso2709):
        return _lacks_terminator(start, end)
    if isinstance(serialisation, MarcXml):
        return _is_unclosed_xml(start, end)
    if isinstance(serialisation, MarcJson):
        return _is_unclosed_json(start, end[serialisation.boundary(end) :])
    # Lines have no closing mark, and typed ones often lack even their last line end.
    return _stops_inside_a_character(end)


def _lacks_terminator(start: bytes, end: bytes) -> bool:
    """Some systems write no record terminators, and some add a line of text after the last."""
    rest = end.rpartition(b"\x1d")[2].strip(_PADDING)
    return rest[:5].isdigit() and (b"\x1d" in start or int(rest[:5]) > len(rest))


def _is_unclosed_xml(start: bytes, end: bytes) -> bool:
    tail = end[-_XML_TAIL:]
    root, found = next(tags(start), None), list(tags(tail))
    if root is None or not found:
        return False
    last = found[-1]
    is_closed = last.closes and last.local_name in (root.local_name, *_ROOTS)
    return not is_closed or re.search(rb"<[^>]*\Z", tail[last.end :]) is not None


def _is_unclosed_json(start: bytes, last_record: bytes) -> bool:
    """What was opened before the first record must be closed after the last."""
    first = _FIRST_JSON_RECORD.search(start)
    opened = _depth(start[: first.start()]) - 1 if first else 0
    return opened + _depth(last_record) > 0


def _depth(text: bytes) -> int:
    bare = _JSON_STRING.sub(b"", text).partition(b'"')[0]
    return sum(map(bare.count, b"[{")) - sum(map(bare.count, b"]}"))


def _stops_inside_a_character(end: bytes) -> bool:
    """With no other character beyond ASCII, the last byte may be a whole one of another set."""
    if end[-1:].isascii() or is_utf8(end):
        return False
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(end).isascii()
    except UnicodeDecodeError:
        return False
