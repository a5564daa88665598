"""From the loader's rows to the graph's tables, with one record for each identifier."""

from graphbuilder.errors import InputError
from graphbuilder.graph.store import Store, read_parquet
from graphbuilder.loader.rows import CHUNK_BITS, COLUMNS
from graphbuilder.loader.spool import Spool
from graphbuilder.marc.charsets.sets import charset_name
from graphbuilder.vocabulary.headings import DIALECT_NAMES

_RECORDS = f"""
-- An OAI-PMH deletion names its record by the identifier of the earlier harvest.
CREATE TABLE deletions AS
SELECT gone.node, min(earlier.id) AS id
FROM read_records gone JOIN read_records earlier USING (harvested_as)
WHERE gone.deleted AND gone.tag IS NULL AND earlier.tag IS NOT NULL
GROUP BY gone.node;

CREATE TABLE records AS
SELECT r.* EXCLUDE (harvested_as, start) REPLACE (coalesce(d.id, r.id) AS id),
    c.source,
    c.first + (r.node & {(1 << CHUNK_BITS) - 1}) AS number,
    c.start + r.start AS start
FROM read_records r
JOIN chunks c ON c.chunk = r.node >> {CHUNK_BITS}
LEFT JOIN deletions d USING (node)
ORDER BY r.node;

-- The later 005 wins, then the later file; so does the later file when a 005 is lacking.
CREATE TABLE superseded AS
WITH repeated AS (
    SELECT id, count(updated) = count(*) AS dated FROM records GROUP BY id HAVING count(*) > 1
)
SELECT node, id, heading, source, number,
    first_value(node) OVER (
        PARTITION BY id
        ORDER BY if(dated, rpad(regexp_replace(updated, '\\D', '', 'g'), 18, '0'), '') DESC,
            node DESC
    ) AS by_node
FROM records JOIN repeated USING (id)
QUALIFY node <> by_node
ORDER BY node;

DELETE FROM records WHERE node IN (SELECT node FROM superseded);
"""


def take_in(store: Store, spool: Spool) -> None:
    """Make every table but `links` and `successors`, which the resolver adds."""
    for table in COLUMNS:
        store.run(f"CREATE VIEW read_{table} AS FROM {read_parquet(spool.path(table))}")
    chunks = ((number, *chunk) for number, chunk in enumerate(spool.chunks))
    store.define("chunks", "chunk BIGINT, source INT, first BIGINT, start BIGINT", chunks)
    store.run(_RECORDS + "CREATE VIEW skipped AS FROM read_skipped;")
    # Without the filter, a scan keeps its order and so stays quick to search when it is saved.
    current = "WHERE node NOT IN (SELECT node FROM superseded)"
    current *= store.value("SELECT count(*) > 0 FROM superseded")
    for table in ("marc", "headings", "notes", "identifiers", "matches", "faults"):
        store.run(f"CREATE VIEW {table} AS FROM read_{table} {current}")
    store.run(f"CREATE VIEW stated_links AS FROM read_links {current}")
    _require_authority_records(store, spool)
    _describe_sources(store, spool)
    store.notices = [*spool.notices, *_notices(store)]


def _require_authority_records(store: Store, spool: Spool) -> None:
    if store.value("SELECT count(*) FROM records WHERE type <> 'resource'"):
        return
    names = ", ".join(report.source.input.name for report in spool.reports[:3])
    if resources := store.value("SELECT count(*) FROM records"):
        raise InputError(
            f"{names}: holds no authority record, only bibliographic ones ({resources:,});"
            " give the authority file as well"
        )
    for number, place, cause in store.rows("SELECT number, place, cause FROM skipped LIMIT 1"):
        raise InputError(f"{names}: holds no readable record; record {number} at {place}: {cause}")
    raise InputError(f"{names}: holds no record")


def _describe_sources(store: Store, spool: Spool) -> None:
    loaded = store.rows(
        "SELECT source, list_sort(list(profile)), sum(n)"
        " FROM (SELECT source, profile, count(*) AS n FROM records GROUP BY ALL) GROUP BY source"
    )
    found = {source: (profiles, int(count)) for source, profiles, count in loaded}
    rows = []
    for number, report in enumerate(spool.reports):
        source = report.source
        profiles, count = found.get(number, ([], 0))
        store.profiles |= {p.name: p for p in report.profiles.values() if p.name in profiles}
        superseded = report.present - report.skipped - count
        described = source.input.name, source.serialisation.name, report.charset, profiles
        rows.append((number, *described, count, superseded, report.skipped))
    store.define(
        "sources",
        "source INT, name TEXT, serialisation TEXT, charset TEXT, profiles TEXT[],"
        " records BIGINT, superseded BIGINT, skipped BIGINT",
        rows,
    )


def _notices(store: Store) -> list[str]:
    notices = []
    if count := store.value("SELECT count(*) FROM superseded"):
        example = store.value("SELECT min(id) FROM superseded")
        notices.append(
            f"{counted(count, 'record')} gave way to another with the same identifier, such as"
            f" {example}: the later 005 wins, then the later file"
        )
    for name, first, count in store.rows(
        "SELECT name, min(number), count(*) FROM records JOIN sources USING (source)"
        " WHERE NOT numbered GROUP BY source, name ORDER BY source"
    ):
        notices.append(
            f"{name}: {counted(count, 'record')} with no 001, first record {first}:"
            " each got an identifier that starts with _, and can be linked to only by heading"
        )
    return notices


def undefined_codes(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM faults WHERE rule = 'invalid-code'"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_sources(store: Store) -> list[str]:
    """What was read, in a line for each file."""
    lines = []
    for source in store.sources:
        facts = [counted(source.records + source.superseded, "record")]
        facts += [f"{source.skipped:,} skipped"] * bool(source.skipped)
        facts += [source.serialisation, charset_name(source.charset)]
        for name in source.profiles:
            facts.append(f"{DIALECT_NAMES[store.profiles[name].dialect]}, profile {name}")
        lines.append(f"{source.name}: {', '.join(facts)}")
    return lines
