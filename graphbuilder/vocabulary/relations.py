"""The relation table, which rules, repairs, displays and exports all read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary import rda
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
    #: Pairs of the record's entity and the traced one's, between which it cannot hold.
    never_between: list[str] = field(default_factory=list)
    #: What two records are to each other when both have this relation to a third.
    makes_peers: str = ""

    @property
    def words(self) -> list[str]:
        """The designators that state this relation in $i, the usual one first."""
        return (
            self.designators if self.unimarc or not self.label else [self.label, *self.designators]
        )


class RelationTable(Mapping[str, Relation]):
    """Relations by name, and by each of their codings."""

    def __init__(self, rows: Mapping[str, Relation]) -> None:
        self._rows = dict(rows)
        self.by_unimarc = {r.unimarc: r.name for r in self.values() if r.unimarc}
        self.by_marc21 = {r.marc21: r.name for r in self.values() if r.marc21}
        self.by_entry = {tag: r.name for r in self.values() for tag in r.entries}
        self.by_designator: dict[str, str] = {}
        for relation in self.values():
            for key in (*relation.words, *relation.codes):
                self.by_designator.setdefault(key, relation.name)
            if relation.rdf:
                key = next(rda.designator_keys(expand(relation.rdf)))
                self.by_designator.setdefault(key, relation.name)
        self.by_designator |= {key: row.relation for key, row in rda.by_key().items()}

    def designated(self, written: str) -> str | None:
        """The relation that a $i or a $4 states."""
        return next(filter(None, map(self.by_designator.get, rda.designator_keys(written))), None)

    def extended(self, rows: dict[str, Any], where: str) -> "RelationTable":
        """This table with a profile's own rows, which are checked."""
        own = {
            name: make_row(
                Relation,
                {"name": name, **row} if isinstance(row, dict) else row,
                f"{where}: {name}",
            )
            for name, row in rows.items()
        }
        table = RelationTable(self._rows | own)
        for relation in table.values():
            table._validate(relation, f"{where}: {relation.name}")
        return table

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
        for name in filter(
            None,
            (*relation.inverse, *relation.accepts, relation.between_agents, relation.makes_peers),
        ):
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


def standard_rows() -> dict[str, Any]:
    own = read_table(HERE / "relations.toml") | read_table(HERE / "designators.toml")
    return own | rda.relation_rows()


@cache
def standard_relations() -> RelationTable:
    """A test checks these rows, so that no run has to."""
    return RelationTable({name: Relation(name, **row) for name, row in standard_rows().items()})
