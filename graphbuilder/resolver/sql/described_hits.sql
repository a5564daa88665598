-- The rows of `chosen` as Hits. Each large table is cut down in a statement of its own, since one
-- query over them all needs the memory for them all.
CREATE TEMP TABLE hit_records AS
SELECT node, id, source, number, {
    node: node, id: id, heading: heading, kind: kind, entity: entity, gender: gender,
    profile: profile, tag: tag, uri: uri, heading_field: field,
    has_reference_note: node IN (SELECT node FROM notes WHERE type IN ('see-also', 'history'))
} AS record
FROM records WHERE node IN (SELECT unnest([node, target, suggested]) FROM chosen);

CREATE TEMP TABLE hit_links AS
SELECT link, field, key, words, coded, {
    index: field, tag: tag, data: data, text: text, key: key, role: role, relations: relations,
    designator: designator, identifier: identifier, doubts: coalesce(doubts.rules, []),
    sort: {wording: wording, words: words, control: control, restriction: restriction, coded: coded}
} AS described
FROM (FROM links WHERE link IN (SELECT unnest([link, answer]) FROM chosen))
LEFT JOIN doubts USING (node, field);

-- Without its variants and links, of which a record may have thousands, and as many hits.
CREATE TEMP TABLE hit_marc AS
SELECT node, {
    leader: leader,
    tags: array_to_string(list_transform(kept, lambda n: tags[3 * n - 2:3 * n]), ''),
    fields: array_to_string(list_select(all_fields, kept), chr(30))
} AS stored, list_position(kept, heading_field + 1) - 1 AS heading_field
FROM (
    SELECT node, leader, tags, record.heading_field, string_split(fields, chr(30)) AS all_fields,
        list_filter(range(1, len(all_fields) + 1), lambda n: tags[3 * n - 2] NOT IN ('4', '5')) AS kept
    FROM marc JOIN hit_records USING (node) WHERE node IN (SELECT suggested FROM chosen)
);

CREATE TEMP VIEW described AS
SELECT h.rule AS rule_name, h.message, h.details, h.suggestion, h.coded, h.third, h.peers,
    coalesce(h.would_duplicate, false) AS would_duplicate,
    s.name AS file, coalesce(r.number, h.number) AS number, r.record,
    l.described AS link, h.field AS field_index, h.tag AS field_tag, h.data AS field_data,
    t.record AS target, a.described AS answer, m.record AS suggested,
    marc.stored AS suggested_marc, marc.heading_field AS suggested_heading,
    row_number() OVER (
        PARTITION BY h.rule, h.node, h.target, h.tag, h.data, l.key, l.words, l.coded
        ORDER BY h.source, h.number, coalesce(l.field, h.field), h.link, h.details
    ) AS occurrence
FROM chosen h
LEFT JOIN hit_records r USING (node)
LEFT JOIN sources s ON s.source = coalesce(r.source, h.source)
LEFT JOIN hit_links l USING (link)
LEFT JOIN hit_records t ON t.node = h.target
LEFT JOIN hit_links a ON a.link = h.answer
LEFT JOIN hit_records m ON m.node = h.suggested
LEFT JOIN hit_marc marc ON marc.node = h.suggested
ORDER BY
    CASE WHEN by_record_to_edit() THEN if(list_contains(editing_target(), h.rule), t.id, r.id) END,
    list_position(rule_order(), h.rule), r.id, h.source, h.number,
    coalesce(l.field, h.field), h.link, t.id, h.details, occurrence;

-- As JSON, which becomes objects several times as quickly as nested rows do.
-- In a table, which unlike a running query leaves its memory to the queries that a reader starts.
CREATE TEMP TABLE hits_as_json AS SELECT to_json(described) FROM described;
FROM hits_as_json;
