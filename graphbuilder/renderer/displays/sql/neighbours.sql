-- The records linked with this_record(), and its unresolved links, the worst first.
WITH ties AS (
    SELECT if(node = this_record(), target, node) AS other, NULL AS text,
        node = this_record() AS outward, relation, verdict AS state, link
    FROM verdicts WHERE node = this_record() OR target = this_record()
    UNION ALL
    SELECT NULL, text, true, relation, 'unresolved', link FROM links
    WHERE node = this_record() AND resolution IS NULL AND role = 'tracing'
), first AS (
    SELECT other, text, min(list_position(states(), state)) AS worst,
        min(link) AS first_link, count(*) OVER () AS total
    FROM ties GROUP BY other, text ORDER BY other IS NULL, worst, first_link LIMIT most()
)
SELECT f.other, f.text, states()[worst] AS state, total,
    coalesce(list_sort(list(DISTINCT relation) FILTER (outward)), []) AS outward,
    coalesce(list_sort(list(DISTINCT relation) FILTER (NOT outward)), []) AS inward
FROM first f JOIN ties t
    ON f.other IS NOT DISTINCT FROM t.other AND f.text IS NOT DISTINCT FROM t.text
GROUP BY f.other, f.text, worst, total, first_link
ORDER BY f.other IS NULL, worst, first_link
