"""What every serialisation must offer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from graphbuilder.marc.record import Record, UnwritableError
from graphbuilder.vocabulary.messages import Message

#: A record after a change: the index of a field that stays, or a new tag and its data.
Revision = Sequence[int | tuple[str, str]]
Piece = TypeVar("Piece")
#: Takes what became of a line that is no field, its offset in the chunk, and its text.
NoteLine = Callable[[Message, int, bytes], None]
_LONGEST_QUOTATION = 60


def quoted(line: str) -> str:
    """As much of a line as a message needs, with nothing in it that a terminal would obey."""
    words = " ".join(line[: 4 * _LONGEST_QUOTATION].split())
    shown = "".join(char if char.isprintable() else "\ufffd" for char in words)
    return shown if len(shown) <= _LONGEST_QUOTATION else shown[:_LONGEST_QUOTATION] + "…"


def revised(
    old: Sequence[Piece], revision: Revision, write: Callable[[str, str], Piece]
) -> list[Piece]:
    """A record's fields as its serialisation holds them, after a revision."""
    if any(isinstance(item, int) and item >= len(old) for item in revision):
        raise UnwritableError(Message("unwritable.odd-layout"))
    return [old[item] if isinstance(item, int) else write(*item) for item in revision]


class Decoding(Protocol):
    """What a serialisation is lent while it reads one record."""

    def decode(self, raw: bytes) -> str: ...

    def encode(self, text: str) -> bytes: ...

    def remark(self, remark: Message) -> None:
        """Note damage that was recovered from."""


class Serialisation(ABC):
    name: str
    #: What a new file has before, between and after its records.
    head, between, tail = b"", b"", b""
    #: Whether a place in the file is given as a line, or else as a byte offset.
    has_lines = True

    @abstractmethod
    def recognises(self, start: bytes) -> bool:
        """Whether a file that starts with these bytes is in this serialisation."""

    def suited_to(self, start: bytes) -> "Serialisation":
        """One that reads alike, and amends in the manner of the file that starts so."""
        return self

    @abstractmethod
    def boundary(self, buffer: bytes) -> int:
        """A late offset that lies between two records, or 0 when there is none."""

    @abstractmethod
    def spans(self, chunk: bytes, decoding: Decoding) -> Iterator[tuple[int, int]]:
        """Where each record starts and ends, damaged ones included."""

    def survey(self, chunk: bytes, decoding: Decoding, note: NoteLine) -> Iterator[tuple[int, int]]:
        """The spans, with a note of each line that the user should hear of."""
        return self.spans(chunk, decoding)

    @abstractmethod
    def parse(self, raw: bytes, decoding: Decoding) -> Record:
        """Read one span, or raise UnreadableError."""

    @abstractmethod
    def amend(self, raw: bytes, revision: Revision, decoding: Decoding) -> bytes:
        """A span with new fields, marked as corrected; fields that stay keep their bytes."""

    @abstractmethod
    def write(self, record: Record, decoding: Decoding) -> bytes:
        """A record on its own."""

    def standalone(self, raw: bytes) -> bytes:
        """A span made fit to stand between `head` and `tail`."""
        return raw
