"""The queries behind displays: each line of an authority entry, and each reference."""

MACROS = r"""
-- Right-to-left text is isolated, so that it cannot draw a sign or a bracket into its own order.
CREATE OR REPLACE MACRO isolated(text) AS if(
    strlen(text) <> length(text)
        AND regexp_matches(text, '[\x{0590}-\x{08FF}\x{FB1D}-\x{FDFF}\x{FE70}-\x{FEFC}]'),
    chr(8296) || text || chr(8297), text);

CREATE OR REPLACE MACRO one_line(text) AS if(
    contains(text, chr(10)) OR contains(text, chr(13)),
    regexp_replace(text, '\s*[\r\n]\s*', ' ', 'g'), text);

-- A comma files before any word, so "Le Roy, Ann" precedes "Le Roy Ladurie".
CREATE OR REPLACE MACRO filed(text) AS replace(ltrim(text, '"''«»“”‘’„[(¡¿.…*@-ʻʿ '), ', ', '  ');
"""

#: The heading that each link leads to now, whatever the link calls it.
TARGETS = """
SELECT l.node, link, t.id AS target_id, t.heading AS target_heading, t.filing AS target_filing,
    NOT t.deleted AND t.tag NOT NULL AS is_filed
FROM (FROM links WHERE role = 'tracing' AND {nodes}) l JOIN records t ON t.node = l.target
"""

_FIELDS = """
WITH shown AS MATERIALIZED (
    SELECT node, id, heading, coalesce(filing, heading) AS heading_filing, field AS heading_field,
        deleted, {wording} AS wording
    FROM records
    WHERE {nodes} AND type <> 'resource' AND tag NOT NULL AND ({deleted} OR NOT deleted)
), fields AS NOT MATERIALIZED (
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution
    FROM headings WHERE role <> 'former' AND {nodes}
    UNION ALL BY NAME
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution, target, target_id, target_heading, target_filing, is_filed
    FROM (FROM links WHERE role = 'tracing' AND {nodes})
    LEFT JOIN (FROM {targets} WHERE {nodes}) USING (node, link)
), worded AS MATERIALIZED (
    SELECT f.*, r.* EXCLUDE node, w.label, w.see, w.see_also, w.is_deleted,
        replace(w.only_for, '{{}}', f.institution) AS restriction
    FROM fields f JOIN shown r USING (node)
    JOIN {phrases} w ON w.wording = r.wording AND w.relation = coalesce(f.relation, 'related')
), entry_lines AS (
    SELECT node, position, field,
        CASE WHEN role = 'authorized' AND field = heading_field THEN 0
            WHEN role IN ('authorized', 'parallel') THEN 1
            WHEN role = 'variant' THEN 3 ELSE 4 END AS section,
        caption AS phrase, ['', '=', '', '<', '<<'][section + 1] AS sign,
        coalesce(nullif(text, ''), target_heading, '?') AS text,
        nullif(concat_ws('; ',
            if(role IN ('variant', 'tracing'), coalesce(designator, label), NULL),
            restriction,
            if(section = 0 AND deleted, is_deleted, NULL)), '') AS label,
        target_id AS leads_to, NULL AS entry
    FROM worded
    UNION ALL BY NAME
    SELECT node, position, field, 2 AS section, '' AS sign, text, refers, keys,
        replace(w.only_for, '{{}}', institution) AS label
    FROM (FROM notes WHERE {nodes}) JOIN shown r USING (node)
    JOIN {phrases} w ON w.wording = r.wording AND w.relation = 'related'
), reference_lines AS (
    SELECT DISTINCT if(is_filed, target_heading, worded.text) AS entry,
        coalesce(if(is_filed, target_filing, filing), entry) AS filing,
        if(is_filed, target_id, NULL) AS owner,
        if(role = 'tracing', 6, 5) AS section,
        coalesce(worded.phrase, if(role = 'tracing', see_also, see)) AS phrase,
        if(role = 'tracing', '>>', '>') AS sign,
        heading AS text, restriction AS label, id AS leads_to,
        NULL::TEXT[] AS refers, NULL::TEXT[] AS keys
    FROM worded
    -- The heading in a second script files elsewhere, and so needs a reference as a variant does.
    WHERE role IN ('authorized', 'variant', 'tracing')
        AND display = 'shown' AND NOT deleted AND entry <> ''
        AND target IS DISTINCT FROM node AND (role = 'tracing' OR worded.text <> heading)
        AND {references}
)
"""

#: Pieces of entries, each with what it is filed by. `{line}` writes one line as text.
PIECES = (
    _FIELDS
    + """
SELECT {sort_key} AS filed_as, entry, owner, section, rank, piece FROM (
    SELECT heading AS entry, heading_filing AS filing, id AS owner, 0 AS section, '' AS rank, piece
    FROM shown JOIN (
        SELECT node, string_agg({line}, '' ORDER BY section, position, field) AS piece
        FROM entry_lines WHERE {entries} GROUP BY node
    ) USING (node)
    UNION ALL
    SELECT entry, filing, owner, section,
        concat(phrase, chr(1), lower(strip_accents(text)), chr(1), leads_to, label), {line}
    FROM reference_lines
)"""
)

IN_ORDER = """
SELECT {entry}, owner, section = 0, piece FROM {pieces}
ORDER BY filed_as, hash(entry), owner NULLS LAST, section, rank
"""

AS_TEXT = """concat(if(section = 0, '', '    '), one_line(concat(
    phrase || ' ', nullif(sign, '') || ' ', isolated(text), ' (' || label || ')')), chr(10))"""

AS_JSON = """concat(
    json_array(section, phrase, sign, text, label, leads_to, refers, keys), chr(10))"""

AS_REFERENCE = """concat(json_object(
    'from', entry, 'phrase', phrase, 'to', text, 'kind', if(section = 5, 'see', 'see-also'),
    'record', leads_to), chr(10))"""
