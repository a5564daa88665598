"""Displaying headings and references."""

from graphbuilder.api.boundary import public
from graphbuilder.api.graph import Graph, opened
from graphbuilder.errors import ConfigurationError
from graphbuilder.files import Destination, PathLike, refuse_inputs, write_text
from graphbuilder.renderer import formats
from graphbuilder.renderer.displays.entries import open_displays
from graphbuilder.renderer.displays.references import record_display
from graphbuilder.resolver.lookups import require_nodes
from graphbuilder.vocabulary.messages import Message


@public
def show(
    graph: Graph,
    id: str | None = None,
    *,
    heading: str | None = None,
    language: PathLike | None = None,
) -> str:
    """The display of the record with an identifier, or of those with a heading."""
    if (id is None) == (heading is None):
        raise ConfigurationError(Message("settings.id-or-heading"))
    store = opened(graph).store
    nodes = require_nodes(store, id, heading)
    with open_displays(store, language) as displays:
        return "\n".join(record_display(displays, node) for node in nodes)


@public
def references(
    graph: Graph,
    output: Destination,
    *,
    format: str | None = None,
    language: PathLike | None = None,
) -> None:
    """Write the whole file as one alphabetical list."""
    write, loaded = formats.REFERENCES.writer(format, output), opened(graph)
    refuse_inputs([output], loaded.paths)
    with open_displays(loaded.store, language) as displays:
        write_text(write(displays), output)
