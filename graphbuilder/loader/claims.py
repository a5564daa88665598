"""The character set that records say they are in."""

from collections import Counter

from graphbuilder.loader.dialects import classified
from graphbuilder.loader.unimarc.control import Defaults
from graphbuilder.marc.record import Record
from graphbuilder.vocabulary.headings import UNIMARC


def declared_charset(sample: list[Record]) -> str | None:
    """The character set that most records claim: in 100 $a, or for MARC 21 in leader/09."""
    claims = Counter(
        Defaults.read(record.first("100")).charset
        if dialect == UNIMARC
        else {"a": "utf-8", " ": "marc8" if record.leader.strip() else None}.get(record.leader[9])
        for record, (dialect, _) in classified(sample)
    )
    return claims.most_common(1)[0][0] if claims else None
