-- GARR keeps a record's own links apart from the references to it, and ranks neither.
CREATE MACRO is_thesaurus() AS false;
CREATE MACRO link_section(level, is_ranked) AS 'link'::section;
CREATE MACRO reference_section(level, is_ranked) AS 'see-also'::section;
CREATE VIEW unranked AS SELECT 0::BIGINT AS link WHERE false;
