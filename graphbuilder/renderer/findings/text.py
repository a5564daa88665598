"""Findings for a terminal."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import IO

from graphbuilder.files import printed
from graphbuilder.renderer.findings.findings import Finding, Findings, Summary
from graphbuilder.resolver.reciprocity import AnswerRate, answer_rates
from graphbuilder.vocabulary.messages import Message

_RATES_ON_A_TERMINAL = 12


def write_text(findings: Findings, stream: IO[bytes], first: int | None) -> None:
    """`first` limits the report to so many findings of each rule."""

    def write(lines: Iterable[str]) -> None:
        stream.writelines(f"{printed(line)}\n".encode() for line in lines)

    write(line for habit in findings.habits() for line in (habit, ""))
    if first:
        shown = findings.first(first)
        write(_first_findings(shown, findings.summary()))
    else:
        write(line for finding in findings for line in _finding_lines(finding))
    write(_rate_lines(answer_rates(findings.store), _RATES_ON_A_TERMINAL if first else None))
    summary = findings.summary()
    write([str(summary)])
    write(f"  {rule:<24} {severity:<7} {count:>9,}" for rule, severity, count in summary.counts)


def _first_findings(shown: list[Finding], summary: Summary) -> Iterator[str]:
    for rule, group in groupby(shown, lambda finding: finding.rule):
        more = sum(count for name, _, count in summary.counts if name == rule)
        for finding in group:
            yield from _finding_lines(finding)
            more -= 1
        if more:
            yield from (str(Message("report.more-findings", count=more)), "")


def _finding_lines(finding: Finding) -> Iterator[str]:
    place = finding.source, finding.record and f"({finding.record})", finding.tag
    yield f"{' '.join(filter(None, place))}: {finding.severity}: {finding.rule}"
    yield f"    {finding.message}"
    if finding.suggestion:
        yield f"    {Message('report.suggested', field=finding.suggestion)}"
    yield ""


def _rate_lines(rates: list[AnswerRate], most: int | None) -> Iterator[str]:
    if not rates:
        return
    width = max(len(rate.relation) for rate in rates[:most])
    yield str(Message("report.rates.title"))
    for rate in rates[:most]:
        figures = Message(
            "report.rates.figures", answered=rate.answered, links=rate.links, share=rate.share
        )
        line = f"  {rate.relation:<{width}}  {rate.tags:>7} {figures}"
        yield f"{line}  {Message('report.rates.one-way')}" if rate.one_way else line
    if most and len(rates) > most:
        yield f"  {Message('report.rates.more', count=len(rates) - most)}"
    yield ""
