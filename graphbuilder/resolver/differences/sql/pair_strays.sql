-- Two records are one if they alone have a clue, and lie on different sides.
CREATE TEMP TABLE alike AS
SELECT min(node) FILTER (side = 'old') AS old_node, min(node) FILTER (side = 'new') AS new_node
FROM clues WHERE clue NOT NULL
GROUP BY clue HAVING count(*) = 2 AND min(side) <> max(side);

INSERT INTO found FROM alike;
DELETE FROM strays WHERE side = 'old' AND node IN (SELECT old_node FROM alike);
DELETE FROM strays WHERE side = 'new' AND node IN (SELECT new_node FROM alike);
