-- Right-to-left text is isolated, so that it cannot draw a sign or a bracket into its own order.
CREATE MACRO isolated(text) AS if(
    strlen(text) <> length(text) AND regexp_matches(text, right_to_left()),
    chr(8296) || text || chr(8297), text);

CREATE MACRO one_line(text) AS if(
    contains(text, chr(10)) OR contains(text, chr(13)),
    regexp_replace(text, '\s*[\r\n]\s*', ' ', 'g'), text);

-- A comma files before any word, so "Le Roy, Ann" precedes "Le Roy Ladurie".
CREATE MACRO filed(text) AS replace(ltrim(text, '"''«»“”‘’„[(¡¿.…*@-ʻʿ '), ', ', '  ');

-- For each LineForm, how an entry's heading and one of its lines are written.
CREATE MACRO text_heading(entry) AS one_line(isolated(entry));
CREATE MACRO text_line(entry, section, phrase, sign, text, label, leads_to, refers, keys) AS
    concat(if(section = 'heading'::section, '', '    '), one_line(concat(
        phrase || ' ', nullif(sign, '') || ' ', isolated(text), ' (' || label || ')')), chr(10));

CREATE MACRO object_heading(entry) AS entry;
CREATE MACRO object_line(entry, section, phrase, sign, text, label, leads_to, refers, keys) AS
    concat(json_object(
        'section', section, 'phrase', phrase, 'sign', sign, 'text', text, 'label', label,
        'leads_to', leads_to, 'refers', refers, 'keys', keys), chr(10));

CREATE MACRO reference_heading(entry) AS entry;
CREATE MACRO reference_line(entry, section, phrase, sign, text, label, leads_to, refers, keys) AS
    concat(json_object(
        'from', entry, 'phrase', phrase, 'to', text, 'kind', section, 'record', leads_to), chr(10));
