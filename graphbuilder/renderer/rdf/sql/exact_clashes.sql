-- S46. An exact match is symmetric and transitive, and rules out the looser mappings.
WITH RECURSIVE loose AS MATERIALIZED (
    SELECT link, concept, traced FROM all_tracings
    WHERE plain IN ('skos:broadMatch', 'skos:narrowMatch', 'skos:relatedMatch')
), exact AS MATERIALIZED (
    SELECT concept, traced FROM all_tracings WHERE plain = 'skos:exactMatch'
    UNION ALL
    SELECT concept, uri FROM all_matches JOIN all_concepts USING (node) WHERE NOT of_thing
), both_ways AS MATERIALIZED (
    FROM exact UNION SELECT traced, concept FROM exact
), same(concept, traced) AS (
    SELECT concept, concept FROM loose
    UNION
    SELECT same.concept, next.traced FROM same JOIN both_ways next ON next.concept = same.traced
)
UPDATE all_tracings SET plain = NULL
WHERE link IN (SELECT link FROM loose SEMI JOIN same USING (concept, traced))
