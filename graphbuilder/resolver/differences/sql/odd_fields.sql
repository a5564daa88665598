CREATE TEMP VIEW in_hand AS FROM stored WHERE slice = current_slice();

-- A field that was there twice and is there once has gone once.
INSERT INTO odd_fields
WITH unbalanced AS (
    SELECT pair, tag, data FROM fields_of('in_hand')
    GROUP BY ALL HAVING sum(if(side = 'old', -1, 1)) <> 0
), tidied AS MATERIALIZED (
    SELECT *, content(tag, data, unimarc) AS content
    FROM fields_of('in_hand') SEMI JOIN unbalanced USING (pair, tag, data)
), numbered AS MATERIALIZED (
    SELECT *, row_number() OVER (PARTITION BY pair, content, side ORDER BY field) AS copy
    FROM tidied
)
SELECT side, node, pair, field, tag AS field_tag, data, content
FROM numbered one ANTI JOIN numbered other
    ON one.pair = other.pair AND one.content = other.content AND one.copy = other.copy
        AND one.side <> other.side;
