"""A check's hits, put into a cataloguer's words."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.mender.mends import Mender
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.renderer.findings.baseline import Baseline, identity
from graphbuilder.resolver.check import Check, Counts, HitFilter
from graphbuilder.resolver.hits import Hit
from graphbuilder.resolver.rules import RULES
from graphbuilder.resolver.rules.rule import Remedy
from graphbuilder.resolver.targets import looks_like_extract
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Severity


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault. Text that does not apply is empty, and `suggestion` is in line notation."""

    rule: str
    severity: str
    record: str
    heading: str
    tag: str
    target: str
    target_heading: str
    message: str
    suggestion: str
    source: str
    #: The relations at fault, by their names in the relation table.
    relation: str
    #: The field at fault, in line notation.
    field: str


@dataclass(frozen=True)
class Summary:
    """What a check found: the rule, its severity and its count, for each rule that fired."""

    counts: list[tuple[str, str, int]]
    #: Links that leave an extract, and findings that the baseline holds: neither is reported.
    outside: int
    known: int
    #: Whether so many reported links lead nowhere that the file is probably an extract.
    looks_like_extract: bool = False
    #: Links into subject systems that the graph does not hold; they are not reported either.
    elsewhere: int = 0

    def total(self, severity: str) -> int:
        return sum(count for _, own, count in self.counts if own == severity)

    @property
    def errors(self) -> int:
        return self.total(Severity.ERROR)

    def __str__(self) -> str:
        parts = [Message("report.no-findings")]
        if self.counts:
            warnings, info = self.total(Severity.WARNING), self.total(Severity.INFO)
            parts = [Message("report.totals", errors=self.errors, warnings=warnings, info=info)]
        if self.outside:
            parts.append(Message("report.outside", count=self.outside))
        if self.elsewhere:
            parts.append(Message("report.elsewhere", count=self.elsewhere))
        if self.known:
            parts.append(Message("report.in-baseline", count=self.known))
        return "; ".join(map(str, parts))


class Findings:
    """The findings of a check, without those that a baseline holds.

    Going through them counts them, and `summary` then tells of that pass.
    """

    def __init__(self, check: Check, baseline: Baseline | None = None) -> None:
        self.check, self.store = check, check.store
        self._baseline = baseline or Counter()
        self._mender = Mender(check.store)
        self._counts: Counts = Counter()
        self._known = 0

    def __iter__(self) -> Iterator[Finding]:
        unseen, self._counts, self._known = self._baseline.copy(), Counter(), 0
        for finding in map(self.in_words, self.check.hits()):
            if unseen and unseen[key := identity(partial(getattr, finding))] > 0:
                unseen[key] -= 1
                self._known += 1
            else:
                self._counts[finding.rule, finding.severity] += 1
                yield finding

    def first(self, most: int) -> list[Finding]:
        """The first findings of each rule. All of them are counted."""
        if self._baseline:
            return [found for found in self if self._counts[found.rule, found.severity] <= most]
        self._counts = self.check.counts()
        return list(map(self.in_words, self.check.hits(HitFilter(first=most))))

    def summary(self) -> Summary:
        counts = [
            (rule, severity.value, count)
            for severity in Severity
            for rule in RULES
            if (count := self._counts[rule, severity])
        ]
        leaving = any(RULES[rule].counted_in_extract for rule, _, _ in counts)
        is_extract = leaving and looks_like_extract(self.store)
        return Summary(counts, self.check.outside, self._known, is_extract, self.check.elsewhere)

    def in_words(self, hit: Hit) -> Finding:
        record, link, field = hit.record, hit.link, hit.field
        heading, text = record.heading if record else "", link.text if link else ""
        target, target_heading = (link and link.identifier) or "", text
        if hit.target:
            target, target_heading = hit.target.id, hit.target.heading or text
        message = hit.rule.message(
            hit.message_key,
            heading=heading,
            tag=field.tag,
            text=text,
            target=target,
            target_heading=target_heading,
            stated=self._as(hit.relations_at_fault, link.designator if link else None),
            answered=self._as(hit.answer.relations) if hit.answer else None,
            suggested=hit.suggested and hit.suggested.id,
            **hit.values,
        )
        suggestion, advice = self._suggest(hit, target)
        return Finding(
            rule=hit.rule_name,
            severity=self.check.severity(hit.rule, record.profile if record else None).value,
            record=record.id if record else "",
            heading=heading,
            tag=field.tag,
            target=target,
            target_heading=target_heading,
            message=" ".join(map(str, [message, *advice])),
            suggestion=suggestion,
            source=f"{hit.file} #{hit.number}",
            relation=" ".join(hit.relations_at_fault),
            field=notation(*field) if field.data else "",
        )

    def _as(self, names: list[str], designator: str | None = None) -> Message | None:
        relations = self.store.settings.relations
        labels = [designator] if designator else [relations[name].label for name in names]
        labels = list(filter(None, labels))
        return Message("finding.as", labels=labels) if labels else None

    def _suggest(self, hit: Hit, target: str) -> tuple[str, list[Message]]:
        if hit.suggested is None:
            return hit.suggestion or "", []
        try:
            mend = self._mender.mend(hit)
            field = mend.make(mend.before)
        except CannotWriteError:
            return "", []
        advice = []
        if hit.rule.remedy is Remedy.ADD_ANSWER:
            advice.append(Message("finding.add", tag=field.tag, id=target))
        elif hit.rule.remedy is Remedy.SHARPEN_ANSWER and hit.answer:
            advice.append(Message("finding.change", tag=hit.answer.tag, id=target))
        elif hit.rule.remedy is Remedy.REPLACE_ANSWER and hit.answer:
            advice.append(Message("finding.change-if-right", tag=hit.answer.tag, id=target))
        if mend.doubt:
            advice.append(Message("finding.check-the-code", doubt=mend.doubt))
        return notation(*field), advice
