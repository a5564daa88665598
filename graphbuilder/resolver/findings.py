"""Running the rules, and putting what they find into a cataloguer's words."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from graphbuilder.errors import ConfigurationError
from graphbuilder.files import PathLike
from graphbuilder.graph.store import Store, literal
from graphbuilder.loader.tracings import CannotWriteError
from graphbuilder.marc.serialisations.notation import notation
from graphbuilder.resolver.reciprocity import define_relations
from graphbuilder.resolver.rules import RULES, named_rules
from graphbuilder.resolver.suggestions import Hit, Mender
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.tables import require_known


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


_HITS = """
CREATE OR REPLACE TABLE hits (
    rule TEXT, node BIGINT, link BIGINT, tag TEXT, field BIGINT, data TEXT, target BIGINT,
    answer BIGINT, coded TEXT[], detail TEXT, "case" TEXT, model BIGINT,
    suggestion TEXT, source TEXT
)"""

#: The columns of Hit, for the rows of `chosen`. Each large table is cut down in a step of its
#: own, since one query over them all needs the memory for them all.
_DESCRIBED = """
CREATE TEMP TABLE chosen AS {chosen};

CREATE TEMP TABLE named AS
SELECT node, id, heading, kind, profile, field, source, number FROM records
WHERE node IN (SELECT unnest([node, target, model]) FROM chosen);

CREATE TEMP TABLE fields AS
SELECT link, field, tag, data, text, role, coded, relations, designator, identifier FROM links
WHERE link IN (SELECT unnest([link, answer]) FROM chosen);

CREATE TEMP TABLE models AS FROM marc WHERE node IN (SELECT model FROM chosen);

SELECT h.rule, coalesce(h."case", ''), h.detail, h.suggestion,
    coalesce(h.source, s.name || ' #' || r.number),
    h.node, coalesce(r.id, ''), coalesce(r.heading, ''), r.kind, r.profile,
    coalesce(l.field, h.field), coalesce(l.tag, h.tag, ''), coalesce(l.data, h.data),
    coalesce(l.text, ''), l.role, coalesce(h.coded, l.coded), l.coded, l.relations, l.designator,
    h.target, coalesce(t.id, l.identifier, ''), coalesce(nullif(t.heading, ''), l.text, ''),
    t.kind, t.profile, a.field, a.tag, a.data, a.relations,
    m.id, m.profile, m.field, marc.leader, marc.tags, marc.fields
