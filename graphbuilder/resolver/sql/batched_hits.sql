-- The rows of `chosen` in batches, which follow one another as described_hits.sql orders them.
-- The hits of one rule on one record stay together, since they are numbered among themselves.
CREATE TEMP TABLE batches AS
SELECT rule, node, target, (rank() OVER (ORDER BY
    CASE WHEN by_record_to_edit() THEN if(list_contains(editing_target(), rule), t.id, r.id) END,
    list_position(rule_order(), rule), r.id
) - 1) // batch_size() AS batch
FROM chosen LEFT JOIN records r USING (node) LEFT JOIN (SELECT node AS target, id FROM records) t USING (target);

CREATE TABLE batched AS
SELECT h.*, batch FROM chosen h JOIN (SELECT DISTINCT * FROM batches) b
    ON b.rule = h.rule AND b.node IS NOT DISTINCT FROM h.node
    AND b.target IS NOT DISTINCT FROM h.target;
