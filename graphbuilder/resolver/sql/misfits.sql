CREATE TABLE misfits AS
WITH kinds AS (
    SELECT l.node, link, target, l.role, l.entity, l.coded, t.kind,
        coalesce(t.entity, l.entity) AS there,
        -- "Paris -- History" is no place, and says nothing of what may be linked to it.
        if(r.subdivided OR r.entity = 'other', NULL, r.entity) AS here,
        -- Some systems leave a heading's indicators blank, and with them a family or a jurisdiction.
        l.role = 'access' AND l.tag[2:] = t.tag[2:] AS has_same_tag
    FROM live_links l JOIN records r USING (node) LEFT JOIN records t ON t.node = l.target
    WHERE l.role IN ('tracing', 'access') AND there <> 'other' AND l.entity <> 'other'
)
SELECT node, link, target, if(role = 'tracing', target, NULL) AS suggested, 'finding' AS message,
    json_object('kind', replace(kind, '-', ' ')) AS details
FROM kinds WHERE entity <> there AND has_same_tag IS NOT true
UNION ALL
SELECT node, link, target, NULL, 'code',
    json_object('relation', min(label), 'here', min(coalesce(here, 'topic')), 'there', min(there))
FROM (SELECT *, unnest(coded) AS name FROM kinds WHERE entity = there AND role = 'tracing')
JOIN relations USING (name)
WHERE (ends <> [] AND NOT list_contains(ends, there))
    OR (holders <> [] AND NOT list_contains(holders, here))
    OR list_contains(never_between, here || '>' || there)
GROUP BY node, link, target;
