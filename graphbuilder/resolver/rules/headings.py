"""Rules for identifiers and headings that should be unique."""

from graphbuilder.graph.store import Store
from graphbuilder.resolver.rules.rule import Rule

_MERCURY = "001 planet\n250 ##$aMercury (Planet)\n\n001 metal\n250 ##$aMercury (Metal)"


def gather_authorized(store: Store) -> None:
    store.run("""
        CREATE OR REPLACE VIEW authorized AS
        SELECT node, h.field, h.tag, h.text, h.key, r.entity, r.system, r.id
        FROM headings h JOIN records r USING (node)
        WHERE h.role = 'authorized' AND r.type = 'authority' AND NOT r.deleted
    """)


RULES = [
    Rule(
        "duplicate-identifier",
        "error",
        "Two records of one file have the same 001. The one with the later 005 is used, or else the"
        " later one in the file. A record that an update file replaces is no fault, and draws only"
        " a notice.",
        wrong=_MERCURY.replace("metal", "planet"),
        right=_MERCURY,
        query="""
            SELECT r.node, '001' AS tag, r.node AS target, s.heading AS detail
            FROM superseded s JOIN records r ON r.node = s.by_node
            WHERE s.source = r.source AND r.numbered AND (r.tag IS NOT NULL OR NOT r.deleted)""",
        messages={
            "": '"{heading}" has the same identifier as "{detail}", an earlier record of the file'
            " that is therefore not used."
        },
    ),
    Rule(
        "duplicate-heading",
        "warning",
        "Two records of the same kind, in the same subject system, have the same heading once case,"
        " accents and punctuation are folded. They are one entity and should be merged, or two that"
        " need a qualifier.",
        wrong="001 planet\n250 ##$aMercury\n\n001 metal\n250 ##$aMERCURY.",
        right=_MERCURY,
        query="""
            WITH shared AS (
                SELECT key FROM headings WHERE role = 'authorized' GROUP BY key HAVING count(*) > 1
            ), clashes AS (
                SELECT node, field, tag,
                    first_value(node) OVER (PARTITION BY key, entity, system ORDER BY id) AS target
                FROM authorized SEMI JOIN shared USING (key)
            )
            SELECT node, target, min(field) AS field, min(tag) AS tag
            FROM clashes WHERE target <> node GROUP BY node, target""",
        messages={"": '"{heading}" is also the heading of {target}, "{target_heading}".'},
        needs=(gather_authorized,),
    ),
    Rule(
        "variant-conflict",
        "warning",
        "A variant is the authorized heading of another record of the same kind and subject system,"
        " so a reader is sent away from a heading that is in use. A see-also link may be meant."
        " A variant that repeats its own record's heading letter for letter is reported too.",
        wrong=_MERCURY + "\n450 ##$aMercury (Planet)",
        right=_MERCURY + "\n450 ##$aQuicksilver",
        query="""
            WITH variants AS MATERIALIZED (
                SELECT node, field, tag, text, key, entity FROM headings
                WHERE role = 'variant'
                    AND key IN (SELECT key FROM headings WHERE role = 'authorized')
            ), owners AS (
                SELECT key, entity, system, arg_min(node, id) AS first, arg_max(node, id) AS last
                FROM authorized SEMI JOIN variants USING (key) GROUP BY ALL
            )
            SELECT v.node, v.field, v.tag, v.text AS detail,
                if(first = v.node, last, first) AS target,
                if(target = v.node, 'own', '') AS case
            FROM variants v JOIN records r USING (node)
            JOIN owners o ON (o.key, o.entity) = (v.key, v.entity)
                AND o.system IS NOT DISTINCT FROM r.system
            WHERE NOT r.deleted
                AND (target <> v.node OR (v.text = r.heading AND v.tag[2:] = r.tag[2:]))""",
        messages={
            "": '"{heading}" has the variant "{detail}", which is the heading of {target},'
            ' "{target_heading}".',
            "own": '"{heading}" has its own heading as a variant.',
        },
        needs=(gather_authorized,),
    ),
    Rule(
        "missing-heading",
        "error",
        "The record has no heading, or only an empty one, so nothing can be filed under it.",
        wrong="001 metal\n450 ##$aQuicksilver",
        right="001 metal\n250 ##$aMercury (Metal)\n450 ##$aQuicksilver",
        query="SELECT node FROM records WHERE tag IS NULL AND NOT deleted",
        messages={"": "The record has no heading."},
    ),
]
