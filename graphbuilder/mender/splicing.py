"""Copying a file with its repairs made, and every other byte as it was."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import IO

from graphbuilder.errors import OutputError
from graphbuilder.graph.store import SourceFile, Store, StoredRecord
from graphbuilder.loader.claims import declared_charset
from graphbuilder.marc.charsets.decoder import Decoder
from graphbuilder.marc.charsets.sets import UTF8, find_charset
from graphbuilder.marc.record import Record, UnreadableError, UnwritableError
from graphbuilder.marc.serialisations.iso2709 import Iso2709
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.marc.source import Chunk, Source
from graphbuilder.mender.revisions import Repair
from graphbuilder.vocabulary.messages import Message

#: Where a record starts in its file, its length, and what is to change in it.
Job = tuple[int, int, Repair]


def rewrite(
    source: Source, charset: str | None, jobs: Iterable[Job], stamp: str, *, changed_only: bool
) -> Iterator[bytes]:
    """The new file. `charset` is the one found in the old one, or None if that was all ASCII."""
    serialisation, waiting = source.serialisation, deque(sorted(jobs, key=lambda job: job[0]))
    head = source.head(charset)

    def encoded(data: bytes) -> bytes:
        text = data.decode(UTF8, "surrogatepass") if source.wide else ""
        return text.encode(source.wide, "surrogatepass") if source.wide else data

    yield source.bom + (encoded(head) if changed_only else b"")
    between = b""
    for chunk in source.chunks():
        pieces, position = [], 0
        while waiting and waiting[0][0] < chunk.offset + len(chunk.data):
            offset, length, repair = waiting.popleft()
            start = offset - chunk.offset
            new = _amended(
                source, chunk, chunk.data[start : start + length], charset, repair, stamp
            )
            if new is not None and changed_only:
                pieces += [between, serialisation.standalone(new)]
                between = serialisation.between
            elif new is not None:
                pieces += [chunk.data[position:start], new]
                position = start + length
        yield encoded(b"".join(pieces) + (b"" if changed_only else chunk.data[position:]))
    if changed_only:
        yield encoded(serialisation.tail)


def _amended(
    source: Source, chunk: Chunk, raw: bytes, charset: str | None, repair: Repair, stamp: str
) -> bytes | None:
    serialisation = source.serialisation
    record = serialisation.parse(raw, chunk.decoder())
    decoder = source.decoder_for_amending(raw, charset, declared_charset([record]))
    try:
        new = serialisation.amend(raw, repair.revision(record, stamp), decoder)
        _verify(serialisation.parse(new, Decoder(decoder.current)), record, repair)
    except (UnwritableError, UnreadableError) as error:
        repair.abandon(error.message)
        return None
    return new


def _verify(new: Record, old: Record, repair: Repair) -> None:
    """Read the record back, so that no quirk of a file's layout can lose a field unseen."""
    kept = [
        field
        for index, field in enumerate(zip(old.tags, old.fields, strict=True))
        if index not in repair.changed and field[0] != "005"
    ]
    found = iter(zip(new.tags, new.fields, strict=True))
    expected = len(old.tags) + len(repair.added) + ("005" not in old.tags)
    if len(new.tags) != expected or not all(field in found for field in kept):
        raise UnwritableError(Message("unwritable.reads-back-wrong"))


def write_stored_records(store: Store, number: int, file: SourceFile, stream: IO[bytes]) -> None:
    """One source's records as a saved graph holds them, in that source's serialisation."""
    serialisation = SERIALISATIONS[file.serialisation]
    narrow = isinstance(serialisation, Iso2709) and not find_charset(file.charset).is_wide
    decoder = Decoder(current=file.charset if narrow else UTF8)
    stream.write(serialisation.head)
    between = b""
    for identifier, leader, tags, fields in store.stream(
        f"SELECT id, leader, tags, fields FROM marc JOIN records USING (node)"
        f" WHERE source = {number} ORDER BY node"
    ):
        try:
            stream.write(
                between + serialisation.write(StoredRecord(leader, tags, fields).parsed(), decoder)
            )
        except UnwritableError as error:
            raise OutputError(
                Message("fix.cannot-restore", file=file.name, id=identifier, cause=error.message)
            ) from error
        between = serialisation.between
    stream.write(serialisation.tail)
