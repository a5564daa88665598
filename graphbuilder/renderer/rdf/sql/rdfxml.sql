CREATE TEMP MACRO as_xml(text) AS
    replace(replace(replace(replace(text, '&', '&amp;'), '<', '&lt;'), '>', '&gt;'), chr(13), '&#13;');

CREATE TEMP MACRO written_statement(predicate, object, kind, language) AS
    concat('    <', predicate, CASE kind
        WHEN 'text'::object_kind
            THEN concat(' xml:lang="' || language || '"', '>', as_xml(object), '</', predicate, '>')
        WHEN 'uri'::object_kind THEN concat(' rdf:resource="', as_xml(object), '"/>')
        WHEN 'name'::object_kind THEN concat(' rdf:resource="', as_xml(expanded(object)), '"/>')
        WHEN 'typed'::object_kind THEN concat(
            ' rdf:datatype="', as_xml(expanded(language)), '">', as_xml(object), '</', predicate, '>')
        ELSE concat(' rdf:datatype="', expanded('xsd:boolean'), '">', object, '</', predicate, '>')
    END, chr(10));

-- The writer drops what stands between the statements, with every other control character.
CREATE TEMP MACRO written_subject(subject, statements) AS concat(
    '  <rdf:Description rdf:about="', as_xml(subject), '">', chr(10),
    statements, '  </rdf:Description>', chr(10));
