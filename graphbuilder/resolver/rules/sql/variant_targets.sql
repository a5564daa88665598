-- Links that match no heading, and do match a variant or a reference record.
CREATE TABLE variant_targets AS
WITH lost AS MATERIALIZED (
    SELECT link, node, l.key, l.strict_key, l.entity,
        coalesce(l.system, r.compared_in) AS system
    FROM odd_links l JOIN records r USING (node)
    WHERE role = 'tracing' AND identifier IS NULL AND candidates = 0 AND NOT elsewhere
), owners AS (
    SELECT h.key, h.strict_key, h.entity, r.compared_in AS system,
        r.type <> 'authority' AS is_reference,
        arg_min(node, id) AS owner, count(DISTINCT node) AS found
    FROM headings h SEMI JOIN lost USING (key) JOIN records r USING (node)
    WHERE NOT r.deleted AND (h.role = 'variant' OR r.type <> 'authority')
    GROUP BY ALL
)
SELECT link, node, owner AS target,
    if(found = 1 AND NOT is_reference, owner, NULL) AS suggested
FROM lost JOIN owners USING (key, entity)
WHERE coalesce(lost.system = owners.system, true) AND (owner <> node OR found > 1)
    AND coalesce(lost.strict_key = owners.strict_key, true)
QUALIFY row_number() OVER (PARTITION BY link ORDER BY is_reference, owners.system) = 1;
