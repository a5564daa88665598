"""What to tell the user about the character sets in which a file was read."""

from collections import Counter
from collections.abc import Iterator

from graphbuilder.marc.charsets.evidence import is_utf8
from graphbuilder.marc.charsets.sets import UTF8, charset_name
from graphbuilder.marc.serialisations.iso2709 import Iso2709
from graphbuilder.marc.source import Chunk, Source
from graphbuilder.vocabulary.messages import Message


def looks_garbled(chunk: Chunk) -> bool:
    """Whether the text has been through the wrong character set, here or before."""
    if chunk.forced not in (None, UTF8) and not chunk.data.isascii():
        return is_utf8(chunk.data)
    return "Ã©".encode() in chunk.data


def charset_notices(
    source: Source, charsets: Counter[str], *, is_garbled: bool
) -> Iterator[Message]:
    file = source.input.name
    read = [charset_name(charset) for charset in sorted(charsets)]
    claim = source.declared
    # Only in ISO 2709 does a blank leader/09 claim MARC-8; elsewhere it is a leftover.
    if claim == "marc8" and not isinstance(source.serialisation, Iso2709):
        claim = None
    if not (source.forced or source.wide) and charsets:
        if claim and set(charsets) != {claim}:
            yield Message(
                "charset.overruled", file=file, declared=charset_name(claim), charsets=read
            )
        elif not claim and set(charsets) != {UTF8}:
            yield Message("charset.guessed", file=file, charsets=read)
    if is_garbled and source.forced not in (None, UTF8):
        yield Message("charset.wrongly-forced", file=file, encoding=source.forced)
    elif is_garbled:
        yield Message("charset.converted-twice", file=file)
