"""A graph: the tables of the schema in a database, whether just read or saved earlier."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

from graphbuilder.errors import GraphbuilderError
from graphbuilder.graph.database import Database, Scope
from graphbuilder.graph.schema import CHUNK_BITS, FIRST_UPSTREAM, TABLES
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import Nodes
from graphbuilder.graph.steps import Runner, Step
from graphbuilder.marc.record import FIELD_END, Record
from graphbuilder.vocabulary.messages import Message

Value = TypeVar("Value")


@dataclass(frozen=True)
class SourceFile:
    """One file that was read: `records` loaded, `superseded` and `skipped` are all that it held.

    That is, but for records of other MARC formats, which a notice counts.
    """

    name: str
    serialisation: str
    charset: str
    profiles: list[str]
    records: int
    superseded: int
    skipped: int


@dataclass(frozen=True)
class StoredRecord:
    """A row of the table `marc`."""

    leader: str
    tags: str
    fields: str

    def parsed(self) -> Record:
        tags = [self.tags[start : start + 3] for start in range(0, len(self.tags), 3)]
        return Record(self.leader, tags, self.fields.split(FIELD_END))


class Store(Scope):
    """Its tables never change: a step can only add others, or stand in front of one."""

    def __init__(
        self, database: Database, settings: Settings, homes: Mapping[str, str] | None = None
    ) -> None:
        #: The schema of each table, the earliest made first.
        self._homes = dict(homes or {})
        super().__init__(database, list(dict.fromkeys(reversed(self._homes.values()))))
        self.settings = settings
        self.steps = Runner(self, settings)
        self._kept: dict[object, Any] = {}
        self._whole: Store | None = None
        self._alone: Store | None = None

    @property
    def whole(self) -> "Store":
        """The graph that is judged: it also has the upstream records that matter."""
        return self._whole or self

    @property
    def alone(self) -> "Store":
        """The graph as it is without upstream files."""
        return self._alone or self

    def set_upstream(self, *, whole: "Store", alone: "Store") -> None:
        self._whole, self._alone = whole, alone

    def has(self, table: str) -> bool:
        return table in self._homes

    def table(self, name: str) -> str:
        """A table's name for a query that also reads another graph."""
        return f"{self._homes[name]}.{name}"

    def kept(self, key: object, make: Callable[[], Value]) -> Value:
        """A Python value that is worked out from the graph once."""
        if key not in self._kept:
            self._kept.setdefault(key, make())
        value: Value = self._kept[key]
        return value

    def extended(self, step: Step) -> "Store":
        """The graph that has a step's tables too."""
        schema = self.steps.run(step).schemas[0]
        self.steps.drop_all()
        return self._with_tables(step, schema)

    def _with_tables(self, step: Step, schema: str) -> "Store":
        homes = {name: home for name, home in self._homes.items() if name not in step.makes}
        return Store(self.database, self.settings, homes | dict.fromkeys(step.makes, schema))

    def with_settings(self, settings: Settings) -> "Store":
        return Store(self.database, settings, self._homes)

    @contextmanager
    def variant(self, step: Step) -> Iterator["Store"]:
        """For a while, the whole graph as it would be with a step's tables in place of its own."""
        with self.whole.steps.temporary(step) as scope:
            variant = self.whole._with_tables(step, scope.schemas[0])
            try:
                yield variant
            finally:
                variant.steps.drop_all()

    def require_schema(self) -> None:
        """Refuse a graph that lacks a column, before any output could miss it."""
        for table in TABLES:
            if derived := [column.name for column in table.columns if column.derived]:
                present = self.column_names(table.name)
                if missing := [name for name in derived if name not in present]:
                    raise GraphbuilderError(
                        Message("run.column-not-filled", table=table.name, columns=missing)
                    )

    @cached_property
    def sources(self) -> list[SourceFile]:
        return list(self.objects(SourceFile, "FROM sources ORDER BY source"))

    def record(self, node: int) -> Record:
        (stored,) = self.objects(StoredRecord, f"FROM marc WHERE node = {node}")
        return stored.parsed()

    def has_room(self, bytes_per_row: int) -> bool:
        """Whether the memory allows so much for each record and each link."""
        return self.row_count * bytes_per_row <= self.database.memory

    @cached_property
    def row_count(self) -> int:
        return int(
            self.value("SELECT (SELECT count(*) FROM records) + (SELECT count(*) FROM links)")
        )

    def slices(self, bytes_per_field: int) -> list[Nodes]:
        """The file's own records in runs, each small enough to be worked in memory."""
        size = self.database.memory // bytes_per_field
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
        return [Nodes(range(first, end)) for first, end in pairwise([*starts, FIRST_UPSTREAM])]
