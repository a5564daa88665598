CREATE TEMP MACRO written_statement(predicate, object, kind, language) AS
    concat('<', expanded(predicate), '> ', CASE kind
        WHEN 'text'::object_kind THEN quoted(object, language)
        WHEN 'uri'::object_kind THEN concat('<', object, '>')
        WHEN 'name'::object_kind THEN concat('<', expanded(object), '>')
        WHEN 'typed'::object_kind THEN concat(quoted(object, NULL), '^^<', expanded(language), '>')
        ELSE concat('"', object, '"^^<', expanded('xsd:boolean'), '>') END);

-- The subject is put in last, so that it is not sorted and copied with every statement.
CREATE TEMP MACRO written_subject(subject, statements) AS concat('<', subject, '> ', replace(
    statements, between_statements(), concat(' .', chr(10), '<', subject, '> ')
), ' .', chr(10));
