-- A leading control character sorts a subject's statements into a readable order. The writer drops
-- it, far more quickly than SQL could.
CREATE TEMP MACRO sortable_statement(predicate, object, kind, language) AS
    CASE WHEN predicate NOT NULL AND object NOT NULL THEN concat(
        CASE predicate WHEN 'rdf:type' THEN chr(2) WHEN 'skos:prefLabel' THEN chr(3)
            WHEN 'skos:altLabel' THEN chr(4) ELSE chr(5) END,
        written_statement(predicate, object, kind, language)
    ) END;
