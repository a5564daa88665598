"""Writing a result so that a failed run leaves the earlier one as it was."""

import bz2
import gzip
import os
import re
import secrets
import shutil
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from graphbuilder.errors import OutputError
from graphbuilder.vocabulary.messages import Message

PathLike = str | os.PathLike[str]
Destination = PathLike | IO[bytes]
_STAGE = ".graphbuilder-"
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@contextmanager
def staged_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` when the block succeeds."""
    created = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows its owner-only access list would go with each file out of it.
        scratch = folder / f"{_STAGE}{secrets.token_hex(6)}"
        stage = scratch / "new"
        stage.mkdir(parents=True)
        try:
            yield stage
            moves = {
                made: folder / made.relative_to(stage)
                for made in sorted(stage.rglob("*"))
                if made.is_file()
            }
            for target in moves.values():
                if target.is_dir():
                    raise OutputError(Message("output.is-a-folder", file=target))
            _replace_all(moves, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            if created and not any(folder.iterdir()):
                folder.rmdir()
    except OSError as error:
        named = str(folder).partition(os.sep + _STAGE)[0]
        raise OutputError(
            Message("output.folder-unwritable", folder=named, cause=error.strerror or str(error))
        ) from error


def _replace_all(moves: dict[Path, Path], scratch: Path) -> None:
    """All or none, since Windows will not replace a file that another program has open."""
    with ExitStack() as undoing:
        for number, (made, target) in enumerate(moves.items(), 1):
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                if number < len(moves) and os.path.lexists(target):
                    undoing.callback(target.replace(scratch / str(number)).replace, target)
                made.replace(target)
            except PermissionError as error:
                raise OutputError(Message("output.in-use", file=target)) from error
            undoing.callback(target.unlink)
        undoing.pop_all()


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` when the block succeeds."""
    if path.is_dir():
        raise OutputError(Message("output.is-a-folder", file=path))
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        try:
            yield path
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(
                Message("output.unwritable", file=path, cause=error.strerror)
            ) from error
        return
    final = path.resolve() if path.is_symlink() else path
    with staged_folder(final.parent) as stage:
        yield stage / final.name


@contextmanager
def writing(destination: Destination) -> Iterator[IO[bytes]]:
    """Open a path for writing, compressed if its name says so; a stream is passed through."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    path = Path(destination)
    with staged_file(path) as scratch, ExitStack() as stack:
        stream: IO[bytes] = stack.enter_context(scratch.open("wb"))
        if path.suffix.lower() == ".gz":
            # No name and no time in the header, so that every run gives the same bytes.
            packer = gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0)
            stream = cast(IO[bytes], stack.enter_context(packer))
        elif path.suffix.lower() == ".bz2":
            stream = stack.enter_context(bz2.BZ2File(stream, "wb"))
        yield stream


def plain_name(name: str) -> Path:
    """A file's name without the extension of its compression."""
    path = Path(name)
    return path.with_suffix("") if path.suffix.lower() in (".gz", ".bz2") else path


def refuse_inputs(outputs: Iterable[Destination], inputs: list[Path]) -> None:
    """No command writes over a file that it reads."""
    for output in outputs:
        if isinstance(output, str | os.PathLike) and Path(output).is_file():
            for path in inputs:
                if path.exists() and path.samefile(output):
                    raise OutputError(Message("output.is-an-input", file=output))


def printed(text: str) -> str:
    """Text for a terminal: on one line, and with no control character to act on it."""
    return _UNSAFE.sub(" ", text)


def write_text(pieces: Iterable[str], output: Destination) -> None:
    with writing(output) as stream:
        for piece in pieces:
            stream.write(piece.encode())


def wrapped(text: str, width: int) -> str:
    """Text for a terminal, broken between words under its own indent; with no width, unbroken."""
    text = printed(text)
    if not width:
        return text
    indent = " " * (len(text) - len(text.lstrip(" ")))
    return textwrap.fill(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
