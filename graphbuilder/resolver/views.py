"""Small steps that many others need."""

from graphbuilder.graph.database import Scope
from graphbuilder.graph.settings import Settings
from graphbuilder.graph.steps import Step


def _define_relations(scope: Scope, settings: Settings) -> None:
    scope.define(
        "relations",
        "name TEXT, vague BOOL, ends TEXT[], above TEXT, below TEXT",
        ((r.name, r.vague, r.ends, r.above, r.below) for r in settings.relations.values()),
    )


RELATIONS = Step(name="relations", makes=("relations",), work=_define_relations)

#: The links that the rules judge: a deleted record's are history.
LIVE_LINKS = Step(
    name="live-links",
    makes=("live_links",),
    work="""
        CREATE VIEW live_links AS
        FROM links WHERE role NOT IN ('equivalent', 'successor')
            AND node NOT IN (SELECT node FROM records WHERE deleted)""",
)

#: Macros that make a Message in the form in which it is stored.
MESSAGES = Step(
    name="messages",
    work="""
        CREATE MACRO named(heading, id) AS
            {code: 'graph.named', 'values': {heading: heading, id: id}}""",
)
