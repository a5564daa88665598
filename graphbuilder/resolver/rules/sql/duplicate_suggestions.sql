-- Hits whose remedy would lead a link to its own record, or make it a copy of another link.
WITH redirected AS (
    SELECT link, h.node, suggested, l.coded, l.words
    FROM own_hits h JOIN links l USING (link) WHERE suggested NOT NULL
)
SELECT link FROM redirected
QUALIFY suggested = node OR row_number() OVER (PARTITION BY node, suggested, coded, words ORDER BY link) > 1
UNION
SELECT r.link FROM redirected r JOIN links l
    ON (l.node, l.target, l.coded, l.words) = (r.node, r.suggested, r.coded, r.words)
WHERE l.role = 'tracing' AND l.link NOT IN (SELECT link FROM redirected)
