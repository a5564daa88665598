-- A top concept has no broader one in its own scheme, so that the tree reaches every subject.
CREATE TABLE all_tops AS
WITH live AS MATERIALIZED (
    SELECT node, concept, scheme, system NOT NULL OR thing_class IS NULL AS is_subject
    FROM all_concepts WHERE type = 'authority' AND NOT deleted
), steps AS MATERIALIZED (
    SELECT own.scheme, if(plain = 'skos:broader', t.node, target) AS lower,
        if(plain = 'skos:broader', target, t.node) AS upper
    FROM all_tracings t JOIN live own USING (node)
    LEFT JOIN live other ON other.node = target
    WHERE plain IN ('skos:broader', 'skos:narrower') AND (target IS NULL OR other.scheme = own.scheme)
), trees AS (
    SELECT scheme FROM steps
    UNION
    -- A thesaurus browser has no other way into a flat list of subjects.
    SELECT scheme FROM live WHERE inferring() GROUP BY scheme HAVING bool_and(is_subject)
)
SELECT node, concept, scheme FROM live SEMI JOIN trees USING (scheme)
ANTI JOIN (SELECT lower AS node FROM steps WHERE upper NOT NULL) USING (node)
WHERE is_subject OR node IN (SELECT upper FROM steps WHERE upper NOT NULL AND lower NOT NULL);
