-- A slip or two apart.
CREATE MACRO nearly_equal(one, other) AS
    CASE WHEN abs(length(one) - length(other)) > 2 OR length(one) > 300 THEN one = other
    ELSE levenshtein(one, other) <= least(2, length(one) // 6) END;

-- One has all the words of the other, as when dates or a qualifier have been added.
CREATE MACRO alike(one, other) AS nearly_equal(one, other)
    OR list_has_all(string_split(one, ' '), string_split(other, ' '))
    OR list_has_all(string_split(other, ' '), string_split(one, ' '));

-- One is the other with something after it, as "Brandon Films" is to "Brandon Films, inc."
CREATE MACRO one_extends(one, other) AS starts_with(one, other || ' ') OR starts_with(other, one || ' ');

CREATE MACRO same_numbers(one, other) AS regexp_extract_all(one, '\d+') = regexp_extract_all(other, '\d+');
