-- An OAI-PMH deletion names its record by the identifier of the earlier harvest.
CREATE TEMP TABLE deletions AS
SELECT gone.node, min(earlier.id) AS id
FROM read_records gone JOIN read_records earlier USING (harvested_as)
WHERE gone.deleted AND gone.tag IS NULL AND earlier.tag IS NOT NULL
GROUP BY gone.node;

CREATE TABLE records AS
SELECT r.* EXCLUDE harvested_as REPLACE (coalesce(d.id, r.id) AS id),
    c.first_number + (r.node - (c.chunk << chunk_bits())) AS number
FROM read_records r
JOIN chunks c ON c.chunk = r.node >> chunk_bits()
LEFT JOIN deletions d USING (node)
ORDER BY r.node;

-- The later 005 wins, then the later file; so does the later file when a 005 is lacking.
CREATE TABLE superseded AS
WITH repeated AS (
    SELECT id, count(updated) = count(*) AS dated FROM records GROUP BY id HAVING count(*) > 1
)
SELECT node, id, heading, source, number,
    first_value(node) OVER (
        PARTITION BY id
        ORDER BY if(dated, rpad(regexp_replace(updated, '\D', '', 'g'), 18, '0'), '') DESC,
            node DESC
    ) AS by_node
FROM records JOIN repeated USING (id)
QUALIFY node <> by_node
ORDER BY node;

DELETE FROM records WHERE node IN (SELECT node FROM superseded);
