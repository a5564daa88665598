-- The records that are live on both sides, and are not stored alike.
-- A `pair` is the node on the new side.

-- MD5, since DuckDB's own hash lets two small changes to a text cancel out.
CREATE TEMP TABLE digests AS
SELECT side, node, profile, type,
    -- The encoding level. A record from a listing may have no leader.
    if(trim(leader) = '', NULL, replace(leader[18], '#', ' ')) AS level,
    md5_number(concat(
        tags, if(updated IS NULL, fields, replace(fields, chr(30) || updated || chr(30), chr(30)))
    )) AS digest
FROM marc JOIN (SELECT side, node, profile, type, updated FROM records WHERE NOT deleted)
    USING (side, node);

CREATE TABLE suspects AS
SELECT old_node, new_node, o.profile AS old_profile, n.profile AS new_profile,
    o.type <> n.type OR coalesce(o.level <> n.level, false) AS leader_differs,
    row_number() OVER () // slice_size() AS slice
FROM pairs
JOIN digests o ON o.side = 'old' AND o.node = old_node
JOIN digests n ON n.side = 'new' AND n.node = new_node
WHERE o.digest <> n.digest OR leader_differs;
DROP TABLE digests;

CREATE TABLE stored AS
SELECT slice, side, node, pair, is_unimarc(profile) AS unimarc, tags, fields
FROM marc JOIN (
    SELECT slice, 'old' AS side, old_node AS node, new_node AS pair, old_profile AS profile
    FROM suspects
    UNION ALL
    SELECT slice, 'new', new_node, new_node, new_profile FROM suspects
) USING (side, node)
ORDER BY slice;

-- The fields that only one side has.
CREATE TABLE odd_fields (
    side TEXT, node BIGINT, pair BIGINT, field INT, field_tag TEXT, data TEXT, content TEXT
);
