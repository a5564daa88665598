"""What to tell the user about the character sets in which a file was read."""

from collections import Counter
from collections.abc import Iterator

from graphbuilder.marc.charsets.evidence import has_utf8_word, is_utf8
from graphbuilder.marc.charsets.sets import UTF8, charset_name
from graphbuilder.marc.source import Chunk, Source
from graphbuilder.vocabulary.messages import Message


def looks_garbled(chunk: Chunk) -> bool:
    """Whether the text has been through the wrong character set, here or before."""
    if chunk.forced not in (None, UTF8) and not chunk.data.isascii():
        return is_utf8(chunk.data) and has_utf8_word(chunk.data)
    return "Ã©".encode() in chunk.data


def charset_notices(
    source: Source, charsets: Counter[str], *, is_garbled: bool
) -> Iterator[Message]:
    file, claim = source.input.name, source.claim
    if len(charsets) > 1:
        shares = [
            Message("charset.share", count=count, charset=charset_name(charset))
            for charset, count in charsets.most_common()
        ]
        yield Message("charset.mixed", file=file, shares=shares)
    elif charsets and not (source.forced or source.wide):
        (found,) = charsets
        read = charset_name(found)
        if claim and found != claim:
            yield Message("charset.overruled", file=file, declared=charset_name(claim), read=read)
        elif not claim and found != UTF8:
            yield Message("charset.guessed", file=file, read=read)
    if (others := source.verdict.suggestions) and source.legacy:
        yield Message(
            "charset.doubtful", file=file, read=charset_name(source.legacy), others=others
        )
    elif others:
        yield Message("charset.unsettled-records", file=file, suggestions=others)
    if is_garbled and source.forced not in (None, UTF8) and UTF8 not in charsets:
        yield Message("charset.wrongly-forced", file=file, encoding=source.forced)
    elif is_garbled:
        yield Message("charset.converted-twice", file=file)
