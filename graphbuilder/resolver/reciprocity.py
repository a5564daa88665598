"""Whether each link is answered, position by position."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from graphbuilder.graph.database import Scope
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.graph.store import Store
from graphbuilder.resolver.views import CLASSES, OWNERSHIP, RELATIONS, REPEATS
from graphbuilder.vocabulary.profiles import Profile


class Verdict(StrEnum):
    MISSING = "missing"
    WRONG = "wrong"
    VAGUE = "vague"
    ONE_WAY = "one-way"
    ANSWERED = "answered"


@dataclass(frozen=True)
class AnswerRate:
    """How many links of one relation, between one pair of tags, have a link back."""

    relation: str
    #: The tag of the record's heading and that of the link, as a profile writes them: "200>550".
    tags: str
    links: int
    answered: int
    one_way: bool
    #: A profile of the records that have such links.
    profile: str

    @property
    def share(self) -> float:
        return self.answered / self.links


def _define_policy(scope: Scope, settings: Settings) -> None:
    profiles = settings.profiles.values()
    used = set(scope.column("SELECT DISTINCT unnest(coded) FROM classes"))
    scope.define(
        "policy",
        "profile TEXT, coded TEXT, expects TEXT",
        ((p.name, name, p.expects(name)) for p in profiles for name in used if name in p.table),
    )
    scope.define(
        "answers",
        "profile TEXT, coded TEXT, answer TEXT",
        {(p.name, *pair) for p in profiles for pair in _pairs(p) if used.issuperset(pair)},
    )
    tags = {(p.name, pair) for p in profiles for pair in p.one_way_tags}
    scope.define("one_way_tags", "profile TEXT, tags TEXT", tags)


def _pairs(profile: Profile) -> Iterator[tuple[str, str]]:
    for name, relation in profile.table.items():
        for answer in (*relation.inverse, *relation.accepts, *profile.inverses_of(name)):
            yield name, answer
            yield answer, name


#: What each profile says that a link is owed.
POLICY = Step(
    name="policy",
    needs=(CLASSES,),
    makes=("policy", "answers", "one_way_tags"),
    work=_define_policy,
)
#: A Verdict on each relation that one record states to another.
VERDICTS = Step(
    name="verdicts",
    needs=(POLICY, RELATIONS, REPEATS),
    makes=("claim_kinds", "rulings", "verdicts"),
    work=read_sql(__file__, "verdicts"),
)


def answer_rates(store: Store) -> list[AnswerRate]:
    rates = """
        SELECT coded AS relation, coalesce(tags, '') AS tags, count(*) AS links,
            count(*) FILTER (verdict IN ('answered', 'vague')) AS answered,
            bool_and(expects = 'none') AS one_way, min(profile) AS profile
        FROM verdicts WHERE NOT is_upstream(greatest(node, target))
        GROUP BY 1, 2 ORDER BY links DESC, 1, 2"""
    scope = store.whole.steps.using(VERDICTS, OWNERSHIP)
    return list(store.kept(answer_rates, lambda: tuple(scope.objects(AnswerRate, rates))))
