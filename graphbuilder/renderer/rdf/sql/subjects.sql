-- The UTF-8 of each subject of a query, whose rows each hold one or more of its statements.
-- Materialized, its many branches fill one hash table, and not one each that must then be merged.
WITH said AS MATERIALIZED ({said})
SELECT encode(written_subject(subject, statements)) FROM (
    SELECT node, subject, string_agg(said.statements, between_statements()) AS gathered,
        if(count(*) = 1, gathered, list_aggr(
            list_sort(string_split(gathered, between_statements())), 'string_agg', between_statements()
        )) AS statements
    FROM said WHERE subject NOT NULL AND said.statements <> '' GROUP BY node, subject
) ORDER BY node, subject
