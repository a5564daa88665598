"""The run of `fix`: plan the repairs, and write the copy with its log."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from graphbuilder.api.boundary import as_path, public
from graphbuilder.api.graph import Graph, opened
from graphbuilder.api.loading import Loaded, Options, Source, load_source
from graphbuilder.api.verbs import Names
from graphbuilder.errors import ConfigurationError, OutputError
from graphbuilder.files import PathLike, plain_name, refuse_inputs, writing
from graphbuilder.mender.accepted import plan_accepted
from graphbuilder.mender.copies import (
    copied_inputs,
    copy_paths,
    is_one_copy,
    staged_copies,
    write_copies,
)
from graphbuilder.mender.decisions import read_decisions
from graphbuilder.mender.repairs import plan_repairs, rules_to_mend
from graphbuilder.mender.revisions import timestamp
from graphbuilder.renderer import formats
from graphbuilder.renderer.findings.changes import LOG_COLUMNS, Change, in_words, log_cells
from graphbuilder.resolver.rules import named_rules
from graphbuilder.vocabulary.languages import speaking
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
    format: str | None = None,
    override_practice: bool = False,
    decisions: PathLike | None = None,
    language: PathLike | None = None,
    upstream: PathLike | Iterable[PathLike] = (),
) -> list[Change]:
    """Write a corrected copy of the input, and return the log of what was changed or left.

    `source` is what `load` takes, or a graph that it has loaded, which stays as it is. The copy is
    in the serialisation that `format` or its own extension names, or else in the input's. With
    `decisions`, it has what was accepted there, and nothing else.
    """
    rules, stamp = rules_to_mend(select, ignore), timestamp()
    if output is None and not dry_run:
        raise ConfigurationError(Message("fix.no-output"))
    copy = None if dry_run or output is None else as_path(output)
    write_log = formats.LOGS.writer(None, log or None)
    named = formats.COPIES.asked_for(format)
    extension = named.extensions[0] if named else None
    options = Options(
        profile=profile,
        upstream=upstream,
        encoding=encoding,
        jobs=jobs,
        memory_limit=memory_limit,
        temp_dir=temp_dir,
    )
    decided = read_decisions(Path(decisions)) if decisions else None
    with speaking(language), _loaded(source, options) as loaded:
        inputs = copied_inputs(loaded.store, loaded.files)
        copies = copy_paths(inputs, copy, extension) if copy else []
        is_file = output is not None and is_one_copy(inputs, as_path(output))
        chosen = formats.COPIES.asked_for(format, output if is_file else None)
        read = [*loaded.paths, Path(decisions)] if decisions else loaded.paths
        refuse_inputs([*copies, log] if log else copies, read)
        if log and Path(log) in copies:
            raise OutputError(Message("fix.copy-is-log", file=log))
        if decided is None:
            repairs = plan_repairs(loaded.store, rules, override_practice=override_practice)
        else:
            repairs = plan_accepted(loaded.store, decided, named_rules(ignore))
        with staged_copies(inputs, copy, extension) as paths:
            write_copies(
                loaded.store,
                loaded.files,
                paths,
                repairs,
                stamp,
                changed_only=changed_only,
                serialisation=formats.COPIES.writers[chosen] if chosen else None,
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
def _loaded(source: Source | Graph, options: Options) -> Iterator[Loaded]:
    if isinstance(source, Graph):
        if given := [name for name, value in vars(options).items() if value]:
            raise ConfigurationError(Message("fix.already-loaded", option=given[0]))
        yield opened(source)
    else:
        loaded = load_source(source, options)
        with closing(loaded.store.database):
            yield loaded
