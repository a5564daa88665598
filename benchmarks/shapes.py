"""Files whose shape would make a careless rule quadratic, each with the findings it must give."""

import random
from collections.abc import Callable, Iterable, Iterator

Shape = tuple[Iterable[str], dict[str, int]]


def _topic(number: int, links: Iterable[tuple[int, str]] = (), name: str | None = None) -> str:
    fields = [f"001 t{number:07d}", f"250 ##$a{name or f'Topic {number}'}"]
    fields += [f"550 ##$3t{target:07d}$5{code}$aTopic {target}" for target, code in links]
    return "\n".join(fields) + "\n\n"


def _hierarchy(parents: list[list[int]]) -> Iterator[str]:
    children: list[list[int]] = [[] for _ in parents]
    for child, above in enumerate(parents):
        for parent in above:
            children[parent].append(child)
    for number, above in enumerate(parents):
        yield _topic(number, [(n, "g") for n in above] + [(n, "h") for n in children[number]])


def chain(size: int) -> Shape:
    """Every tenth topic also names an ancestor halfway up."""
    parents = [[]] + [[n - 1] if n % 10 else [n - 1, n // 2] for n in range(1, size)]
    return _hierarchy(parents), {"redundant-hierarchy": (size - 1) // 10}


def cycle(size: int) -> Shape:
    return _hierarchy([[(n + 1) % size] for n in range(size)]), {"hierarchy-cycle": 1}


def hub(size: int) -> Shape:
    records = [_topic(0), *(_topic(n, [(0, "g")]) for n in range(1, size + 1))]
    return records, {"missing-reciprocal": size}


def polyhierarchy(size: int) -> Shape:
    """Layers of 100 topics, each under five of the layer above, and one far ancestor."""
    pick = random.Random(1)
    parents: list[list[int]] = [[] for _ in range(100)]
    for number in range(100, size):
        above = number // 100 * 100 - 100
        parents.append(pick.sample(range(above, above + 100), 5))
        ancestor = number
        for _ in range(min(20, number // 100)):
            ancestor = parents[ancestor][0]
        if number >= 200:
            parents[number].append(ancestor)
    return _hierarchy(parents), {"redundant-hierarchy": size - 200}


def same_heading(size: int) -> Shape:
    """Half as many records, all with one heading, and each linking to it."""
    records = [
        _topic(n, name="Same")[:-1] + "450 ##$aSame.\n550 ##$aSame\n\n" for n in range(size // 2)
    ]
    count = len(records)
    return records, {
        "duplicate-heading": count - 1,
        "ambiguous-link": count,
        "variant-conflict": count,
    }


SHAPES: dict[str, Callable[[int], Shape]] = {
    shape.__name__.replace("_", " "): shape
    for shape in (chain, cycle, hub, polyhierarchy, same_heading)
}
