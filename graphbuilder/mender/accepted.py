"""The repairs that a cataloguer has accepted: those and no others, and as they were edited."""

from dataclasses import replace

from graphbuilder.errors import ConfigurationError
from graphbuilder.graph.store import Store
from graphbuilder.marc.record import RawField
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.mender.decisions import Choice, Decision, Decisions
from graphbuilder.mender.edits import (
    InvalidFieldError,
    read_field,
    require_valid,
    with_own_subfields,
)
from graphbuilder.mender.mends import Mend, Mender, record_to_edit
from graphbuilder.mender.repairs import outcome_of, write_into
from graphbuilder.mender.revisions import Action, Outcome, Repair
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.resolver.check import Check
from graphbuilder.resolver.hits import Hit, Slot
from graphbuilder.resolver.rules import RULES
from graphbuilder.vocabulary.messages import Message

#: Stands for the node of what has no record in the graph.
_NO_RECORD = -1


def plan_accepted(store: Store, decisions: Decisions, ignored: set[str]) -> dict[int, Repair]:
    """The repairs, by node. A broken field is refused before anything is written."""
    waiting = {
        id: decision
        for id, decision in decisions.items()
        if decision.choice is Choice.ACCEPT and decision.rule not in ignored
    }
    named = {decision.rule for decision in waiting.values()}
    whole = (
        store.with_settings(replace(store.settings, partial=False))
        if store.settings.partial
        else store
    )
    hits = Check(whole, named if named <= set(RULES) else ()).hits() if waiting else ()
    repairs: dict[int, Repair] = {}
    mender = Mender(whole)
    for hit in hits:
        if (decision := waiting.pop(hit.id, None)) and hit.rule_name not in ignored:
            edited = record_to_edit(hit)
            repair = repairs.setdefault(edited.node if edited else _NO_RECORD, Repair())
            try:
                mend = accepted_mend(whole, mender, hit, decision.suggestion, decision.charset)
                write_into(repair, hit, mend, replace(outcome_of(hit), basis=mend.full_basis))
            except CannotWriteError as error:
                repair.log.append(replace(outcome_of(hit), reason=error.message))
            except InvalidFieldError as error:
                raise broken_field(decision, error) from error
    repairs.setdefault(_NO_RECORD, Repair()).log.extend(map(_outgrown, waiting.values()))
    if whole is not store:
        whole.steps.drop_all()
    return repairs


def broken_field(decision: Decision, error: InvalidFieldError) -> ConfigurationError:
    return ConfigurationError(
        Message("decision.broken-field", place=decision.place, cause=error.message)
    )


def _outgrown(decision: Decision) -> Outcome:
    reason = Message("decision.outgrown", place=decision.place)
    return Outcome(
        Action.LEFT, decision.rule, decision.record, "", decision.other, reason=reason,
        id=decision.id, basis=(Message("decision.accepted"),),
    )  # fmt: skip


def accepted_mend(
    store: Store, mender: Mender, hit: Hit, typed: str, charset: str = "utf-8"
) -> Mend:
    """The suggested mend, or the one that writes what was typed in its place.

    Raises CannotWriteError if there is nothing to write, and InvalidFieldError for a broken field.
    """
    edited = record_to_edit(hit)
    if edited and edited.kind == "resource":
        raise CannotWriteError(Message("mend.bibliographic"))
    try:
        offered = mender.mend(hit)
    except CannotWriteError:
        offered = None
    if offered and typed in ("", notation(*offered.suggestion)):
        return replace(offered, basis=[Message("decision.accepted"), *offered.basis])
    old = offered.old if offered else slot_to_edit(store, hit)
    if not (typed and edited and (old or hit.rule.edits_target)):
        raise CannotWriteError(Message("decision.no-field"))
    like = offered.suggestion if offered else old.field if old else hit.field
    field = with_own_subfields(read_field(typed), like, charset)
    if offered and field == like:
        return replace(offered, basis=[Message("decision.accepted"), *offered.basis])
    require_valid(
        field, like.tag, store.record(edited.node), store.settings.profiles[edited.profile]
    )

    def as_edited(before: RawField) -> RawField:
        if old and before not in (old.field, field):
            raise CannotWriteError(Message("decision.field-taken"))
        return field

    return Mend(old, as_edited, [Message("decision.edited")])


def slot_to_edit(store: Store, hit: Hit) -> Slot | None:
    """The field that a cataloguer's own correction would replace."""
    if hit.rule.edits_target:
        return hit.answer.slot if hit.answer else None
    if hit.link:
        return hit.link.slot
    if hit.record is None or hit.field_index is None:
        return None
    record, place = store.record(hit.record.node), hit.field_index
    return Slot(place, RawField(record.tags[place], record.fields[place]))
