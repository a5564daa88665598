-- The UTF-8 of each subject of `triples`. A leading control character sorts its statements into a
-- readable order. The writer drops it, far more quickly than SQL could.
SELECT encode(written_subject(subject, statements)) FROM (
    SELECT node, subject, list_sort(list_distinct(list(statement))) AS statements
    FROM (
        SELECT node, subject, CASE predicate
            WHEN 'rdf:type' THEN chr(2) WHEN 'skos:prefLabel' THEN chr(3)
            WHEN 'skos:altLabel' THEN chr(4) ELSE chr(5)
        END || written_statement(subject, predicate, object, kind, language) AS statement
        FROM triples WHERE subject NOT NULL AND predicate NOT NULL AND object NOT NULL
    )
    GROUP BY node, subject
) ORDER BY node, subject
