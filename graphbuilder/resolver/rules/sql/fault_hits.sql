-- The loader's faults. A kind that a file has in 20 records, and in one record of 25, is a habit:
-- its first field is reported with the count, and stands for the others.
CREATE TABLE fault_hits AS
WITH live AS MATERIALIZED (
    SELECT DISTINCT f.*, id, source, profile,
        -- The same message, about the same subfield and for the same reason.
        concat_ws(' ', detail ->> '$.code', detail ->> '$.values.code', detail ->> '$.values.why.code',
            detail ->> '$.values.why.values.code', if(hides_relation, detail, NULL)) AS sort
    FROM faults f JOIN records USING (node) WHERE NOT deleted
), habits AS (
    SELECT source, sort, count(*) AS fields FROM live JOIN sources USING (source)
    WHERE NOT list_contains(listing_profiles()::TEXT[], profile)
    GROUP BY source, sort, records HAVING count(DISTINCT node) >= greatest(20, records / 25)
)
SELECT rule AS kind, node, field, tag, data, suggestion, NOT hides_relation AS casts_no_doubt,
    fields NOT NULL AND row_number() OVER (PARTITION BY source, sort ORDER BY id, field) > 1
        AS is_folded,
    json_object('fault', if(fields IS NULL, detail::JSON, to_json(
        {code: 'fault.habit', 'values': {fault: detail::JSON, count: fields}}
    ))) AS details
FROM live LEFT JOIN habits USING (source, sort);
