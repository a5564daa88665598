"""RDA's relationships, and the many ways to write a designator in $i or $4."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from graphbuilder.vocabulary.tables import HERE

_UNCONSTRAINED = "http://rdaregistry.info/Elements/u/P"
_PROPERTY = re.compile(
    r"(?:http://(?:www\.)?rdaregistry\.info/elements/[aewu]/(?:object/|datatype/)?|rda[aewu]o?:)"
    r"p(\d{5})"
)
_WORK = re.compile(r" \(?(work|expression)\)?$")
_TYPE_OF_AGENT = re.compile(r" (?:collective agent|agent|corporate body|family|person)\b")
_ENTITIES = {
    "agent": ["person", "family", "body", "place", "trademark", "character"],
    "work": ["work"],
    "any": [],
}


class Relationship(NamedTuple):
    """A line of rda.txt. Properties are known by their numbers."""

    number: str
    designator: str
    inverse: str
    traced: str
    own_relation: str = ""
    looser_answers: str = ""
    canonical: str = ""
    other_designators: str = ""

    @property
    def relation(self) -> str:
        return self.own_relation or re.sub("[^a-z]+", "-", self.designator.lower())

    @property
    def uri(self) -> str:
        return _UNCONSTRAINED + self.number


@cache
def relationships() -> dict[str, Relationship]:
    lines = (HERE / "rda.txt").read_text("utf-8").splitlines()
    rows = (Relationship(*line.split("|")) for line in lines if not line.startswith("#"))
    return {row.number: row for row in rows}


@cache
def by_key() -> dict[str, Relationship]:
    """Each relationship under every key that `designator_keys` may give for it."""
    return {
        key: row
        for row in relationships().values()
        for key in (
            row.number,
            row.designator.lower(),
            *row.canonical.split(),
            *filter(None, row.other_designators.split(";")),
        )
    }


def find_relationship(written: str) -> Relationship | None:
    return next(filter(None, map(by_key().get, designator_keys(written))), None)


def designator_keys(written: str) -> Iterator[str]:
    """The forms in which tables may hold a $i or $4, the most exact first.

    `Based on (work):` gives `based on (work)` and then `based on`. An RDA URI gives its number.
    """
    key = written.casefold().strip(" :.,").replace("https://", "http://")
    if found := _PROPERTY.fullmatch(key):
        yield found[1]
        return
    key = key.removeprefix("http://id.loc.gov/vocabulary/relators/")
    for form in (key, _WORK.sub("", key)):
        yield form
        yield _TYPE_OF_AGENT.sub("", form, count=1)


def relation_rows() -> dict[str, dict[str, Any]]:
    """Rows of the relation table, for the relationships that it has no other row for."""
    known, rows = relationships(), {}
    for row in known.values():
        if row.own_relation:
            continue
        inverse = known[row.inverse]
        looser = [known[number].relation for number in row.looser_answers.split()]
        # An agent's record does not list its works, nor a topic's those about it.
        is_two_way = row.traced == inverse.traced != "any"
        rows[row.relation] = {
            "label": row.designator,
            "inverse": [] if inverse.own_relation else [inverse.relation],
            "accepts": [inverse.relation, *looser] if inverse.own_relation else looser,
            "expects": ("any" if inverse.own_relation else "inverse") if is_two_way else "none",
            "ends": _ENTITIES[row.traced],
            "rdf": f"rdau:P{row.number}",
        }
    return rows
