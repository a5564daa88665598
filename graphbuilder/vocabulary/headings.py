"""Kinds of heading, and the punctuation of each tag."""

from dataclasses import dataclass, replace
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

    @property
    def is_name(self) -> bool:
        """Whether such a heading belongs to a file of names, and so to no subject system."""
        return bool(self.agent) or self.entity == "work"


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
    stop: str = ""
    phrase: str = ""
    may_identify: str = ""

    @property
    def text_codes(self) -> str:
        """The subfields of the heading, beside its subdivisions."""
        return self.stop + self.comma + self.blank + self.dash + self.qualifiers + self.brackets

    def overridden(self, row: dict[str, str]) -> "TagPattern":
        """With a profile's keys. A code that loses its key is heading text after a full stop."""
        moved = "".join(codes for key, codes in row.items() if key in _PLACES)
        places = {key: _without(getattr(self, key), moved) for key in _PLACES}
        changed = replace(self, **(places | row))
        displaced = _without(self.text_codes + self.omit, changed.text_codes + changed.omit)
        return replace(changed, stop=changed.stop + displaced)


#: The keys of a TagPattern of which a subfield has only one.
_PLACES = ("stop", "comma", "blank", "dash", "qualifiers", "brackets", "omit")


def _without(codes: str, others: str) -> str:
    return "".join(code for code in codes if code not in others)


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
