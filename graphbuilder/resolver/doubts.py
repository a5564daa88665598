"""The fields that may not mean what they say, by the rules that cast doubt."""

from graphbuilder.graph.steps import Step
from graphbuilder.resolver.rules import RULES

_DOUBTING = [rule for rule in RULES.values() if rule.casts_doubt]
_HITS = " UNION ALL ".join(f"FROM {rule.table}" for rule in _DOUBTING)

DOUBTS = Step(
    name="doubts",
    needs=tuple(rule.step for rule in _DOUBTING),
    makes=("doubts",),
    work=f"""
        CREATE TABLE doubts AS
        SELECT h.node, coalesce(l.field, h.field) AS field,
            list_sort(string_split(string_agg(rule, ' '), ' ')) AS rules
        FROM ({_HITS}) h LEFT JOIN links l USING (link)
        WHERE casts_no_doubt IS NOT true GROUP BY ALL""",
)
