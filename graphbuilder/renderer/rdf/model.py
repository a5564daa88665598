"""What the linked data says, as queries over a slice of the records.

Each model says all that the one before it says: `skos` the concepts, `mads` the headings as
authorities, and `full` the things that they name.
"""

from graphbuilder.renderer.rdf.terms import NAME, TEXT, TRUE, URI

MODELS = ("skos", "mads", "full")

#: Made once. `{prefix}` keeps two exports of one graph apart.
WORKING_TABLES = """
CREATE OR REPLACE MACRO part_of(uri, name) AS concat(uri, if(contains(uri, '#'), '/', '#'), name);
CREATE OR REPLACE MACRO escaped(id) AS
    if(id IN ('.', '..'), replace(id, '.', '%2E'), url_encode(id));

-- A URI that two records claim is neither's own.
CREATE TABLE {prefix}shared AS
SELECT uri FROM records WHERE uri NOT NULL GROUP BY uri HAVING count(*) > 1;

CREATE VIEW {prefix}concepts AS
SELECT node, id, numbered, type, deleted, heading, system, field, language, uri AS claimed,
    if(uri IS NULL OR uri IN (FROM {prefix}shared), {base} || escaped(id), uri) AS concept,
    if(subdivided, 'madsrdf:ComplexSubject', k.heading_class) AS heading_class,
    -- "Paris -- History" names no place, and a topic is its own concept.
    if(subdivided, NULL, k.thing_class) AS thing_class
FROM records JOIN {prefix}kinds k USING (kind) WHERE type <> 'resource';

CREATE TABLE {prefix}targets AS
SELECT l.node, link, t.concept AS traced, t.thing_class NOT NULL AS traced_is_thing
FROM links l JOIN {prefix}concepts t ON t.node = l.target ORDER BY link;

CREATE TABLE {prefix}heirs AS
SELECT s.node, concept AS heir FROM successors s JOIN {prefix}concepts c ON c.node = s.successor;
"""

#: The tables that the triples below read, for the records that meet `{slice}`.
SLICE = """
WITH concepts AS MATERIALIZED (
    SELECT *, if(thing_class IS NULL, concept, part_of(concept, 'thing')) AS thing
    FROM {prefix}concepts WHERE {slice}
), authorities AS NOT MATERIALIZED (
    FROM concepts WHERE type = 'authority'
), forms AS MATERIALIZED (
    SELECT node, concept, h.field, h.field = c.field AS is_heading, role, text, h.language,
        relation, coalesce(phrase, caption, designator) AS words, deleted
    FROM (FROM headings WHERE {slice}) h JOIN authorities c USING (node)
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
    FROM (FROM notes WHERE {slice}) n JOIN concepts c USING (node)
), equivalents AS NOT MATERIALIZED (
    SELECT node, concept, c.thing, uri, m.thing AS of_thing
    FROM (FROM matches WHERE {slice}) m JOIN authorities c USING (node)
), heirs AS NOT MATERIALIZED (
    FROM {prefix}heirs JOIN authorities USING (node)
), tracings AS MATERIALIZED (
    SELECT node, concept, thing, l.role, l.text, l.language, l.relations, l.relators,
        l.identifier, l.thing_uri, l.target,
        coalesce(l.phrase, l.caption, if(l.relation = 'designated', l.designator, NULL)) AS words,
        part_of(concept, 'link-' || l.field) AS statement,
        t.traced IS NULL AND l.uri IS NULL AS is_unknown,
        coalesce(t.traced, l.uri, part_of(concept, concat('traced-', l.field,
            if(l.role = 'heading', '-' || escaped(l.identifier), '')))) AS traced,
        coalesce(t.traced_is_thing, list_contains({things}, l.entity) AND NOT l.subdivided, true)
            AS traced_is_thing,
        CASE WHEN list_contains(relations, 'broader') THEN 'skos:broader'
            WHEN list_contains(relations, 'narrower') THEN 'skos:narrower'
            WHEN l.role = 'equivalent' THEN 'skos:closeMatch'
            WHEN l.role = 'successor' THEN 'dcterms:isReplacedBy' ELSE 'skos:related' END AS plain
    FROM (FROM links WHERE {slice}) l JOIN authorities c USING (node)
    LEFT JOIN (FROM {prefix}targets WHERE {slice}) t USING (node, link)
    WHERE if(l.role = 'successor', l.target IS NULL, NOT c.deleted)
        AND (l.role <> 'equivalent' OR t.traced NOT NULL OR l.uri NOT NULL)
), relationships AS MATERIALIZED (
    SELECT t.*, p.*, CASE WHEN t.target IS NULL AND thing_uri NOT NULL THEN thing_uri
        WHEN traced_is_thing THEN part_of(traced, 'thing') ELSE traced END AS traced_thing
    FROM (SELECT *, unnest(relations) AS relation FROM tracings) t
    JOIN {prefix}properties p USING (relation)
), roles AS (
    FROM (SELECT *, unnest(relators) AS code FROM relationships WHERE refined)
    JOIN {prefix}relators USING (code)
)
"""

