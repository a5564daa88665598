-- Sorted, so that a search by the start of a heading reads only a few blocks.
CREATE TABLE by_key AS
SELECT key, node, field, role = 'authorized' AS authorized FROM headings
WHERE role IN ('authorized', 'parallel', 'variant') ORDER BY key, NOT authorized, node, field;

CREATE TABLE by_filing AS
SELECT row_number() OVER (ORDER BY filed_as, node, field) - 1 AS place, * FROM (
    SELECT sort_key(coalesce(filing, text)) AS filed_as, node, field FROM headings
    WHERE role IN ('authorized', 'variant') AND node NOT IN (SELECT node FROM records WHERE deleted)
) ORDER BY place;

CREATE TABLE branches AS FROM steps_up ANTI JOIN unranked USING (link);

-- A cycle may have nothing above it, so one of its members stands in as a root.
CREATE TABLE roots AS
SELECT node, row_number() OVER (ORDER BY sort_key(coalesce(filing, heading)), id) AS place
FROM records WHERE node IN (
    (SELECT upper FROM branches EXCEPT SELECT lower FROM branches)
    UNION SELECT lower FROM branches JOIN cycles USING (link)
);
