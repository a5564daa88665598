-- The records whose entries would look like another, each with what tells it apart.
CREATE TEMP MACRO look(text) AS text_hash(lower(rtrim(text, '.')));

CREATE TABLE namesakes AS
WITH listed AS NOT MATERIALIZED (
    SELECT node, id, kind, system, look(heading) AS look FROM records
    WHERE type <> 'resource' AND tag NOT NULL AND NOT deleted
), homographs AS MATERIALIZED (
    -- A reference from another kind of heading, or another thesaurus, is no part of the entry.
    SELECT DISTINCT v.look, r.kind, r.system
    FROM (
        SELECT node, look(text) AS look FROM headings WHERE role = 'variant' AND display = 'shown'
    ) v
    JOIN listed own USING (look) JOIN listed r ON r.node = v.node
    WHERE r.kind <> own.kind OR r.system <> own.system
), alike AS (
    FROM listed WHERE look IN (
        SELECT look FROM listed GROUP BY look HAVING count(*) > 1
        UNION SELECT look FROM homographs)
    UNION ALL BY NAME FROM homographs
), compared AS (
    SELECT *, count(DISTINCT kind) OVER same > 1 AS kinds_differ,
        count(DISTINCT coalesce(system, '')) OVER same > 1 AS systems_differ,
        count(node) OVER (PARTITION BY look, kind, system) > 1 AS has_twin
    FROM alike WINDOW same AS (PARTITION BY look)
)
SELECT node,
    if(kinds_differ OR (systems_differ AND system IS NULL), kind, NULL) AS kind,
    if(systems_differ, upper(system), NULL) AS system,
    if(has_twin, id, NULL) AS id
FROM compared WHERE node NOT NULL;
