"""The loader's rows as Parquet files, one for each table, for the graph to query."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from graphbuilder.errors import OutputError
from graphbuilder.graph.sql import read_parquet
from graphbuilder.loader.chunks import Batch
from graphbuilder.loader.rows import ROW_TYPES, to_arrow
from graphbuilder.vocabulary.messages import Message

if TYPE_CHECKING:
    import pyarrow as pa

_ENOUGH_BYTES, _ENOUGH_TABLES = 100_000, 100
#: Columns whose values seldom repeat, and for which a dictionary would be made in vain.
_SELDOM_REPEATED = {
    "node", "link", "id", "identifier", "start", "updated", "uri", "tags", "fields", "data", "text",
    "key", "heading", "strict_key", "source_field", "filing",
}  # fmt: skip


def write_spool(folder: Path, batches: Iterable[Batch]) -> None:
    """`folder` is a database's `new_folder()`."""
    import pyarrow.parquet as pq

    try:
        with ExitStack() as stack:
            writers = {}
            for name in ROW_TYPES:
                schema = to_arrow(name, []).schema
                writers[name] = stack.enter_context(
                    pq.ParquetWriter(
                        folder / f"{name}.parquet",
                        schema,
                        compression="lz4",
                        use_dictionary=[c for c in schema.names if c not in _SELDOM_REPEATED],
                        write_statistics=["node"],
                    )
                )
            for name, table in _in_row_groups(batches):
                writers[name].write_table(table)
    except OSError as error:
        is_full = "space" in str(error)  # Arrow does not always pass on the error's number
        cause = Message("output.no-space") if is_full else error.strerror or str(error)
        temp_dir = folder.resolve().parents[1]
        raise OutputError(
            Message("output.temporary-files", folder=temp_dir, cause=cause)
        ) from error


def _in_row_groups(batches: Iterable[Batch]) -> Iterator[tuple[str, "pa.Table"]]:
    """Small tables are joined, since every row group costs time and memory to write and read."""
    import pyarrow as pa

    waiting: dict[str, list[pa.Table]] = defaultdict(list)
    for batch in batches:
        for name, table in batch.tables.items():
            waiting[name].append(table)
            if (
                table.get_total_buffer_size() >= _ENOUGH_BYTES
                or len(waiting[name]) >= _ENOUGH_TABLES
            ):
                yield name, pa.concat_tables(waiting.pop(name))
    for name, tables in waiting.items():
        yield name, pa.concat_tables(tables)


def spooled(folder: Path, table: str) -> str:
    """A table of the spool, as SQL."""
    return read_parquet(folder / f"{table}.parquet")
