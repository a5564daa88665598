"""Rules for where a link leads."""

from graphbuilder.graph.store import Store
from graphbuilder.resolver.rules.rule import Rule

_CANALS = "001 canals\n250 ##$aCanals\n"
_WATERWAYS = "\n\n001 waterways\n250 ##$aWaterways\n550 ##$3canals$aCanals"
_SOUND = _CANALS + "550 ##$3waterways$aWaterways" + _WATERWAYS
_RETIRED = "\n\nLDR #####dx##j22########45##\n001 old\n250 ##$aNavigable waters"


def find_variant_targets(store: Store) -> None:
    """Links that match no heading, and do match a variant or a reference record."""
    store.run("""
        CREATE OR REPLACE TABLE variant_targets AS
        WITH lost AS MATERIALIZED (
            SELECT link, node, l.key, l.entity, coalesce(l.system, r.system) AS system
            FROM live_links l JOIN records r USING (node)
            WHERE role = 'tracing' AND identifier IS NULL AND candidates = 0
        ), owners AS (
            SELECT h.key, h.entity, r.system, r.type <> 'authority' AS is_reference,
                arg_min(node, id) AS owner, count(DISTINCT node) AS found
            FROM headings h SEMI JOIN lost USING (key) JOIN records r USING (node)
            WHERE NOT r.deleted AND (h.role = 'variant' OR r.type <> 'authority')
            GROUP BY ALL
        )
        SELECT link, node, owner AS target, if(found = 1 AND NOT is_reference, owner, NULL) AS model
        FROM lost JOIN owners USING (key, entity)
        WHERE coalesce(lost.system = owners.system, true) AND (owner <> node OR found > 1)
        QUALIFY row_number() OVER (PARTITION BY link ORDER BY is_reference, owners.system) = 1
    """)


