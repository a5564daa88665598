"""The rows that a chunk of records becomes, and their columns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pyarrow as pa

#: A record's `node` is its chunk's number, shifted by this, plus its place in the chunk.
CHUNK_BITS = 24


class Meaning(NamedTuple):
    """What a heading's tag and control subfields say, in no dialect's terms."""

    #: authorized, parallel, variant, former, link-form; or for a link, tracing, heading,
    #: equivalent, successor, access, entry.
    role: str
    tag: str
    entity: str | None
    language: str | None = None
    #: The most specific of the field's relations.
    relation: str | None = None
    #: The record's own words for the relation.
    designator: str | None = None
    #: An instruction that leads to the record, and one that introduces the traced heading.
    phrase: str | None = None
    caption: str | None = None
    #: shown, suppressed, or noted when a note should stand in for the reference.
    display: str = "shown"
    institution: str | None = None


class LinkMeaning(NamedTuple):
    #: One relation for each coded position: as the code reads, and as the record means it.
    coded: Sequence[str]
    relations: Sequence[str]
    one_way: bool = False
    system: str | None = None
    relators: Sequence[str] = ()
    subdivided: bool = False


_HEADING = "node:int field:small position:small text key filing " + " ".join(Meaning._fields)
COLUMNS = {
    "records": "node:int id numbered:bool type deleted:bool profile kind entity subdivided:bool"
    " tag field:small heading key filing system language uri updated harvested_as"
    " start:small length:small",
    "marc": "node:int leader tags fields",
    "headings": _HEADING,
    "links": _HEADING + " coded:list relations:list one_way:bool system relators:list"
    " subdivided:bool link:int identifier lookups:list uri thing_uri aside data",
    "notes": "node:int field:small position:small tag type text refers:list keys:list institution",
    "identifiers": "node:int key former:bool",
    "matches": "node:int uri thing:bool",
    "faults": "node:int field:small tag rule detail data suggestion",
    "skipped": "source:small number:int place cause",
}


def to_arrow(name: str, rows: Sequence[tuple[Any, ...]]) -> "pa.Table":
    import pyarrow as pa

    types = {
        "": pa.string(),
        "int": pa.int64(),
        "small": pa.int32(),
        "bool": pa.bool_(),
        "list": pa.list_(pa.string()),
    }
    columns = [column.partition(":") for column in COLUMNS[name].split()]
    values = zip(*rows, strict=True) if rows else [()] * len(columns)
    return pa.table(
        {
            column: pa.array(cells, types[kind])
            for (column, _, kind), cells in zip(columns, values, strict=True)
        }
    )


class Rows:
    """Lists of tuples in the order of COLUMNS."""

    def __init__(self) -> None:
        self.records: list[tuple[Any, ...]] = []
        self.marc: list[tuple[Any, ...]] = []
        self.headings: list[tuple[Any, ...]] = []
        self.links: list[tuple[Any, ...]] = []
        self.notes: list[tuple[Any, ...]] = []
        self.identifiers: list[tuple[Any, ...]] = []
        self.matches: list[tuple[Any, ...]] = []
        self.faults: list[tuple[Any, ...]] = []
