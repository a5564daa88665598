"""Standard output for results; standard error for notices and progress."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from graphbuilder import Message, OutputError, wrapped

Destination = Path | IO[bytes]


def columns(stream: IO[str]) -> int:
    """The width at which to wrap what goes to a terminal; 0 for a file or a pipe."""
    return shutil.get_terminal_size().columns - 1 if stream.isatty() else 0


def tell(text: Message | str) -> None:
    with suppress(OSError):
        print(wrapped(str(text), columns(sys.stderr)), file=sys.stderr, flush=True)


@contextmanager
def destination(output: str | None) -> Iterator[Destination]:
    """The path that was named, or else standard output."""
    try:
        yield Path(output) if output and output != "-" else sys.stdout.buffer
        sys.stdout.flush()
    except BrokenPipeError:
        raise OutputError(Message("output.closed-early")) from None


def print_result(text: str) -> None:
    with destination(None):
        sys.stdout.buffer.write(text.encode())


def print_sentences(text: str) -> None:
    print_result("".join(f"{wrapped(line, columns(sys.stdout))}\n" for line in text.split("\n")))


@contextmanager
def progress_bar(
    label: Message, *, measured: bool = False, wanted: bool = True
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
        task = bar.add_task(str(label), total=None)

        def advance(done: int, total: int | None) -> None:
            stage = Message("command.progress.linking") if done == total else label
            bar.update(task, completed=done, total=total, description=str(stage))

        yield advance
