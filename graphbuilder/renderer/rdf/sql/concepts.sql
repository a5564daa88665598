CREATE MACRO part_of(uri, name) AS concat(uri, if(contains(uri, '#'), '/', '#'), name);
CREATE MACRO escaped(id) AS
    if(id IN ('.', '..'), replace(id, '.', '%2E'), url_encode(id));
CREATE MACRO scheme_of(system) AS concat(base_uri(), 'scheme/', coalesce(escaped(system), 'main'));
CREATE MACRO notation_type(class) AS concat('rel:notation-', split_part(class, ' ', 1));
CREATE MACRO script_of(tag) AS
    coalesce(nullif(split_part(tag, '-', 2), ''), usual_script(tag), 'Latn');
CREATE MACRO fits(entity, ends) AS ends IS NULL OR entity IS NULL OR list_contains(ends, entity);

CREATE MACRO day_of(digits) AS
    if(digits BETWEEN '19' AND '21' AND strlen(digits) = 8, try_strptime(digits, '%Y%m%d')::DATE, NULL);
-- No MARC record is older than 1966.
CREATE MACRO with_century(digits) AS
    if(len(digits) = 6, if(digits < '66', '20', '19') || digits, digits);

-- A URI in 024 is a record's own under the base URI, or in a namespace that most of its file
-- shares, or all of its subject system there.
CREATE TABLE own_uris AS
WITH claims AS MATERIALIZED (
    SELECT DISTINCT node, source, system, m.uri,
        regexp_extract(m.uri, '^[^/]*//[^/]*/?([^/\d]*/)*') AS namespace
    FROM matches m JOIN records USING (node) WHERE claimed
), sizes AS (
    SELECT source, system, count(*) AS in_system, sum(count(*)) OVER (PARTITION BY source) AS in_file
    FROM records WHERE type <> 'resource' AND tag NOT NULL GROUP BY source, system
), shares AS (
    SELECT source, system, namespace, count(DISTINCT node) AS of_system,
        sum(count(DISTINCT node)) OVER (PARTITION BY source, namespace) AS of_file
    FROM claims GROUP BY source, system, namespace
), candidates AS (
    SELECT node, uri, starts_with(uri, base_uri()) AS is_ours, of_file
    FROM claims c
    JOIN shares s ON (s.source, s.namespace) = (c.source, c.namespace)
        AND s.system IS NOT DISTINCT FROM c.system
    LEFT JOIN sizes z ON z.source = c.source AND z.system IS NOT DISTINCT FROM c.system
    WHERE is_ours OR (NOT is_cited(uri)
        AND (2 * of_file > in_file OR (of_system > 1 AND of_system >= in_system)))
    UNION ALL
    SELECT node, uri, true, 0 FROM records ANTI JOIN claims USING (node, uri) WHERE uri NOT NULL
), chosen AS MATERIALIZED (
    SELECT node, arg_min(uri, (NOT is_ours, -of_file, uri)) AS uri FROM candidates GROUP BY node
)
-- A URI that two records claim is neither's own.
FROM chosen ANTI JOIN (SELECT uri FROM chosen GROUP BY uri HAVING count(*) > 1) USING (uri);

CREATE VIEW all_concepts AS
SELECT *, if(thing_class IS NULL, concept, part_of(concept, 'thing')) AS thing FROM (
    SELECT node, id, numbered, type, deleted, heading, profile, classes,
        if(subdivided, 'topic', nullif(entity, 'other')) AS entity,
        coalesce(r.language, usual_language(profile)) AS language,
        r.scheme AS system, scheme_of(r.scheme) AS scheme,
        coalesce(o.uri, base_uri() || escaped(id)) AS concept,
        day_of(with_century(created))::TEXT AS created, day_of(updated[:8])::TEXT AS modified,
        if(subdivided, 'madsrdf:ComplexSubject', k.heading_class) AS heading_class,
        -- "Paris -- History" names no place, and a topic is its own concept.
        if(subdivided, NULL, k.thing_class) AS thing_class
    FROM records r JOIN kinds k USING (kind) LEFT JOIN own_uris o USING (node)
    WHERE type <> 'resource'
);

CREATE TABLE all_heirs AS
SELECT s.node, concept AS heir FROM successors s JOIN all_concepts c ON c.node = s.successor;

CREATE TABLE all_matches AS
SELECT node, uri, thing OR names_thing(uri) AS of_thing, names_page(uri) AS is_page FROM (
    SELECT node, uri, thing FROM matches
    UNION ALL
    SELECT node, uri, false FROM records ANTI JOIN own_uris USING (node, uri) WHERE uri NOT NULL
    UNION ALL
    SELECT node, uri, true FROM links
    WHERE role = 'equivalent' AND relation = 'equivalent' AND names_thing(uri)
    UNION ALL
    SELECT node, concat('http://id.loc.gov/authorities/', file, '/', key[6:]), false
    FROM (FROM identifiers WHERE starts_with(key, '(dlc)') AND NOT former)
    JOIN lc_files ON letters = regexp_extract(key, '^\(dlc\)([a-z]+)\d+$', 1)
    UNION ALL
    SELECT node, 'https://d-nb.info/gnd/' || upper(key[9:]), false FROM identifiers
    WHERE starts_with(key, '(de-588)') AND regexp_full_match(key[9:], '[\dx-]+') AND NOT former
);
