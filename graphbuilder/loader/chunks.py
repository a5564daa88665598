"""One chunk of a file to columns. This is all that a worker process does."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphbuilder.loader.base import Loader
from graphbuilder.loader.catalogue import Marc21Resources, UnimarcResources
from graphbuilder.loader.dialects import classify
from graphbuilder.loader.marc21 import Marc21Loader
from graphbuilder.loader.rows import CHUNK_BITS, Rows, to_arrow
from graphbuilder.loader.unimarc import UnimarcLoader
from graphbuilder.marc.reading import read_chunk
from graphbuilder.marc.record import FIELD_END
from graphbuilder.marc.serialisations.registry import SERIALISATIONS
from graphbuilder.marc.source import Chunk
from graphbuilder.marc.tally import ChunkTally
from graphbuilder.vocabulary.headings import MARC21, UNIMARC
from graphbuilder.vocabulary.profiles import Profile

if TYPE_CHECKING:
    import pyarrow as pa

_LOADERS: dict[tuple[str, bool], type[Loader]] = {
    (UNIMARC, True): UnimarcLoader,
    (UNIMARC, False): UnimarcResources,
    (MARC21, True): Marc21Loader,
    (MARC21, False): Marc21Resources,
}
_loaders: dict[tuple[str, bool], Loader] = {}


def loader_for(profile: Profile, *, authority: bool = True) -> Loader:
    """A loader that is kept between chunks, since it learns the shapes of the file's fields."""
    loader = _loaders.get((profile.name, authority))
    if loader is None or (loader.profile is not profile and loader.profile != profile):
        loader = _loaders[profile.name, authority] = _LOADERS[profile.dialect, authority](profile)
    return loader


@dataclass(frozen=True)
class Task:
    number: int
    chunk: Chunk
    serialisation: str
    profiles: dict[str, Profile]


@dataclass
class Batch:
    """A chunk's rows, by table."""

    tables: dict[str, "pa.Table"]
    tally: ChunkTally


def load_chunk(task: Task) -> Batch:
    rows, tally = Rows(), ChunkTally()
    loaders = {
        (dialect, authority): loader_for(task.profiles[dialect], authority=authority)
        for dialect, authority in _LOADERS
    }
    serialisation = SERIALISATIONS[task.serialisation]
    for index, start, end, record, format in read_chunk(task.chunk, serialisation, classify, tally):
        node, body = (task.number << CHUNK_BITS) + index, FIELD_END.join(record.fields)
        rows.records.append((*loaders[format].load(node, record, body, rows), start, end - start))
        rows.marc.append((node, record.leader, "".join(record.tags), body))
    return Batch(
        {name: to_arrow(name, found) for name, found in vars(rows).items() if found}, tally
    )
