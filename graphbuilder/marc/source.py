"""One input as MARC: its serialisation, its character set, and its bytes cut between records."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphbuilder.errors import InputError
from graphbuilder.marc.charsets.decoder import Decoder
from graphbuilder.marc.charsets.evidence import Evidence, is_utf8
from graphbuilder.marc.charsets.sets import UTF8, charset_name, find_charset
from graphbuilder.marc.inputs import BLOCK, Input
from graphbuilder.marc.record import Record, UnreadableError
from graphbuilder.marc.serialisations.base import Serialisation
from graphbuilder.marc.serialisations.marcxml import MarcXml
from graphbuilder.marc.serialisations.registry import looks_like, recognise
from graphbuilder.vocabulary.messages import Message

#: A longer record is skipped. ISO 2709 stops at 99,999 bytes, and XML takes about five times that.
MOST_RECORD = 1 << 22
#: A file in which no record ends within this many bytes is refused.
MOST_WITHOUT_BOUNDARY = 1 << 25
_SAMPLE = 1 << 19
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, UTF8),
)


class NotMarcError(InputError):
    """The input is some other kind of file."""


@dataclass(frozen=True)
class Chunk:
    """Whole records, which any process can read without the rest of the file."""

    data: bytes
    offset: int
    forced: str | None
    legacy: str | None

    def decoder(self) -> Decoder:
        return Decoder(self.forced, self.legacy)


@dataclass
class Source:
    input: Input
    serialisation: Serialisation = field(init=False)
    bom: bytes = b""
    #: A set such as UTF-16, from which the stream is turned into UTF-8 before it is cut.
    wide: str | None = None
    forced: str | None = None
    legacy: str | None = None
    #: The set that the file or its records claim.
    declared: str | None = None
    cut_off: bool = False
    _judged: bool = False

    @classmethod
    def open(cls, file: Input, encoding: str | None) -> "Source":
        source = cls(file)
        raw = next(source._raw_blocks(_SAMPLE), b"")
        source.bom, marked = next(((b, n) for b, n in _BOMS if raw.startswith(b)), (b"", None))
        named = find_charset(encoding).name if encoding else None
        name = marked or (_utf16(raw) if named in (None, "utf-16") else None) or named
        if name and find_charset(name).is_wide:
            source.wide = name
        else:
            source.forced = named if not marked else None
        try:
            start = next(source._blocks(_SAMPLE), b"")
        except InputError:
            if marked or named:
                raise
            start = raw
        serialisation = recognise(start)
        if re.match(rb"\s*<[^\0]{0,4000}?<!ENTITY", start):
            raise InputError(Message("input.entities", file=file.name))
        if serialisation is None:
            raise NotMarcError(Message("input.not-marc", file=file.name, kind=looks_like(start)))
        source.serialisation = serialisation
        if isinstance(serialisation, MarcXml) and not (marked or source.wide):
            source._heed_declaration(start)
        return source

    def _heed_declaration(self, start: bytes) -> None:
        """An XML declaration is believed for the records that are not UTF-8."""
        found = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", start)
        try:
            name = codecs.lookup(found[1].decode()).name if found else UTF8
        except LookupError:
            return
        if not name.startswith(("utf", "ascii")):
            # Files that say Latin-1 are written on Windows, whose code page contains it.
            self.legacy, self._judged = "cp1252" if name == "iso8859-1" else name, True
            if find_charset(name).is_wide and not self.forced:
                self.wide, self.legacy = name, None

    def _raw_blocks(self, size: int) -> Iterator[bytes]:
        try:
            yield from self.input.blocks(size)
        except EOFError:
            self.cut_off = True

    def _blocks(self, size: int = BLOCK) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.wide)("surrogatepass") if self.wide else None
        for number, block in enumerate(self._raw_blocks(size)):
            if number == 0:
                block = block.removeprefix(self.bom)
            try:
                # Half a surrogate pair stays invalid, and so costs only the record it is in.
                yield decoder.decode(block).encode(UTF8, "surrogatepass") if decoder else block
            except UnicodeError as error:
                raise InputError(
                    Message(
                        "charset.invalid",
                        file=self.input.name,
                        charset=charset_name(self.wide or ""),
                    )
                ) from error

    def sample(self, most: int = 200) -> list[Record]:
        """The first records, good enough to read their codes though maybe not their accents."""
        start = next(self._blocks(_SAMPLE), b"")
        decoder = Decoder(forced=UTF8 if is_utf8(start[: start.rfind(b" ")]) else "latin-1")
        records = []
        for first, last in self.serialisation.spans(start, decoder):
            try:
                records.append(self.serialisation.parse(start[first:last], decoder))
            except UnreadableError:
                continue  # the load proper reports it
            if len(records) == most:
                break
        return records

    def chunks(self) -> Iterator[Chunk]:
        """All of the bytes, in the same pieces on every run."""
        buffer, offset = b"", 0
        blocks = self._blocks()
        block = next(blocks, None)
        while block is not None:
            buffer += block
            block = next(blocks, None)
            cut = len(buffer) if block is None else self.serialisation.boundary(buffer)
            if cut:
                yield self._chunk(buffer[:cut], offset)
                buffer, offset = buffer[cut:], offset + cut
            elif len(buffer) > MOST_WITHOUT_BOUNDARY:
                raise InputError(
                    Message(
                        "input.endless",
                        file=self.input.name,
                        megabytes=MOST_WITHOUT_BOUNDARY >> 20,
                        offset=offset,
                    )
                )

    def _chunk(self, data: bytes, offset: int) -> Chunk:
        if not (self._judged or self.forced or self.wide or data.isascii() or is_utf8(data)):
            self._judged = True
            evidence = Evidence.gather(self._blocks())
            self.legacy = evidence.verdict(self.declared)
            # A few bad bytes are damage, and cost only the records that hold them.
            if not (self.legacy or evidence.mostly_utf8) and len(evidence.words) > 3:
                raise InputError(Message("charset.unsettled", file=self.input.name))
        return Chunk(data, offset, self.forced, self.legacy)


def _utf16(start: bytes) -> str | None:
    """UTF-16 with no byte-order mark shows as a zero beside each ASCII letter."""
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if min(even, odd) * 10 < max(even, odd) > len(start[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
