"""From what the user named to streams of bytes: files, folders, archives, standard input."""

import bz2
import gzip
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, cast

from graphbuilder.errors import InputError, OutputError
from graphbuilder.vocabulary.messages import Message

BLOCK = 1 << 22
#: MARCXML packs about 30 to 1; a bomb packs a thousand to one, or far more.
MOST_EXPANSION = 300
FREE_EXPANSION = 1 << 25
#: Zip files inside one another; one can be made to hold itself.
MOST_NESTING = 3
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OPENING_ERRORS = (OSError, EOFError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Input:
    """One file, or one member of a zip file."""

    name: str
    path: Path
    #: Where a copy of it belongs, inside a folder of results.
    relative: str
    #: Its place in the zip file's directory, since two members can have one name.
    member: int | None = None
    #: Whether the user named this very file, and did not just leave it in a folder.
    named: bool = True
    #: Why it could not even be opened, when it is one file of a folder.
    damage: Message | None = None

    def blocks(self, size: int = BLOCK) -> Iterator[bytes]:
        """The bytes, unpacked. Raises EOFError after the last ones of a file that is cut off."""
        if self.damage:
            raise InputError(self.damage)
        try:
            with ExitStack() as stack:
                stream = self._open(stack)
                most = FREE_EXPANSION + MOST_EXPANSION * self.path.stat().st_size
                yield from self._read(stream, size, most)
        except (OSError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                Message("input.unreadable", file=self.name, cause=str(cause))
            ) from error

    def _open(self, stack: ExitStack) -> IO[bytes]:
        stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
        if self.member is not None:
            archive = stack.enter_context(zipfile.ZipFile(stream))
            stream = stack.enter_context(archive.open(archive.infolist()[self.member]))
        magic = stream.peek(4)[:4]  # type: ignore[attr-defined]
        if magic.startswith(b"\x1f\x8b"):
            return cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
        if magic.startswith(b"BZh"):
            return stack.enter_context(bz2.BZ2File(stream))
        return stream

    def _read(self, stream: IO[bytes], size: int, most: int) -> Iterator[bytes]:
        pieces: list[bytes] = []
        held = 0
        try:
            # Piece by piece, so that what comes before a break in a packed file is kept.
            while piece := stream.read1(size - held):  # type: ignore[attr-defined]
                pieces.append(piece)
                held += len(piece)
                most -= len(piece)
                if most < 0:
                    raise InputError(
                        Message("input.overpacked", file=self.name, times=MOST_EXPANSION)
                    )
                if held == size:
                    yield b"".join(pieces)
                    pieces, held = [], 0
        except EOFError:
            yield b"".join(pieces)
            raise
        if pieces:
            yield b"".join(pieces)

    @property
    def size(self) -> int | None:
        """How many bytes there are to read, when that is known beforehand."""
        if self.member is not None:
            with zipfile.ZipFile(self.path) as archive:
                return archive.infolist()[self.member].file_size
        with self.path.open("rb") as stream:
            return None if stream.read(3) in (b"\x1f\x8b\x08", b"BZh") else self.path.stat().st_size


def find_inputs(names: Iterable[str], scratch: Path) -> list[Input]:
    """Every file that the names stand for, in order. A pipe is first copied into `scratch`."""
    inputs: list[Input] = []
    for number, name in enumerate(names):
        path = Path(name)
        # A name need not be valid Unicode, but everything that is stored and printed must be.
        shown = _printable(name)
        try:
            if name == "-" or (path.exists() and not path.is_dir() and not path.is_file()):
                copy = scratch / f"piped-{number}"
                _copy_pipe(name, copy)
                shown = "standard input" if name == "-" else shown
                inputs += _members(Input(shown, copy, "standard-input"), scratch)
            elif path.is_dir():
                inputs += _folder(path, scratch)
            else:
                inputs += _members(Input(shown, path, path.name), scratch)
        except _OPENING_ERRORS as error:
            raise InputError(_why_unopened(shown, error)) from error
    return inputs


def _why_unopened(name: str, error: Exception) -> Message:
    if isinstance(error, InputError):
        return Message.of(error)
    if cause := getattr(error, "strerror", None):
        return Message("input.inaccessible", file=name, cause=cause)
    return Message("input.damaged-zip", file=name, cause=str(error))


def _printable(name: str) -> str:
    return name.encode(errors="surrogateescape").decode(errors="replace")


def _copy_pipe(name: str, copy: Path) -> None:
    with ExitStack() as stack:
        pipe = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).open("rb"))
        try:
            shutil.copyfileobj(pipe, stack.enter_context(copy.open("wb")), BLOCK)
        except OSError as error:
            raise OutputError(
                Message("input.no-room", folder=copy.parent, cause=error.strerror)
            ) from error


