"""What a rule found, as data."""

from dataclasses import dataclass
from typing import Any

import msgspec

from graphbuilder.graph.schema import LinkRole
from graphbuilder.graph.store import StoredRecord
from graphbuilder.marc.record import RawField
from graphbuilder.resolver.rules import RULES
from graphbuilder.resolver.rules.rule import Rule
from graphbuilder.vocabulary.messages import revived


@dataclass(frozen=True, slots=True)
class HitRecord:
    node: int
    id: str
    heading: str
    kind: str
    profile: str
    #: The index of the field that holds its heading.
    heading_field: int | None


@dataclass(frozen=True, slots=True)
class HitLink:
    index: int
    tag: str
    data: str
    text: str
    role: LinkRole
    coded: list[str]
    relations: list[str]
    designator: str | None
    identifier: str | None

    @property
    def field(self) -> RawField:
        return RawField(self.tag, self.data)


@dataclass(frozen=True, slots=True)
class Hit:
    """A row of sql/described_hits.sql; rules/sql/hit_columns.sql says what the parts mean."""

    rule_name: str
    message: str | None
    details: str | None
    file: str
    number: int
    record: HitRecord | None
    link: HitLink | None
    coded: list[str] | None
    #: The field at fault, when it is not known as a link.
    field_index: int | None
    field_tag: str | None
    field_data: str | None
    target: HitRecord | None
    answer: HitLink | None
    suggested: HitRecord | None
    suggested_marc: StoredRecord | None
    suggestion: str | None

    @property
    def rule(self) -> Rule:
        return RULES[self.rule_name]

    @property
    def message_key(self) -> str:
        return self.message or self.rule.messages[0]

    @property
    def values(self) -> dict[str, Any]:
        """The values that the rule's query gives to its message."""
        stored = msgspec.json.decode(self.details) if self.details else {}
        return {name: revived(value) for name, value in stored.items()}

    @property
    def field(self) -> RawField:
        """The field at fault. Its parts are empty where the rule gives none."""
        if self.link:
            return self.link.field
        return RawField(self.field_tag or "", self.field_data or "")

    @property
    def codes_at_fault(self) -> list[str]:
        """The link's relations that are at fault, as its codes read."""
        return self.coded or (self.link.coded if self.link else [])

    @property
    def relations_at_fault(self) -> list[str]:
        """The same, as the record means them."""
        if self.link is None:
            return []
        meant = dict(zip(self.link.coded, self.link.relations, strict=True))
        return [meant[name] for name in self.codes_at_fault]