FROM chosen h
LEFT JOIN named r USING (node)
LEFT JOIN sources s ON s.source = r.source
LEFT JOIN fields l USING (link)
LEFT JOIN named t ON t.node = h.target
LEFT JOIN fields a ON a.link = h.answer
LEFT JOIN named m ON m.node = h.model
LEFT JOIN models marc ON marc.node = h.model
ORDER BY list_position({rules}, h.rule), r.id, coalesce(l.field, h.field), h.link, t.id, h.detail
"""


def _start(store: Store) -> None:
    store.prepare(define_relations)
    store.run(_HITS)
    store.run(f"CREATE OR REPLACE MACRO is_partial() AS {store.partial}")


def _run_rule(name: str, store: Store) -> None:
    rule = RULES[name]
    for step in (_start, *rule.needs):
        store.prepare(step)
    store.run(f"INSERT INTO hits BY NAME SELECT '{name}' AS rule, * FROM ({rule.query})")


@cache
def _step(name: str) -> "partial[None]":
    return partial(_run_rule, name)


def require_rule_names(names: Iterable[str], where: str) -> None:
    for name in names:
        require_known(name, RULES, Message("settings.what.rule"), where)


class Check:
    """The findings of some rules on one graph."""

    def __init__(
        self,
        store: Store,
        select: Iterable[str] = (),
        ignore: Iterable[str] = (),
        baseline: PathLike | None = None,
    ) -> None:
        self.store = store
        selected, ignored = named_rules(select), named_rules(ignore)
        self._baseline = _read_baseline(Path(baseline)) if baseline else Counter()
        #: Findings that the baseline has hidden so far.
        self.known = 0
        self._mender = Mender(store)
        self._asked_for = selected
        self.rules = [
            name
            for name in RULES
            if name in (selected or RULES) and name not in ignored
            if any(self.severity(name, profile) != "off" for profile in store.profiles)
        ]
        store.prepare(_start)
        for name in self.rules:
            store.prepare(_step(name))
        #: Links that leave an extract, which are counted and not reported.
        self.outside = 0
        if store.partial and "unresolved-link" in self.rules:
            self.rules.remove("unresolved-link")
            self.outside = store.value("SELECT count(*) FROM hits WHERE rule = 'unresolved-link'")

    def severity(self, rule: str, profile: str | None) -> str:
        severities = self.store.profiles[profile].severities if profile else {}
        severity = severities.get(rule, RULES[rule].severity)
        # Asking for a rule overrules a profile that turns it off.
        return RULES[rule].severity if severity == "off" and rule in self._asked_for else severity

    def _chosen(self) -> str:
        """The query for this check's rows of `hits`."""
        conditions = [f"list_contains({literal(self.rules)}::TEXT[], rule)"]
        for profile in self.store.profiles:
            if off := [rule for rule in self.rules if self.severity(rule, profile) == "off"]:
                conditions.append(
                    f"NOT (list_contains({literal(off)}, rule) AND coalesce(node, -1) IN"
                    f" (SELECT node FROM records WHERE profile = {literal(profile)}))"
                )
        return f"FROM hits WHERE {' AND '.join(conditions)}"

    def count(self, where: str) -> int:
        return int(self.store.value(f"SELECT count(*) FROM ({self._chosen()}) WHERE {where}"))

    def hits(self, where: str = "true", first: int | None = None, skip: int = 0) -> Iterator[Hit]:
        """What the rules found; `first` limits it to so many for each rule."""
        chosen = f"FROM ({self._chosen()}) WHERE {where}"
        if first is not None:
            chosen = f"""
                SELECT h.* FROM ({chosen}) h LEFT JOIN records r USING (node)
                QUALIFY row_number() OVER (
                    PARTITION BY rule ORDER BY r.id, h.link, h.field, h.target, h.detail
                ) BETWEEN {skip + 1} AND {skip + first}"""
        sql = _DESCRIBED.replace("{rules}", literal(list(RULES))).replace("{chosen}", chosen)
        return map(Hit._make, self.store.stream(sql))

    def __iter__(self) -> Iterator[Finding]:
        unseen, self.known = self._baseline.copy(), 0
        for finding in map(self.finding, self.hits()):
            if unseen and unseen[key := _identity(finding.rule, partial(getattr, finding))] > 0:
                unseen[key] -= 1
                self.known += 1
            else:
                yield finding

    def overview(self, first: int) -> tuple[list[Finding], Counter[tuple[str, str]]]:
        """The first findings of each rule, and how many there are by rule and severity."""
        counts: Counter[tuple[str, str]] = Counter()
        if not self._baseline:
            for rule, profile, count in self.store.rows(
                f"SELECT rule, profile, count(*) FROM ({self._chosen()})"
                " LEFT JOIN records USING (node) GROUP BY ALL"
            ):
                counts[rule, self.severity(rule, profile)] += count
            return list(map(self.finding, self.hits(first=first))), counts
        shown = []
        for finding in self:
            counts[finding.rule, finding.severity] += 1
            if counts[finding.rule, finding.severity] <= first:
                shown.append(finding)
        return shown, counts

    def finding(self, hit: Hit) -> Finding:
        meant = dict(zip(hit.link_coded or [], hit.link_relations or [], strict=True))
        relations = [meant[name] for name in hit.coded or []]
        message = (
            RULES[hit.rule]
            .messages[hit.case]
            .format(
                heading=hit.heading,
                target=hit.target,
                target_heading=hit.target_heading,
                tag=hit.tag,
                text=hit.text,
                stated=self._as(relations, hit.designator),
                answered=self._as(hit.answer_relations or []),
                model=hit.model_id,
                detail=hit.detail,
            )
        )
        suggestion, advice = self._suggest(hit)
        return Finding(
            hit.rule,
            self.severity(hit.rule, hit.profile),
            hit.record,
            hit.heading,
            hit.tag,
            hit.target,
            hit.target_heading,
            message + advice,
            suggestion,
            hit.source,
            " ".join(relations),
            notation(hit.tag, hit.data) if hit.data else "",
        )

    def _as(self, names: list[str], designator: str | None = None) -> str:
        labels = [label for name in names if (label := self.store.relations[name].label)]
        words = designator or " and ".join(labels)
        return f' as "{words}"' if words else ""

    def _suggest(self, hit: Hit) -> tuple[str, str]:
        if hit.model_id is None:
            return hit.suggestion or "", ""
        try:
            mend = self._mender.mend(hit)
            tag, data = mend.make(mend.before)
        except CannotWriteError:
            return "", ""
        advice = ""
        if hit.rule == "missing-reciprocal":
            advice = f" Add a {tag} to {hit.target}."
        elif mend.node != hit.node:
            proviso = "If this record is right, change" if mend.field is None else "Change"
            advice = f" {proviso} the {hit.answer_tag} in {hit.target}."
        if mend.doubt:
            advice += f" Check the code: {mend.doubt}."
        return notation(tag, data), advice


def _identity(rule: str, value: Any) -> int:
    """What makes a finding the same one in a later export: neither its place nor its wording."""
    target = value("target") or value("target_heading")
    return hash((rule, value("record"), value("tag"), target, value("relation") or ""))


def _read_baseline(path: Path) -> Counter[int]:
    known: Counter[int] = Counter()
    number = 0
    try:
        with path.open("rb") as stream:
            # PowerShell's > writes UTF-16.
            encoding = "utf-16" if stream.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        with path.open(encoding=encoding) as lines:
            for number, line in enumerate(lines, 1):  # noqa: B007
                if line.strip():
                    finding = json.loads(line)
                    known[_identity(finding["rule"], finding.get)] += 1
    except OSError as error:
        raise ConfigurationError(f"{path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise ConfigurationError(
            f"{path}: line {max(number, 1)} is no finding;"
            " a baseline comes from check --format jsonl"
        ) from error
    return known
