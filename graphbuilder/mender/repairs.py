"""Deciding what `fix` changes, and what it leaves to a cataloguer."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace

from graphbuilder.errors import ConfigurationError
from graphbuilder.graph.store import Store
from graphbuilder.marc.record import RawField
from graphbuilder.mender.mends import Mend, Mender, record_to_edit
from graphbuilder.mender.revisions import Action, Outcome, Repair
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.resolver.check import Check
from graphbuilder.resolver.doubts import DOUBTS
from graphbuilder.resolver.hits import Hit
from graphbuilder.resolver.rules import FAMILIES, RULES, named_rules
from graphbuilder.resolver.rules.rule import Fixing, Remedy
from graphbuilder.vocabulary.messages import Message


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
