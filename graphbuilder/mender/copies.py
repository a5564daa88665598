"""The corrected copy of each input: where it goes, and writing it."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphbuilder.errors import OutputError
from graphbuilder.files import plain_name, staged_file, staged_folder, writing
from graphbuilder.graph.store import Store
from graphbuilder.marc.charsets.forms import Form
from graphbuilder.marc.inputs import Input
from graphbuilder.marc.serialisations.base import Serialisation
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.marc.tally import FileTally
from graphbuilder.mender.drafts import Job
from graphbuilder.mender.revisions import Repair
from graphbuilder.mender.rewriting import NewFile, records_of_file, records_of_graph
from graphbuilder.mender.splicing import Placed, spliced
from graphbuilder.vocabulary.messages import Message


def copied_inputs(store: Store, files: list[FileTally]) -> list[Input]:
    """The files that get a copy: those just read, or else those that a saved graph came from."""
    if files:
        return [file.source.input for file in files]
    names = [store.sources[number].name for number in _saved_sources(store)]
    return [Input(name, Path(name), str(plain_name(Path(name).name))) for name in names]


def is_one_copy(inputs: list[Input], output: Path) -> bool:
    """Whether `output` names the copy itself, and not a folder for copies."""
    return len(inputs) == 1 and not output.is_dir() and (inputs[0].named or bool(output.suffix))


def copy_paths(inputs: list[Input], output: Path, extension: str | None = None) -> list[Path]:
    """Where each file's copy goes: one to `output`, several into that folder with `extension`."""
    if output.suffix.lower() == ".zip":
        raise OutputError(Message("fix.no-zip", file=output))
    if is_one_copy(inputs, output):
        return [output]
    if output.is_file():
        raise OutputError(Message("fix.needs-folder", file=output, count=len(inputs)))
    copies = [output / file.relative for file in inputs]
    if len(set(copies)) < len(copies):
        raise OutputError(Message("fix.same-names", folder=output))
    if extension:
        copies = [_with_extension(copy, extension) for copy in copies]
        if len(set(copies)) < len(copies):
            raise OutputError(Message("copy.same-stems", folder=output, extension=extension))
    return copies


def _with_extension(path: Path, extension: str) -> Path:
    """`names.xml.gz` gives `names.mrc.gz`. The number in `names.002` is no extension."""
    plain = plain_name(path.name)
    stem = plain.name if plain.suffix[1:].isdigit() else plain.stem
    return path.with_name(stem + extension + path.name.removeprefix(plain.name))


@contextmanager
def staged_copies(
    inputs: list[Input], output: Path | None, extension: str | None = None
) -> Iterator[list[Path]]:
    """Paths whose files become the copies when the block succeeds. With no output, none is kept."""
    if output is None:
        yield [Path(os.devnull)] * len(inputs)
    elif (copies := copy_paths(inputs, output, extension)) == [output]:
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
    serialisation: Serialisation | None = None,
) -> None:
    """A repair that cannot be written is abandoned, and its log says why.

    With no `files`, the records are those of a saved graph. With no `serialisation`, each copy
    has its file's.
    """
    jobs: list[list[Placed]] = [[] for _ in store.sources]
    for node, source, start, length, profile in store.rows(
        """SELECT node, source, start, length, profile FROM records
        WHERE node IN (SELECT unnest(from_json(?, '["BIGINT"]')))""",
        json.dumps([node for node, repair in repairs.items() if repair.changed or repair.added]),
    ):
        prescribed = store.settings.profiles[profile].link_form.unicode
        form = Form(prescribed) if prescribed else None
        jobs[source].append(Placed(start, length, Job(repairs[node], stamp, form)))
    numbers = range(len(files)) if files else _saved_sources(store)
    for number, path in zip(numbers, paths, strict=True):
        own = SERIALISATIONS[store.sources[number].serialisation]
        other = None if serialisation is None or _is_kind(own, serialisation) else serialisation
        if not files:
            pieces = _restored(store, number, jobs[number], other, changed_only=changed_only)
        elif failure := files[number].failure:  # a copy of its start would pass for the whole
            if other and not changed_only:
                name = store.sources[number].name
                raise OutputError(Message("copy.rest-unread", file=name, cause=failure))
            for placed in jobs[number]:
                placed.job.repair.abandon(failure)
            continue
        elif other:
            pieces = _converted(files[number], jobs[number], other, changed_only=changed_only)
        else:
            pieces = spliced(files[number], jobs[number], changed_only=changed_only)
        with writing(path) as stream:
            stream.writelines(pieces)


def _is_kind(own: Serialisation, asked: Serialisation) -> bool:
    """JSON lines are a kind of JSON."""
    return isinstance(own, type(asked))


def _saved_sources(store: Store) -> list[int]:
    return [number for number, file in enumerate(store.sources) if file.records]


def _converted(
    file: FileTally, jobs: list[Placed], serialisation: Serialisation, *, changed_only: bool
) -> Iterator[bytes]:
    by_start = {start: job for start, _, job in jobs}
    new_file = NewFile(file.source.input.name, Form(file.unicode_form), serialisation)
    originals = records_of_file(file, by_start, changed_only=changed_only)
    return new_file.pieces(originals, changed_only=changed_only)


def _restored(
    store: Store,
    number: int,
    jobs: list[Placed],
    other: Serialisation | None,
    *,
    changed_only: bool,
) -> Iterator[bytes]:
    """A saved graph has a file's records, and knows how they were written, but lacks its bytes."""
    file = store.sources[number]
    form = Form(store.value(f"SELECT unicode_form FROM sources WHERE source = {number}"))
    if other:
        new_file = NewFile(file.name, form, other)
    else:
        own = SERIALISATIONS[file.serialisation]
        new_file = NewFile(file.name, form, own, file.charset, is_conversion=False)
    originals = records_of_graph(store, number, form, {start: job for start, _, job in jobs})
    return new_file.pieces(originals, changed_only=changed_only)
