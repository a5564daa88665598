-- One hierarchy's records, numbered by identifier so that their order decides nothing.
CREATE TABLE members AS
SELECT node, (row_number() OVER (ORDER BY id) - 1)::INT AS member FROM records
WHERE node IN (SELECT unnest([lower, upper]) FROM steps_up WHERE hierarchy = chosen_hierarchy());

CREATE TABLE edges AS
SELECT child.member AS child, parent.member AS parent, link FROM steps_up
JOIN members child ON child.node = lower JOIN members parent ON parent.node = upper
WHERE hierarchy = chosen_hierarchy() ORDER BY ALL;
