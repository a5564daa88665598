"""Reading every input into Parquet files, one for each kind of row, for the graph to query."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from graphbuilder.errors import InputError, OutputError
from graphbuilder.loader.chunks import Batch, Task
from graphbuilder.loader.dialects import declared_charset, recognise_profiles
from graphbuilder.loader.pool import load_chunks
from graphbuilder.loader.rows import COLUMNS, to_arrow
from graphbuilder.marc.charsets import UTF8, charset_name
from graphbuilder.marc.evidence import is_utf8
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.iso2709 import Iso2709
from graphbuilder.marc.marcxml import MarcXml
from graphbuilder.marc.source import Chunk, NotMarcError, Source
from graphbuilder.vocabulary.profiles import PLAIN, Profile, built_in_profile

#: Told the bytes read so far, and the total when that is known.
Progress = Callable[[int, int | None], None]
_FREE_TEXT = {"fields", "tags", "text", "key", "heading", "id", "data", "uri", "node", "link"}


@dataclass
class SourceReport:
    """What came of reading one file."""

    source: Source
    profiles: dict[str, Profile]
    present: int = 0
    skipped: int = 0
    line_ends: int = 0
    remarks: dict[str, tuple[int, int]] = field(default_factory=dict)
    charsets: Counter[str] = field(default_factory=Counter)
    last_bytes: bytes = b""
    #: Whether the text has been through the wrong character set, here or before.
    is_garbled: bool = False

    @property
    def charset(self) -> str:
        source = self.source
        found = self.charsets.most_common(1)
        return source.wide or source.forced or (found[0][0] if found else UTF8)

    def notices(self) -> Iterator[str]:
        source, name = self.source, self.source.input.name
        for remark, (count, first) in self.remarks.items():
            more = f" and {count - 1:,} more" if count > 1 else ""
            yield f"{name}: record {first}{more}: {remark}"
        read = " and ".join(charset_name(charset) for charset in sorted(self.charsets))
        # Only in ISO 2709 does the record's claim decide anything; elsewhere it is a leftover.
        claim = source.declared if isinstance(source.serialisation, Iso2709) else None
        claim = source.declared if source.declared != "marc8" else claim
        if not (source.forced or source.wide) and self.charsets:
            if claim and set(self.charsets) != {claim}:
                yield (
                    f"{name}: the records declare {charset_name(claim)} but the bytes are {read},"
                    " and were read so; --encoding overrides this"
                )
            elif not claim and set(self.charsets) != {UTF8}:
                yield f"{name}: read as {read}; if that is wrong, name the set with --encoding"
        if self.is_garbled and source.forced not in (None, UTF8):
            yield f"{name}: is valid UTF-8, so --encoding {source.forced} is probably wrong"
        elif self.is_garbled:
            yield f'{name}: has text such as "Ã©", a sign that it was converted to UTF-8 twice'
        ending = self.last_bytes.rstrip()
        xml = isinstance(source.serialisation, MarcXml)
        if source.cut_off or (xml and self.present > 1 and ending.endswith(b"record>")):
            yield f"{name}: ends before it should; records may be missing from its end"


@dataclass
class Spool:
    folder: Path
    reports: list[SourceReport] = field(default_factory=list)
    #: For each chunk: its source, the number of its first record, and its byte offset.
    chunks: list[tuple[int, int, int]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def path(self, table: str) -> Path:
        return self.folder / f"{table}.parquet"


def read_inputs(
    inputs: list[Input],
    folder: Path,
    *,
    profile: Profile | None,
    encoding: str | None,
    jobs: int,
    progress: Progress,
) -> Spool:
    import pyarrow.parquet as pq

    spool = Spool(folder)
    _survey(spool, inputs, profile, encoding)
    sizes = [None if r.source.wide else r.source.input.size for r in spool.reports]
    total = None if None in sizes else sum(filter(None, sizes))
    under_way: deque[tuple[int, Chunk]] = deque()
    done = 0
    progress(done, total)

    def tasks() -> Iterator[Task]:
        number = 0
        for index, report in enumerate(spool.reports):
            for chunk in report.source.chunks():
                under_way.append((index, chunk))
                yield Task(number, chunk, report.source.serialisation.name, report.profiles)
                number += 1

    try:
        with ExitStack() as stack:
            writers = {}
            for name in COLUMNS:
                schema = to_arrow(name, []).schema
                writers[name] = stack.enter_context(
                    pq.ParquetWriter(
                        spool.path(name),
                        schema,
                        compression="lz4",
                        use_dictionary=[c for c in schema.names if c not in _FREE_TEXT],
                        write_statistics=["node"],
                    )
                )
            for batch in stack.enter_context(closing(load_chunks(tasks(), jobs))):
                index, chunk = under_way.popleft()
                _account(spool, index, chunk, batch)
                for name, table in batch.tables.items():
                    writers[name].write_table(table)
                done += len(chunk.data)
                progress(done, total)
    except OSError as error:
        cause = "the disk is full" if "space" in str(error) else error.strerror or error
        raise OutputError(f"{folder.parent}: cannot write temporary files: {cause}") from error
    for report in spool.reports:
        spool.notices += report.notices()
    return spool


def _survey(
    spool: Spool, inputs: list[Input], profile: Profile | None, encoding: str | None
) -> None:
    """Recognise every file before any is read, so that a wrong one stops the run at once."""
    refused = []
    for file in inputs:
        try:
            source = Source.open(file, encoding)
        except NotMarcError as error:
            if file.named:
                raise
            refused.append(error)
            continue
        sample = source.sample()
        source.declared = declared_charset(sample)
        spool.reports.append(SourceReport(source, recognise_profiles(sample)))
    if not spool.reports:
        raise refused[0] if refused else InputError("no input was given")
    spool.notices += [f"{error}; passed over" for error in refused]
    # A catalogue, or a file of deletions, follows the authority file that it comes with.
    usual = {dialect: built_in_profile(name) for dialect, name in PLAIN.items()}
    for report in reversed(spool.reports):
        usual |= report.profiles
    if profile and all(profile.dialect not in report.profiles for report in spool.reports):
        spool.notices.append(f"profile {profile.name} is for another dialect than these records")
    for report in spool.reports:
        report.profiles = usual | report.profiles | ({profile.dialect: profile} if profile else {})


def _account(spool: Spool, index: int, chunk: Chunk, batch: Batch) -> None:
    """Place a batch in its file, now that all the batches before it have been counted."""
    report = spool.reports[index]
    source, first = report.source, report.present + 1
    spool.chunks.append((index, first, chunk.offset))
    skipped = []
    for number, start, line, cause in batch.skipped:
        place = f"byte {chunk.offset + start + len(source.bom)}"
        if source.serialisation.has_lines:
            place = f"line {report.line_ends + line + 1}"
        skipped.append((index, first + number, place, cause))
    if skipped:
        batch.tables["skipped"] = to_arrow("skipped", skipped)
    for remark, (count, number) in batch.remarks.items():
        before, earliest = report.remarks.get(remark, (0, first + number))
        report.remarks[remark] = before + count, earliest
    report.present += batch.present
    report.skipped += len(skipped)
    report.line_ends += batch.line_ends
    report.charsets += batch.charsets
    report.last_bytes = (report.last_bytes + chunk.data[-200:])[-200:]
    if not chunk.offset:
        overruled = source.forced not in (None, UTF8) and not chunk.data.isascii()
        report.is_garbled = is_utf8(chunk.data) if overruled else "Ã©".encode() in chunk.data
