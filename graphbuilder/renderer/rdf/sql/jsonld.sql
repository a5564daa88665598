CREATE TEMP MACRO written_statement(predicate, object, kind, language) AS
    -- The key, chr(1), and the value.
    concat('"', if(predicate = 'rdf:type', '@type', predicate), '"', chr(1), CASE
        WHEN predicate = 'rdf:type' OR (kind = 'text'::object_kind AND language IS NULL)
            THEN to_json(object)::TEXT
        WHEN kind = 'text'::object_kind THEN to_json({'@value': object, '@language': language})::TEXT
        WHEN kind = 'typed'::object_kind THEN to_json({'@value': object, '@type': language})::TEXT
        WHEN kind = 'boolean'::object_kind THEN object
        ELSE to_json({'@id': object})::TEXT END);

-- A key may stand only once, so the values of one predicate go into one array.
CREATE TEMP MACRO members(statements) AS list_aggr(list_transform(statements, lambda statement, n: if(
    n > 1 AND split_part(statement, chr(1), 1) = split_part(statements[n - 1], chr(1), 1),
    ', ' || split_part(statement, chr(1), 2),
    concat(if(n > 1, ']', ''), ',', chr(10), '  ', replace(statement, chr(1), ': ['))
)), 'string_agg', '');

-- The list is a lambda's parameter, so that it is not split anew for each of its members.
CREATE TEMP MACRO written_subject(subject, statements) AS concat(
    '{"@id": "', subject, '"',
    list_transform([string_split(statements, between_statements())], lambda listed: members(listed))[1],
    ']}');
