-- The headings that may be another's authorized one. Numbers are far quicker to compare than keys.
CREATE TEMP TABLE hashed AS
SELECT node, hash(key) AS hash, role = 'authorized' AS is_authorized FROM headings
WHERE role IN ('authorized', 'variant');

CREATE TEMP TABLE shared AS
SELECT hash FROM hashed WHERE is_authorized GROUP BY hash HAVING count(*) > 1
UNION ALL
SELECT hash FROM hashed WHERE NOT is_authorized AND hash IN (SELECT hash FROM hashed WHERE is_authorized);

CREATE TEMP TABLE holders AS SELECT node FROM hashed SEMI JOIN shared USING (hash);

CREATE TABLE clashing AS
SELECT node, field, role, tag, text, key, strict_key, entity FROM headings
WHERE node IN (FROM holders) AND role IN ('authorized', 'variant') AND hash(key) IN (FROM shared);

CREATE TABLE authorized AS
SELECT node, h.field, h.tag, h.text, h.key, h.strict_key, r.entity, r.id, r.profile,
    r.compared_in AS system
FROM clashing h JOIN records r USING (node)
WHERE h.role = 'authorized' AND r.type = 'authority' AND NOT r.deleted;
