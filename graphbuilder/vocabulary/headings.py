"""Kinds of heading, and the punctuation of each tag."""

from dataclasses import dataclass
from functools import cache

from graphbuilder.vocabulary.tables import HERE, make_row, read_table

UNIMARC, MARC21 = "unimarc", "marc21"
DIALECT_NAMES = {UNIMARC: "UNIMARC", MARC21: "MARC 21"}


@dataclass(frozen=True)
class Kind:
    entity: str
    agent: int = 0
    heading: str = ""
    thing: str = ""


@dataclass(frozen=True)
class TagPattern:
    """What a tag's last two digits say; headings.toml describes the keys."""

    kind: str
    comma: str = ""
    blank: str = ""
    dash: str = ""
    qualifiers: str = ""
    brackets: str = ""
    omit: str = ""


@cache
def kinds() -> dict[str, Kind]:
    rows = read_table(HERE / "headings.toml")["kinds"]
    return {name: make_row(Kind, row, name) for name, row in rows.items()}


@cache
def tag_patterns(dialect: str) -> dict[str, TagPattern]:
    rows = read_table(HERE / "headings.toml")[dialect]
    return {
        digits: make_row(TagPattern, row, digits)
        for listed, row in rows.items()
        for digits in listed.split("-")
    }
