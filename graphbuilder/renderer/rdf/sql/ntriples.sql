CREATE TEMP MACRO written_statement(subject, predicate, object, kind, language) AS
    concat('<', subject, '> <', expanded(predicate), '> ', CASE kind
        WHEN 'text'::object_kind THEN quoted(object, language)
        WHEN 'uri'::object_kind THEN concat('<', object, '>')
        WHEN 'name'::object_kind THEN concat('<', expanded(object), '>')
        WHEN 'typed'::object_kind THEN concat(quoted(object, NULL), '^^<', expanded(language), '>')
        ELSE concat('"', object, '"^^<', expanded('xsd:boolean'), '>') END, ' .', chr(10));

CREATE TEMP MACRO written_subject(subject, statements) AS array_to_string(statements, '');
