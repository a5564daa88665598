"""The loader's rows as Parquet files, one for each table, for the graph to query."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from graphbuilder.errors import OutputError
from graphbuilder.graph.sql import read_parquet
from graphbuilder.loader.chunks import Batch
from graphbuilder.loader.rows import ROW_TYPES, to_arrow
from graphbuilder.vocabulary.messages import Message

#: Columns whose values seldom repeat, and for which a dictionary would be made in vain.
_SELDOM_REPEATED = {
    "node", "link", "id", "identifier", "start", "updated", "uri", "tags", "fields", "data", "text",
    "key", "heading", "strict_key", "source_field", "filing",
}  # fmt: skip


def write_spool(folder: Path, batches: Iterable[Batch]) -> None:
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
            for batch in batches:
                for name, table in batch.tables.items():
                    writers[name].write_table(table)
    except OSError as error:
        is_full = "space" in str(error)  # Arrow does not always pass on the error's number
        cause = Message("output.no-space") if is_full else error.strerror or str(error)
        raise OutputError(
            Message("output.temporary-files", folder=folder.parent, cause=cause)
        ) from error


def spooled(folder: Path, table: str) -> str:
    """A table of the spool, as SQL."""
    return read_parquet(folder / f"{table}.parquet")
