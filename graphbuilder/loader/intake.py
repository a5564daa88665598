"""From the spool to the graph's tables, with one record for each identifier.

That makes every table but `links` and `successors`, which the resolver makes from `stated_links`.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from graphbuilder.errors import InputError
from graphbuilder.graph.database import Database, Scope
from graphbuilder.graph.migrations import saved_records
from graphbuilder.graph.saved import SavedGraph
from graphbuilder.graph.schema import CHUNK_BITS, SOURCES
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.graph.store import Store
from graphbuilder.loader.chunks import SavedTask
from graphbuilder.loader.inputs import ReadInputs
from graphbuilder.loader.pool import load_chunks
from graphbuilder.loader.spool import spooled, write_spool
from graphbuilder.vocabulary.messages import Message

#: Views of the spool, and the table that each shows.
_VIEWS = {
    "marc": "marc",
    "headings": "headings",
    "stated_links": "links",
    "notes": "notes",
    "identifiers": "identifiers",
    "matches": "matches",
    "faults": "faults",
}
_DAMAGED_SOURCE = {
    "serialisation": "", "charset": "", "profiles": [], "records": 0, "superseded": 0, "skipped": 1,
    "unicode_form": "NFC",
}  # fmt: skip
_MAKES = ("sources", "records", "superseded", "skipped", *_VIEWS)


def take_in(database: Database, read: ReadInputs) -> Store:
    """The graph of the files that have just been read."""
    step = Step(name="intake", makes=_MAKES, work=partial(_from_files, read))
    store = Store(database, Settings()).extended(step)
    _require_authority_records(store, read)
    profiles = {
        profile.name: profile
        for file, source in zip(read.files, store.sources, strict=False)
        for profile in file.profiles.values()
        if profile.name in source.profiles
    }
    return store.with_settings(Settings(profiles, [*read.notices, *_notices(store)]))


def take_in_again(saved: SavedGraph, jobs: int) -> Store:
    """The graph of a saved one's records, as they are read today."""
    profiles = {name: old.brought_up_to_date() for name, old in saved.settings.profiles.items()}
    records = saved_records(Scope(saved.database), saved.catalog)
    chunks = groupby(records, lambda record: record.node >> CHUNK_BITS)
    tasks = (SavedTask(list(chunk), profiles) for _, chunk in chunks)
    folder = saved.database.new_folder()
    with closing(load_chunks(tasks, jobs)) as batches:
        write_spool(folder, batches)
    step = Step(name="migration", makes=_MAKES, work=partial(_from_saved, saved, folder))
    return Store(saved.database, replace(saved.settings, profiles=profiles)).extended(step)


def _from_files(read: ReadInputs, scope: Scope, _: Settings) -> None:
    folder = read.folder
    scope.define("chunks", "chunk BIGINT, first_number BIGINT", enumerate(read.first_numbers))
    scope.given(chunk_bits=CHUNK_BITS).after(
        f"CREATE TEMP VIEW read_records AS FROM {spooled(folder, 'records')}"
    ).run(read_sql(__file__, "records"))
    scope.run(f"DROP TABLE chunks; CREATE VIEW skipped AS FROM {spooled(folder, 'skipped')}")
    _make_views(scope, folder, filtered=scope.value("SELECT count(*) > 0 FROM superseded"))
    _make_sources(scope, read)


def _from_saved(saved: SavedGraph, folder: Path, scope: Scope, _: Settings) -> None:
    migration, old = saved.migration, saved.catalog
    scope.run(
        f"""CREATE TABLE records AS
        SELECT new.* EXCLUDE harvested_as REPLACE (old.id AS id), old.number
        FROM {spooled(folder, "records")} new JOIN {old}.records old USING (node)
        ORDER BY node;
        CREATE TABLE sources AS SELECT {migration.sources} FROM {old}.sources;
        CREATE TABLE superseded AS SELECT {migration.superseded} FROM {old}.superseded;
        CREATE TABLE skipped AS SELECT {migration.skipped} FROM {old}.skipped"""
    )
    _make_views(scope, folder, filtered=False)


def _make_views(scope: Scope, folder: Path, *, filtered: bool) -> None:
    # Without the filter, a scan keeps its order and so stays quick to search when it is saved.
    condition = "WHERE node NOT IN (SELECT node FROM superseded)" if filtered else ""
    for view, table in _VIEWS.items():
        scope.run(f"CREATE VIEW {view} AS FROM {spooled(folder, table)} {condition}")


def _make_sources(scope: Scope, read: ReadInputs) -> None:
    loaded = scope.rows(
        "SELECT source, list_sort(list(profile)), sum(n)"
        " FROM (SELECT source, profile, count(*) AS n FROM records GROUP BY ALL) GROUP BY source"
    )
    found = {source: (profiles, int(count)) for source, profiles, count in loaded}
    rows = []
    for number, (tally, _) in enumerate(read.files):
        profiles, count = found.get(number, ([], 0))
        row = {
            "source": number,
            "name": tally.source.input.name,
            "serialisation": tally.source.serialisation.name,
            "charset": tally.charset,
            "profiles": profiles,
            "records": count,
            "superseded": tally.present - tally.skipped - tally.other_formats.total() - count,
            "skipped": tally.skipped,
            "unicode_form": tally.unicode_form,
        }
        rows.append(row)
    for number, (name, _) in enumerate(read.damaged, len(rows)):
        rows.append({"source": number, "name": name, **_DAMAGED_SOURCE})
    columns = ", ".join(f"{column.name} {column.stored_type.value}" for column in SOURCES.saved)
    scope.define("sources", columns, ([row[c.name] for c in SOURCES.saved] for row in rows))


def _require_authority_records(store: Store, read: ReadInputs) -> None:
    if store.value("SELECT count(*) FROM records WHERE type <> 'resource'"):
        return
    files = [source.name for source in store.sources[:3]]
    if count := store.value("SELECT count(*) FROM records"):
        raise InputError(Message("loading.only-bibliographic", files=files, count=count))
    for number, place, cause in store.rows("SELECT number, place, cause FROM skipped LIMIT 1"):
        place, cause = Message.from_json(place), Message.from_json(cause)
        raise InputError(
            Message("loading.none-readable", files=files, number=number, place=place, cause=cause)
        )
    if any(tally.other_formats for tally, _ in read.files):
        raise InputError(Message("loading.only-other-formats", files=files))
    raise InputError(Message("loading.no-record", files=files))


def _notices(store: Store) -> Iterator[Message]:
    ((count, example),) = store.rows("SELECT count(*), min(id) FROM superseded")
    if count:
        yield Message("loading.superseded", count=count, example=example)
    for file, first, count in store.rows(
        "SELECT name, min(number), count(*) FROM records JOIN sources USING (source)"
        " WHERE NOT numbered GROUP BY source, name ORDER BY source"
    ):
        yield Message("loading.unnumbered", file=file, count=count, first=first)
