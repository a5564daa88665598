"""The relation table, which rules, repairs, displays and exports all read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.namespaces import expand
from graphbuilder.vocabulary.tables import HERE, make_row, read_table, require_known


@dataclass(frozen=True)
class Relation:
    """One way in which a traced heading stands to the record that traces it."""

    name: str
    #: What the traced heading is: "earlier name".
    label: str = ""
    #: Where a reference from the traced heading leads, after "See also under": "later name".
    phrase: str = ""
    #: UNIMARC $5 position and code: "0a".
    unimarc: str = ""
    #: MARC 21 $w/0, $i, $4, and the tags of bibliographic linking entries.
    marc21: str = ""
    designators: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    entries: list[str] = field(default_factory=list)
    #: The relations that answer this one, and looser answers that are no fault.
    inverse: list[str] = field(default_factory=list)
    accepts: list[str] = field(default_factory=list)
    #: What the other record owes: the "inverse", "any" link back, or "none".
    expects: str = "inverse"
    #: Says no more than "related", so it is a vague answer and never a wrong one.
    vague: bool = False
    #: The entities that the traced heading may name; empty for any.
    ends: list[str] = field(default_factory=list)
    #: The hierarchy in which the traced heading is above, or below, the record.
    above: str = ""
    below: str = ""
    #: What the code means between two agents, where it is no subject hierarchy.
    between_agents: str = ""
    #: The traced heading is the person in a pair of person and group. Agencies use these codes
    #: both ways round, so the kinds of the two ends outrank the code.
    smaller_agent: bool = False
    #: Whether the RDF property joins the two "heading"s or the "thing"s that they name.
    about: str = "thing"
    #: The established property that fits exactly, or else the one that ours specialises.
    rdf: str = ""
    rdf_parent: str = ""

    @property
    def words(self) -> list[str]:
        """The designators that state this relation in $i, the usual one first."""
        return (
            self.designators if self.unimarc or not self.label else [self.label, *self.designators]
        )


class RelationTable(Mapping[str, Relation]):
    """Relations by name, and by each of their codings."""

    def __init__(self, rows: dict[str, Any], where: str) -> None:
        self._rows = {
            name: make_row(
                Relation,
                {"name": name, **row} if isinstance(row, dict) else row,
                f"{where}: {name}",
            )
            for name, row in rows.items()
        }
        for relation in self._rows.values():
            self._validate(relation, f"{where}: {relation.name}")
        self.by_unimarc = {r.unimarc: r.name for r in self.values() if r.unimarc}
        self.by_marc21 = {r.marc21: r.name for r in self.values() if r.marc21}
        self.by_entry = {tag: r.name for r in self.values() for tag in r.entries}
        self.by_designator: dict[str, str] = {}
        for relation in self.values():
            for key in (*relation.words, *relation.codes):
                self.by_designator.setdefault(key, relation.name)
            if relation.rdf:
                self.by_designator.setdefault(designator_key(expand(relation.rdf)), relation.name)

    def _validate(self, relation: Relation, where: str) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9-]*", relation.name):
            raise ConfigurationError(Message("settings.relation.bad-name", where=where))
        require_known(
            relation.expects,
            ("inverse", "any", "none"),
            Message("settings.what.value", key="expects"),
            where,
        )
        require_known(
            relation.about, ("thing", "heading"), Message("settings.what.value", key="about"), where
        )
        for name in filter(None, (*relation.inverse, *relation.accepts, relation.between_agents)):
            require_known(name, self._rows, Message("settings.what.relation"), where)
        for name in relation.inverse:
            if relation.name not in self._rows[name].inverse:
                raise ConfigurationError(
                    Message("settings.relation.one-sided-inverse", where=where, name=name)
                )
        if (relation.expects == "inverse" or relation.smaller_agent) and not relation.inverse:
            raise ConfigurationError(Message("settings.relation.no-inverse", where=where))
        for term in filter(None, (relation.rdf, relation.rdf_parent)):
            if not re.fullmatch(r'https?://[^\s<>"{}|^`\\]+[/#][A-Za-z_][\w-]*', expand(term)):
                raise ConfigurationError(
                    Message("settings.relation.bad-term", where=where, term=term)
                )

    def __getitem__(self, name: str) -> Relation:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def designator_key(words: str) -> str:
    """Reduce a $i or $4 to the form that the table holds: `Based on (work):` is `based on`."""
    key = words.casefold().strip(" :.,").replace("https://", "http://")
    key = key.removeprefix("http://id.loc.gov/vocabulary/relators/")
    return re.sub(r" \(?(work|expression)\)?$", "", key)


@cache
def standard_rows() -> dict[str, Any]:
    return read_table(HERE / "relations.toml") | read_table(HERE / "designators.toml")


@cache
def standard_relations() -> RelationTable:
    return RelationTable(standard_rows(), "relation table")
