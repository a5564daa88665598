"""Whether each link is answered, position by position."""

from collections.abc import Iterator
from dataclasses import dataclass

from graphbuilder.graph.store import Store
from graphbuilder.vocabulary.profiles import Profile

#: The links that the rules judge: a deleted record's are history.
_VIEWS = """
CREATE OR REPLACE VIEW live_links AS
FROM links WHERE role NOT IN ('equivalent', 'successor')
    AND node NOT IN (SELECT node FROM records WHERE deleted);
"""

_CLAIMS = """
-- One row for each relation that one record states to another, however often it states it.
CREATE OR REPLACE TABLE claims AS
WITH stated AS (
    SELECT l.node, l.target, l.link, l.role, l.one_way, source.profile,
        source.tag || '>' || l.tag AS tags,
        unnest(l.coded) AS coded, unnest(l.relations) AS relation
    FROM live_links l
    JOIN records source USING (node)
    JOIN records target ON target.node = l.target
    WHERE l.role IN ('tracing', 'entry') AND l.target <> l.node AND NOT target.deleted
        AND target.type IN ('authority', 'resource')
)
SELECT node, target, coded, relation, link, role, tags, profile, r.vague,
    if(one_way OR t.tags IS NOT NULL, 'none', p.expects) AS expects
FROM stated
JOIN policy p USING (profile, coded)
JOIN relations r ON r.name = coded
LEFT JOIN one_way_tags t USING (profile, tags)
QUALIFY row_number() OVER (PARTITION BY node, target, coded ORDER BY one_way, link) = 1;
"""

_VERDICTS = """
CREATE OR REPLACE TABLE verdicts AS
WITH meetings AS MATERIALIZED (
    SELECT c.link, c.coded, back.link AS back_link, back.coded AS back_coded, back.vague,
        back.role = 'entry' AND back.expects = 'none' AS aside,
        a.answer IS NOT NULL AS fits
    FROM claims c
    JOIN claims back ON back.node = c.target AND back.target = c.node
    LEFT JOIN answers a ON (a.profile, a.coded, a.answer) = (c.profile, c.coded, back.coded)
), taken AS (
    SELECT DISTINCT back_link, back_coded FROM meetings WHERE fits
), partnered AS (
    SELECT DISTINCT link, back_link FROM meetings WHERE fits
), replies AS (
    SELECT link, coded, bool_or(fits) AS fits,
        min(back_link) FILTER (vague) AS vague_link,
        -- An answer that is matched to another link is no wrong answer to this one.
        min(back_link) FILTER (NOT vague AND NOT aside AND taken.back_link IS NULL) AS wrong_link,
        -- A field that answers this one at another position is silent at this position.
        min(back_link) FILTER (partnered.link IS NOT NULL) AS silent_link
    FROM meetings
    LEFT JOIN taken USING (back_link, back_coded)
    LEFT JOIN partnered USING (link, back_link)
    GROUP BY ALL
)
SELECT c.*,
    coalesce(vague_link, wrong_link, silent_link) AS answer,
    CASE
        WHEN fits THEN 'answered'
        WHEN fits NOT NULL AND expects <> 'inverse' AND c.role <> 'entry' THEN 'answered'
        WHEN expects = 'none' THEN 'one-way'
        WHEN answer IS NULL THEN 'missing'
        WHEN answer = wrong_link THEN 'wrong'
        ELSE 'vague'
    END AS verdict
FROM claims c LEFT JOIN replies USING (link, coded);

DROP TABLE claims;
"""


@dataclass(frozen=True)
class AnswerRate:
    """How many links of one relation, between one pair of tags, have a link back."""

    relation: str
    #: The tag of the record's heading and that of the link, as a profile writes them: "200>550".
    tags: str
    links: int
    answered: int
    one_way: bool

    @property
    def share(self) -> float:
        return self.answered / self.links


def define_relations(store: Store) -> None:
    store.define(
        "relations",
        "name TEXT, label TEXT, vague BOOL, ends TEXT[], above TEXT, below TEXT",
        ((r.name, r.label, r.vague, r.ends, r.above, r.below) for r in store.relations.values()),
    )
    store.run(_VIEWS)


def judge_reciprocity(store: Store) -> None:
    """Make the table `verdicts`."""
    store.prepare(define_relations)
    profiles = store.profiles.values()
    used = {name for (name,) in store.rows("SELECT DISTINCT unnest(coded) FROM links")}
    store.define(
        "policy",
        "profile TEXT, coded TEXT, expects TEXT",
        ((p.name, name, p.expects(name)) for p in profiles for name in used if name in p.table),
    )
    store.define(
        "answers",
        "profile TEXT, coded TEXT, answer TEXT",
        {(p.name, *pair) for p in profiles for pair in _pairs(p) if used.issuperset(pair)},
    )
    tags = {(p.name, pair) for p in profiles for pair in p.one_way_tags}
    store.define("one_way_tags", "profile TEXT, tags TEXT", tags)
    store.run(_CLAIMS)
    store.run(_VERDICTS)


def _pairs(profile: Profile) -> Iterator[tuple[str, str]]:
    for name, relation in profile.table.items():
        for answer in (*relation.inverse, *relation.accepts, *profile.inverses_of(name)):
            yield name, answer
            yield answer, name


def answer_rates(store: Store) -> list[AnswerRate]:
    store.prepare(judge_reciprocity)
    return [
        AnswerRate(*row)
        for row in store.rows(
            """SELECT coded, coalesce(tags, ''), count(*),
                count(*) FILTER (verdict IN ('answered', 'vague')), bool_and(expects = 'none')
            FROM verdicts GROUP BY ALL ORDER BY 3 DESC, 1, 2"""
        )
    ]
