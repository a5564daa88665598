-- A sort is one way to write a relation: its phrase or designator, and its codes.
CREATE TEMP VIEW sorted_links AS
SELECT *, hash(wording, control, coded, relations) AS sort FROM live_links WHERE role = 'tracing';

CREATE TABLE sorts AS
SELECT profile, sort, min(wording) AS wording, min(words) AS words, min(control) AS control,
    min(restriction) AS restriction, min(coded) AS coded, min(relations) AS relations,
    count(*) AS links
FROM sorted_links JOIN records USING (node) GROUP BY profile, sort;

CREATE TEMP TABLE judged AS
SELECT link, l.node, l.target, sort, r.profile, r.entity AS here, t.entity AS there, t.gender,
    has_answer, expects_answer,
    is_agreed AND link NOT IN (SELECT link FROM misfits)
        AND (l.node, l.field) NOT IN (SELECT (node, field) FROM faults WHERE hides_relation)
        AS is_sound
FROM (
    SELECT link, bool_or(verdict IN ('answered', 'vague', 'wrong')) AS has_answer,
        bool_and(verdict IN ('answered', 'one-way')) AS is_agreed,
        bool_or(expects <> 'none') AS expects_answer
    FROM verdicts GROUP BY link
) JOIN sorted_links l USING (link) JOIN records r USING (node) JOIN records t ON t.node = l.target;

-- How often links of each sort, between each two kinds of heading, have a link back.
CREATE TABLE answer_counts AS
SELECT profile, sort, here, there, count(*) AS links, count(*) FILTER (has_answer) AS answered
FROM judged WHERE expects_answer GROUP BY ALL;

-- Two records that have one link each way, so that it is sure which answers which.
CREATE TEMP VIEW pairs AS
WITH single AS MATERIALIZED (
    FROM judged ANTI JOIN (
        SELECT node, target FROM sorted_links WHERE target NOT NULL GROUP BY ALL HAVING count(*) > 1
    ) USING (node, target) WHERE has_answer
)
SELECT l.*, back.link AS answer, back.sort AS answer_sort, back.profile AS answer_profile,
    back.is_sound AS is_answer_sound
FROM single l JOIN single back ON (back.node, back.target) = (l.target, l.node);

-- Only sound pairs teach anything, and only about the profile of the record that answers.
CREATE TABLE pairings AS
SELECT answer_profile AS profile, profile AS link_profile, sort, there, gender, answer_sort,
    count(*) AS pairs
FROM pairs WHERE is_sound AND is_answer_sound GROUP BY ALL;

CREATE TABLE worded_pairs AS
SELECT node, link, target, answer, profile, sort, answer_profile, answer_sort, is_sound FROM pairs
WHERE EXISTS (FROM sorts WHERE words <> '') AND sort IN (SELECT sort FROM sorts WHERE words <> '');
