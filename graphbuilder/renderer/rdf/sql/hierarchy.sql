-- The hierarchy as SKOS sees it: over URIs, with its mappings and the headings outside the file.
CREATE TABLE steps AS
SELECT if(way = 'up', concept, traced) AS lower, if(way = 'up', traced, concept) AS upper
FROM all_tracings JOIN skos_links USING (plain) WHERE way IN ('up', 'down');

CREATE TABLE members AS
SELECT uri, (row_number() OVER () - 1)::INT AS member
FROM (SELECT lower AS uri FROM steps UNION SELECT upper FROM steps);

CREATE TABLE edges AS
SELECT DISTINCT a.member AS child, b.member AS parent
FROM steps JOIN members a ON a.uri = lower JOIN members b ON b.uri = upper;

CREATE TABLE associations AS
SELECT link, a.member AS here, b.member AS there
FROM all_tracings JOIN skos_links USING (plain)
JOIN members a ON a.uri = concept JOIN members b ON b.uri = traced WHERE way = 'across';
