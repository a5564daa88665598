"""Rules for links that the other record should answer."""

from graphbuilder.resolver.reciprocity import judge_reciprocity
from graphbuilder.resolver.rules.rule import Rule

_DUNEDIN = """001 dunedin
210 02$aDunedin Savings Bank
510 02$3otago$5a$aOtago Savings Bank

001 otago
210 02$aOtago Savings Bank"""
_ANSWERED = _DUNEDIN + "\n510 02$3dunedin$5b$aDunedin Savings Bank"


def _links_judged(verdict: str) -> str:
    # The codes are joined as text, because a list cannot be built outside memory.
    return f"""
        SELECT node, link, target, node AS model, min(answer) AS answer,
            list_sort(string_split(string_agg(coded, ' '), ' ')) AS coded
        FROM verdicts WHERE verdict = '{verdict}' GROUP BY node, link, target"""


RULES = [
    Rule(
        "missing-reciprocal",
        "error",
        "A record links to another, and the other does not link back, so a reader who starts"
        " there never learns of the relationship. Each coded position needs its own answer."
        " Relations that are one-way, by the standard or by the profile, need none.",
        wrong=_DUNEDIN,
        right=_ANSWERED,
        query=_links_judged("missing"),
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}){stated}, which does not'
            " refer back."
        },
        needs=(judge_reciprocity,),
    ),
    Rule(
        "wrong-reciprocal",
        "error",
        "Two records link to each other with codes that are not each other's inverse, so at"
        " least one of them is wrong. It is reported once for the two. An answer that fits another"
        " link between the same records is not counted as wrong.",
        wrong=_DUNEDIN + "\n510 02$3dunedin$5a$aDunedin Savings Bank",
        right=_ANSWERED,
        query=f"""
            SELECT judged.* FROM ({_links_judged("wrong")}) judged JOIN records USING (node)
            QUALIFY row_number() OVER (
                PARTITION BY least(node, target), greatest(node, target) ORDER BY id, link
            ) = 1""",
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}){stated}, but that record'
            " refers back{answered}. One of the two codes is wrong."
        },
        needs=(judge_reciprocity,),
    ),
    Rule(
        "vague-reciprocal",
        "warning",
        "A coded link is answered, but only by a link with no code at that position, or with"
        ' "other". The display in one direction then says less than the display in the other.',
        wrong=_DUNEDIN + "\n510 02$3dunedin$5z$aDunedin Savings Bank",
        right=_ANSWERED,
        query=_links_judged("vague"),
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}){stated}, which refers back'
            " without saying so."
        },
        needs=(judge_reciprocity,),
    ),
]
