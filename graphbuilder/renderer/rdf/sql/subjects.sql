-- The text of each subject of `triples`. A leading digit sorts its statements into a readable
-- order, and is then cut off.
SELECT written_subject(subject, statements) FROM (
    SELECT node, subject,
        list_transform(list_sort(list_distinct(list(statement))), lambda s: s[2:]) AS statements
    FROM (
        SELECT node, subject, CASE predicate
            WHEN 'rdf:type' THEN '1' WHEN 'skos:prefLabel' THEN '2' WHEN 'skos:altLabel' THEN '3'
            ELSE '4'
        END || written_statement(subject, predicate, object, kind, language) AS statement
        FROM triples WHERE subject NOT NULL AND predicate NOT NULL AND object NOT NULL
    )
    GROUP BY node, subject
) ORDER BY node, subject
