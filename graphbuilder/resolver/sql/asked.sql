-- What a file may look for upstream: by identifier, and by heading.
CREATE TABLE own_spellings AS
SELECT node, unnest([id, lower(id), bare_id]) AS spelling, true AS is_number FROM records
WHERE numbered
UNION
SELECT node, key, false FROM identifiers WHERE NOT former;

CREATE TABLE asked_spellings AS
SELECT spelling FROM own_spellings
UNION ALL
SELECT key FROM identifiers WHERE former
UNION ALL
SELECT unnest(lookups) FROM links WHERE target IS NULL OR resolution = 'heading';

CREATE TABLE asked_keys AS
SELECT key FROM headings
UNION ALL
SELECT key FROM links WHERE target IS NULL AND key <> '';
