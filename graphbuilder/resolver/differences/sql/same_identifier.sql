CREATE TABLE found AS
SELECT o.node AS old_node, n.node AS new_node
FROM records o JOIN records n USING (id)
WHERE o.side = 'old' AND n.side = 'new';

CREATE TEMP TABLE unfound AS
SELECT side, node, id, numbered, agency, type, entity, key, profile FROM records
WHERE side = 'old' AND node NOT IN (SELECT old_node FROM found)
UNION ALL
SELECT side, node, id, numbered, agency, type, entity, key, profile FROM records
WHERE side = 'new' AND node NOT IN (SELECT new_node FROM found);

CREATE TEMP TABLE unnumbered AS
SELECT side, node, is_unimarc(profile) AS unimarc, tags, fields
FROM marc JOIN (FROM unfound WHERE NOT numbered) USING (side, node);

-- A record is known as `(003)001` only in a graph where another has its 001. One that has no 001
-- is known by a digest, which the order of its fields changes.
CREATE TABLE strays AS
SELECT side, node, fingerprint,
    if(numbered, concat(
        regexp_replace(lower(agency), '[^\pL\pN]', '', 'g'), ' ',
        plain(if(agency IS NULL, id, regexp_replace(id, '^(bib:)?\([^)]*\)', '\1')))
    ), NULL) AS own_number,
    if(NOT numbered AND key <> '', concat_ws(' ', type, entity, key), NULL) AS unnumbered_heading
FROM unfound LEFT JOIN (
    SELECT side, node, sum(md5_number_lower(content(tag, data, unimarc))) AS fingerprint
    FROM fields_of('unnumbered') GROUP BY ALL
) USING (side, node);
