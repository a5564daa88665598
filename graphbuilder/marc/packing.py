"""Unpacking gzip, bzip2 and zip, within a limit on how far they may expand."""

import bz2
import gzip
import io
import zipfile
from collections.abc import Iterator
from typing import IO, cast

GZIP, BZIP2 = b"\x1f\x8b", b"BZh"
#: Little is taken and given at a time, so that the ratio is known stretch by stretch.
_SIP, _MOST_PIECE = 1 << 12, 1 << 18


class _Metered:
    """A stream that counts the bytes taken from it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.taken = stream, 0

    def read(self, size: int) -> bytes:
        data = self._stream.read(min(size, _SIP))
        self.taken += len(data)
        return data


class _ListedZip(zipfile.ZipFile):
    """A zip file whose directory is known. Reading it again for each member is quadratic."""

    def _RealGetContents(self) -> None:  # noqa: N802
        pass


def open_member(stream: IO[bytes], member: zipfile.ZipInfo) -> IO[bytes]:
    return _ListedZip(stream).open(member)


def unpacked(stream: IO[bytes], size: int) -> Iterator[tuple[bytes, int]]:
    """Pieces of at most `size` bytes, each with the number of the stream's bytes that it took.

    Piece by piece, so that what comes before a break in a packed file is kept.
    """
    buffered = cast(io.BufferedReader, stream)
    magic = buffered.peek(3)
    if not magic.startswith((GZIP, BZIP2)):
        while piece := buffered.read1(size):
            yield piece, len(piece)
        return
    metered = _Metered(stream)
    packed = cast(IO[bytes], metered)
    with gzip.GzipFile(fileobj=packed) if magic.startswith(GZIP) else bz2.BZ2File(packed) as file:
        while piece := file.read1(min(size, _MOST_PIECE)):
            taken, metered.taken = metered.taken, 0
            yield piece, taken
