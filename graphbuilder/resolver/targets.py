"""Finding the record that each link leads to: by identifier, or else by a unique heading."""

from graphbuilder.graph.store import Store

_BY_IDENTIFIER = """
CREATE TABLE by_identifier AS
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
"""

_BY_HEADING = """
CREATE TABLE by_heading AS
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
    if(candidates = 1, arg_min(node, tier), NULL) AS likely
FROM tiers GROUP BY link;
"""

_LINKS = """
CREATE TABLE links AS
SELECT l.* EXCLUDE lookups,
    coalesce(i.target, if(l.identifier IS NULL, h.likely, NULL)) AS target,
    coalesce(i.resolution, if(l.identifier IS NULL AND h.likely IS NOT NULL, 'heading', NULL))
        AS resolution,
    h.likely,
    coalesce(h.candidates, 0) AS candidates,
    -- A catalogue also cites vocabularies and union catalogues that are no part of this graph.
    l.role IN ('access', 'entry') AND i.target IS NULL AND NOT list_has_any(
        list_transform(l.lookups, lambda lookup: scheme(lookup)), (FROM schemes)
    ) AS elsewhere
FROM stated_links l
LEFT JOIN by_identifier i USING (link)
LEFT JOIN by_heading h USING (link)
-- Some systems put the record's own number in its heading.
WHERE l.role = 'tracing' OR coalesce(i.target, h.likely) IS DISTINCT FROM l.node
ORDER BY link;

DROP TABLE by_identifier; DROP TABLE by_heading;
"""

_SCHEMES = r"""
CREATE MACRO scheme(key) AS regexp_extract(key, '^(?:bib:)?(?:\([^)]*\)|https?://[^/]*|)');
CREATE TABLE schemes AS
SELECT coalesce(list(DISTINCT scheme(key)), []) || ['', 'bib:'] AS known FROM identifiers
WHERE (SELECT bool_or(type = 'resource') FROM records);
"""

_SUCCESSORS = """
CREATE TABLE successors AS
WITH RECURSIVE gone AS MATERIALIZED (
    SELECT node, id, key, entity FROM records WHERE deleted
), gone_keys AS (
    SELECT node, lower(id) AS key FROM gone
    UNION SELECT node, key FROM identifiers SEMI JOIN gone USING (node) WHERE NOT former
), steps AS MATERIALIZED (
    SELECT node, target AS successor FROM links SEMI JOIN gone USING (node)
    WHERE role = 'successor' AND target IS NOT NULL
    UNION
    SELECT g.node, i.node FROM gone_keys g JOIN identifiers i USING (key) WHERE i.former
    UNION
    SELECT g.node, h.node FROM gone g JOIN headings h USING (key) WHERE h.role = 'former'
), chain(node, successor, length) AS (
    SELECT node, successor, 1 FROM steps
    UNION
    SELECT chain.node, steps.successor, length + 1
    FROM chain JOIN steps ON steps.node = chain.successor WHERE length < 20
)
SELECT DISTINCT node, successor FROM chain WHERE successor NOT IN (SELECT node FROM gone)
ORDER BY ALL;
"""


def resolve(store: Store) -> None:
    """Make the tables `links` and `successors`."""
    for step in (_BY_IDENTIFIER, _BY_HEADING, _SCHEMES, _LINKS, _SUCCESSORS):
        store.run(step)


def looks_like_extract(store: Store) -> bool:
    """Whether more links lead nowhere than a whole file's mistakes would explain."""
    lost, links = store.rows(
        "SELECT count(*) FILTER (target IS NULL), count(*) FROM links WHERE role = 'tracing'"
    )[0]
    return bool(lost > max(3, links / 4))
