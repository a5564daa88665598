"""The rows that a chunk of records becomes, and their columns."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from graphbuilder.loader.folding import fold_all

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


#: A field as a heading: its node, its index and its place in a display, its text, the text to
#: file it by when that differs, and its meaning.
Form = tuple[int, int, int, str, str | None, Meaning]

#: A row's cells, as `name:type`. A `folded` text also gives the column `key`. A cell that is a
#: Meaning or LinkMeaning gives a column for each of its parts.
_FORM = "node:int field:small position:small text:folded filing :meaning"
COLUMNS = {
    "records": "node:int id numbered:bool type deleted:bool profile kind entity subdivided:bool"
    " tag field:small heading:folded filing system language uri updated harvested_as"
    " start:small length:small",
    "marc": "node:int leader tags fields",
    "headings": _FORM,
    "links": _FORM + " :link-meaning link:int identifier lookups:list uri thing_uri aside data",
    "notes": "node:int field:small position:small tag type text refers:list keys:list institution",
    "identifiers": "node:int key former:bool",
    "matches": "node:int uri thing:bool",
    "faults": "node:int field:small tag rule detail data suggestion",
    "skipped": "source:small number:int place cause",
}
_PARTS = {
    "meaning": " ".join(Meaning._fields),
    "link-meaning": "coded:list relations:list one_way:bool system relators:list subdivided:bool",
}


#: Fewer cells than this are converted in less time than Arrow takes to import its `take`.
_WORTH_SHARING = 1000


def to_arrow(name: str, rows: Sequence[tuple[Any, ...]]) -> "pa.Table":
    import pyarrow as pa

    return pa.table(dict(_arrays(COLUMNS[name], rows)))


def _arrays(columns: str, rows: Sequence[tuple[Any, ...]]) -> Iterator[tuple[str, "pa.Array"]]:
    import pyarrow as pa

    types = {
        "int": pa.int64(),
        "small": pa.int32(),
        "bool": pa.bool_(),
        "list": pa.list_(pa.string()),
    }
    names = columns.split()
    for column, cells in zip(
        names, zip(*rows, strict=True) if rows else [()] * len(names), strict=True
    ):
        name, _, kind = column.partition(":")
        if kind in _PARTS and len(cells) < _WORTH_SHARING:
            yield from _arrays(_PARTS[kind], cells)
        elif kind in _PARTS:
            # Thousands of fields share a few meanings, so each is converted only once.
            distinct = dict(zip(map(id, cells), cells, strict=True))
            numbers = {address: number for number, address in enumerate(distinct)}
            picks = pa.array(list(map(numbers.__getitem__, map(id, cells))), pa.int32())
            for part, array in _arrays(_PARTS[kind], list(distinct.values())):
                yield part, array.take(picks)
        else:
            yield name, pa.array(cells, types.get(kind, pa.string()))
        if kind == "folded":
            yield "key", pa.array(fold_all(cells), pa.string())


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
