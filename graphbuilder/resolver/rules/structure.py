"""Rules for the shape of hierarchies."""

from array import array
from collections.abc import Iterable

from graphbuilder.graph.store import Store, literal
from graphbuilder.resolver.hierarchy import Hierarchy
from graphbuilder.resolver.reciprocity import judge_reciprocity
from graphbuilder.resolver.rules.rule import Rule

#: In a family, or among names, a second and shorter way up is a fact and no fault.
_WITH_SHORTCUTS = ("ancestry", "name")
_LONGEST_PATH_SHOWN = 20

_STEPS_UP = """
-- Each step from a lower record to an upper one, whichever of the two states it.
CREATE OR REPLACE TABLE steps_up AS
SELECT if(above <> '', above, below) AS hierarchy,
    if(above <> '', node, target) AS lower, if(above <> '', target, node) AS upper,
    arg_min(link, (above = '', link)) AS link
FROM verdicts JOIN relations ON name = relation
WHERE above <> '' OR below <> ''
GROUP BY ALL;

CREATE OR REPLACE TABLE hierarchy_faults (rule TEXT, link BIGINT, detail TEXT);
"""

# Numbered by identifier, so that the order of the records decides nothing.
_MEMBERS = """
CREATE OR REPLACE TABLE members AS
SELECT node, (row_number() OVER (ORDER BY id) - 1)::INT AS member FROM records
WHERE node IN (SELECT unnest([lower, upper]) FROM steps_up WHERE hierarchy = {name});

CREATE OR REPLACE TABLE edges AS
SELECT child.member AS child, parent.member AS parent, link FROM steps_up
JOIN members child ON child.node = lower JOIN members parent ON parent.node = upper
WHERE hierarchy = {name} ORDER BY ALL;
"""

_ASSOCIATIONS = """
CREATE OR REPLACE TABLE associations AS
SELECT a.member AS here, b.member AS there, v.link, v.node, v.target, r.id
FROM verdicts v JOIN members a USING (node) JOIN members b ON b.node = v.target
JOIN records r ON r.node = v.node
WHERE v.vague AND v.coded <> 'designated';
"""

_RELATED = """
INSERT INTO hierarchy_faults
WITH pairs AS (
    SELECT first AS here, second AS there FROM found_pairs
    UNION SELECT second, first FROM found_pairs
), clashes AS (
    FROM associations SEMI JOIN pairs USING (here, there)
    UNION ALL
    -- Next to each other, and not merely the vague answer that another rule reports.
    FROM associations a
    WHERE EXISTS (
        FROM verdicts v WHERE (v.node, v.target) = (a.node, a.target)
            AND v.relation IN ('broader', 'narrower')
    )
)
SELECT 'related-in-hierarchy', arg_min(link, id), NULL FROM clashes
GROUP BY least(here, there), greatest(here, there);
"""


def examine_hierarchies(store: Store) -> None:
    """Make the table `hierarchy_faults`."""
    store.prepare(judge_reciprocity)
    store.run(_STEPS_UP)
    for (name,) in store.rows("SELECT DISTINCT hierarchy FROM steps_up"):
        store.run(_MEMBERS.format(name=literal(name)))
        children, parents = array("i"), array("i")
        for child, parent in store.stream("SELECT child, parent FROM edges"):
            children.append(child)
            parents.append(parent)
        hierarchy = Hierarchy(store.value("SELECT count(*) FROM members"), children, parents)
        _report_cycles(store, hierarchy.cycles)
        if name not in _WITH_SHORTCUTS:
            _hold_pairs(store, hierarchy.shortcuts())
            store.run(
                "INSERT INTO hierarchy_faults SELECT 'redundant-hierarchy', link, NULL"
                " FROM edges JOIN found_pairs ON (first, second) = (child, parent)"
            )
        if name == "subject":
            store.run(_ASSOCIATIONS)
            both_ways = (
                "SELECT here, there FROM associations UNION SELECT there, here FROM associations"
            )
            _hold_pairs(store, hierarchy.distant_ancestors(store.stream(both_ways)))
            store.run(_RELATED)


