"""The records of one chunk."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import filterfalse
from typing import TypeVar

from graphbuilder.marc.charsets.decoder import Decoder
from graphbuilder.marc.charsets.forms import Sign, signs_of_composed, signs_of_uncomposed
from graphbuilder.marc.record import FIELD_END, OtherFormatError, Record, UnreadableError, composed
from graphbuilder.marc.serialisations.base import Serialisation
from graphbuilder.marc.serialisations.breaks import count_line_ends
from graphbuilder.marc.source import MOST_RECORD, Chunk
from graphbuilder.marc.tally import ChunkTally, Unread
from graphbuilder.vocabulary.messages import Message

Format = TypeVar("Format")


def read_chunk(
    chunk: Chunk,
    serialisation: Serialisation,
    classify: Callable[[Record], Format],
    tally: ChunkTally,
) -> Iterator[tuple[int, int, int, Record, Format]]:
    """Each readable record, in NFC: its index, its start and end, itself and its format.

    `classify` may refuse a record with UnreadableError. All else that happens goes into `tally`.
    """
    data, decoder, counted = chunk.data, chunk.decoder(), 0
    signs: list[Sign] = []
    spans = serialisation.survey(data, decoder, partial(tally.note_line, chunk))
    for index, (start, end) in enumerate(spans):
        tally.present += 1
        try:
            record = read_record(data[start:end], serialisation, decoder)
            format = classify(record)
        except OtherFormatError as error:
            tally.other_formats[error.message] += 1
            decoder.remarks.clear()
            continue
        except UnreadableError as error:
            tally.line_ends += count_line_ends(data, counted, start)
            counted = start
            tally.unread.append(Unread(index, start, tally.line_ends, error.message))
            decoder.remarks.clear()
            continue
        if beyond_ascii := FIELD_END.join(filterfalse(str.isascii, record.fields)):
            signs += _compose(record, beyond_ascii)
        if decoder.remarks:
            tally.take_remarks(decoder.remarks, index)
        yield index, start, end, record, format
    tally.take_remarks(decoder.remarks, max(0, tally.present - 1))
    if serialisation.has_lines:
        tally.line_ends += count_line_ends(data, counted, len(data))
    tally.charsets = decoder.seen
    tally.signs = Counter(signs)


def read_record(raw: bytes, serialisation: Serialisation, decoder: Decoder) -> Record:
    """One span, in the Unicode form that it has."""
    if len(raw) > MOST_RECORD:
        raise UnreadableError(Message("damage.too-long", megabytes=MOST_RECORD >> 20))
    return serialisation.parse(raw, decoder)


def _compose(record: Record, beyond_ascii: str) -> list[Sign]:
    """Put a record into NFC, and tell what it showed of its form before."""
    if unicodedata.is_normalized("NFC", beyond_ascii):
        return signs_of_composed(beyond_ascii)
    record.fields = [text if text.isascii() else composed(text) for text in record.fields]
    return signs_of_uncomposed(beyond_ascii)
