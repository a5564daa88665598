"""Reading every input into Parquet files, one for each kind of row, for the graph to query."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from graphbuilder.errors import InputError, OutputError
from graphbuilder.loader.chunks import Batch, Task
from graphbuilder.loader.claims import declared_charset
from graphbuilder.loader.dialects import recognise_profiles
from graphbuilder.loader.pool import load_chunks
from graphbuilder.loader.rows import COLUMNS, to_arrow
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.source import Chunk, NotMarcError, Source
from graphbuilder.marc.tally import FileTally
from graphbuilder.vocabulary.profiles import PLAIN, Profile, built_in_profile

#: Told the bytes read so far, and the total when that is known.
Progress = Callable[[int, int | None], None]
_FREE_TEXT = {"fields", "tags", "text", "key", "heading", "id", "data", "uri", "node", "link"}


@dataclass
class SourceReport(FileTally):
    profiles: dict[str, Profile] = field(default_factory=dict)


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
        spool.notices += map(str, report.notices())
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
        spool.reports.append(SourceReport(source, profiles=recognise_profiles(sample)))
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
    report = spool.reports[index]
    spool.chunks.append((index, report.present + 1, chunk.offset))
    if skipped := report.add(chunk, batch.tally):
        rows = [(index, number, str(place), str(cause)) for number, place, cause in skipped]
        batch.tables["skipped"] = to_arrow("skipped", rows)
