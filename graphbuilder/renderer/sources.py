"""What was read, in words."""

from graphbuilder.graph.store import Store
from graphbuilder.marc.charsets.sets import charset_name
from graphbuilder.vocabulary.headings import DIALECT_NAMES
from graphbuilder.vocabulary.messages import Message


def describe_sources(store: Store) -> list[str]:
    """A line for each file."""
    lines = []
    for source in store.sources:
        count = source.records + source.superseded
        facts: list[Message | str] = [Message("loading.source.records", count=count)]
        if source.skipped:
            facts.append(Message("loading.source.skipped", count=source.skipped))
        facts += filter(None, [source.serialisation, charset_name(source.charset)])
        for name in source.profiles:
            dialect = DIALECT_NAMES[store.settings.profiles[name].dialect]
            facts.append(Message("loading.source.profile", dialect=dialect, profile=name))
        lines.append(str(Message("loading.source.line", file=source.name, facts=facts)))
    return lines
