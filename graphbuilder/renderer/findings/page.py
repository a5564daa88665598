"""Findings as one page that can be mailed."""

import json
from typing import IO

from graphbuilder.graph.store import Store, StoredRecord
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.renderer.findings.findings import Finding, Findings
from graphbuilder.renderer.findings.summary import rates_in_words
from graphbuilder.renderer.findings.text import Screen
from graphbuilder.renderer.pages import page_templates
from graphbuilder.renderer.sources import describe_sources
from graphbuilder.resolver.hits import Hit
from graphbuilder.vocabulary.messages import Message

FINDINGS_ON_A_PAGE = 200
_FIELDS_ON_A_PAGE = 60


def write_page(findings: Findings, stream: IO[bytes], screen: Screen) -> None:
    store, shown = findings.store, findings.first(FINDINGS_ON_A_PAGE)
    template = page_templates().get_template("report.html")
    page = template.render(
        sources=describe_sources(store),
        notices=store.settings.notices,
        summary=findings.summary(),
        rates=rates_in_words(store),
        findings=[(finding, _classes(hit)) for hit, finding in shown],
        records=_records_as_lines(store, [finding for _, finding in shown]),
        most=FINDINGS_ON_A_PAGE,
    )
    stream.write(page.encode())


def _classes(hit: Hit) -> list[str]:
    """The classes of link among whose unanswered ones a finding is counted."""
    if not (hit.rule.is_about_lack_of_answer and hit.record and hit.link):
        return []
    return [f"{name}:{hit.record.tag}>{hit.link.tag}" for name in hit.codes_at_fault]


def _records_as_lines(store: Store, findings: list[Finding]) -> dict[str, list[str]]:
    """The records that findings name. A long one keeps its start, and the fields at fault."""
    at_fault = {finding.field for finding in findings}
    named = sorted({name for finding in findings for name in (finding.record, finding.target)})
    records = {}
    for identifier, leader, tags, fields in store.rows(
        """WITH named AS MATERIALIZED (
            SELECT node, id FROM records WHERE id IN (SELECT unnest(from_json(?, '["TEXT"]')))
        )
        SELECT id, leader, tags, fields FROM named JOIN marc USING (node) ORDER BY id""",
        json.dumps(named),
    ):
        record = StoredRecord(leader, tags, fields).parsed()
        lines = list(map(notation, record.tags, record.fields))
        kept = [line for n, line in enumerate(lines) if n < _FIELDS_ON_A_PAGE or line in at_fault]
        if len(lines) > len(kept):
            kept.append(str(Message("report.more-fields", count=len(lines) - len(kept))))
        records[identifier] = kept
    return records
