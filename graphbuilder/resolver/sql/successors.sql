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
