"""The hierarchies that links make, and their cycles and shortcuts."""

from array import array
from collections.abc import Iterable
from operator import itemgetter

from graphbuilder.graph.database import Scope
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.sql import read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.resolver.ancestry import Hierarchy
from graphbuilder.resolver.reciprocity import VERDICTS
from graphbuilder.resolver.views import OWNERSHIP
from graphbuilder.vocabulary.messages import Message, as_json

#: In a family, or among names, a second and shorter way up is a fact and no fault.
_WITH_SHORTCUTS = ("ancestry", "name")
#: The hierarchy in which no two headings may also be merely related.
_THESAURUS = "subject"
_LONGEST_PATH_SHOWN = 20

#: Each step from a lower record to an upper one, whichever of the two states it.
STEPS_UP = Step(
    name="steps-up",
    needs=(VERDICTS,),
    makes=("steps_up",),
    work="""
        CREATE TABLE steps_up AS
        SELECT if(above <> '', above, below) AS hierarchy,
            if(above <> '', node, target) AS lower, if(above <> '', target, node) AS upper,
            arg_min(link, (above = '', link)) AS link
        FROM verdicts JOIN relations ON name = relation
        WHERE above <> '' OR below <> ''
        GROUP BY ALL""",
)


def _examine(scope: Scope, _: Settings) -> None:
    scope.run(
        """CREATE TABLE cycles (link BIGINT, details TEXT);
        CREATE TABLE shortcuts (link BIGINT);
        CREATE TABLE related_in_line (link BIGINT)"""
    )
    for name in scope.column("SELECT DISTINCT hierarchy FROM steps_up"):
        with scope.scratch() as work:
            hierarchy = _read_hierarchy(work, name)
            if hierarchy.cycles:
                _add_cycles(work, hierarchy.cycles)
            if name not in _WITH_SHORTCUTS:
                _add_shortcuts(work, hierarchy)
            if name == _THESAURUS:
                _add_related_in_line(work, hierarchy)


HIERARCHY_FAULTS = Step(
    name="hierarchy-faults",
    needs=(STEPS_UP, OWNERSHIP),
    makes=("cycles", "shortcuts", "related_in_line"),
    work=_examine,
)


def _read_hierarchy(work: Scope, name: str) -> Hierarchy:
    work.given(chosen_hierarchy=name).run(read_sql(__file__, "members"))
    children, parents = array("i"), array("i")
    for batch in work.batches("SELECT child, parent FROM edges"):
        children.extend(map(itemgetter(0), batch))
        parents.extend(map(itemgetter(1), batch))
    return Hierarchy(work.value("SELECT count(*) FROM members"), children, parents)


def _hold_pairs(work: Scope, pairs: Iterable[tuple[int, int]]) -> None:
    """Make the table `found_pairs`; one string is far quicker to hand over than many rows."""
    work.run(
        """CREATE OR REPLACE TABLE found_pairs AS
        SELECT split_part(pair, ',', 1)::INT AS first, split_part(pair, ',', 2)::INT AS second
        FROM unnest(string_split(?, ' ')) AS listed(pair) WHERE pair <> ''""",
        " ".join(f"{first},{second}" for first, second in pairs),
    )


def _add_shortcuts(work: Scope, hierarchy: Hierarchy) -> None:
    _hold_pairs(work, hierarchy.shortcuts())
    work.run(
        """INSERT INTO shortcuts
        SELECT link FROM edges JOIN found_pairs ON (first, second) = (child, parent)"""
    )


def _add_related_in_line(work: Scope, hierarchy: Hierarchy) -> None:
    work.run(
        """CREATE TABLE associations AS
        SELECT a.member AS here, b.member AS there, v.link, v.node, v.target, r.id
        FROM verdicts v JOIN members a USING (node) JOIN members b ON b.node = v.target
        JOIN records r ON r.node = v.node
        WHERE v.vague AND v.coded <> 'designated'"""
    )
    both_ways = "SELECT here, there FROM associations UNION SELECT there, here FROM associations"
    _hold_pairs(work, hierarchy.distant_ancestors(work.stream(both_ways)))
    work.run(read_sql(__file__, "related_in_line"))


def _from_own_links(work: Scope, cycles: list[list[int]]) -> list[list[int]]:
    """Each cycle from its first step that the file itself states, since only that is judged."""
    own = set(work.rows("SELECT child, parent FROM edges WHERE NOT is_upstream(link)"))
    turned = []
    for cycle in cycles:
        steps = enumerate(zip(cycle, [*cycle[1:], cycle[0]], strict=True))
        start = next((place for place, step in steps if step in own), 0)
        turned.append(cycle[start:] + cycle[:start])
    return turned


def _add_cycles(work: Scope, cycles: list[list[int]]) -> None:
    if work.value("SELECT bool_or(is_upstream(link)) FROM edges"):
        cycles = _from_own_links(work, cycles)
    shown = [cycle[:_LONGEST_PATH_SHOWN] for cycle in cycles]
    _hold_pairs(
        work, (pair for start in shown for pair in zip(start, [*start[1:], start[0]], strict=True))
    )
    names = {
        member: Message("graph.named", heading=heading, id=identifier)
        for member, heading, identifier in work.rows(
            """SELECT member, heading, id FROM members JOIN records USING (node)
            WHERE member IN (SELECT first FROM found_pairs)"""
        )
    }
    links = {
        (child, parent): link
        for child, parent, link in work.rows(
            """SELECT child, parent, link
            FROM edges JOIN found_pairs ON (first, second) = (child, parent)"""
        )
    }
    rows = []
    for cycle, start in zip(cycles, shown, strict=True):
        path = [names[member] for member in start]
        if len(cycle) > len(start):
            path.append(Message("finding.more-steps", count=len(cycle) - len(start)))
        rows.append((links[cycle[0], cycle[1]], as_json({"path": [*path, path[0]]})))
    work.define("found_cycles", "link BIGINT, details TEXT", rows)
    work.run("INSERT INTO cycles FROM found_cycles")
