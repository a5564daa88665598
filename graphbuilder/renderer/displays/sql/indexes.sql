-- Sorted, so that a search by the start of a heading reads only a few blocks.
CREATE TABLE by_key AS
SELECT key, node, field, role = 'authorized' AS authorized FROM headings
WHERE role IN ('authorized', 'parallel', 'variant') ORDER BY key, NOT authorized, node, field;

CREATE TABLE by_filing AS
SELECT row_number() OVER (ORDER BY filed_as, node, field) - 1 AS place, * FROM (
    SELECT sort_key(coalesce(filing, text)) AS filed_as, node, field FROM headings
    WHERE role IN ('authorized', 'variant') AND node NOT IN (SELECT node FROM records WHERE deleted)
) ORDER BY place;

-- A cycle may have nothing above it, so one of its members stands in as a root.
CREATE TABLE roots AS
SELECT node, row_number() OVER (ORDER BY sort_key(coalesce(filing, heading)), id) AS place
FROM records WHERE node IN (
    (SELECT upper FROM steps_up EXCEPT SELECT lower FROM steps_up)
    UNION SELECT lower FROM steps_up JOIN cycles USING (link)
);
