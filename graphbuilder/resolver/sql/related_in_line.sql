INSERT INTO related_in_line
WITH pairs AS (
    SELECT first AS here, second AS there FROM found_pairs
    UNION SELECT second, first FROM found_pairs
), clashes AS (
    FROM associations SEMI JOIN pairs USING (here, there)
    UNION ALL
    -- Next to each other, and not merely the vague answer that another rule reports.
    FROM associations a
    WHERE EXISTS (
        FROM verdicts v WHERE (v.node, v.target) = (a.node, a.target)
            AND v.relation IN ('broader', 'narrower')
    )
)
SELECT arg_min(link, (is_upstream(node), id)) FROM clashes GROUP BY least(here, there), greatest(here, there);
