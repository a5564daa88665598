-- A thesaurus has a link under both of its headings: as BT under one, and as NT under the other.
CREATE MACRO is_thesaurus() AS true;
CREATE MACRO link_section(level, is_ranked) AS CASE if(is_ranked, level, 0)
    WHEN 1 THEN 'broader'::section WHEN -1 THEN 'narrower'::section ELSE 'related'::section END;
CREATE MACRO reference_section(level, is_ranked) AS link_section(-level, is_ranked);
