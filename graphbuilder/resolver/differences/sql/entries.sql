-- The headings, variants and links in the fields that only one side has.

CREATE TEMP TABLE forms AS
SELECT f.*, role, tag, text, key, language, nullif(relation, 'related') AS relation,
    coalesce(designator, caption, phrase) AS phrase
FROM headings JOIN odd_fields f USING (side, node, field)
WHERE role IN ('authorized', 'variant', 'parallel');

CREATE TEMP TABLE odd_links AS
SELECT f.*, role, tag, text, key, relation, identifier, uri, target,
    coalesce(designator, caption, phrase) AS phrase
FROM (SELECT * EXCLUDE data FROM links) JOIN odd_fields f USING (side, node, field);

CREATE TABLE entries AS
WITH targets AS (
    SELECT side, node AS target, id FROM records
    SEMI JOIN (SELECT side, target AS node FROM odd_links) USING (side, node)
), listed AS (
    -- A parallel heading that names its own record is still one field, and so one entry.
    SELECT forms.*, if(role = 'authorized', 'heading', 'variant') AS kind, named.identifier
    FROM forms LEFT JOIN (
        SELECT side, node, field, min(identifier) AS identifier FROM odd_links
        WHERE role = 'equivalent' GROUP BY ALL
    ) named USING (side, node, field)
    UNION ALL BY NAME
    SELECT l.* EXCLUDE target, 'link' AS kind, targets.id AS target_id,
        -- Its target, by a number that is the same on both sides.
        if(l.side = 'new', l.target, coalesce(pairs.new_node, -1 - l.target)) AS leads_to
    FROM (
        FROM odd_links ANTI JOIN (FROM forms WHERE role = 'parallel') USING (side, node, field)
    ) l
    LEFT JOIN targets USING (side, target)
    LEFT JOIN pairs ON pairs.old_node = l.target
)
SELECT row_number() OVER () AS entry, * REPLACE (plain(identifier) AS identifier),
    coalesce(target_id, identifier) AS target
FROM listed;

CREATE TABLE matched (old_entry BIGINT, new_entry BIGINT);

CREATE VIEW unpaired AS
FROM entries
WHERE entry NOT IN (SELECT old_entry FROM matched UNION ALL SELECT new_entry FROM matched);
