CREATE MACRO part_of(uri, name) AS concat(uri, if(contains(uri, '#'), '/', '#'), name);
CREATE MACRO escaped(id) AS
    if(id IN ('.', '..'), replace(id, '.', '%2E'), url_encode(id));
CREATE MACRO scheme_of(system) AS concat(base_uri(), 'scheme/', coalesce(escaped(system), 'main'));

-- A URI that two records claim is neither's own.
CREATE TABLE shared_uris AS
SELECT uri FROM records WHERE uri NOT NULL GROUP BY uri HAVING count(*) > 1;

CREATE VIEW all_concepts AS
SELECT node, id, numbered, type, deleted, heading, system, field, language, uri AS claimed,
    if(uri IS NULL OR uri IN (FROM shared_uris), base_uri() || escaped(id), uri) AS concept,
    if(subdivided, 'madsrdf:ComplexSubject', k.heading_class) AS heading_class,
    -- "Paris -- History" names no place, and a topic is its own concept.
    if(subdivided, NULL, k.thing_class) AS thing_class
FROM records JOIN kinds k USING (kind) WHERE type <> 'resource';

CREATE TABLE targets AS
SELECT l.node, link, t.concept AS traced, t.thing_class NOT NULL AS traced_is_thing
FROM links l JOIN all_concepts t ON t.node = l.target ORDER BY link;

CREATE TABLE all_heirs AS
SELECT s.node, concept AS heir FROM successors s JOIN all_concepts c ON c.node = s.successor;
