"""Writing a result so that a failed run leaves the earlier one as it was."""

import bz2
import gzip
import os
import re
import shutil
import tempfile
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
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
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
            for made, target in moves.items():
                target.parent.mkdir(parents=True, exist_ok=True)
                made.replace(target)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
            if created and not any(folder.iterdir()):
                folder.rmdir()
    except OSError as error:
        named = str(folder).partition(os.sep + _STAGE)[0]
        raise OutputError(
            Message("output.folder-unwritable", folder=named, cause=error.strerror or str(error))
        ) from error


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
