"""One chunk of a file to columns. This is all that a worker process does."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from graphbuilder.loader.base import Loader
from graphbuilder.loader.catalogue import Marc21Resources, UnimarcResources
from graphbuilder.loader.dialects import classify
from graphbuilder.loader.marc21 import Marc21Loader
from graphbuilder.loader.rows import CHUNK_BITS, Rows, to_arrow
from graphbuilder.loader.unimarc import UnimarcLoader
from graphbuilder.marc.record import FIELD_END, UnreadableError, composed
from graphbuilder.marc.serialisations import SERIALISATIONS
from graphbuilder.marc.source import MOST_RECORD, Chunk
from graphbuilder.vocabulary.headings import MARC21, UNIMARC
from graphbuilder.vocabulary.profiles import Profile

if TYPE_CHECKING:
    import pyarrow as pa

_LOADERS: dict[tuple[str, bool], type[Loader]] = {
    (UNIMARC, True): UnimarcLoader,
    (UNIMARC, False): UnimarcResources,
    (MARC21, True): Marc21Loader,
    (MARC21, False): Marc21Resources,
}
_loaders: dict[tuple[str, bool], Loader] = {}


def loader_for(profile: Profile, *, authority: bool = True) -> Loader:
    """A loader that is kept between chunks, since it learns the shapes of the file's fields."""
    loader = _loaders.get((profile.name, authority))
    if loader is None or (loader.profile is not profile and loader.profile != profile):
        loader = _loaders[profile.name, authority] = _LOADERS[profile.dialect, authority](profile)
    return loader


@dataclass(frozen=True)
class Task:
    number: int
    chunk: Chunk
    serialisation: str
    profiles: dict[str, Profile]


@dataclass
class Batch:
    """A chunk's rows. Records are counted from the chunk's start, whose place is not known here."""

    tables: dict[str, "pa.Table"] = field(default_factory=dict)
    present: int = 0
    line_ends: int = 0
    #: The place in the chunk, the byte offset, the line and the cause.
    skipped: list[tuple[int, int, int, str]] = field(default_factory=list)
    #: How often each remark was made, and the first record that drew it.
    remarks: dict[str, tuple[int, int]] = field(default_factory=dict)
    charsets: Counter[str] = field(default_factory=Counter)


def load_chunk(task: Task) -> Batch:
    serialisation, data = SERIALISATIONS[task.serialisation], task.chunk.data
    decoder, rows, batch = task.chunk.decoder(), Rows(), Batch()
    loaders = {
        (dialect, authority): loader_for(task.profiles[dialect], authority=authority)
        for dialect, authority in _LOADERS
    }
    counted = 0

    def take_remarks(index: int) -> None:
        for remark in decoder.remarks:
            count, first = batch.remarks.get(remark, (0, index))
            batch.remarks[remark] = count + 1, first
        decoder.remarks.clear()

    for index, (start, end) in enumerate(serialisation.spans(data, decoder)):
        batch.present += 1
        try:
            if end - start > MOST_RECORD:
                raise UnreadableError(f"it is longer than {MOST_RECORD >> 20} MB")
            record = serialisation.parse(data[start:end], decoder)
            loader = loaders[classify(record)]
        except UnreadableError as error:
            batch.line_ends += data.count(b"\n", counted, start)
            counted = start
            batch.skipped.append((index, start, batch.line_ends, str(error)))
            decoder.remarks.clear()
            continue
        body = FIELD_END.join(record.fields)
        if not body.isascii() and not unicodedata.is_normalized("NFC", body):
            record.fields = [data if data.isascii() else composed(data) for data in record.fields]
            body = FIELD_END.join(record.fields)
        node = (task.number << CHUNK_BITS) + index
        rows.records.append((*loader.load(node, record, body, rows), start, end - start))
        rows.marc.append((node, record.leader, "".join(record.tags), body))
        if decoder.remarks:
            take_remarks(index)
    take_remarks(max(0, batch.present - 1))
    if serialisation.has_lines:
        batch.line_ends += data.count(b"\n", counted)
    batch.charsets = decoder.seen
    batch.tables = {name: to_arrow(name, found) for name, found in vars(rows).items() if found}
    return batch
