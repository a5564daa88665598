"""Finding the record that each link leads to: by identifier, or else by a unique heading."""

from graphbuilder.graph.sql import read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.graph.store import Store

LINKS = Step(name="links", makes=("links",), work=read_sql(__file__, "links"))
SUCCESSORS = Step(name="successors", makes=("successors",), work=read_sql(__file__, "successors"))


def resolve(store: Store) -> Store:
    """The whole graph, from the one that the loader made."""
    resolved = store.extended(LINKS).extended(SUCCESSORS)
    resolved.require_schema()
    return resolved


def looks_like_extract(store: Store) -> bool:
    """Whether more links lead nowhere than a whole file's mistakes would explain."""
    lost, links = store.rows(
        "SELECT count(*) FILTER (target IS NULL), count(*) FROM links WHERE role = 'tracing'"
        " AND NOT elsewhere"
    )[0]
    return bool(lost > max(3, links / 4))
