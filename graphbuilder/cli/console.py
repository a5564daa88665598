"""Standard output for results; standard error for notices and progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphbuilder.errors import OutputError
from graphbuilder.files import Destination, printed


def tell(text: str) -> None:
    with suppress(OSError):
        print(printed(text), file=sys.stderr, flush=True)


@contextmanager
def destination(output: str | None) -> Iterator[Destination]:
    """The path that was named, or else standard output."""
    try:
        yield Path(output) if output and output != "-" else sys.stdout.buffer
        sys.stdout.flush()
    except BrokenPipeError:
        raise OutputError("the output was closed before the end; stopped") from None


def print_result(text: str) -> None:
    with destination(None):
        sys.stdout.buffer.write(text.encode())


@contextmanager
def progress_bar(
    label: str, *, measured: bool = False, wanted: bool = True
) -> Iterator[Callable[[int, int | None], None]]:
    """A bar while bytes are read, and a spinner for work with no measure; nothing in a pipe."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich import progress as rich
    from rich.console import Console

    columns: list[rich.ProgressColumn | str] = [rich.SpinnerColumn(), "{task.description}"]
    if measured:
        columns += [
            rich.BarColumn(),
            rich.DownloadColumn(),
            rich.TransferSpeedColumn(),
            rich.TimeRemainingColumn(),
        ]
    else:
        columns += [rich.TimeElapsedColumn()]
    with rich.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=None)

        def advance(done: int, total: int | None) -> None:
            bar.update(
                task, completed=done, total=total, description="Linking" if done == total else label
            )

        yield advance
