"""All that is to change in one record, and the log of it."""

import os
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum

from graphbuilder.errors import ConfigurationError
from graphbuilder.marc.record import RawField, Record
from graphbuilder.marc.serialisations.base import Revision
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
    #: The finding's identifier, and why this mend.
    id: str = ""
    basis: tuple[Message, ...] = ()
    #: What else the mend changed in the record, beside its 005 and its status.
    also: Message | None = None
    #: The kind of reason for which a mend that is known was not written.
    hold: str = ""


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
