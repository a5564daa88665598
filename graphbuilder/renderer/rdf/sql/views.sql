-- What statements are made of, for the records in one slice. model.py names these views.
WITH concepts AS MATERIALIZED (
    FROM all_concepts WHERE in_slice(node)
), authorities AS NOT MATERIALIZED (
    FROM concepts WHERE type = 'authority'
), forms AS MATERIALIZED (
    SELECT node, concept, h.field, role, text, relation, deleted,
        coalesce(phrase, caption, designator) AS words,
        if(role = 'parallel', h.language, coalesce(h.language, c.language)) AS language,
        coalesce(catalogued_in, c.language) AS catalogued_in, c.language AS record_language,
        role = 'parallel' AND display <> 'shown' AS is_hidden
    FROM (FROM headings WHERE in_slice(node)) h JOIN authorities c USING (node)
    -- Another vocabulary's heading is a label only if its language is known.
    WHERE role IN ('authorized', 'variant')
        OR (role = 'parallel' AND NOT starts_with(h.language, 'und-'))
), rival_headings AS (
    -- Each catalogue's main heading is its first in its language's script. The record's own
    -- language always gets one.
    SELECT node, field,
        row_number() OVER (
            PARTITION BY node, catalogued_in
            ORDER BY script_of(language) <> script_of(catalogued_in), field
        ) = 1 AS is_first,
        if(bool_or(catalogued_in = record_language) OVER whole, catalogued_in,
            if(catalogued_in = first(catalogued_in) OVER whole, record_language, catalogued_in))
            AS catalogue
    FROM forms
    WHERE role = 'authorized'
        AND node IN (SELECT node FROM forms WHERE role = 'authorized' GROUP BY 1 HAVING count(*) > 1)
    WINDOW whole AS (
        PARTITION BY node ORDER BY field ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
), labels AS NOT MATERIALIZED (
    -- A main heading is a label in its catalogue's language, whatever its own.
    SELECT * REPLACE (
        if(is_main, coalesce(catalogue, record_language, catalogued_in, language), language) AS language
    ) FROM (
        SELECT *, role = 'authorized' AND is_first IS NOT false AS is_main
        FROM forms LEFT JOIN rival_headings USING (node, field)
    )
), preferred AS MATERIALIZED (
    SELECT node, concept, language, deleted, bool_or(is_main) AS is_main,
        arg_min(text, field + CASE WHEN is_main THEN 0 WHEN role = 'authorized' THEN 1000000
            ELSE 2000000 END) AS text
    FROM labels
    -- A heading of unknown language may be in the same one as its 7XX, which must not outrank it.
    WHERE role = 'authorized' OR (role = 'parallel' AND NOT is_hidden AND catalogued_in NOT NULL)
    GROUP BY ALL
), others AS MATERIALIZED (
    SELECT node, concept, text, language, is_hidden FROM labels f ANTI JOIN preferred p
    ON (p.node, p.text) = (f.node, f.text) AND p.language IS NOT DISTINCT FROM f.language
), alternatives AS NOT MATERIALIZED (
    FROM others WHERE NOT is_hidden
), hidden AS (
    FROM (FROM others WHERE is_hidden) f ANTI JOIN alternatives USING (node, text, language)
), variants AS NOT MATERIALIZED (
    SELECT *, part_of(concept, 'variant-' || field) AS variant
    FROM forms WHERE role = 'variant' AND NOT deleted
), public_notes AS NOT MATERIALIZED (
    SELECT node, concept, c.type, text, language, CASE n.type
        WHEN 'scope' THEN 'skos:scopeNote' WHEN 'history' THEN 'skos:historyNote'
        WHEN 'deletion' THEN 'skos:changeNote' ELSE 'skos:note' END AS property
    FROM (FROM notes WHERE in_slice(node)) n JOIN concepts c USING (node)
), equivalents AS NOT MATERIALIZED (
    SELECT node, concept, c.thing, uri, of_thing, is_page
    FROM (FROM all_matches WHERE in_slice(node)) JOIN authorities c USING (node)
), links_in_view AS MATERIALIZED (
    -- An inverse is written with the record that it is said of, so that nothing is said twice.
    SELECT t.*, l.role, l.text, l.language, l.relations, l.relators, l.identifier, l.properties,
        coalesce(l.phrase, l.caption, if(l.relation = 'designated', l.designator, NULL)) AS words,
        l.field, coalesce(t.target, t.node) AS answerer
    FROM all_tracings t JOIN links l USING (link)
    WHERE (in_slice(t.node) OR (inferring() AND in_slice(t.target)))
        AND (in_slice(l.node) OR inferring())
), tracings AS NOT MATERIALIZED (
    FROM links_in_view WHERE in_slice(node)
), heirs AS NOT MATERIALIZED (
    SELECT node, concept, heir FROM all_heirs JOIN authorities USING (node)
    UNION ALL SELECT node, concept, traced FROM tracings WHERE role = 'successor'
), relationships AS MATERIALIZED (
    SELECT node, answerer, concept, thing, traced, traced_thing, relators, p.*
    FROM (SELECT *, unnest(relations) AS relation FROM links_in_view WHERE is_sound)
    JOIN properties p USING (relation)
    WHERE fits(here, own_ends) AND fits(there, traced_ends)
), roles AS (
    FROM (SELECT *, unnest(relators) AS code FROM relationships WHERE refined AND in_slice(node))
    JOIN relators USING (code)
), stated_properties AS (
    SELECT node, property, if(of_headings, concept, thing) AS here,
        if(of_headings, traced, traced_thing) AS there
    FROM (SELECT *, unnest(properties) AS written FROM tracings WHERE is_sound) t
    JOIN written_properties USING (written)
    WHERE fits(t.here, own_ends) AND fits(t.there, traced_ends)
), notations AS (
    SELECT node, concept, notation_type(class) AS datatype, class[strpos(class, ' ') + 1:] AS text
    FROM (SELECT node, concept, unnest(classes) AS class FROM authorities)
), top_concepts AS NOT MATERIALIZED (
    FROM all_tops WHERE in_slice(node)
), scheme_tops AS NOT MATERIALIZED (
    SELECT 0 AS node, scheme, concept FROM top_concepts
), foci AS NOT MATERIALIZED (
    FROM all_foci WHERE in_slice(node)
), numbered_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE numbered
), live_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE NOT deleted
), deleted_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE deleted
), things AS NOT MATERIALIZED (
    FROM live_authorities WHERE thing_class NOT NULL
), reference_records AS NOT MATERIALIZED (
    FROM concepts WHERE type <> 'authority'
), live_headings AS NOT MATERIALIZED (
    FROM preferred WHERE is_main AND NOT deleted
), typed_variants AS NOT MATERIALIZED (
    FROM variants JOIN properties USING (relation)
), authority_notes AS NOT MATERIALIZED (
    FROM public_notes WHERE type = 'authority'
), reference_notes AS NOT MATERIALIZED (
    FROM public_notes WHERE type <> 'authority'
), matching_concepts AS NOT MATERIALIZED (
    FROM equivalents WHERE NOT of_thing AND NOT is_page AND uri <> concept
), pages AS NOT MATERIALIZED (
    FROM equivalents WHERE is_page AND uri <> concept
), matching_things AS NOT MATERIALIZED (
    SELECT *, nullif(thing, concept) AS own_thing FROM equivalents
    WHERE of_thing AND uri NOT IN (concept, thing)
), unknown_targets AS NOT MATERIALIZED (
    SELECT *, nullif(text, '') AS label FROM tracings WHERE is_unknown
), worded_tracings AS NOT MATERIALIZED (
    SELECT *, part_of(concept, 'link-' || field) AS statement FROM tracings
    WHERE words NOT NULL AND plain NOT NULL AND NOT contains(words, '://')
), between_headings AS NOT MATERIALIZED (
    FROM relationships WHERE of_headings AND in_slice(node)
), between_things AS NOT MATERIALIZED (
    FROM relationships WHERE NOT of_headings AND in_slice(node)
), answers AS NOT MATERIALIZED (
    SELECT answerer AS node, concept, traced, inverse
    FROM links_in_view JOIN skos_links USING (plain) WHERE in_slice(answerer)
), answered AS NOT MATERIALIZED (
    SELECT * REPLACE (answerer AS node) FROM relationships WHERE in_slice(answerer)
), heading_answers AS NOT MATERIALIZED (
    FROM answered WHERE of_headings
), thing_answers AS NOT MATERIALIZED (
    FROM answered WHERE NOT of_headings
)
