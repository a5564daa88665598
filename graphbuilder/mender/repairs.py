"""Deciding what `fix` changes, and what it leaves to a cataloguer."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum

from graphbuilder.errors import ConfigurationError
from graphbuilder.graph.store import Store
from graphbuilder.marc.record import RawField, Record
from graphbuilder.marc.serialisations.base import Revision
from graphbuilder.mender.mends import Mend, Mender, record_to_edit
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.resolver.check import Check
from graphbuilder.resolver.doubts import DOUBTS
from graphbuilder.resolver.hits import Hit
from graphbuilder.resolver.rules import FAMILIES, RULES, named_rules
from graphbuilder.resolver.rules.rule import Fixing, Remedy
from graphbuilder.vocabulary.messages import Message


class Action(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    LEFT = "left"


@dataclass(frozen=True, slots=True)
class Outcome:
    """What came of one finding."""

    action: Action
    rule: str
    record: str
    heading: str
    #: The record at the other end of the link.
    other: str
    before: RawField | None = None
    after: RawField | None = None
    reason: Message | None = None


@dataclass
class Repair:
    """All that is to change in one record."""

    changed: dict[int, RawField] = field(default_factory=dict)
    added: list[RawField] = field(default_factory=list)
    log: list[Outcome] = field(default_factory=list)

    def revision(self, record: Record, stamp: str) -> Revision:
        items: list[int | RawField] = [self.changed.get(n, n) for n in range(len(record.tags))]
        tags = list(record.tags)
        added = self.added
        if "005" in tags:
            items[tags.index("005")] = RawField("005", stamp)
        else:
            added = [RawField("005", stamp), *added]
        for new in added:
            place = _place(tags, new.tag)
            tags.insert(place, new.tag)
            items.insert(place, new)
        return items

    def abandon(self, reason: Message) -> None:
        self.log = [
            outcome if outcome.reason else replace(outcome, action=Action.LEFT, reason=reason)
            for outcome in self.log
        ]


def _place(tags: list[str], tag: str) -> int:
    """After the last field with the nearest lower tag, which suits a record out of order too."""
    lower = [(own, n) for n, own in enumerate(tags) if own <= tag]
    return max(lower)[1] + 1 if lower else 0


def timestamp() -> str:
    """The 005 of a changed record; SOURCE_DATE_EPOCH fixes it."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        moment = datetime.fromtimestamp(int(fixed), UTC) if fixed else datetime.now()
    except (ValueError, OverflowError, OSError):
        raise ConfigurationError(Message("settings.bad-epoch", value=fixed)) from None
    return moment.strftime("%Y%m%d%H%M%S.0")


def rules_to_mend(select: Iterable[str], ignore: Iterable[str]) -> set[str]:
    mendable = [name for name, rule in RULES.items() if rule.fixing is not Fixing.NEVER]
    usual = {name for name, rule in RULES.items() if rule.fixing is Fixing.BY_DEFAULT}
    names = [select] if isinstance(select, str) else list(select)
    for name in (part.strip() for written in names for part in str(written).split(",")):
        if name not in FAMILIES and not named_rules(name) <= set(mendable):
            raise ConfigurationError(Message("fix.unmendable", rule=name, known=mendable))
    return (usual | named_rules(names) & set(mendable)) - named_rules(ignore)


def plan_repairs(store: Store, rules: set[str]) -> dict[int, Repair]:
    """The repairs, by node."""
    if not rules:
        return {}
    with ExitStack() as stack:
        for name, rule in RULES.items():
            if name in rules and rule.foresight:
                store = stack.enter_context(store.variant(rule.foresight))
        planner = _Planner(store)
        for hit in Check(store, rules).hits():
            planner.add(hit)
        return planner.repairs


class _Planner:
    def __init__(self, store: Store) -> None:
        self.repairs: dict[int, Repair] = {}
        self._mender = Mender(store)
        doubts = store.steps.using(DOUBTS).stream("SELECT node, field, rule FROM doubts")
        self._doubts = {(node, index): rule for node, index, rule in doubts}

    def add(self, hit: Hit) -> None:
        edited = record_to_edit(hit)
        other = hit.record if edited is hit.target else hit.target
        assert edited and other  # every rule that fix mends is about a resolved link
        repair = self.repairs.setdefault(edited.node, Repair())
        outcome = Outcome(Action.LEFT, hit.rule_name, edited.id, edited.heading, other.id)
        try:
            self._require_sound_links(hit)
            mend = self._mender.mend(hit)
            if reason := mend.doubt or hit.rule.left_by_fix.get(hit.message_key):
                raise CannotWriteError(reason)
            if mend.index is not None:
                before, after = _change(hit, mend, mend.index, repair)
                repair.log.append(
                    replace(outcome, action=Action.CHANGED, before=before, after=after)
                )
            elif mend.before not in repair.added:
                repair.added.append(mend.before)
                repair.log.append(replace(outcome, action=Action.ADDED, after=mend.before))
        except CannotWriteError as error:
            repair.log.append(replace(outcome, reason=error.message))

    def _require_sound_links(self, hit: Hit) -> None:
        for record, link in ((hit.record, hit.link), (hit.target, hit.answer)):
            if record and link and (rule := self._doubts.get((record.node, link.index))):
                raise CannotWriteError(Message("mend.link-at-fault", id=record.id, rule=rule))


def _change(hit: Hit, mend: Mend, index: int, repair: Repair) -> tuple[RawField, RawField]:
    if hit.rule.remedy is Remedy.SHARPEN_ANSWER and index in repair.changed:
        raise CannotWriteError(Message("mend.answer-taken"))
    before = repair.changed.get(index, mend.before)
    after = mend.make(before)
    if after == before:
        raise CannotWriteError(Message("mend.no-change"))
    repair.changed[index] = after
    return before, after
