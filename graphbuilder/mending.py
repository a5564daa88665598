"""The run of `fix`: plan the repairs, and write the copy with its log."""

import json
import os
from contextlib import ExitStack
from dataclasses import asdict, fields, replace
from operator import attrgetter
from pathlib import Path

from graphbuilder import formats, pipeline
from graphbuilder.errors import OutputError
from graphbuilder.files import plain_name, refuse_inputs, staged_file, staged_folder, writing
from graphbuilder.loader.spool import Spool
from graphbuilder.pipeline import Loaded
from graphbuilder.renderer.spreadsheets import write_csv
from graphbuilder.resolver.repairs import Change, plan_repairs, timestamp
from graphbuilder.resolver.rewriting import Job, rewrite, write_stored_records

LOG_COLUMNS = [column.name for column in fields(Change)]
_cells = attrgetter(*LOG_COLUMNS)


def default_log(output: Path) -> Path | None:
    whole = output.resolve()
    if whole.exists() and not (
        whole.is_file() or whole.is_dir()
    ):  # a device has no place beside it
        return None
    return whole.with_name(f"{plain_name(whole.name)}.log.csv")


def fix(
    loaded: Loaded,
    output: Path | None,
    log: Path | None,
    rules: set[str],
    *,
    changed_only: bool,
) -> list[Change]:
    """Mend a graph that serves nothing else. With no `output`, no copy is written."""
    stamp = timestamp()
    log_format = formats.choose_format(formats.LOGS, None, log) if log else None
    with ExitStack() as stack:
        originals = loaded.paths
        if loaded.spool is None:
            loaded = _read_again(loaded)
            stack.enter_context(loaded.store)
        assert loaded.spool is not None
        store, spool = loaded.store, loaded.spool
        copies = _copies(spool, output) if output else []
        refuse_inputs([*copies, *filter(None, [log])], originals)
        if log in copies:
            raise OutputError(f"{log}: cannot be both the copy and the log")
        repairs = plan_repairs(store, rules)
        jobs: list[list[Job]] = [[] for _ in spool.reports]
        for node, source, start, length in store.rows(
            "SELECT node, source, start, length FROM records"
            " WHERE node IN (SELECT unnest(from_json(?, '[\"BIGINT\"]')))",
            json.dumps(
                [node for node, repair in repairs.items() if repair.changed or repair.added]
            ),
        ):
            jobs[source].append((start, length, repairs[node]))
        if output and copies != [output]:
            stage = stack.enter_context(staged_folder(output))
            copies = [stage / copy.relative_to(output) for copy in copies]
        elif output:
            copies = [stack.enter_context(staged_file(output))]
        for number, report in enumerate(spool.reports):
            charset = report.charset if report.charsets and not report.source.wide else None
            pieces = rewrite(report.source, charset, jobs[number], stamp, changed_only=changed_only)
            with writing(copies[number] if copies else Path(os.devnull)) as stream:
                stream.writelines(pieces)
        changes = [change for repair in repairs.values() for change in repair.log]
        changes.sort(key=lambda change: change.record)
        if log:
            with writing(log) as stream:
                if log_format == "csv":
                    write_csv(stream, LOG_COLUMNS, map(_cells, changes))
                else:
                    lines = (json.dumps(asdict(change), ensure_ascii=False) for change in changes)
                    stream.writelines(f"{line}\n".encode() for line in lines)
    return changes


def _copies(spool: Spool, output: Path) -> list[Path]:
    """Where each file's copy goes: one file to `output`, several into that folder."""
    inputs = [report.source.input for report in spool.reports]
    if output.suffix.lower() == ".zip":
        raise OutputError(f"{output}: fix writes no zip files; name a file, a .gz or a folder")
    if len(inputs) == 1 and not output.is_dir() and (inputs[0].named or output.suffix):
        return [output]
    if output.is_file():
        raise OutputError(f"{output}: is a file, and {len(inputs)} inputs need a folder")
    copies = [output / file.relative for file in inputs]
    if len(set(copies)) < len(copies):
        raise OutputError(
            f"{output}: two inputs have the same name; give their common folder instead"
        )
    return copies


def _read_again(saved: Loaded) -> Loaded:
    """A saved graph has its records but not their bytes, so its files are written and read anew."""
    store, options, names = saved.store, saved.options, []
    for number, file in enumerate(store.sources):
        if file.records:
            path = store.scratch / str(number) / plain_name(Path(file.name).name)
            with writing(path) as stream:
                write_stored_records(store, number, file, stream)
            names.append(str(path))
    # Several profiles can only have been recognised, and will be again.
    profile = next(iter(store.profiles.values())) if len(store.profiles) == 1 else options.profile
    return pipeline.load(names, None, replace(options, profile=profile))
