"""Findings as text, JSON Lines, CSV, a workbook or a page."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import IO

from graphbuilder.files import printed
from graphbuilder.graph.intake import counted, describe_sources
from graphbuilder.graph.nodes import stored_record
from graphbuilder.graph.store import Store
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.renderer.pages import environment
from graphbuilder.renderer.spreadsheets import Workbook, write_csv
from graphbuilder.resolver.findings import Check, Finding
from graphbuilder.resolver.reciprocity import AnswerRate, answer_rates
from graphbuilder.resolver.repairs import Change
from graphbuilder.resolver.rules import RULES
from graphbuilder.vocabulary.profiles import SEVERITIES

COLUMNS = [column.name for column in fields(Finding)]
FINDINGS_ON_A_PAGE = 200
_FIELDS_ON_A_PAGE = 60
_RATES_ON_A_TERMINAL = 12
_LEFT_ON_A_TERMINAL = 10
_cells = attrgetter(*COLUMNS)

#: Findings by rule and severity.
Counts = Counter[tuple[str, str]]


@dataclass(frozen=True)
class Summary:
    """What a check found: the rule, its severity and its count, for each rule that fired."""

    counts: list[tuple[str, str, int]]
    #: Links that leave an extract, and findings that the baseline holds: neither is reported.
    outside: int
    known: int

    @classmethod
    def of(cls, check: Check, counts: Counts) -> "Summary":
        order = list(RULES)
        rows = sorted(counts, key=lambda key: (SEVERITIES.index(key[1]), order.index(key[0])))
        return cls([(*key, counts[key]) for key in rows], check.outside, check.known)

    def total(self, severity: str) -> int:
        return sum(count for _, own, count in self.counts if own == severity)

    @property
    def errors(self) -> int:
        return self.total("error")

    def __str__(self) -> str:
        totals = f"{counted(self.errors, 'error')}, {counted(self.total('warning'), 'warning')}"
        parts = [
            f"{totals}, {self.total('info'):,} for information" if self.counts else "No findings"
        ]
        parts += [f"{counted(self.outside, 'link')} to records outside the extract"] * bool(
            self.outside
        )
        parts += [f"{self.known:,} more in the baseline"] * bool(self.known)
        return "; ".join(parts)


def _counting(check: Check, counts: Counts) -> Iterator[Finding]:
    for finding in check:
        counts[finding.rule, finding.severity] += 1
        yield finding


def _finding_lines(findings: Iterable[Finding], totals: Counter[str]) -> Iterator[str]:
    shown: Counter[str] = Counter()
    last = None
    for finding in (*findings, None) if totals else findings:
        if last and (finding is None or finding.rule != last) and totals[last] > shown[last]:
            more = totals[last] - shown[last]
            yield f"... and {more:,} more; see them with --all, or -o findings.csv"
            yield ""
        if finding is None:
            break
        last = finding.rule
        shown[last] += 1
        place = " ".join(
            filter(None, (finding.source, finding.record and f"({finding.record})", finding.tag))
        )
        yield f"{place}: {finding.severity}: {finding.rule}"
        yield f"    {finding.message}"
        if finding.suggestion:
            yield f"    Suggested: {finding.suggestion}"
        yield ""


def _rate_lines(rates: list[AnswerRate], most: int | None) -> Iterator[str]:
    if not rates:
        return
    width = max(len(rate.relation) for rate in rates[:most])
    yield "Links answered, by relation and tags"
    for rate in rates[:most]:
        figures = f"{rate.answered:>9,} of {rate.links:<9,} {rate.share:>4.0%}"
        yield f"  {rate.relation:<{width}}  {rate.tags:>7} {figures}{'  one-way' * rate.one_way}"
    if most and len(rates) > most:
        yield f"  ... and {len(rates) - most} rarer pairs; see them with --all"
    yield ""


def _text(check: Check, stream: IO[bytes], first: int | None) -> Summary:
    def write(lines: Iterable[str]) -> None:
        stream.writelines(f"{printed(line)}\n".encode() for line in lines)

    counts: Counts = Counter()
    totals: Counter[str] = Counter()
    findings: Iterable[Finding] = _counting(check, counts)
    if first:
        findings, counts = check.overview(first)
        for (rule, _), count in counts.items():
            totals[rule] += count
    write(_finding_lines(findings, totals))
    write(_rate_lines(answer_rates(check.store), first and _RATES_ON_A_TERMINAL))
    summary = Summary.of(check, counts)
    write([str(summary)])
    write(f"  {rule:<24} {severity:<7} {count:>9,}" for rule, severity, count in summary.counts)
    return summary


def _jsonl(check: Check, stream: IO[bytes], first: int | None) -> Summary:
    counts: Counts = Counter()
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for finding in _counting(check, counts):
        stream.write(f"{encode(dict(zip(COLUMNS, _cells(finding), strict=True)))}\n".encode())
    return Summary.of(check, counts)


def _csv(check: Check, stream: IO[bytes], first: int | None) -> Summary:
    counts: Counts = Counter()
    write_csv(stream, COLUMNS, map(_cells, _counting(check, counts)))
    return Summary.of(check, counts)


def _xlsx(check: Check, stream: IO[bytes], first: int | None) -> Summary:
    counts: Counts = Counter()
    book = Workbook(stream, check.store.scratch)
    sheet = book.sheet("Summary", [30, 12, 12, 12, 12, 12])
    widths = [22, 9, 14, 36, 5, 14, 36, 80, 60, 24, 16, 60]
    book.table("Findings", COLUMNS, widths, map(_cells, _counting(check, counts)))
    summary = Summary.of(check, counts)
    rates = [
        (rate.relation, rate.tags, rate.links, rate.answered, rate.share, "yes" * rate.one_way)
        for rate in answer_rates(check.store)
    ]
    number = 0
    for header, rows in (
        (["rule", "severity", "findings"], summary.counts),
        (["relation", "tags", "links", "answered", "share", "one-way"], rates),
        (["read"], [[line] for line in (*describe_sources(check.store), str(summary))]),
    ):
        for offset, row in enumerate([header, *rows]):
            book.put(sheet, number + offset, row, bold=not offset)
        number += len(rows) + 2
    book.close()
    return summary


def _html(check: Check, stream: IO[bytes], first: int | None) -> Summary:
    findings, counts = check.overview(FINDINGS_ON_A_PAGE)
    summary = Summary.of(check, counts)
    page = (
        environment()
        .get_template("report.html")
        .render(
            sources=describe_sources(check.store),
            notices=check.store.notices,
            summary=summary,
            rates=answer_rates(check.store),
            findings=findings,
            records=_records_as_lines(check.store, findings),
            most=FINDINGS_ON_A_PAGE,
            rules=RULES,
        )
    )
    stream.write(page.encode())
    return summary


def _records_as_lines(store: Store, findings: list[Finding]) -> dict[str, list[str]]:
    """The records that findings name. A long one keeps its start, and the fields at fault."""
    at_fault = {finding.field for finding in findings}
    named = sorted({name for finding in findings for name in (finding.record, finding.target)})
    records = {}
    for identifier, *stored in store.rows(
        """WITH named AS MATERIALIZED (
            SELECT node, id FROM records WHERE id IN (SELECT unnest(from_json(?, '["TEXT"]')))
        )
        SELECT id, leader, tags, fields FROM named JOIN marc USING (node) ORDER BY id""",
        json.dumps(named),
    ):
        record = stored_record(*stored)
        lines = list(map(notation, record.tags, record.fields))
        kept = [line for n, line in enumerate(lines) if n < _FIELDS_ON_A_PAGE or line in at_fault]
        more = [f"... and {counted(len(lines) - len(kept), 'more field')}"] * (
            len(lines) > len(kept)
        )
        records[identifier] = kept + more
    return records


def describe_changes(changes: list[Change], *, every: bool) -> str:
    """What `fix` did, in words: all of it, or only the first few findings that it left."""
    left = [change for change in changes if change.action == "left"]
    lines = []
    for change in changes if every else left[:_LEFT_ON_A_TERMINAL]:
        lines.append(
            f'{change.record} "{change.heading}": {change.action}: {change.rule} ({change.other})'
        )
        lines += [f"    - {change.before}"] * bool(change.before)
        lines += [f"    + {change.after}"] * bool(change.after)
        lines += [f"    {change.reason}"] * bool(change.reason)
    actions = Counter(change.action for change in changes)
    touched = {change.record for change in changes if change.action != "left"}
    lines.append(
        f"{counted(actions['added'], 'field')} added and {actions['changed']:,} changed in"
        f" {counted(len(touched), 'record')}; {counted(len(left), 'finding')} left for a cataloguer"
    )
    return "".join(f"{printed(line)}\n" for line in lines)


#: Each writes a check's findings; `first` limits the text report to so many for each rule.
FORMATS: dict[str, Callable[[Check, IO[bytes], int | None], Summary]] = {
    "text": _text,
    "jsonl": _jsonl,
    "csv": _csv,
    "xlsx": _xlsx,
    "html": _html,
}
