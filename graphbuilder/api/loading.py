"""From what the user named to a graph: read, load, resolve."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from graphbuilder.errors import ConfigurationError, InputError
from graphbuilder.files import PathLike
from graphbuilder.graph import resources
from graphbuilder.graph.database import Database
from graphbuilder.graph.saved import is_saved_graph, open_saved
from graphbuilder.graph.store import Store
from graphbuilder.loader.inputs import Progress, read_inputs
from graphbuilder.loader.intake import take_in, take_in_again
from graphbuilder.marc.inputs import find_inputs
from graphbuilder.marc.serialisations.marcjson import input_from_records
from graphbuilder.marc.tally import FileTally
from graphbuilder.resolver.rules import require_rule_names
from graphbuilder.resolver.targets import resolve
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Profile, find_profile

if TYPE_CHECKING:
    import pymarc

Source = Union[PathLike, "pymarc.Record", Iterable[PathLike], Iterable["pymarc.Record"]]


@dataclass(frozen=True, kw_only=True)
class Options:
    profile: PathLike | Profile | None = None
    upstream: PathLike | Iterable[PathLike] = ()
    encoding: str | None = None
    partial: bool = False
    jobs: int | None = None
    memory_limit: str | None = None
    temp_dir: PathLike | None = None
    progress: Progress | None = None


@dataclass(frozen=True)
class Loaded:
    """A graph, and where it came from."""

    store: Store
    #: The files of records; a saved graph has none.
    files: list[FileTally]
    #: Every file that was read, and so may not be written.
    paths: list[Path]
    options: Options
    #: Whether the files only bring a saved graph up to date, and so hold few of the records.
    is_updated: bool = False


@dataclass(frozen=True)
class _Budget:
    jobs: int
    #: The user's limit, if there is one.
    limit: int | None

    @classmethod
    def of(cls, options: Options) -> "_Budget":
        if options.jobs is not None and options.jobs < 1:
            raise ConfigurationError(Message("settings.too-few-jobs"))
        limit = resources.parse_size(options.memory_limit) if options.memory_limit else None
        wanted = cls(int(options.jobs or resources.default_jobs()), limit)
        return cls(resources.affordable_jobs(wanted.jobs, wanted.memory(0)), limit)

    def memory(self, records: int) -> int:
        return self.limit or resources.default_memory(records, self.jobs)


def load_source(source: Source, options: Options, beside: Database | None = None) -> Loaded:
    """With `beside`, the graph shares that database, so that one query can read both."""
    names, records = _names_or_records(source)
    profile, budget = _chosen_profile(options.profile), _Budget.of(options)
    database = beside or Database(
        jobs=budget.jobs, memory=budget.memory(0), temp_dir=options.temp_dir
    )
    try:
        if len(names) == 1 and is_saved_graph(path := Path(names[0])):
            if options.encoding:
                raise InputError(Message("graph.already-decoded", file=path))
            store, files, paths = _open(database, path, profile, budget), [], [path]
        else:
            folder = database.new_folder()
            inputs = find_inputs(names, folder)
            if records is not None:
                inputs.append(input_from_records(records, folder))
            read = read_inputs(
                inputs,
                folder,
                profile=profile,
                encoding=options.encoding,
                jobs=budget.jobs,
                progress=options.progress or (lambda done, total: None),
            )
            files, paths = [file.tally for file in read.files], [file.path for file in inputs]
            database.limit_memory(budget.memory(sum(file.present for file in files)))
            store = resolve(take_in(database, read))
    except BaseException:
        database.close()
        raise
    if options.partial:
        store = store.with_settings(replace(store.settings, partial=True))
    return Loaded(store, files, paths, options)


def _names_or_records(source: Source) -> tuple[list[str], "Iterable[pymarc.Record] | None"]:
    if isinstance(source, str | os.PathLike):
        return [os.fspath(source)], None
    if hasattr(source, "read"):
        raise InputError(Message("loading.open-file"))
    items: Iterator[Any] = iter([source] if hasattr(source, "leader") else source)
    for first in items:
        if not isinstance(first, str | os.PathLike):
            return [], chain([first], items)
        paths = [first, *items]
        for number, path in enumerate(paths, 1):
            if not isinstance(path, str | os.PathLike):
                raise InputError(Message("loading.not-a-path", number=number))
        return [os.fspath(path) for path in paths], None
    raise InputError(Message("loading.no-input"))


def _chosen_profile(named: PathLike | Profile | None) -> Profile | None:
    if isinstance(named, Profile | None):
        return named
    profile = find_profile(os.fspath(named))
    require_rule_names(profile.severities, f"{named}: severities")
    return profile


def _open(database: Database, path: Path, profile: Profile | None, budget: _Budget) -> Store:
    saved = open_saved(database, path)
    database.limit_memory(budget.memory(saved.size))
    store = saved.store() if saved.is_current else resolve(take_in_again(saved, budget.jobs))
    if profile is None:
        return store
    chosen = profile.by_dialect()
    profiles = {
        name: own.with_policy_of(chosen[own.dialect], str(path)) if own.dialect in chosen else own
        for name, own in store.settings.profiles.items()
    }
    return store.with_settings(replace(store.settings, profiles=profiles))
