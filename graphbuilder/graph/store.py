"""The database that holds a graph, whether it was just read or was saved earlier."""

import errno
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import duckdb

from graphbuilder.errors import GraphbuilderError, InputError, OutputError
from graphbuilder.files import PathLike, staged_file
from graphbuilder.graph.resources import database_share
from graphbuilder.loader.rows import CHUNK_BITS
from graphbuilder.vocabulary.profiles import Profile, make_profile
from graphbuilder.vocabulary.relations import Relation, standard_relations

FORMAT_VERSION = 1
#: The tables of a saved graph; docs/python.md describes them.
TABLES = (
    "sources", "records", "marc", "headings", "links", "notes", "identifiers", "matches",
    "successors", "superseded", "faults", "skipped",
)  # fmt: skip
#: A saved graph opens in every DuckDB from this one on.
_STORAGE_VERSION = "v1.2.0"
_ROWS_AT_A_TIME = 20_000

Row = tuple[Any, ...]


@dataclass(frozen=True)
class SourceFile:
    """One file that was read: `records` loaded, `superseded` and `skipped` are all that it held."""

    name: str
    serialisation: str
    charset: str
    profiles: list[str]
    records: int
    superseded: int
    skipped: int


def literal(value: object) -> str:
    """A value as SQL, for the statements that cannot take parameters."""
    if value is None or isinstance(value, bool | int):
        return "NULL" if value is None else str(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    return "'" + str(value).replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def among(column: str, numbers: Iterable[int]) -> str:
    return f"{column} IN ({', '.join(map(str, sorted(set(numbers)))) or 'NULL'})"


def read_parquet(*paths: Path) -> str:
    # DuckDB would read these characters in the name of a folder as a pattern.
    names = [re.sub(r"[\[*?]", r"[\g<0>]", str(path)) for path in paths]
    return f"read_parquet({literal(names)}, hive_partitioning = false)"


def is_saved_graph(path: Path) -> bool:
    try:
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(12)[8:] == b"DUCK"
    except OSError:
        pass  # reading it as records gives the reason
    return False


class Store:
    """A connection with the graph's tables in view, and room for working tables beside them."""

    def __init__(self, *, jobs: int, memory: int, temp_dir: PathLike | None = None) -> None:
        try:
            self.scratch = Path(tempfile.mkdtemp(prefix="graphbuilder-", dir=temp_dir)).resolve()
        except OSError as error:
            raise OutputError(
                f"{temp_dir}: cannot hold temporary files: {error.strerror}"
            ) from None
        self._connection = duckdb.connect(
            config={
                "threads": jobs,
                "temp_directory": str(self.scratch / "spill"),
                "autoinstall_known_extensions": False,
            }
        )
        self._close = weakref.finalize(self, _clean_up, self._connection, self.scratch)
        self.run("SET enable_progress_bar = false; SET parquet_metadata_cache = true")
        self.limit_memory(memory)
        self.profiles: dict[str, Profile] = {}
        self.notices: list[str] = []
        self.partial = False
        self._prepared: set[object] = set()

    def close(self) -> None:
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def limit_memory(self, memory: int) -> None:
        self._memory = database_share(memory)
        self.run(f"SET memory_limit = '{self._memory}B'")

    @contextmanager
    def cursor(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """A cursor of its own, so that queries may interleave and threads may share the store."""
        try:
            with self._connection.cursor() as cursor:
                yield cursor
        except duckdb.OutOfMemoryException as error:
            if "temp" in str(error).partition("\n")[0]:
                raise OutputError(f"{self.scratch.parent}: the disk is full") from error
            raise GraphbuilderError("out of memory; allow more with --memory-limit") from error
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise OutputError(str(error).partition("\n")[0].rpartition("Error: ")[2]) from error
        except (RuntimeError, duckdb.InterruptException) as error:
            if "interrupt" in str(error).lower():
                raise KeyboardInterrupt from None
            raise

    @contextmanager
    def one_thread(self) -> Iterator[None]:
        threads = self.value("SELECT current_setting('threads')")
        self.run("SET threads = 1")
        try:
            yield
        finally:
            self.run(f"SET threads = {threads}")

    def run(self, sql: str) -> None:
        with self.cursor() as cursor:
            cursor.execute(sql)

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        with self.cursor() as cursor:
            return cursor.execute(sql, parameters or None).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        found = self.rows(sql, *parameters)
        return found[0][0] if found else None

    def columns(self, sql: str) -> list[str]:
        return [row[0] for row in self.rows(f"DESCRIBE {sql}")]

    def batches(self, sql: str) -> Iterator[list[Row]]:
        with self.cursor() as cursor:
            cursor.execute(sql)
            while batch := cursor.fetchmany(_ROWS_AT_A_TIME):
                yield batch

    def stream(self, sql: str) -> Iterator[Row]:
        for batch in self.batches(sql):
            yield from batch

    def dicts(self, sql: str) -> Iterator[dict[str, Any]]:
        names = self.columns(sql)
        return (dict(zip(names, row, strict=True)) for row in self.stream(sql))

    def define(self, table: str, columns: str, rows: Iterable[Sequence[object]]) -> None:
        """Make a small working table from Python values."""
        # As one JSON text, which DuckDB takes in far more quickly than a list of VALUES.
        types = dict(column.split() for column in columns.split(", "))
        self.rows(
            f"""CREATE OR REPLACE TABLE {table} AS
            SELECT row.* FROM unnest(from_json(?, {literal(json.dumps([types]))})) listed(row)""",
            json.dumps([dict(zip(types, row, strict=True)) for row in rows]),
        )

    def prepare(self, step: "Callable[[Store], object]") -> None:
        """Run a step that makes working tables, unless it has been run."""
        if step not in self._prepared:
            step(self)
            self._prepared.add(step)

    def write_parquet(self, sql: str, path: Path) -> None:
        self.run(f"COPY ({sql}) TO {literal(path.resolve())} (FORMAT parquet)")

    def slices(self, bytes_per_field: int) -> list[str]:
        """Conditions that cut the records into runs, each small enough to be worked in memory."""
        size = self._memory // bytes_per_field
        chunks = self.rows(
            f"""SELECT node >> {CHUNK_BITS}, count(*)
            FROM (SELECT node FROM headings UNION ALL SELECT node FROM links)
            GROUP BY 1 ORDER BY 1"""
        )
        starts, held = [0], 0
        for chunk, count in chunks:
            if held and held + count > size:
                starts.append(chunk << CHUNK_BITS)
                held = 0
            held += count
        return [f"node >= {first} AND node < {end}" for first, end in pairwise([*starts, 1 << 62])]

    @cached_property
    def relations(self) -> dict[str, Relation]:
        """The standard relations, and those that the profiles add."""
        tables = [standard_relations(), *(profile.table for profile in self.profiles.values())]
        return {name: relation for table in tables for name, relation in table.items()}

    @cached_property
    def sources(self) -> list[SourceFile]:
        return [
            SourceFile(*row)
            for row in self.rows("SELECT * EXCLUDE source FROM sources ORDER BY source")
        ]

    def save(self, path: PathLike) -> None:
        settings = {
            "format": FORMAT_VERSION,
            "partial": self.partial,
            "notices": self.notices,
            "profiles": {name: profile.settings() for name, profile in self.profiles.items()},
        }
        self.define(
            "settings", "name TEXT, value TEXT", ((k, json.dumps(v)) for k, v in settings.items())
        )
        with staged_file(Path(path)) as file:
            self.run(f"ATTACH {literal(file)} AS copy (STORAGE_VERSION '{_STORAGE_VERSION}')")
            try:
                for table in (*TABLES, "settings"):
                    self.run(f"CREATE TABLE copy.{table} AS FROM memory.{table}")
                self.run("CHECKPOINT copy")
            except BaseException as error:
                with suppress(OutputError):  # it tries to write too, and would hide the cause
                    self.run("DETACH copy")
                if isinstance(error, OutputError):
                    raise OSError(errno.EIO, str(error).rpartition(": ")[2]) from error
                raise
            self.run("DETACH copy")

    def open_saved(self, path: Path) -> None:
        try:
            self._connection.execute(f"ATTACH {literal(path.resolve())} AS saved (READ_ONLY)")
            stored = self._connection.execute("SELECT name, value FROM saved.settings").fetchall()
            settings = {name: json.loads(value) for name, value in stored}
            version = int(settings["format"])
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path}: is a graph of format {version}, from a newer graphbuilder;"
                    f" this one reads format {FORMAT_VERSION}. Upgrade, or build it again"
                )
            for table in TABLES:
                self._connection.execute(f"CREATE VIEW {table} AS FROM saved.{table}")
        except (duckdb.CatalogException, duckdb.BinderException, KeyError, ValueError) as error:
            raise InputError(f"{path}: is a DuckDB database, but not a saved graph") from error
        except duckdb.Error as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"{path}: cannot be opened as a saved graph: {cause}") from error
        self.partial, self.notices = settings["partial"], settings["notices"]
        self.profiles = {
            name: make_profile(values, f"{path}: profile {name}")
            for name, values in settings["profiles"].items()
        }


def _clean_up(connection: duckdb.DuckDBPyConnection, scratch: Path) -> None:
    try:
        connection.close()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
