"""What the linked data says, as queries over a slice of the records.

Each model says all that the one before it says: `skos` the concepts, `mads` the headings as
authorities, and `full` the things that they name.
"""

from graphbuilder.renderer.rdf.terms import NAME, TEXT, TRUE, URI

MODELS = ("skos", "mads", "full")

#: Made once. `{prefix}` keeps two exports of one graph apart.
WORKING_TABLES = """
CREATE OR REPLACE MACRO part_of(uri, name) AS concat(uri, if(contains(uri, '#'), '/', '#'), name);
CREATE OR REPLACE MACRO escaped(id) AS if(id IN ('.', '..'), replace(id, '.', '%2E'), url_encode(id));

-- A URI that two records claim is neither's own.
CREATE TABLE {prefix}shared AS
SELECT uri FROM records WHERE uri NOT NULL GROUP BY uri HAVING count(*) > 1;

CREATE VIEW {prefix}concepts AS
SELECT node, id, numbered, type, deleted, heading, system, field, language, uri AS claimed,
    if(uri IS NULL OR uri IN (FROM {prefix}shared), {base} || escaped(id), uri) AS concept,
    if(subdivided, 'madsrdf:ComplexSubject', heading_class) AS heading_class,
    -- "Paris -- History" names no place, and a topic is its own concept.
    if(subdivided, NULL, k.thing_class) AS thing_class
FROM records JOIN {prefix}kinds k USING (kind) WHERE type <> 'resource';

CREATE TABLE {prefix}targets AS
SELECT l.node, link, t.concept AS traced, t.thing_class NOT NULL AS traced_is_thing
FROM links l JOIN {prefix}concepts t ON t.node = l.target ORDER BY link;
"""

#: The tables that the triples below read, for the records that meet `{slice}`.
SLICE = """
WITH concepts AS MATERIALIZED (
    SELECT *, if(thing_class IS NULL, concept, part_of(concept, 'thing')) AS thing
    FROM {prefix}concepts WHERE {slice}
), authorities AS NOT MATERIALIZED (
    FROM concepts WHERE type = 'authority'
), forms AS MATERIALIZED (
    SELECT node, concept, h.field, h.field = c.field AS is_heading, role, text, h.language, relation,
        coalesce(phrase, caption, designator) AS words, deleted
    FROM (FROM headings WHERE {slice}) h JOIN authorities c USING (node)
    WHERE role IN ('authorized', 'parallel', 'variant')
), preferred AS MATERIALIZED (
    SELECT node, concept, language, arg_min(text, field + if(role = 'authorized', 0, 1000000)) AS text
    FROM forms WHERE role = 'authorized' OR (role = 'parallel' AND language NOT NULL) GROUP BY ALL
), tracings AS MATERIALIZED (
    SELECT node, concept, thing, l.field, l.role, l.text, l.language,
        l.relations, l.relators, l.identifier, l.thing_uri, l.target,
        coalesce(l.phrase, l.caption, if(l.relation = 'designated', l.designator, NULL)) AS words,
        t.traced IS NULL AND l.uri IS NULL AS is_unknown,
        coalesce(t.traced, l.uri, part_of(concept, concat('traced-', l.field,
            if(l.role = 'heading', '-' || escaped(l.identifier), '')))) AS traced,
        coalesce(t.traced_is_thing, l.entity IN {things} AND NOT l.subdivided, true) AS traced_is_thing,
        CASE WHEN list_contains(relations, 'broader') THEN 'skos:broader'
            WHEN list_contains(relations, 'narrower') THEN 'skos:narrower'
            WHEN l.role = 'equivalent' THEN 'skos:closeMatch'
            WHEN l.role = 'successor' THEN 'dcterms:isReplacedBy' ELSE 'skos:related' END AS plain
    FROM (FROM links WHERE {slice}) l JOIN authorities c USING (node)
    LEFT JOIN (FROM {prefix}targets WHERE {slice}) t USING (node, link)
    WHERE if(l.role = 'successor', l.target IS NULL, NOT c.deleted)
        AND (l.role <> 'equivalent' OR t.traced NOT NULL OR l.uri NOT NULL)
), relationships AS NOT MATERIALIZED (
    SELECT t.*, p.*, CASE WHEN t.target IS NULL AND thing_uri NOT NULL THEN thing_uri
        WHEN traced_is_thing THEN part_of(traced, 'thing') ELSE traced END AS traced_thing
    FROM (SELECT *, unnest(relations) AS relation FROM tracings) t JOIN {prefix}properties p USING (relation)
)
"""


