-- The links, with each that leads to a deleted record led on to its one successor. `fix` plans
-- from these, so that one run also gives them their answers.
CREATE TEMP TABLE moved AS
SELECT link, successor FROM links JOIN (
    SELECT node AS target, min(successor) AS successor FROM successors
    GROUP BY node HAVING count(*) = 1
) USING (target)
WHERE successor <> node;

CREATE TABLE links AS
SELECT l.* REPLACE (
    coalesce(successor, target) AS target,
    if(successor IS NULL, resolution, 'former') AS resolution,
    if(successor IS NULL, identifier, coalesce(identifier, text)) AS identifier
)
FROM links l LEFT JOIN moved USING (link) ORDER BY link;
