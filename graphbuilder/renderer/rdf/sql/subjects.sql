-- The UTF-8 of each subject of `said`, whose rows each hold one or more of its statements.
SELECT encode(written_subject(subject, statements)) FROM (
    SELECT node, subject, string_agg(said.statements, between_statements()) AS gathered,
        if(count(*) = 1, gathered, list_aggr(
            list_sort(string_split(gathered, between_statements())), 'string_agg', between_statements()
        )) AS statements
    FROM said WHERE subject NOT NULL AND said.statements <> '' GROUP BY node, subject
) ORDER BY node, subject
