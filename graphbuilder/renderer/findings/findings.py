"""A check's hits, put into a cataloguer's words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.mender.mends import (
    Mend,
    Mender,
    describe_habit,
    houses,
    is_automatic,
    record_to_edit,
)
from graphbuilder.mender.writers.base import CannotWriteError
from graphbuilder.renderer.findings.baseline import Baseline, take
from graphbuilder.resolver.check import Check, Counts, HitFilter
from graphbuilder.resolver.hits import Hit, HitLink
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
    #: The same in any order of export and in any language.
    id: str = ""
    #: The record to edit.
    edit: str = ""
    #: "automatic" if `fix` may write the suggestion unasked, "review" if not, or else empty.
    mend: str = ""
    #: Why this suggestion, with its counts.
    basis: str = ""


class Safety(StrEnum):
    AUTOMATIC = "automatic"
    REVIEW = "review"
    NO_SUGGESTION = ""


class _Advice(NamedTuple):
    suggestion: str
    mend: Safety
    basis: Sequence[Message]
    sentences: Sequence[Message] = ()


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
    #: A sentence for each class of link that is one-way by habit.
    habits: list[str] = field(default_factory=list)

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
            if unseen and take(unseen, partial(getattr, finding)):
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
        return Summary(
            counts, self.check.outside, self._known, is_extract, self.check.elsewhere, self.habits()
        )

    def habits(self) -> list[str]:
        if all(rule.remedy is not Remedy.ADD_ANSWER for rule in self.check.rules):
            return []
        found = (
            habit for house in houses(self.store).values() for habit in house.practice.habits()
        )
        return [str(Message("report.habit", habit=describe_habit(habit))) for habit in found]

    def in_words(self, hit: Hit) -> Finding:
        record, link, at_fault = hit.record, hit.link, hit.field
        heading, text = record.heading if record else "", link.text if link else ""
        target, target_heading = (link and link.identifier) or "", text
        if hit.target:
            target, target_heading = hit.target.id, hit.target.heading or text
        message = hit.rule.message(
            hit.message_key,
            heading=heading,
            tag=at_fault.tag,
            text=text,
            target=target,
            target_heading=target_heading,
            stated=self._as(link, hit.codes_at_fault) if link else None,
            answered=self._as(hit.answer, hit.answer.sort.coded) if hit.answer else None,
            suggested=hit.suggested and hit.suggested.id,
            **hit.values,
        )
        advice, edited = self._advise(hit, target), record_to_edit(hit)
        return Finding(
            rule=hit.rule_name,
            severity=self.check.severity(hit.rule, record.profile if record else None).value,
            record=record.id if record else "",
            heading=heading,
            tag=at_fault.tag,
            target=target,
            target_heading=target_heading,
            message=" ".join(map(str, [message, *advice.sentences])),
            suggestion=advice.suggestion,
            source=f"{hit.file} #{hit.number}",
            relation=" ".join(hit.relations_at_fault),
            field=notation(*at_fault) if at_fault.data else "",
            id=hit.id,
            edit=edited.id if edited else "",
            mend=advice.mend.value,
            basis="; ".join(map(str, advice.basis)),
        )

    def _as(self, link: HitLink, coded: Sequence[str]) -> Message | None:
        """What a link says of these relations: its own words, and what its codes add."""
        if link.designator:
            return Message("finding.as", labels=[link.designator])
        table = self.store.settings.relations
        meant = dict(zip(link.sort.coded, link.relations, strict=True))
        labels = [table[meant[name]].label for name in coded if not table[name].vague]
        if link.sort.words and labels:
            return Message("finding.as-coded", phrase=link.sort.phrase, labels=labels)
        labels = [link.sort.phrase] if link.sort.words else list(filter(None, labels))
        return Message("finding.as", labels=labels) if labels else None

    def _advise(self, hit: Hit, target: str) -> _Advice:
        basis = hit.rule.message("basis")
        if hit.suggested is None:
            safety = Safety.REVIEW if hit.suggestion else Safety.NO_SUGGESTION
            return _Advice(hit.suggestion or "", safety, [basis])
        try:
            mend = self._mender.mend(hit)
            suggestion = mend.suggestion
        except CannotWriteError as error:
            return _Advice("", Safety.NO_SUGGESTION, [basis, error.message])
        safety = Safety.AUTOMATIC if is_automatic(hit, mend) else Safety.REVIEW
        sentences = list(_what_to_do(hit, mend, suggestion.tag, target))
        return _Advice(notation(*suggestion), safety, mend.full_basis, sentences)


def _what_to_do(hit: Hit, mend: Mend, tag: str, target: str) -> Iterator[Message]:
    remedy = hit.rule.remedy
    if not (remedy and remedy.edits_target):
        return
    if mend.old is None:
        yield Message("finding.add", tag=tag, id=target)
    elif remedy in (Remedy.REPLACE_ANSWER, Remedy.REWORD_ANSWER) and not hit.peers:
        yield Message("finding.change-if-right", tag=mend.old.tag, id=target)
    else:
        yield Message("finding.change", tag=mend.old.tag, id=target)
    if mend.holds:
        yield Message("finding.check-first", reason=mend.holds[0].reason)
