-- The rows of `chosen` as Hits. Each large table is cut down in a statement of its own, since one
-- query over them all needs the memory for them all.
CREATE TEMP TABLE hit_records AS
SELECT node, id, source, number,
    {node: node, id: id, heading: heading, kind: kind, profile: profile, heading_field: field}
        AS record
FROM records WHERE node IN (SELECT unnest([node, target, suggested]) FROM chosen);

CREATE TEMP TABLE hit_links AS
SELECT link, field, {
    index: field, tag: tag, data: data, text: text, role: role, coded: coded, relations: relations,
    designator: designator, identifier: identifier
} AS described
FROM links WHERE link IN (SELECT unnest([link, answer]) FROM chosen);

CREATE TEMP TABLE hit_marc AS
SELECT node, {leader: leader, tags: tags, fields: fields} AS stored
FROM marc WHERE node IN (SELECT suggested FROM chosen);

SELECT h.rule AS rule_name, h.message, h.details, h.suggestion, h.coded,
    s.name AS file, coalesce(r.number, h.number) AS number, r.record,
    l.described AS link, h.field AS field_index, h.tag AS field_tag, h.data AS field_data,
    t.record AS target, a.described AS answer, m.record AS suggested, marc.stored AS suggested_marc
FROM chosen h
LEFT JOIN hit_records r USING (node)
LEFT JOIN sources s ON s.source = coalesce(r.source, h.source)
LEFT JOIN hit_links l USING (link)
LEFT JOIN hit_records t ON t.node = h.target
LEFT JOIN hit_links a ON a.link = h.answer
LEFT JOIN hit_records m ON m.node = h.suggested
LEFT JOIN hit_marc marc ON marc.node = h.suggested
ORDER BY list_position(rule_order(), h.rule), r.id, h.source, h.number,
    coalesce(l.field, h.field), h.link, t.id, h.details;
