"""Finding the record that each link leads to: by identifier, or else by a unique heading."""

from typing import NamedTuple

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


class Leaving(NamedTuple):
    """How many links lead to no record of the graph, of how many."""

    lost: int
    links: int

    @property
    def suggests_extract(self) -> bool:
        """Whether they are more than a whole file's mistakes would explain."""
        return self.lost > max(3, self.links / 4)

    @property
    def is_most(self) -> bool:
        return self.lost > max(3, self.links / 2)


def leaving_links(store: Store) -> Leaving:
    lost, links = store.rows(
        "SELECT count(*) FILTER (target IS NULL), count(*) FROM links WHERE role = 'tracing'"
        " AND NOT elsewhere"
    )[0]
    return Leaving(lost, links)
