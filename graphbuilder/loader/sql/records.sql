-- An OAI-PMH deletion names its record by the identifier of the earlier harvest.
CREATE TEMP TABLE deletions AS
SELECT gone.node, min(earlier.id) AS id, arg_min(earlier.agency, earlier.id) AS agency
FROM read_records gone JOIN read_records earlier USING (harvested_as)
WHERE gone.deleted AND gone.tag IS NULL AND earlier.tag IS NOT NULL
GROUP BY gone.node;

CREATE TABLE records AS
SELECT r.* EXCLUDE harvested_as REPLACE (
        coalesce(d.id, r.id) AS id, coalesce(d.agency, r.agency) AS agency
    ),
    c.first_number + (r.node - (c.chunk << chunk_bits())) AS number
FROM read_records r
JOIN chunks c ON c.chunk = r.node >> chunk_bits()
LEFT JOIN deletions d USING (node)
ORDER BY r.node;

-- Records of different agencies may share a 001. Each is then known as `(003)001`.
CREATE TEMP MACRO plain(agency) AS regexp_replace(lower(agency), '[^\pL\pN]', '', 'g');
UPDATE records
SET id = if(type = 'resource', format('bib:({}){}', spelling, id[5:]), format('({}){}', spelling, id))
FROM (
    SELECT id AS shared, plain(agency) AS own_agency, min(agency) AS spelling FROM records
    WHERE agency NOT NULL AND id IN (SELECT id FROM records GROUP BY id HAVING count(*) > 1)
    GROUP BY 1, 2 QUALIFY count(*) OVER (PARTITION BY shared) > 1
)
WHERE id = shared AND plain(agency) = own_agency;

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