def _say(
    source: str, subject: str, predicate: str, value: str, kind: int, language: str = "NULL"
) -> str:
    return f"SELECT node, {subject}, {predicate}, {value}, {kind}, {language} FROM {source}"


_VARIANT = "part_of(concept, 'variant-' || field)"
_VARIANTS = "forms WHERE role = 'variant' AND NOT deleted"
_STATEMENT = "part_of(concept, 'link-' || field)"
_WORDED = "tracings WHERE words NOT NULL"
_THINGS = "authorities WHERE thing_class NOT NULL AND NOT deleted"
_HEIRS = """(SELECT s.node, c.concept, heir.concept AS heir FROM successors s JOIN authorities c USING (node)
    JOIN {prefix}concepts heir ON heir.node = s.successor)"""
_MATCHES = (
    "(SELECT node, uri, thing AS of_thing FROM matches WHERE {slice}) JOIN authorities USING (node)"
)
_NOTES = "(SELECT node, type AS note, text FROM notes WHERE {slice}) JOIN concepts USING (node)"
_NOTE_PROPERTY = """CASE note WHEN 'scope' THEN 'skos:scopeNote' WHEN 'history' THEN 'skos:historyNote'
    WHEN 'deletion' THEN 'skos:changeNote' ELSE 'skos:note' END"""

