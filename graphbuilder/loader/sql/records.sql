-- An OAI-PMH deletion names its record by the identifier of the earlier harvest.
CREATE TEMP TABLE deletions AS
SELECT gone.node, min(earlier.id) AS id, arg_min(earlier.agency, earlier.id) AS agency
FROM read_records gone JOIN read_records earlier USING (harvested_as)
WHERE gone.deleted AND gone.tag IS NULL AND earlier.heading <> '' AND harvested_as NOT NULL
GROUP BY gone.node;

CREATE TABLE records AS SELECT *, NULL::TEXT AS bare_id FROM read_records;
UPDATE records SET id = d.id, agency = coalesce(d.agency, records.agency)
FROM deletions d WHERE d.node = records.node;

CREATE TEMP TABLE repeated AS
SELECT node, id, agency, type FROM records
WHERE hash(id) IN (SELECT hash(id) FROM records GROUP BY ALL HAVING count(*) > 1);

-- Records of different agencies may share a 001. Each is then known as `(003)001`.
CREATE TEMP MACRO plain(agency) AS regexp_replace(lower(agency), '[^\pL\pN]', '', 'g');
UPDATE records SET bare_id = id, id = if(
    type = 'resource', format('bib:({}){}', spelling, id[5:]), format('({}){}', spelling, id))
FROM (
    SELECT node AS renamed, spelling FROM repeated JOIN (
        SELECT id AS shared, plain(agency) AS own_agency, min(agency) AS spelling FROM repeated
        WHERE agency NOT NULL GROUP BY 1, 2 QUALIFY count(*) OVER (PARTITION BY shared) > 1
    ) ON id = shared AND plain(agency) = own_agency
)
WHERE node = renamed;

-- The later 005 wins, then the later file; so does the later file when a 005 is lacking.
CREATE TABLE superseded AS
WITH rivals AS (
    SELECT *, bool_and(updated NOT NULL) OVER (PARTITION BY id) AS dated FROM records
    WHERE node IN (SELECT node FROM repeated)
        OR id IN (SELECT id FROM records WHERE bare_id NOT NULL)
)
SELECT node, id, heading, source, number,
    first_value(node) OVER (
        PARTITION BY id
        ORDER BY if(dated, rpad(regexp_replace(updated, '\D', '', 'g'), 18, '0'), '') DESC,
            node DESC
    ) AS by_node,
    agency, updated, harvested_as, bare_id
FROM rivals QUALIFY node <> by_node ORDER BY node;

DELETE FROM records WHERE node IN (SELECT node FROM superseded);
