-- Pieces of entries, each with what it is filed by. A Selection gives is_read, has_entry,
-- is_referred_from and with_deleted; a LineForm gives written_line.
WITH shown AS MATERIALIZED (
    SELECT node, id, heading, coalesce(filing, heading) AS heading_filing, field AS heading_field,
        deleted, wording_for(language) AS wording
    FROM records
    WHERE is_read(node) AND type <> 'resource' AND tag NOT NULL AND (with_deleted() OR NOT deleted)
), fields AS NOT MATERIALIZED (
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution
    FROM headings WHERE role <> 'former' AND is_read(node)
    UNION ALL BY NAME
    SELECT node, field, position, role, text, filing, relation, designator, phrase, caption,
        display, institution, target, target_id, target_heading, target_filing, is_filed
    FROM (FROM links WHERE role = 'tracing' AND is_read(node))
    LEFT JOIN (FROM targets WHERE is_read(node)) USING (node, link)
), worded AS MATERIALIZED (
    SELECT f.*, r.* EXCLUDE node, w.label, w.see, w.see_also, w.is_deleted,
        replace(w.only_for, '{}', f.institution) AS restriction
    FROM fields f JOIN shown r USING (node)
    JOIN phrases w ON w.wording = r.wording AND w.relation = coalesce(f.relation, 'related')
), entry_lines AS (
    SELECT node, position, field,
        CASE WHEN role = 'authorized' AND field = heading_field THEN 'heading'::section
            WHEN role IN ('authorized', 'parallel') THEN 'parallel'::section
            WHEN role = 'variant' THEN 'variant'::section
            ELSE 'link'::section END AS section,
        caption AS phrase,
        CASE section WHEN 'heading'::section THEN '' WHEN 'parallel'::section THEN '='
            WHEN 'variant'::section THEN '<' ELSE '<<' END AS sign,
        coalesce(nullif(text, ''), target_heading, '?') AS text,
        nullif(concat_ws('; ',
            if(role IN ('variant', 'tracing'), coalesce(designator, label), NULL),
            restriction,
            if(section = 'heading'::section AND deleted, is_deleted, NULL)), '') AS label,
        target_id AS leads_to
    FROM worded
    UNION ALL BY NAME
    SELECT node, position, field, 'note'::section AS section, '' AS sign, text, refers, keys,
        replace(w.only_for, '{}', institution) AS label
    FROM (FROM notes WHERE is_read(node)) JOIN shown r USING (node)
    JOIN phrases w ON w.wording = r.wording AND w.relation = 'related'
), reference_lines AS (
    SELECT DISTINCT if(is_filed, target_heading, worded.text) AS entry,
        coalesce(if(is_filed, target_filing, filing), entry) AS filing,
        if(is_filed, target_id, NULL) AS owner,
        if(role = 'tracing', 'see-also'::section, 'see'::section) AS section,
        coalesce(worded.phrase, if(role = 'tracing', see_also, see)) AS phrase,
        if(role = 'tracing', '>>', '>') AS sign,
        heading AS text, restriction AS label, id AS leads_to
    FROM worded
    -- The heading in a second script files elsewhere, and so needs a reference as a variant does.
    WHERE role IN ('authorized', 'variant', 'tracing')
        AND display = 'shown' AND NOT deleted AND entry <> ''
        AND target IS DISTINCT FROM node AND (role = 'tracing' OR worded.text <> heading)
        AND is_referred_from(target)
)
SELECT sort_key(filing) AS filed_as, entry, owner, section = 'heading'::section AS opens_entry,
    enum_code(section) AS section_order, rank, piece
FROM (
    SELECT heading AS entry, heading_filing AS filing, id AS owner, 'heading'::section AS section,
        '' AS rank, piece
    FROM shown JOIN (
        SELECT node, string_agg(
            written_line(NULL, section, phrase, sign, text, label, leads_to, refers, keys), ''
            ORDER BY section, position, field
        ) AS piece
        FROM entry_lines WHERE has_entry(node) GROUP BY node
    ) USING (node)
    UNION ALL
    SELECT entry, filing, owner, section,
        concat(phrase, chr(1), lower(strip_accents(text)), chr(1), leads_to, label),
        written_line(entry, section, phrase, sign, text, label, leads_to, NULL, NULL)
    FROM reference_lines
)
