-- The heading that each link leads to now, whatever the link calls it.
SELECT l.node, link, t.id AS target_id, t.heading AS target_heading, t.filing AS target_filing,
    NOT t.deleted AND t.tag NOT NULL AS is_filed
FROM (FROM links WHERE role = 'tracing' AND is_read(node)) l JOIN records t ON t.node = l.target
ORDER BY link
