"""Deciding what `fix` changes, and what it leaves to a cataloguer."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from graphbuilder.errors import ConfigurationError
from graphbuilder.graph.store import Store
from graphbuilder.loader.tracings import CannotWriteError, Field
from graphbuilder.marc.record import Record
from graphbuilder.marc.serialisations.base import Revision
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.resolver.findings import Check
from graphbuilder.resolver.rules import FAMILIES, named_rules
from graphbuilder.resolver.suggestions import Hit, Mend, Mender

ALWAYS = "missing-reciprocal"
MENDABLE = (ALWAYS, "vague-reciprocal", "missing-identifier", "stale-heading", "link-to-replaced")
#: A link that breaks one of these rules may not lead where it was meant to.
_SUSPICIOUS = ("kind-mismatch", "invalid-code")

# Links are pointed at successors first, so that one run also gives them their answers.
_FOLLOW_SUCCESSORS = """
UPDATE links SET target = successor, resolution = 'former', identifier = coalesce(identifier, text)
FROM (
    SELECT node AS gone, min(successor) AS successor FROM successors
    GROUP BY node HAVING count(*) = 1
)
WHERE target = gone AND successor <> node
    AND (node, successor) NOT IN (SELECT (node, target) FROM links WHERE target IS NOT NULL)
"""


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


@dataclass
class Repair:
    """All that is to change in one record."""

    changed: dict[int, Field] = field(default_factory=dict)
    added: list[Field] = field(default_factory=list)
    log: list[Change] = field(default_factory=list)

    def revision(self, record: Record, stamp: str) -> Revision:
        items: list[int | Field] = [self.changed.get(n, n) for n in range(len(record.tags))]
        tags = list(record.tags)
        added = self.added
        if "005" in tags:
            items[tags.index("005")] = "005", stamp
        else:
            added = [("005", stamp), *added]
        for new in added:
            place = _place(tags, new[0])
            tags.insert(place, new[0])
            items.insert(place, new)
        return items

    def abandon(self, reason: str) -> None:
        self.log = [
            change if change.action == "left" else replace(change, action="left", reason=reason)
            for change in self.log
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
        raise ConfigurationError(
            f'SOURCE_DATE_EPOCH is "{fixed}", not a count of seconds'
        ) from None
    return moment.strftime("%Y%m%d%H%M%S.0")


def rules_to_mend(select: Iterable[str], ignore: Iterable[str]) -> set[str]:
    names = [select] if isinstance(select, str) else list(select)
    for name in (part.strip() for written in names for part in written.split(",")):
        if name not in FAMILIES and not named_rules(name) <= set(MENDABLE):
            raise ConfigurationError(f"fix cannot mend {name}; it mends {', '.join(MENDABLE)}")
    return ({ALWAYS} | named_rules(names) & set(MENDABLE)) - named_rules(ignore)


def plan_repairs(store: Store, rules: set[str]) -> dict[int, Repair]:
    """The repairs by node, for a graph that has just been read and serves nothing else."""
    if not rules:
        return {}
    if "link-to-replaced" in rules:
        store.run(_FOLLOW_SUCCESSORS)
    Check(store, _SUSPICIOUS)
    suspicious = {
        (node, index): rule
        for node, index, rule in store.stream(
            "SELECT h.node, coalesce(l.field, h.field), rule"
            " FROM hits h LEFT JOIN links l USING (link)"
            " WHERE rule = 'kind-mismatch' OR regexp_matches(detail, '^\\$[5w] ')"
        )
    }
    mender, repairs = Mender(store), dict[int, Repair]()
    for hit in Check(store, rules).hits():
        ends = [(hit.record, hit.heading), (hit.target, hit.target_heading)]
        answering = hit.rule.endswith("reciprocal")
        (record, heading), (other, _) = reversed(ends) if answering else ends
        repair = repairs.setdefault((hit.target_node if answering else hit.node) or 0, Repair())
        try:
            if rule := suspicious.get((hit.node, hit.field)):
                raise CannotWriteError(f"the link in {hit.record} is itself at fault ({rule})")
            if rule := suspicious.get((hit.target_node, hit.answer_field)):
                raise CannotWriteError(f"the link in {hit.target} is itself at fault ({rule})")
            outcomes = list(_apply(hit, mender.mend(hit), repair))
        except CannotWriteError as error:
            outcomes = [("left", "", "", str(error))]
        for action, before, after, reason in outcomes:
            repair.log.append(
                Change(action, hit.rule, record, heading, before, after, reason, other)
            )
    return repairs


def _apply(hit: Hit, mend: Mend, repair: Repair) -> Iterator[tuple[str, str, str, str]]:
    if mend.doubt:
        raise CannotWriteError(mend.doubt)
    if hit.rule == "link-to-replaced" and hit.case != "former":
        raise CannotWriteError("the record already links to the successor, or is the successor")
    if mend.field is None:
        if mend.before not in repair.added:
            repair.added.append(mend.before)
            yield "added", "", notation(*mend.before), ""
        return
    if hit.rule == "vague-reciprocal" and mend.field in repair.changed:
        raise CannotWriteError("the one link back has been given another link's inverse")
    before = repair.changed.get(mend.field, mend.before)
    after = mend.make(before)
    if after == before:
        raise CannotWriteError("the field is already as it would be written")
    repair.changed[mend.field] = after
    yield "changed", notation(*before), notation(*after), ""
