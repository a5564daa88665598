"""The log of `fix`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from operator import attrgetter

from graphbuilder.files import printed, wrapped
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.mender.holds import HoldKind
from graphbuilder.mender.revisions import Action, Outcome
from graphbuilder.vocabulary.messages import Message

_LEFT_ON_A_TERMINAL = 10


@dataclass(frozen=True, slots=True)
class Change:
    """One line of the log. `action` is "added", "changed", or "left" with the `reason`."""

    action: str
    rule: str
    record: str
    heading: str
    before: str
    after: str
    reason: str
    #: The record at the other end of the link.
    other: str
    #: The finding's identifier, and why this mend.
    id: str = ""
    basis: str = ""
    #: What else it changed in the record, beside its 005 and its status.
    also: str = ""
    #: The kind of reason for which it waits for a cataloguer.
    hold: str = ""


LOG_COLUMNS = [column.name for column in fields(Change)]
log_cells = attrgetter(*LOG_COLUMNS)


def in_words(outcome: Outcome) -> Change:
    return Change(
        action=outcome.action.value,
        rule=outcome.rule,
        record=outcome.record,
        heading=outcome.heading,
        before=notation(*outcome.before) if outcome.before else "",
        after=notation(*outcome.after) if outcome.after else "",
        reason=str(outcome.reason or ""),
        other=outcome.other,
        id=outcome.id,
        basis=str(Message("report.parts", parts=outcome.basis)),
        also=str(outcome.also or ""),
        hold=str(outcome.hold),
    )


def describe_changes(changes: list[Change], *, every: bool = False, width: int = 0) -> str:
    """What `fix` did, in words: all of it, or only the first few findings that it left.

    With a `width`, sentences are wrapped to it.
    """
    left = [change for change in changes if change.action == Action.LEFT]
    shown = changes if every else left[:_LEFT_ON_A_TERMINAL]
    actions = Counter(change.action for change in changes)
    totals = Message(
        "fix.totals",
        added=actions[Action.ADDED],
        changed=actions[Action.CHANGED],
        records=len({change.record for change in changes if change.action != Action.LEFT}),
        left=len(left),
    )
    lines = [line for change in shown for line in _lines(change, width)]
    lines.append(wrapped(str(totals), width))
    held = Counter(change.hold for change in left)
    lines += [
        wrapped(f"  {Message(f'hold.summary.{kind}', count=held[kind])}", width)
        for kind in HoldKind
        if held[kind]
    ]
    return "".join(f"{line}\n" for line in lines)


def _lines(change: Change, width: int) -> Iterable[str]:
    head = Message(
        "fix.change",
        id=change.record,
        heading=change.heading,
        action=change.action,
        rule=change.rule,
        other=change.other,
    )
    yield wrapped(str(head), width)
    is_written = change.action != Action.LEFT
    if is_written and change.before:
        yield printed(f"    - {change.before}")
    if change.after:
        yield printed(f"    {'+' if is_written else '?'} {change.after}")
    for sentence in filter(None, (change.reason or change.basis, change.also)):
        yield wrapped(f"    {sentence}", width)
