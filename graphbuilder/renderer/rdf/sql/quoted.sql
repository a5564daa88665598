-- A literal, as Turtle and N-Triples write it.
CREATE TEMP MACRO quoted(text, language) AS concat('"',
    replace(replace(replace(replace(text, '\', '\\'), '"', '\"'), chr(10), '\n'), chr(13), '\r'),
    '"', '@' || language);
