"""The whole run: read, load, resolve, check, render."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from graphbuilder.errors import ConfigurationError, InputError
from graphbuilder.files import PathLike, staged_folder, writing
from graphbuilder.graph import resources
from graphbuilder.graph.intake import take_in
from graphbuilder.graph.store import Store, is_saved_graph
from graphbuilder.loader.spool import Progress, Spool, read_inputs
from graphbuilder.marc.inputs import find_inputs
from graphbuilder.marc.serialisations.marcjson import input_from_records
from graphbuilder.renderer import reports
from graphbuilder.renderer.displays import Displays
from graphbuilder.renderer.rdf.writer import LinkedData
from graphbuilder.renderer.references import write_references
from graphbuilder.resolver.findings import Check, require_rule_names
from graphbuilder.resolver.targets import resolve
from graphbuilder.vocabulary.profiles import Profile, find_profile

if TYPE_CHECKING:
    import pymarc

BUILT = ("graph.duckdb", "findings.csv", "report.html", "references.txt", "authorities.ttl")


@dataclass(frozen=True)
class Options:
    profile: PathLike | Profile | None = None
    encoding: str | None = None
    partial: bool = False
    jobs: int | None = None
    memory_limit: str | None = None
    temp_dir: PathLike | None = None
    progress: Progress | None = None


@dataclass
class Loaded:
    """A graph, with the files that it came from; `spool` is None for a saved graph."""

    store: Store
    spool: Spool | None
    paths: list[Path]
    options: Options


def load(names: list[str], records: "Iterable[pymarc.Record] | None", options: Options) -> Loaded:
    profile = options.profile
    if not isinstance(profile, Profile | None):
        profile = find_profile(os.fspath(profile))
        require_rule_names(profile.severities, f"{options.profile}: severities")
    if options.jobs is not None and options.jobs < 1:
        raise ConfigurationError("jobs must be 1 or more")
    limit = resources.parse_size(options.memory_limit) if options.memory_limit else None
    jobs = options.jobs or resources.default_jobs()
    memory = limit or resources.default_memory(0, jobs)
    jobs = resources.affordable_jobs(jobs, memory)
    store = Store(jobs=jobs, memory=memory, temp_dir=options.temp_dir)
    try:
        if len(names) == 1 and is_saved_graph(Path(names[0])):
            loaded = _open_saved(store, Path(names[0]), profile, options)
            store.limit_memory(
                limit or resources.default_memory(sum(s.records for s in store.sources), jobs)
            )
        else:
            inputs = find_inputs(names, store.scratch)
            if records is not None:
                inputs.append(input_from_records(records, store.scratch))
            spool = read_inputs(
                inputs,
                store.scratch,
                profile=profile,
                encoding=options.encoding,
                jobs=jobs,
                progress=options.progress or (lambda done, total: None),
            )
            store.limit_memory(
                limit or resources.default_memory(sum(r.present for r in spool.reports), jobs)
            )
            take_in(store, spool)
            resolve(store)
            loaded = Loaded(store, spool, [file.path for file in inputs], options)
    except BaseException:
        store.close()
        raise
    store.partial |= options.partial
    return loaded


def _open_saved(store: Store, path: Path, profile: Profile | None, options: Options) -> Loaded:
    if options.encoding:
        raise InputError(
            f"{path}: is a saved graph, whose text is already decoded; drop --encoding"
        )
    store.open_saved(path)
    if profile:
        for name, stored in store.profiles.items():
            if stored.dialect == profile.dialect:
                store.profiles[name] = stored.with_policy_of(profile, str(path))
    return Loaded(store, None, [path], options)


def build(
    store: Store,
    folder: Path,
    linked_data: LinkedData,
    displays: Displays,
) -> reports.Summary:
    """Write every result. None replaces an earlier one until all are complete."""
    with staged_folder(folder) as stage:
        graph, findings, report, references, authorities = (stage / name for name in BUILT)
        store.save(graph)
        check = Check(store)
        with writing(findings) as stream:
            summary = reports.FORMATS["csv"](check, stream, None)
        with writing(report) as stream:
            reports.FORMATS["html"](check, stream, None)
        with writing(references) as stream:
            write_references(displays, stream, "text")
        with writing(authorities) as stream:
            linked_data.write(stream, "turtle")
    return summary
