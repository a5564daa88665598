"""Holding back the links that would break SKOS's integrity conditions S27 and S46."""

from array import array

from graphbuilder.graph.database import Scope
from graphbuilder.graph.sql import read_sql
from graphbuilder.resolver.ancestry import Hierarchy

_PAIRS = "SELECT here, there FROM associations UNION SELECT there, here FROM associations"


def withhold_clashes(scope: Scope) -> None:
    """Of two links that cannot both hold, the vaguer loses its SKOS property."""
    used = set(scope.column("SELECT DISTINCT plain FROM all_tracings"))
    if used & {"skos:broadMatch", "skos:narrowMatch", "skos:relatedMatch"}:
        scope.run(read_sql(__file__, "exact_clashes"))
    with scope.scratch() as work:
        work.run(read_sql(__file__, "hierarchy"))
        if work.value("SELECT count(*) FROM associations"):
            _withhold_related_in_line(work)


def _withhold_related_in_line(work: Scope) -> None:
    hierarchy = _read_hierarchy(work)
    if hierarchy.cycles:
        _merge_cycles(work, hierarchy)
        hierarchy = _read_hierarchy(work)
    work.define("in_line", "here INT, there INT", hierarchy.distant_ancestors(work.stream(_PAIRS)))
    work.run(
        """INSERT INTO in_line FROM edges;
        UPDATE all_tracings SET plain = NULL WHERE link IN (
            SELECT link FROM associations WHERE here = there
            UNION ALL
            SELECT link FROM associations SEMI JOIN (
                FROM in_line UNION ALL SELECT there, here FROM in_line
            ) USING (here, there)
        )"""
    )


def _read_hierarchy(work: Scope) -> Hierarchy:
    children, parents = array("i"), array("i")
    for child, parent in work.stream("FROM edges WHERE child <> parent ORDER BY ALL"):
        children.append(child)
        parents.append(parent)
    return Hierarchy(work.value("SELECT count(*) FROM members"), children, parents)


def _merge_cycles(work: Scope, hierarchy: Hierarchy) -> None:
    """Each member of a cycle is above all the others, so one can stand for them all."""
    work.define("merged", "member INT, stand_in INT", hierarchy.tangled.items())
    for table, columns in (("edges", ("child", "parent")), ("associations", ("here", "there"))):
        for column in columns:
            work.run(f"UPDATE {table} SET {column} = stand_in FROM merged WHERE member = {column}")
    work.run("CREATE OR REPLACE TABLE edges AS SELECT DISTINCT * FROM edges")
