CREATE TEMP TABLE by_identifier AS
WITH wanted AS (
    SELECT link, unnest(lookups) AS lookup, generate_subscripts(lookups, 1) AS preference
    FROM stated_links
), known AS (
    SELECT id AS lookup, node, 1 AS rank FROM records WHERE numbered
    UNION ALL
    SELECT key, node, CASE
        WHEN node IN (SELECT node FROM records WHERE deleted) THEN 4 WHEN former THEN 3 ELSE 2 END
    FROM identifiers
), unique_hits AS (
    SELECT lookup, rank, min(node) AS target
    FROM known SEMI JOIN wanted USING (lookup)
    GROUP BY ALL HAVING min(node) = max(node)
)
SELECT link,
    arg_min(target, rank * 1000 + preference) AS target,
    ['identifier', 'alias', 'former', 'alias'][min(rank)] AS resolution
FROM wanted JOIN unique_hits USING (lookup)
GROUP BY link;

CREATE TEMP TABLE by_heading AS
WITH wanted AS MATERIALIZED (
    SELECT link, l.key, l.entity, coalesce(l.system, r.system) AS system, role
    FROM stated_links l ANTI JOIN by_identifier USING (link) JOIN records r USING (node)
    WHERE role IN ('tracing', 'successor') AND l.key <> ''
), candidates AS (
    -- Grouped before the join, so that many records with one heading cost no more than one.
    SELECT h.key, r.entity, r.system, r.deleted, count(DISTINCT node) AS found, min(node) AS node
    FROM headings h SEMI JOIN wanted USING (key) JOIN records r USING (node)
    WHERE h.role = 'authorized' AND r.type = 'authority'
    GROUP BY ALL
), tiers AS (
    -- A live record outranks a deleted one, and the link's own subject system an unstated one.
    SELECT link, 2 * c.deleted::INT + (c.system IS DISTINCT FROM w.system)::INT AS tier,
        sum(found) AS found, min(c.node) AS node
    FROM wanted w JOIN candidates c USING (key)
    WHERE (role = 'successor' OR c.entity = w.entity)
        AND coalesce(c.system = w.system, true)
    GROUP BY ALL
)
SELECT link, arg_min(found, tier)::INT AS candidates,
    if(candidates = 1, arg_min(node, tier), NULL) AS heading_match
FROM tiers GROUP BY link;

CREATE TEMP MACRO scheme(key) AS regexp_extract(key, '^(?:bib:)?(?:\([^)]*\)|https?://[^/]*|)');
CREATE TEMP TABLE schemes AS
SELECT coalesce(list(DISTINCT scheme(key)), []) || ['', 'bib:'] AS known FROM identifiers
WHERE (SELECT bool_or(type = 'resource') FROM records);

CREATE TABLE links AS
SELECT l.* EXCLUDE lookups,
    coalesce(i.target, if(l.identifier IS NULL, h.heading_match, NULL)) AS target,
    coalesce(i.resolution, if(l.identifier IS NULL AND h.candidates = 1, 'heading', NULL))
        AS resolution,
    h.heading_match,
    coalesce(h.candidates, 0) AS candidates,
    -- A catalogue also cites vocabularies and union catalogues that are no part of this graph.
    l.role IN ('access', 'entry') AND i.target IS NULL AND NOT list_has_any(
        list_transform(l.lookups, lambda lookup: scheme(lookup)), (FROM schemes)
    ) AS elsewhere
FROM stated_links l
LEFT JOIN by_identifier i USING (link)
LEFT JOIN by_heading h USING (link)
-- Some systems put the record's own number in its heading.
WHERE l.role = 'tracing' OR coalesce(i.target, h.heading_match) IS DISTINCT FROM l.node
ORDER BY link;
