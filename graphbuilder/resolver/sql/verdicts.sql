-- One row for each relation that one record states to another, however often it states it.
CREATE TEMP TABLE claims AS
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

CREATE TABLE verdicts AS
WITH meetings AS MATERIALIZED (
    SELECT c.link, c.coded, back.link AS back_link, back.coded AS back_coded, back.vague,
        back.role = 'entry' AND back.expects = 'none' AS is_one_way_entry,
        -- A phrase that the profile ties to the inverse says as much as the code would.
        a.answer IS NOT NULL OR (back.vague AND list_contains(meant.inverse, back.relation)) AS fits
    FROM claims c
    JOIN relations meant ON meant.name = c.relation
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
        min(back_link) FILTER (NOT vague AND NOT is_one_way_entry AND taken.back_link IS NULL)
            AS wrong_link,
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
