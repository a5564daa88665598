"""What has changed between two states of a file."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from graphbuilder.api.boundary import public
from graphbuilder.api.graph import Graph, opened
from graphbuilder.api.loading import Loaded, Options, Source, load_source
from graphbuilder.files import Destination, PathLike, refuse_inputs, writing
from graphbuilder.graph.saved import is_saved_graph, save
from graphbuilder.renderer import formats
from graphbuilder.renderer.differences.differences import Difference, Differences
from graphbuilder.renderer.differences.summary import DiffSummary
from graphbuilder.vocabulary.languages import speaking


@public
def diff(
    old: Source | Graph,
    new: Source | Graph,
    *,
    profile: PathLike | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    memory_limit: str | None = None,
    temp_dir: PathLike | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Iterator[Difference]:
    """The changes from `old` to `new`, each of which is a graph or what `load` takes.

    Records come first, then headings, variants and links, each in the order of the headings.
    """
    options = Options(
        profile=profile,
        encoding=encoding,
        jobs=jobs,
        memory_limit=memory_limit,
        temp_dir=temp_dir,
        progress=progress,
    )
    with ExitStack() as stack:
        earlier, later = _load_both(old, new, options, stack)
        return _then_closing(Differences(earlier.store, later.store), stack.pop_all())


def _then_closing(differences: Differences, stack: ExitStack) -> Iterator[Difference]:
    with stack:
        yield from differences


@public
def report_diff(
    old: Source | Graph,
    new: Source | Graph,
    output: Destination,
    *,
    format: str | None = None,
    language: PathLike | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    memory_limit: str | None = None,
    temp_dir: PathLike | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> DiffSummary:
    """Write the changes from `old` to `new` to a path or binary stream."""
    write = formats.DIFFERENCES.writer(format, output)
    options = Options(
        profile=profile,
        encoding=encoding,
        jobs=jobs,
        memory_limit=memory_limit,
        temp_dir=temp_dir,
        progress=progress,
    )
    with speaking(language), ExitStack() as stack:
        earlier, later = _load_both(old, new, options, stack)
        refuse_inputs([output], [*earlier.paths, *later.paths])
        differences = Differences(earlier.store, later.store)
        with writing(output) as stream:
            write(differences, stream)
        return differences.summary


def _load_both(
    old: Source | Graph, new: Source | Graph, options: Options, stack: ExitStack
) -> tuple[Loaded, Loaded]:
    """Both graphs in one new database, which closes with `stack`."""
    # First, so that the copies outlast the database that reads them.
    old_source, new_source = (_as_source(side, options, stack) for side in (old, new))
    # An encoding is meant for a side that is records. If neither is, it is refused as in `load`.
    are_saved = _is_saved(old_source), _is_saved(new_source)
    for_old, for_new = (
        replace(options, encoding=None) if is_saved and not all(are_saved) else options
        for is_saved in are_saved
    )
    earlier = load_source(old_source, for_old)
    database = stack.enter_context(closing(earlier.store.database))
    later = load_source(new_source, for_new, beside=database)
    return _with_paths_of(old, earlier), _with_paths_of(new, later)


def _as_source(side: Source | Graph, options: Options, stack: ExitStack) -> Source:
    """A graph is saved for a while, since no query reaches into another database."""
    if not isinstance(side, Graph):
        return side
    store = opened(side).store
    parent = options.temp_dir or store.database.temp_dir
    folder = stack.enter_context(TemporaryDirectory(prefix="graphbuilder-", dir=os.fspath(parent)))
    copy = Path(folder) / "graph.duckdb"
    save(store, copy)
    return copy


def _is_saved(source: Source) -> bool:
    only = source[0] if isinstance(source, list | tuple) and len(source) == 1 else source
    return isinstance(only, str | os.PathLike) and is_saved_graph(Path(only))


def _with_paths_of(side: Source | Graph, loaded: Loaded) -> Loaded:
    return replace(loaded, paths=opened(side).paths) if isinstance(side, Graph) else loaded
