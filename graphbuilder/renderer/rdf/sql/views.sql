-- What statements are made of, for the records in one slice. model.py names these views.
WITH concepts AS MATERIALIZED (
    SELECT *, if(thing_class IS NULL, concept, part_of(concept, 'thing')) AS thing
    FROM all_concepts WHERE in_slice(node)
), authorities AS NOT MATERIALIZED (
    SELECT *, scheme_of(system) AS scheme FROM concepts WHERE type = 'authority'
), forms AS MATERIALIZED (
    SELECT node, concept, h.field, h.field = c.field AS is_heading, role, text, h.language,
        relation, coalesce(phrase, caption, designator) AS words, deleted
    FROM (FROM headings WHERE in_slice(node)) h JOIN authorities c USING (node)
    WHERE role IN ('authorized', 'parallel', 'variant')
), preferred AS MATERIALIZED (
    SELECT node, concept, language,
        arg_min(text, field + if(role = 'authorized', 0, 1000000)) AS text
    FROM forms WHERE role = 'authorized' OR (role = 'parallel' AND language NOT NULL) GROUP BY ALL
), alternatives AS (
    FROM forms f ANTI JOIN preferred p
    ON (p.node, p.text) = (f.node, f.text) AND p.language IS NOT DISTINCT FROM f.language
), variants AS NOT MATERIALIZED (
    SELECT *, part_of(concept, 'variant-' || field) AS variant
    FROM forms WHERE role = 'variant' AND NOT deleted
), public_notes AS NOT MATERIALIZED (
    SELECT node, concept, c.type, text, language, CASE n.type
        WHEN 'scope' THEN 'skos:scopeNote' WHEN 'history' THEN 'skos:historyNote'
        WHEN 'deletion' THEN 'skos:changeNote' ELSE 'skos:note' END AS property
    FROM (FROM notes WHERE in_slice(node)) n JOIN concepts c USING (node)
), equivalents AS NOT MATERIALIZED (
    SELECT node, concept, c.thing, uri, m.thing AS of_thing
    FROM (FROM matches WHERE in_slice(node)) m JOIN authorities c USING (node)
), heirs AS NOT MATERIALIZED (
    FROM all_heirs JOIN authorities USING (node)
), tracings AS MATERIALIZED (
    SELECT node, concept, thing, l.role, l.text, l.language, l.relations, l.relators,
        l.identifier, l.thing_uri, l.target,
        coalesce(l.phrase, l.caption, if(l.relation = 'designated', l.designator, NULL)) AS words,
        part_of(concept, 'link-' || l.field) AS statement,
        t.traced IS NULL AND l.uri IS NULL AS is_unknown,
        coalesce(t.traced, l.uri, part_of(concept, concat('traced-', l.field,
            if(l.role = 'heading', '-' || escaped(l.identifier), '')))) AS traced,
        coalesce(t.traced_is_thing, list_contains(thing_entities(), l.entity) AND NOT l.subdivided, true)
            AS traced_is_thing,
        CASE WHEN list_contains(relations, 'broader') THEN 'skos:broader'
            WHEN list_contains(relations, 'narrower') THEN 'skos:narrower'
            WHEN l.role = 'equivalent' THEN 'skos:closeMatch'
            WHEN l.role = 'successor' THEN 'dcterms:isReplacedBy' ELSE 'skos:related' END AS plain
    FROM (FROM links WHERE in_slice(node)) l JOIN authorities c USING (node)
    LEFT JOIN (FROM targets WHERE in_slice(node)) t USING (node, link)
    WHERE if(l.role = 'successor', l.target IS NULL, NOT c.deleted)
        AND (l.role <> 'equivalent' OR t.traced NOT NULL OR l.uri NOT NULL)
), relationships AS MATERIALIZED (
    SELECT t.*, p.*, CASE WHEN t.target IS NULL AND thing_uri NOT NULL THEN thing_uri
        WHEN traced_is_thing THEN part_of(traced, 'thing') ELSE traced END AS traced_thing
    FROM (SELECT *, unnest(relations) AS relation FROM tracings) t
    JOIN properties p USING (relation)
), roles AS (
    FROM (SELECT *, unnest(relators) AS code FROM relationships WHERE refined)
    JOIN relators USING (code)
), numbered_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE numbered
), authorities_with_shared_uri AS NOT MATERIALIZED (
    FROM authorities WHERE claimed <> concept
), live_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE NOT deleted
), deleted_authorities AS NOT MATERIALIZED (
    FROM authorities WHERE deleted
), things AS NOT MATERIALIZED (
    FROM live_authorities WHERE thing_class NOT NULL
), reference_records AS NOT MATERIALIZED (
    FROM concepts WHERE type <> 'authority'
), live_headings AS NOT MATERIALIZED (
    FROM forms WHERE is_heading AND NOT deleted
), typed_variants AS NOT MATERIALIZED (
    FROM variants JOIN properties USING (relation)
), authority_notes AS NOT MATERIALIZED (
    FROM public_notes WHERE type = 'authority'
), reference_notes AS NOT MATERIALIZED (
    FROM public_notes WHERE type <> 'authority'
), matching_concepts AS NOT MATERIALIZED (
    FROM equivalents WHERE NOT of_thing AND uri <> concept
), matching_things AS NOT MATERIALIZED (
    SELECT *, nullif(thing, concept) AS own_thing FROM equivalents WHERE of_thing
), unknown_targets AS NOT MATERIALIZED (
    SELECT *, nullif(text, '') AS label FROM tracings WHERE is_unknown
), targets_with_things AS NOT MATERIALIZED (
    FROM tracings WHERE thing_uri NOT NULL
), worded_tracings AS NOT MATERIALIZED (
    FROM tracings WHERE words NOT NULL
), broader_tracings AS NOT MATERIALIZED (
    FROM tracings WHERE plain = 'skos:broader'
), narrower_tracings AS NOT MATERIALIZED (
    FROM tracings WHERE plain = 'skos:narrower'
), symmetric_tracings AS NOT MATERIALIZED (
    FROM tracings WHERE plain IN ('skos:related', 'skos:closeMatch')
), between_headings AS NOT MATERIALIZED (
    FROM relationships WHERE of_headings
), between_things AS NOT MATERIALIZED (
    FROM relationships WHERE NOT of_headings
), outside_things AS NOT MATERIALIZED (
    FROM between_things WHERE target IS NULL AND traced_thing <> traced
)
