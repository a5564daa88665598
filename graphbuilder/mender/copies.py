"""The corrected copy of each input: where it goes, and writing it."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphbuilder.errors import OutputError
from graphbuilder.files import staged_file, staged_folder, writing
from graphbuilder.graph.store import Store
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.tally import FileTally
from graphbuilder.mender.revisions import Repair
from graphbuilder.mender.splicing import Job, rewrite
from graphbuilder.vocabulary.messages import Message


def copy_paths(inputs: list[Input], output: Path) -> list[Path]:
    """Where each file's copy goes: one file to `output`, several into that folder."""
    if output.suffix.lower() == ".zip":
        raise OutputError(Message("fix.no-zip", file=output))
    if len(inputs) == 1 and not output.is_dir() and (inputs[0].named or output.suffix):
        return [output]
    if output.is_file():
        raise OutputError(Message("fix.needs-folder", file=output, count=len(inputs)))
    copies = [output / file.relative for file in inputs]
    if len(set(copies)) < len(copies):
        raise OutputError(Message("fix.same-names", folder=output))
    return copies


@contextmanager
def staged_copies(inputs: list[Input], output: Path | None) -> Iterator[list[Path]]:
    """Paths whose files become the copies when the block succeeds. With no output, none is kept."""
    if output is None:
        yield [Path(os.devnull)] * len(inputs)
    elif (copies := copy_paths(inputs, output)) == [output]:
        with staged_file(output) as path:
            yield [path]
    else:
        with staged_folder(output) as stage:
            yield [stage / copy.relative_to(output) for copy in copies]


def write_copies(
    store: Store,
    files: list[FileTally],
    paths: list[Path],
    repairs: dict[int, Repair],
    stamp: str,
    *,
    changed_only: bool,
) -> None:
    """A repair that cannot be written is abandoned, and its log says why."""
    jobs: list[list[Job]] = [[] for _ in files]
    for node, source, start, length in store.rows(
        """SELECT node, source, start, length FROM records
        WHERE node IN (SELECT unnest(from_json(?, '["BIGINT"]')))""",
        json.dumps([node for node, repair in repairs.items() if repair.changed or repair.added]),
    ):
        jobs[source].append((start, length, repairs[node]))
    for file, path, own_jobs in zip(files, paths, jobs, strict=True):
        if file.failure:  # a copy of its start would pass for the whole
            for _, _, repair in own_jobs:
                repair.abandon(file.failure)
            continue
        charset = file.charset if file.charsets and not file.source.wide else None
        with writing(path) as stream:
            stream.writelines(
                rewrite(file.source, charset, own_jobs, stamp, changed_only=changed_only)
            )