TRIPLES = {
    "skos": [
        _say("authorities", "concept", "'rdf:type'", "'skos:Concept'", NAME),
        _say("authorities", "concept", "'skos:inScheme'", "{scheme}", URI),
        _say("authorities WHERE numbered", "concept", "'dcterms:identifier'", "id", TEXT),
        _say("preferred", "concept", "'skos:prefLabel'", "text", TEXT, "language"),
        _say(
            """forms f ANTI JOIN preferred p
                ON (p.node, p.text) = (f.node, f.text) AND p.language IS NOT DISTINCT FROM f.language""",
            "concept", "'skos:altLabel'", "text", TEXT, "language",
        ),
        _say(f"{_NOTES} WHERE type = 'authority'", "concept", _NOTE_PROPERTY, "text", TEXT, "language"),
        _say("tracings", "concept", "plain", "traced", URI),
        _say("tracings WHERE is_unknown AND text <> ''", "traced", "'rdfs:label'", "text", TEXT, "language"),
        _say("tracings WHERE is_unknown AND identifier NOT NULL", "traced", "'dcterms:identifier'", "identifier", TEXT),
        _say(f"{_MATCHES} WHERE NOT of_thing AND uri <> concept", "concept", "'skos:exactMatch'", "uri", URI),
        _say("authorities WHERE claimed <> concept", "concept", "'skos:exactMatch'", "claimed", URI),
        _say("authorities WHERE deleted", "concept", "'owl:deprecated'", "'true'", TRUE),
        _say(_HEIRS, "concept", "'dcterms:isReplacedBy'", "heir", URI),
    ],
    "mads": [
        _say("authorities", "concept", "'rdf:type'", "if(deleted, 'madsrdf:DeprecatedAuthority', 'madsrdf:Authority')", NAME),
        _say("authorities WHERE heading_class NOT NULL", "concept", "'rdf:type'", "heading_class", NAME),
        _say("forms WHERE is_heading AND NOT deleted", "concept", "'madsrdf:authoritativeLabel'", "text", TEXT, "language"),
        _say(_VARIANTS, "concept", "'madsrdf:hasVariant'", _VARIANT, URI),
        _say(_VARIANTS, _VARIANT, "'rdf:type'", "'madsrdf:Variant'", NAME),
        _say(_VARIANTS, _VARIANT, "'madsrdf:variantLabel'", "text", TEXT, "language"),
        _say("relationships WHERE of_headings", "concept", "property", "traced", URI),
        _say("relationships WHERE mads NOT NULL", "concept", "mads", "traced", URI),
        _say(_HEIRS, "concept", "'madsrdf:useInstead'", "heir", URI),
        # The heading of a reference record is a form that leads elsewhere, and so no concept.
        _say("concepts WHERE type <> 'authority'", "concept", "'rdf:type'", "'madsrdf:Variant'", NAME),
        _say("concepts WHERE type <> 'authority'", "concept", "'madsrdf:variantLabel'", "heading", TEXT),
        _say(f"{_NOTES} WHERE type <> 'authority'", "concept", "'madsrdf:note'", "text", TEXT, "language"),
    ],
    "full": [
        _say(_THINGS, "concept", "'foaf:focus'", "thing", URI),
        _say(_THINGS, "thing", "'rdf:type'", "thing_class", NAME),
        _say(_THINGS, "thing", "'rdfs:label'", "heading", TEXT),
        _say(f"{_MATCHES} WHERE of_thing", "concept", "'foaf:focus'", "uri", URI),
        _say(f"{_MATCHES} WHERE of_thing AND thing <> concept", "thing", "'owl:sameAs'", "uri", URI),
        _say("relationships WHERE NOT of_headings", "thing", "property", "traced_thing", URI),
        _say(
            "relationships WHERE NOT of_headings AND target IS NULL AND traced_thing <> traced",
            "traced", "'foaf:focus'", "traced_thing", URI,
        ),
        _say("tracings WHERE thing_uri NOT NULL", "traced", "'foaf:focus'", "thing_uri", URI),
        _say(
            """(SELECT *, unnest(relators) AS code FROM relationships WHERE refined)
                JOIN {prefix}relators USING (code)""",
            "thing", "relator", "traced_thing", URI,
        ),
        _say(
            "forms JOIN {prefix}properties USING (relation) WHERE role = 'variant' AND NOT deleted AND variant NOT NULL",
            "concept", "variant", _VARIANT, URI,
        ),
        _say(f"{_VARIANTS} AND words NOT NULL", _VARIANT, "'rdfs:comment'", "words", TEXT),
        _say(_WORDED, _STATEMENT, "'rdf:type'", "'rdf:Statement'", NAME),
        _say(_WORDED, _STATEMENT, "'rdf:subject'", "concept", URI),
        _say(_WORDED, _STATEMENT, "'rdf:predicate'", "plain", NAME),
        _say(_WORDED, _STATEMENT, "'rdf:object'", "traced", URI),
        _say(_WORDED, _STATEMENT, "'rdfs:comment'", "words", TEXT),
    ],
}  # fmt: skip

_PLAIN_INVERSE = "CASE plain WHEN 'skos:broader' THEN 'skos:narrower' WHEN 'skos:narrower' THEN 'skos:broader' ELSE plain END"
INFERRED = {
    "skos": [_say("tracings WHERE role <> 'successor'", "traced", _PLAIN_INVERSE, "concept", URI)],
    "mads": [
        _say(
            "relationships WHERE of_headings AND inverse NOT NULL",
            "traced",
            "inverse",
            "concept",
            URI,
        ),
        _say("relationships WHERE mads_inverse NOT NULL", "traced", "mads_inverse", "concept", URI),
    ],
    "full": [
        _say(
            "relationships WHERE NOT of_headings AND inverse NOT NULL",
            "traced_thing",
            "inverse",
            "thing",
            URI,
        )
    ],
}