RULES = [
    Rule(
        "unresolved-link",
        "error",
        "The link leads to no record: its identifier is not in the file, or it has none and no"
        " record has its heading. An identifier that leads nowhere is never overruled by the"
        " heading; a record with that heading is only suggested. With --partial, these links are"
        " counted and not reported.",
        wrong=_CANALS + "550 ##$3waterway$aWaterways" + _WATERWAYS,
        right=_SOUND,
        query="""
            SELECT node, link, likely AS model, CASE
                WHEN identifier IS NULL THEN 'heading' WHEN likely IS NULL THEN '' ELSE 'likely'
            END AS case
            FROM live_links ANTI JOIN variant_targets USING (link)
            WHERE target IS NULL AND NOT elsewhere
                AND (identifier IS NOT NULL OR candidates = 0)""",
        messages={
            "": '"{heading}" refers to "{text}" ({target}), and no record has that identifier.',
            "likely": '"{heading}" refers to "{text}" ({target}), and no record has that'
            " identifier. {model} has that heading; check whether it is the one meant.",
            "heading": '"{heading}" refers to "{text}" with no identifier, and no record of that'
            " kind has the heading.",
        },
        needs=(find_variant_targets,),
    ),
    Rule(
        "ambiguous-link",
        "error",
        "The link has no identifier, and several records of its kind have its heading. It stays"
        " unresolved until an identifier says which is meant.",
        wrong=_CANALS + "550 ##$aLocks\n\n001 locks\n250 ##$aLocks\n\n001 door\n250 ##$aLocks",
        right=_CANALS + "550 ##$3locks$aLocks\n\n001 locks\n250 ##$aLocks\n550 ##$3canals$aCanals",
        query="""
            WITH lost AS MATERIALIZED (
                SELECT node, link, key, entity, candidates FROM live_links
                WHERE identifier IS NULL AND candidates > 1
            ), owners AS (
                SELECT h.key, r.entity, array_to_string(min(id, 5), ', ') AS ids
                FROM headings h SEMI JOIN lost USING (key) JOIN records r USING (node)
                WHERE h.role = 'authorized' AND r.type = 'authority' GROUP BY ALL
            )
            SELECT node, link,
                format('{} records: {}{}', candidates, ids, if(candidates > 5, ', ...', ''))
                    AS detail
            FROM lost JOIN owners USING (key, entity)""",
        messages={"": '"{heading}" refers to "{text}" with no identifier, and that fits {detail}.'},
    ),
    Rule(
        "missing-identifier",
        "info",
        "The link was resolved by its heading alone, and will break when that heading changes.",
        wrong=_CANALS + "550 ##$aWaterways" + _WATERWAYS,
        right=_SOUND,
        query="""
            SELECT l.node, link, target, target AS model
            FROM live_links l JOIN records t ON t.node = l.target
            WHERE resolution = 'heading' AND t.numbered AND NOT t.deleted AND target <> l.node""",
        messages={"": '"{heading}" refers to "{target_heading}" ({target}) by heading only.'},
    ),
    Rule(
        "link-to-deleted",
        "error",
        "The link leads to a record marked as deleted, and no record of the file replaces it.",
        wrong=_CANALS + "550 ##$3old$aNavigable waters" + _RETIRED,
        right=_CANALS.rstrip() + _RETIRED,
        query="""
            SELECT node, link, target FROM live_links
            WHERE target IN (SELECT node FROM records WHERE deleted)
                AND target NOT IN (SELECT node FROM successors)""",
        messages={"": '"{heading}" refers to "{target_heading}" ({target}), which is deleted.'},
    ),
    Rule(
        "link-to-replaced",
        "error",
        "The link leads to a deleted record that has a successor, or uses a former identifier of"
        " a merged record. It should lead to the successor.",
        wrong=_CANALS + "550 ##$3old$aNavigable waters" + _RETIRED + "\n835 ##$bWaterways"
        "\n\n001 waterways\n250 ##$aWaterways",
        right=_SOUND,
        query="""
            WITH heirs AS (
                SELECT s.node AS target, count(*) AS found, min(successor) AS successor,
                    array_to_string(min(format('"{}" ({})', heading, id), 5), ', ') AS detail
                FROM successors s JOIN records r ON r.node = s.successor GROUP BY ALL
            )
            SELECT node, link, target, if(found = 1, successor, NULL) AS model, detail, '' AS case
            FROM live_links JOIN heirs USING (target)
            UNION ALL
            SELECT node, link, target, target, identifier, 'former'
            FROM live_links WHERE resolution = 'former'""",
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}), which has been replaced by'
            " {detail}.",
            "former": '"{heading}" refers to {detail}, a record that has been replaced by'
            ' "{target_heading}" ({target}).',
        },
    ),
    Rule(
        "link-to-variant",
        "error",
        "The link's heading is not authorized: it is another record's variant, or the heading of"
        " a reference record. The reader is sent to a form that only sends them on.",
        wrong=_CANALS + "550 ##$aNavigable waters" + _WATERWAYS + "\n450 ##$aNavigable waters",
        right=_SOUND + "\n450 ##$aNavigable waters",
        query="""
            SELECT v.*, if(t.type = 'authority', '', 'reference') AS case
            FROM variant_targets v JOIN records t ON t.node = v.target
            UNION ALL
            SELECT link, l.node, target, NULL, 'reference'
            FROM live_links l JOIN records t ON t.node = l.target
            WHERE t.type IN ('reference', 'explanatory') AND NOT t.deleted""",
        messages={
            "": '"{heading}" refers to "{text}", which is only a variant of "{target_heading}"'
            " ({target}).",
            "reference": '"{heading}" refers to "{text}", which is no authorized heading: {target}'
            " is a reference record.",
        },
        needs=(find_variant_targets,),
    ),
    Rule(
        "stale-heading",
        "warning",
        "The link's identifier leads to a record whose heading is not the link's text. Usually the"
        " heading has changed; sometimes the identifier is wrong. Case, accents, punctuation, the"
        " order of subfields and a form in another script do not count, nor do the subdivisions"
        " that a catalogue adds.",
        wrong=_CANALS + "550 ##$3waterways$aInland waterways" + _WATERWAYS,
        right=_SOUND,
        query=r"""
            WITH differing AS MATERIALIZED (
                SELECT l.node, link, target, role, l.key, string_split(l.key, ' ') AS words
                FROM live_links l JOIN records t ON t.node = l.target
                WHERE l.key <> t.key AND l.key <> '' AND role IN ('tracing', 'access')
                    AND resolution IN ('identifier', 'alias') AND NOT t.deleted AND target <> l.node
            )
            SELECT d.node, link, target, if(d.role = 'tracing', target, NULL) AS model
            FROM differing d JOIN headings h ON h.node = d.target
            WHERE h.role IN ('authorized', 'parallel')
            GROUP BY d.node, link, target, d.role
            HAVING NOT bool_or(
                list_sort(words) = list_sort(string_split(h.key, ' '))
                OR (d.role = 'access' AND starts_with(d.key, h.key || ' '))
            ) AND bool_or(
                h.role = 'authorized'
                AND regexp_matches(d.key, '^\P{L}*\p{Latin}')
                    = regexp_matches(h.key, '^\P{L}*\p{Latin}')
            )""",
        messages={
            "": '"{heading}" refers to {target} as "{text}", but its heading is "{target_heading}".'
        },
    ),
    Rule(
        "kind-mismatch",
        "error",
        "The link's tag names one kind of entity and its target is another, or its code cannot"
        " hold for such a target, as when a sibling is a place.",
        wrong=_CANALS + "500 #1$3waterways$aWaterways" + _WATERWAYS,
        right=_SOUND,
        query="""
            WITH ends AS (
                SELECT l.node, link, target, l.role, l.entity, l.relations, l.coded,
                    coalesce(t.entity, l.entity) AS found, t.kind
                FROM live_links l LEFT JOIN records t ON t.node = l.target
                WHERE l.role IN ('tracing', 'access') AND found <> 'other' AND l.entity <> 'other'
            )
            SELECT node, link, target, if(role = 'tracing', target, NULL) AS model, '' AS case,
                replace(kind, '-', ' ') AS detail
            FROM ends WHERE entity <> found
            UNION ALL
            SELECT node, link, target, NULL, 'code', min(found)
            FROM (SELECT *, unnest(coded) AS name FROM ends WHERE entity = found)
            JOIN relations r USING (name)
            WHERE r.ends <> [] AND NOT list_contains(r.ends, found)
            GROUP BY node, link, target""",
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}) in a {tag}, but that record is'
            " of another kind: {detail}.",
            "code": '"{heading}" refers to "{target_heading}"{stated}, which cannot be said of'
            " this kind of heading: {detail}.",
        },
    ),
    Rule(
        "self-link",
        "error",
        "The link leads back to the record that holds it.",
        wrong=_CANALS + "550 ##$3canals$aWaterways",
        right=_SOUND,
        query="SELECT node, link, target FROM live_links WHERE target = node",
        messages={"": '"{heading}" refers to itself, as "{text}".'},
    ),
    Rule(
        "duplicate-link",
        "warning",
        "The record states the same link twice. Links that differ in code, phrase, remark,"
        " relator, script or institution are not duplicates, and a catalogue may cite one record"
        " many times.",
        wrong=_CANALS + "550 ##$3waterways$aWaterways\n" * 2 + _WATERWAYS[1:],
        right=_SOUND,
        query="""
            WITH repeated AS (
                SELECT node, coalesce(target::TEXT, identifier, key) AS goal FROM live_links
                WHERE role = 'tracing' GROUP BY ALL HAVING count(*) > 1
            )
            SELECT l.node, link, target FROM live_links l
            JOIN repeated r ON r.node = l.node AND goal = coalesce(target::TEXT, identifier, key)
            WHERE role = 'tracing'
            QUALIFY row_number() OVER (
                PARTITION BY l.node, goal, tag, coded, phrase, caption, designator, relators,
                    language, institution, system, aside
                ORDER BY link
            ) > 1""",
        messages={"": '"{heading}" refers to "{text}" more than once in the same way.'},
    ),
]
