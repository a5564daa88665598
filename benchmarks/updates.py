"""A week's updates to a generated file, and a library's extract of it.

python -m benchmarks.updates GRAPH UPDATES LATER.duckdb     saves the graph with its updates
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.generate import BLOCK, Field, Generator, as_iso2709, identifier, word

CHANGED = 0.01
_EVERY = round(1 / CHANGED)
#: A place in each block whose record no link leads to.
_UNLINKED = 993


def _some(size: int, first: int) -> Iterator[tuple[int, str, list[Field]]]:
    for number, (leader, fields) in enumerate(Generator(size).records()):
        if number % _EVERY == first:
            yield number, leader, fields


def write_updates(size: int, path: Path) -> set[tuple[str, str]]:
    """Records with a later 005, and a new variant or heading. It returns each change and record."""
    changes = set()
    with path.open("wb") as file:
        for number, leader, old in _some(size, _UNLINKED % _EVERY):
            fields = [(tag, "20260101120000.0" if tag == "005" else data) for tag, data in old]
            place, (tag, data) = next(each for each in enumerate(fields) if each[1][0][0] == "2")
            if number % BLOCK == _UNLINKED:
                fields[place] = tag, data.replace("$a", "$aLe ")
                changes.add(("heading-changed", identifier(number)))
            else:
                fields.insert(place + 2, ("4" + tag[1:], f"{data[:2]}$aDit {word(number)}"))
                changes.add(("variant-added", identifier(number)))
            file.write(as_iso2709(leader, fields))
    return changes


def write_extract(size: int, path: Path) -> set[str]:
    """Copies from all over the file, whose links lead out of them. It returns their 001s."""
    copied = list(_some(size, 21))
    path.write_bytes(b"".join(as_iso2709(leader, fields) for _, leader, fields in copied))
    return {identifier(number) for number, _, _ in copied}


if __name__ == "__main__":
    import graphbuilder

    graphbuilder.load(sys.argv[1:3]).save(sys.argv[3])
