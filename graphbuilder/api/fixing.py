"""The run of `fix`: plan the repairs, and write the copy with its log."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from graphbuilder.api.boundary import as_path, public
from graphbuilder.api.graph import Graph, opened
from graphbuilder.api.loading import Loaded, Options, Source, load_source
from graphbuilder.api.verbs import Names
from graphbuilder.errors import ConfigurationError, OutputError
from graphbuilder.files import PathLike, plain_name, refuse_inputs, writing
from graphbuilder.mender.copies import copy_paths, staged_copies, write_copies
from graphbuilder.mender.repairs import plan_repairs, rules_to_mend
from graphbuilder.mender.revisions import timestamp
from graphbuilder.mender.splicing import write_stored_records
from graphbuilder.renderer import formats
from graphbuilder.renderer.findings.changes import LOG_COLUMNS, Change, in_words, log_cells
from graphbuilder.vocabulary.messages import Message


@public
def fix(
    source: Source | Graph,
    output: PathLike | None = None,
    *,
    select: Names = (),
    ignore: Names = (),
    changed_only: bool = False,
    dry_run: bool = False,
    log: PathLike | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    memory_limit: str | None = None,
    temp_dir: PathLike | None = None,
) -> list[Change]:
    """Write a corrected copy of the input, and return the log of what was changed or left.

    `source` is what `load` takes, or a graph that it has loaded, which stays as it is.
    """
    rules, stamp = rules_to_mend(select, ignore), timestamp()
    if output is None and not dry_run:
        raise ConfigurationError(Message("fix.no-output"))
    copy = None if dry_run or output is None else as_path(output)
    write_log = formats.LOGS.writer(None, log or None)
    options = Options(
        profile=profile, encoding=encoding, jobs=jobs, memory_limit=memory_limit, temp_dir=temp_dir
    )
    with _with_files(source, options) as loaded:
        inputs = [file.source.input for file in loaded.files]
        copies = copy_paths(inputs, copy) if copy else []
        refuse_inputs([*copies, log] if log else copies, loaded.paths)
        if log and Path(log) in copies:
            raise OutputError(Message("fix.copy-is-log", file=log))
        repairs = plan_repairs(loaded.store, rules)
        with staged_copies(inputs, copy) as paths:
            write_copies(
                loaded.store, loaded.files, paths, repairs, stamp, changed_only=changed_only
            )
            changes = [in_words(outcome) for repair in repairs.values() for outcome in repair.log]
            changes.sort(key=lambda change: change.record)
            if log:
                with writing(log) as stream:
                    write_log(stream, LOG_COLUMNS, map(log_cells, changes))
    return changes


@public
def default_log(output: PathLike) -> Path | None:
    """Where the command puts the log of a copy. A device has no place beside it."""
    whole = Path(output).resolve()
    if whole.exists() and not (whole.is_file() or whole.is_dir()):
        return None
    return whole.with_name(f"{plain_name(whole.name)}.log.csv")


@contextmanager
def _with_files(source: Source | Graph, options: Options) -> Iterator[Loaded]:
    """The graph, and files of its records to copy."""
    with ExitStack() as stack:
        if isinstance(source, Graph):
            if given := [name for name, value in vars(options).items() if value]:
                raise ConfigurationError(Message("fix.already-loaded", option=given[0]))
            loaded = opened(source)
        else:
            loaded = load_source(source, options)
            stack.enter_context(closing(loaded.store.database))
        if not loaded.files:
            folder = stack.enter_context(loaded.store.database.temporary_folder())
            loaded = _read_again(loaded, folder)
            stack.enter_context(closing(loaded.store.database))
        yield loaded


def _read_again(saved: Loaded, folder: Path) -> Loaded:
    """A saved graph has its records but not their bytes, so its files are written and read anew."""
    store, paths = saved.store, []
    for number, file in enumerate(store.sources):
        if file.records:
            paths.append(folder / str(number) / plain_name(Path(file.name).name))
            with writing(paths[-1]) as stream:
                write_stored_records(store, number, file, stream)
    # Several profiles can only have been recognised, and will be again.
    profiles = list(store.settings.profiles.values())
    profile = profiles[0] if len(profiles) == 1 else saved.options.profile
    options = replace(saved.options, profile=profile, progress=None)
    return replace(load_source(paths, options), paths=saved.paths)
