"""The whole file as one alphabetical list: as text, JSON Lines or HTML."""

from collections.abc import Callable, Iterator
from typing import IO
from urllib.parse import quote

from graphbuilder.graph.store import Store
from graphbuilder.renderer.displays import Displays, Line, Selection
from graphbuilder.renderer.lines import AS_REFERENCE
from graphbuilder.renderer.pages import environment

#: Who has each heading that a note refers to; a heading that two records share leads nowhere.
_NOTE_TARGETS = """
SELECT key, min(id) FROM records
WHERE key IN (SELECT unnest(keys) FROM notes WHERE {notes}) AND NOT deleted AND type <> 'resource'
GROUP BY key HAVING count(*) = 1
"""


def note_parts(
    store: Store, notes: str = "true"
) -> Callable[[Line], Iterator[tuple[str, str | None]]]:
    """A function that cuts a note into pieces, each with the record that it names, if any."""
    targets: dict[str, str] = dict(store.rows(_NOTE_TARGETS.format(notes=notes)))

    def parts(line: Line) -> Iterator[tuple[str, str | None]]:
        rest = line.text
        for heading, key in zip(line.refers or [], line.keys or [], strict=True):
            before, found, after = rest.partition(heading)
            if found and key in targets:
                yield before, None
                yield found, targets[key]
                rest = after
        yield rest, None

    return parts


def _text(displays: Displays) -> Iterator[str]:
    return displays.text(Selection())


def _jsonl(displays: Displays) -> Iterator[str]:
    for batch in displays.in_order(AS_REFERENCE, Selection(entries="false")):
        yield "".join([piece for *_, piece in batch])


def _html(displays: Displays) -> Iterator[str]:
    return (
        environment()
        .get_template("references.html")
        .generate(
            entries=displays.entries(Selection()),
            language=displays.language,
            parts=note_parts(displays.store),
            anchor=lambda identifier: "r-" + quote(identifier, safe="").replace("%", ":"),
        )
    )


FORMATS = {"text": _text, "jsonl": _jsonl, "html": _html}


def write_references(displays: Displays, stream: IO[bytes], format: str) -> None:
    for piece in FORMATS[format](displays):
        stream.write(piece.encode())


def record_display(displays: Displays, node: int) -> str:
    """One record's entry, followed by the references that it makes."""
    selections = displays.of_record(node), Selection(f"node = {node}", entries="false")
    return "\n".join(filter(None, ("".join(displays.text(part)) for part in selections)))