#: A subject, a predicate, an object, the object's kind, and for text its language.
Said = tuple[str, str, str, int] | tuple[str, str, str, int, str]

#: For each model, what is said of each row of a table. A name with a colon is a term, and any
#: other is a column.
TRIPLES: dict[str, dict[str, list[Said]]] = {
    "skos": {
        "authorities": [
            ("concept", "rdf:type", "skos:Concept", NAME),
            ("concept", "skos:inScheme", "{scheme}", URI),
        ],
        "authorities WHERE numbered": [("concept", "dcterms:identifier", "id", TEXT)],
        "authorities WHERE claimed <> concept": [("concept", "skos:exactMatch", "claimed", URI)],
        "authorities WHERE deleted": [("concept", "owl:deprecated", "'true'", TRUE)],
        "preferred": [("concept", "skos:prefLabel", "text", TEXT, "language")],
        "alternatives": [("concept", "skos:altLabel", "text", TEXT, "language")],
        "public_notes WHERE type = 'authority'": [
            ("concept", "property", "text", TEXT, "language")
        ],
        "tracings": [("concept", "plain", "traced", URI)],
        "tracings WHERE is_unknown": [
            ("traced", "rdfs:label", "nullif(text, '')", TEXT, "language"),
            ("traced", "dcterms:identifier", "identifier", TEXT),
        ],
        "equivalents WHERE NOT of_thing AND uri <> concept": [
            ("concept", "skos:exactMatch", "uri", URI)
        ],
        "heirs": [("concept", "dcterms:isReplacedBy", "heir", URI)],
    },
    "mads": {
        "authorities": [("concept", "rdf:type", "heading_class", NAME)],
        "authorities WHERE NOT deleted": [("concept", "rdf:type", "madsrdf:Authority", NAME)],
        "authorities WHERE deleted": [("concept", "rdf:type", "madsrdf:DeprecatedAuthority", NAME)],
        "forms WHERE is_heading AND NOT deleted": [
            ("concept", "madsrdf:authoritativeLabel", "text", TEXT, "language")
        ],
        "variants": [
            ("concept", "madsrdf:hasVariant", "variant", URI),
            ("variant", "rdf:type", "madsrdf:Variant", NAME),
            ("variant", "madsrdf:variantLabel", "text", TEXT, "language"),
        ],
        "relationships WHERE of_headings": [
            ("concept", "property", "traced", URI),
            ("concept", "mads", "traced", URI),
        ],
        "heirs": [("concept", "madsrdf:useInstead", "heir", URI)],
        # The heading of a reference record is a form that leads elsewhere, and so no concept.
        "concepts WHERE type <> 'authority'": [
            ("concept", "rdf:type", "madsrdf:Variant", NAME),
            ("concept", "madsrdf:variantLabel", "heading", TEXT),
        ],
        "public_notes WHERE type <> 'authority'": [
            ("concept", "madsrdf:note", "text", TEXT, "language")
        ],
    },
    "full": {
        "authorities WHERE thing_class NOT NULL AND NOT deleted": [
            ("concept", "foaf:focus", "thing", URI),
            ("thing", "rdf:type", "thing_class", NAME),
            ("thing", "rdfs:label", "heading", TEXT),
        ],
        "equivalents WHERE of_thing": [
            ("concept", "foaf:focus", "uri", URI),
            ("nullif(thing, concept)", "owl:sameAs", "uri", URI),
        ],
        "relationships WHERE NOT of_headings": [("thing", "property", "traced_thing", URI)],
        "relationships WHERE NOT of_headings AND target IS NULL AND traced_thing <> traced": [
            ("traced", "foaf:focus", "traced_thing", URI)
        ],
        "tracings WHERE thing_uri NOT NULL": [("traced", "foaf:focus", "thing_uri", URI)],
        "roles": [("thing", "relator", "traced_thing", URI)],
        "variants JOIN {prefix}properties USING (relation)": [
            ("concept", "variant_property", "variant", URI),
            ("variant", "rdfs:comment", "words", TEXT),
        ],
        "tracings WHERE words NOT NULL": [
            ("statement", "rdf:type", "rdf:Statement", NAME),
            ("statement", "rdf:subject", "concept", URI),
            ("statement", "rdf:predicate", "plain", NAME),
            ("statement", "rdf:object", "traced", URI),
            ("statement", "rdfs:comment", "words", TEXT),
        ],
    },
}

INFERRED: dict[str, dict[str, list[Said]]] = {
    "skos": {
        "tracings WHERE plain = 'skos:broader'": [("traced", "skos:narrower", "concept", URI)],
        "tracings WHERE plain = 'skos:narrower'": [("traced", "skos:broader", "concept", URI)],
        "tracings WHERE plain IN ('skos:related', 'skos:closeMatch')": [
            ("traced", "plain", "concept", URI)
        ],
    },
    "mads": {
        "relationships WHERE of_headings": [
            ("traced", "inverse", "concept", URI),
            ("traced", "mads_inverse", "concept", URI),
        ]
    },
    "full": {"relationships WHERE NOT of_headings": [("traced_thing", "inverse", "thing", URI)]},
}
