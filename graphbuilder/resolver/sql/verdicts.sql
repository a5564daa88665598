-- Each relation that a class of link states.
CREATE TABLE claim_kinds AS
SELECT (row_number() OVER ())::INT AS kind, class, coded, relation, role, tags, profile, r.vague,
    one_way, if(one_way OR t.tags IS NOT NULL, 'none', p.expects) AS expects,
    hash(coded) AS code, hash(profile, coded, relation) AS meaning
FROM (
    SELECT class, role, one_way, here.profile, here.tag || '>' || tag AS tags,
        unnest(coded) AS coded, unnest(relations) AS relation
    FROM classes
    WHERE is_live AND role IN ('tracing', 'entry') AND NOT is_to_itself AND NOT there.deleted
        AND there.type IN ('authority', 'resource')
)
JOIN policy p USING (profile, coded)
JOIN relations r ON r.name = coded
LEFT JOIN one_way_tags t USING (profile, tags);

CREATE TEMP TABLE fitting AS
WITH meanings AS MATERIALIZED (
    SELECT DISTINCT meaning, profile, coded, relation, vague FROM claim_kinds
)
SELECT m.meaning, back.meaning AS back_meaning
FROM meanings m JOIN answers USING (profile, coded) JOIN meanings back ON back.coded = answer
UNION
-- A phrase that the profile ties to the inverse says as much as the code would.
SELECT m.meaning, back.meaning
FROM meanings m JOIN (SELECT name, unnest(inverse) AS inverse FROM relations) ON name = m.relation
JOIN meanings back ON back.vague AND back.relation = inverse;

-- One row for each relation that one record states to another, however often it states it.
CREATE TEMP TABLE claims AS
SELECT node, target, link, kind, code, meaning, one_way FROM ties JOIN claim_kinds USING (class);

DELETE FROM claims WHERE rowid IN (
    SELECT rowid FROM claims SEMI JOIN repeats USING (node, target)
    QUALIFY row_number() OVER (PARTITION BY node, target, code ORDER BY one_way, link) > 1
);

CREATE TEMP TABLE fits AS
SELECT c.rowid AS claim, back.rowid AS back_claim, c.link, back.link AS back_link
FROM claims c JOIN claims back ON back.node = c.target AND back.target = c.node
SEMI JOIN fitting f ON (f.meaning, f.back_meaning) = (c.meaning, back.meaning);

CREATE TEMP TABLE unfit AS SELECT rowid AS claim, * FROM claims WHERE rowid NOT IN (SELECT claim FROM fits);

CREATE TABLE rulings AS
WITH meetings AS MATERIALIZED (
    SELECT c.claim, c.link, back.rowid AS back_claim, back.link AS back_link, k.vague,
        k.role = 'entry' AND k.expects = 'none' AS is_one_way_entry
    FROM unfit c JOIN claims back ON back.node = c.target AND back.target = c.node
    JOIN claim_kinds k ON k.kind = back.kind
), their_fits AS MATERIALIZED (
    FROM fits WHERE back_link IN (SELECT back_link FROM meetings)
), replies AS (
    SELECT claim, min(back_link) FILTER (vague) AS vague_link,
        -- An answer that is matched to another link is no wrong answer to this one.
        min(back_link) FILTER (
            NOT vague AND NOT is_one_way_entry
            AND back_claim NOT IN (SELECT back_claim FROM their_fits)
        ) AS wrong_link,
        -- A field that answers this one at another position is silent at this position.
        min(back_link) FILTER (partnered.link IS NOT NULL) AS silent_link
    FROM meetings
    LEFT JOIN (SELECT DISTINCT link, back_link FROM their_fits) partnered USING (link, back_link)
    GROUP BY claim
)
SELECT node, target, link, kind, coalesce(vague_link, wrong_link, silent_link) AS answer,
    CASE
        WHEN replies.claim NOT NULL AND expects <> 'inverse' AND role <> 'entry' THEN 'answered'
        WHEN expects = 'none' THEN 'one-way'
        WHEN answer IS NULL THEN 'missing'
        WHEN answer = wrong_link THEN 'wrong'
        ELSE 'vague'
    END AS verdict
FROM unfit JOIN claim_kinds USING (kind) LEFT JOIN replies USING (claim);

INSERT INTO rulings
SELECT node, target, link, kind, NULL, 'answered' FROM claims WHERE rowid NOT IN (SELECT claim FROM unfit);

CREATE VIEW verdicts AS
SELECT node, target, coded, relation, link, class, role, tags, profile, vague, expects, answer, verdict
FROM rulings JOIN claim_kinds USING (kind);