def _is_hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in parts)


def _folder(folder: Path, scratch: Path) -> list[Input]:
    inputs = []
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        if path.is_file() and not _is_hidden(relative.parts):
            file = Input(_printable(str(path)), path, str(relative), named=False)
            try:
                inputs += _members(file, scratch)
            except (*_OPENING_ERRORS, InputError) as error:
                inputs.append(replace(file, damage=_why_unopened(file.name, error)))
    if not inputs:
        raise InputError(Message("input.empty-folder", folder=_printable(str(folder))))
    return inputs


def _members(file: Input, scratch: Path) -> list[Input]:
    """The file itself, or all that it holds if it is a zip file."""
    with file.path.open("rb") as stream:
        if stream.read(4) not in _ZIP:
            return [file]
    return _Unzipping(file, scratch).members(file, 1)


class _Unzipping:
    """A zip file and those inside it, which share one limit on their expansion."""

    def __init__(self, outermost: Input, scratch: Path) -> None:
        self.name, self.scratch = outermost.name, scratch
        self.room = FREE_EXPANSION + MOST_EXPANSION * outermost.path.stat().st_size

    def members(self, file: Input, depth: int) -> list[Input]:
        with zipfile.ZipFile(file.path) as archive:
            self.room -= sum(info.file_size for info in archive.infolist())
            if self.room < 0:
                raise InputError(
                    Message("input.overpacked-zip", file=self.name, times=MOST_EXPANSION)
                )
            if {"[Content_Types].xml", "mimetype"}.intersection(archive.namelist()):
                if file.named:
                    office = Message("input.like.office")
                    raise InputError(Message("input.not-marc", file=file.name, kind=office))
                return [file]
            members = []
            for member, info in _listed(file, archive):
                if not _is_zip(archive, info):
                    members.append(member)
                elif depth == MOST_NESTING:
                    raise InputError(Message("input.nested-zip", file=member.name, most=depth))
                else:
                    members += self.members(self._taken_out(member, archive, info), depth + 1)
        if not members and depth == 1:
            raise InputError(Message("input.empty-zip", file=file.name))
        return members or [file]

    def _taken_out(self, member: Input, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Input:
        """An inner zip file as a file of its own, whose members go in a folder of its name."""
        with (
            archive.open(info) as packed,
            tempfile.NamedTemporaryFile(dir=self.scratch, delete=False) as copy,
        ):
            shutil.copyfileobj(packed, copy, BLOCK)
        relative = Path(member.relative)
        inside = relative.with_suffix("") / relative.name
        return replace(member, path=Path(copy.name), relative=str(inside), member=None)


def _is_zip(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bool:
    try:
        with archive.open(info) as stream:
            return stream.read(4) in _ZIP
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        return False  # reading the member reports it, by name


def _listed(file: Input, archive: zipfile.ZipFile) -> Iterator[tuple[Input, zipfile.ZipInfo]]:
    """The members in the order of their names. The second `a.mrc` is called `a (2).mrc`."""
    seen: Counter[PurePosixPath] = Counter()
    for place, info in sorted(enumerate(archive.infolist()), key=lambda item: item[1].filename):
        written = PurePosixPath(info.filename.replace("\\", "/"))
        parts = [part for part in written.parts if part.strip("./")]
        if info.is_dir() or not parts or _is_hidden(parts):
            continue
        path, name = PurePosixPath(*parts), info.filename
        seen[path] += 1
        if seen[path] > 1:
            path = path.with_stem(f"{path.stem} ({seen[path]})")
            name = str(path)
        relative = str(Path(file.relative).parent / path)
        yield Input(f"{file.name}/{name}", file.path, relative, place, named=False), info
