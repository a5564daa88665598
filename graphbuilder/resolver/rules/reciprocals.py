"""Rules for links that the other record should answer."""

from graphbuilder.resolver.reciprocity import VERDICTS, Verdict
from graphbuilder.resolver.rules.rule import Fixing, Remedy, Rule
from graphbuilder.vocabulary.profiles import Severity

_DUNEDIN = """001 dunedin
210 02$aDunedin Savings Bank
510 02$3otago$5a$aOtago Savings Bank

001 otago
210 02$aOtago Savings Bank"""
_ANSWERED = _DUNEDIN + "\n510 02$3dunedin$5b$aDunedin Savings Bank"


def _links_judged(verdict: Verdict) -> str:
    # The codes are joined as text, because a list cannot be built outside memory.
    return f"""
        SELECT node, link, target, node AS suggested, min(answer) AS answer,
            list_sort(string_split(string_agg(coded, ' '), ' ')) AS coded
        FROM verdicts WHERE verdict = '{verdict}' GROUP BY node, link, target"""


RULES = [
    Rule(
        "missing-reciprocal",
        Severity.ERROR,
        wrong=_DUNEDIN,
        right=_ANSWERED,
        query=_links_judged(Verdict.MISSING),
        needs=(VERDICTS,),
        remedy=Remedy.ADD_ANSWER,
        fixing=Fixing.BY_DEFAULT,
    ),
    Rule(
        "wrong-reciprocal",
        Severity.ERROR,
        wrong=_DUNEDIN + "\n510 02$3dunedin$5a$aDunedin Savings Bank",
        right=_ANSWERED,
        query=f"""
            SELECT judged.* FROM ({_links_judged(Verdict.WRONG)}) judged JOIN records USING (node)
            QUALIFY row_number() OVER (
                PARTITION BY least(node, target), greatest(node, target) ORDER BY id, link
            ) = 1""",
        needs=(VERDICTS,),
        remedy=Remedy.REPLACE_ANSWER,
    ),
    Rule(
        "vague-reciprocal",
        Severity.WARNING,
        wrong=_DUNEDIN + "\n510 02$3dunedin$5z$aDunedin Savings Bank",
        right=_ANSWERED,
        query=_links_judged(Verdict.VAGUE),
        needs=(VERDICTS,),
        remedy=Remedy.SHARPEN_ANSWER,
        fixing=Fixing.ON_REQUEST,
    ),
]
