"""Findings as JSON Lines, CSV or a workbook. Each lists all of them."""

from dataclasses import fields
from operator import attrgetter
from typing import IO

from graphbuilder.renderer import spreadsheets
from graphbuilder.renderer.findings.findings import Finding, Findings
from graphbuilder.renderer.sources import describe_sources
from graphbuilder.resolver.reciprocity import answer_rates
from graphbuilder.vocabulary.messages import Message

COLUMNS = [column.name for column in fields(Finding)]
_cells = attrgetter(*COLUMNS)
_WIDTHS = {
    "rule": 22, "severity": 9, "record": 14, "heading": 36, "tag": 5, "target": 14,
    "target_heading": 36, "message": 80, "suggestion": 60, "source": 24, "relation": 16,
    "field": 60, "id": 18, "edit": 14, "mend": 10, "basis": 60,
}  # fmt: skip


def write_jsonl(findings: Findings, stream: IO[bytes], first: int | None) -> None:
    spreadsheets.write_jsonl(stream, COLUMNS, map(_cells, findings))


def write_csv(findings: Findings, stream: IO[bytes], first: int | None) -> None:
    spreadsheets.write_csv(stream, COLUMNS, map(_cells, findings))


def write_workbook(findings: Findings, stream: IO[bytes], first: int | None) -> None:
    store = findings.store
    book = spreadsheets.Workbook(stream, store.database.folder)
    sheet = book.sheet(str(Message("report.sheet.summary")), [30, 12, 12, 12, 12, 12])
    widths = [_WIDTHS[column] for column in COLUMNS]
    book.table(str(Message("report.sheet.findings")), COLUMNS, widths, map(_cells, findings))
    summary, yes = findings.summary(), Message("report.sheet.yes")
    rates = [
        (r.relation, r.tags, r.links, r.answered, r.share, yes if r.one_way else "")
        for r in answer_rates(store)
    ]
    number = 0
    for header, rows in (
        (["rule", "severity", "findings"], summary.counts),
        (["relation", "tags", "links", "answered", "share", "one-way"], rates),
        (["read"], [[line] for line in (*describe_sources(store), str(summary), *summary.habits)]),
    ):
        for offset, row in enumerate([header, *rows]):
            book.put(sheet, number + offset, row, bold=not offset)
        number += len(rows) + 2
    book.close()
