INSERT INTO matched
WITH ranked AS MATERIALIZED (
    SELECT entry, side, pair, role, kind, clue, leads_to, identifier, uri,
        row_number() OVER (PARTITION BY pair, role, clue, side ORDER BY content, identifier) AS rank
    FROM clues WHERE clue::TEXT <> ''
)
SELECT o.entry, n.entry
FROM ranked o JOIN ranked n USING (pair, role, clue, rank)
WHERE o.side = 'old' AND n.side = 'new' AND (
    -- The same text does not make one link of two that name different records.
    o.kind <> 'link' OR o.leads_to = n.leads_to OR o.identifier = n.identifier OR o.uri = n.uri
    OR (o.identifier IS NULL AND n.identifier IS NULL)
    OR ((o.identifier IS NULL OR n.identifier IS NULL) AND (o.leads_to + n.leads_to) IS NULL)
);
