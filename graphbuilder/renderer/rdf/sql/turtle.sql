CREATE TEMP MACRO written_statement(predicate, object, kind, language) AS
    concat(if(predicate = 'rdf:type', 'a', predicate), ' ', CASE kind
        WHEN 'text'::object_kind THEN quoted(object, language)
        WHEN 'uri'::object_kind THEN concat('<', object, '>')
        WHEN 'typed'::object_kind THEN concat(quoted(object, NULL), '^^', language)
        ELSE object END);

CREATE TEMP MACRO written_subject(subject, statements) AS concat(
    chr(10), '<', subject, '>', chr(10),
    '    ', replace(statements, between_statements(), ' ;' || chr(10) || '    '), ' .', chr(10));