def _hold_pairs(store: Store, pairs: Iterable[tuple[int, int]]) -> None:
    """Make the table `found_pairs`; one string is far quicker to hand over than many rows."""
    store.rows(
        """CREATE OR REPLACE TABLE found_pairs AS
        SELECT split_part(pair, ',', 1)::INT AS first, split_part(pair, ',', 2)::INT AS second
        FROM unnest(string_split(?, ' ')) AS listed(pair) WHERE pair <> ''""",
        " ".join(f"{first},{second}" for first, second in pairs),
    )


def _report_cycles(store: Store, cycles: list[list[int]]) -> None:
    if not cycles:
        return
    shown = [cycle[:_LONGEST_PATH_SHOWN] for cycle in cycles]
    _hold_pairs(
        store,
        (
            (member, cycle[(n + 1) % len(cycle)])
            for cycle in shown
            for n, member in enumerate(cycle)
        ),
    )
    names: dict[int, str] = dict(
        store.rows(
            """SELECT member, format('"{}" ({})', heading, id)
            FROM members JOIN records USING (node)
            WHERE member IN (SELECT first FROM found_pairs)"""
        )
    )
    links = {
        (child, parent): link
        for child, parent, link in store.rows(
            "SELECT child, parent, link"
            " FROM edges JOIN found_pairs ON (first, second) = (child, parent)"
        )
    }
    rows = []
    for cycle, start in zip(cycles, shown, strict=True):
        more = [f"{len(cycle) - len(start):,} more"] * (len(cycle) > len(start))
        path = " > ".join([*(names[member] for member in start), *more, names[cycle[0]]])
        rows.append(("hierarchy-cycle", links[cycle[0], cycle[1]], path))
    store.define("cycles", "rule TEXT, link BIGINT, detail TEXT", rows)
    store.run("INSERT INTO hierarchy_faults FROM cycles")


def _found(rule: str) -> str:
    return f"""SELECT node, link, target, detail FROM hierarchy_faults JOIN links USING (link)
        WHERE rule = '{rule}'"""


def _waters(canals: str = "", transport: str = "") -> str:
    return f"""001 canals
250 ##$aCanals
550 ##$3waterways$5g$aWaterways{canals}

001 waterways
250 ##$aWaterways
550 ##$3canals$5h$aCanals
550 ##$3transport$5g$aTransport

001 transport
250 ##$aTransport
550 ##$3waterways$5h$aWaterways{transport}"""


RULES = [
    Rule(
        "hierarchy-cycle",
        "error",
        "Following broader terms, wholes, larger bodies, containing places or ancestors leads back"
        " to the start. A step counts whichever of its two records states it. Earlier and later"
        " names are no hierarchy, and may loop. Where many cycles are tangled together, up to ten"
        " are shown at a time.",
        wrong=_waters("\n550 ##$3transport$5h$aTransport", "\n550 ##$3canals$5g$aCanals"),
        right=_waters(),
        query=_found("hierarchy-cycle"),
        messages={"": "The hierarchy runs in a circle, each heading under the next: {detail}."},
        needs=(examine_hierarchies,),
    ),
    Rule(
        "redundant-hierarchy",
        "warning",
        "A heading is placed directly under another that is already above it through a third."
        " Thesaurus practice records only the nearest step. Ancestry is not checked.",
        wrong=_waters("\n550 ##$3transport$5g$aTransport", "\n550 ##$3canals$5h$aCanals"),
        right=_waters(),
        query=_found("redundant-hierarchy"),
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}){stated}, which already follows'
            " from the steps between them."
        },
        needs=(examine_hierarchies,),
    ),
    Rule(
        "related-in-hierarchy",
        "warning",
        "Two headings are linked as merely related although one is above the other. SKOS forbids"
        " this (condition S27).",
        wrong=_waters("\n550 ##$3transport$aTransport", "\n550 ##$3canals$aCanals"),
        right=_waters(),
        query=_found("related-in-hierarchy"),
        messages={
            "": '"{heading}" refers to "{target_heading}" ({target}) as a related term, but one of'
            " the two is above the other in the hierarchy."
        },
        needs=(examine_hierarchies,),
    ),
]
