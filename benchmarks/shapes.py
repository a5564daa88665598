"""Files whose shape would make a careless rule quadratic, each with the findings it must give."""

import random
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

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


def fan_out(size: int) -> Shape:
    """One record with that many links, none of them answered."""
    others = range(1, size + 1)
    records = [_topic(0, [(n, "h") for n in others]), *map(_topic, others)]
    return records, {"missing-reciprocal": size}


def long_fields(size: int) -> Shape:
    """Twenty topics whose heading, variant and note have that many words; ten lack an answer."""
    words = " ".join(f"mot{n}é" for n in range(size))
    records = [
        _topic(n, name=f"Topic {n} {words}")[:-1]
        + f"300 0#$aNote {words}\n450 ##$aVariant {n} {words}\n"
        + (f"550 ##$3t{n - 1:07d}$5g$aTopic {n - 1} {words}\n\n" if n % 2 else "\n")
        for n in range(20)
    ]
    return records, {"missing-reciprocal": 10}


def many_findings(size: int) -> Shape:
    """One record whose links, in turn, have an old heading, lead nowhere, or have a bad code."""
    links = (
        "550 ##$3t{0:07d}$5h$aTopic {0} (former)\n",
        "550 ##$3gone{0}$5h$aGone {0}\n",
        "550 ##$3t{0:07d}$5h$6{0}x$aTopic {0}\n",
    )
    numbers = range(1, size // 3 * 3 + 1)
    faulty = _topic(0)[:-1] + "".join(links[n % 3].format(n) for n in numbers) + "\n"
    records = [faulty, *(_topic(n, [(0, "g")]) for n in numbers if n % 3 != 1)]
    return records, dict.fromkeys(("stale-heading", "unresolved-link", "invalid-code"), size // 3)


def many_variants(size: int) -> Shape:
    """One record with that many variants; every tenth is the heading of a narrower topic."""
    names = (f"Variant {n}" if n % 10 else f"Topic {n}" for n in range(1, size + 1))
    first = _topic(0)[:-1] + "".join(f"450 ##$a{name}\n" for name in names) + "\n"
    others = (_topic(n, [(0, "g")]) for n in range(10, size + 1, 10))
    return [first, *others], {"variant-conflict": size // 10, "missing-reciprocal": size // 10}


def many_files(size: int) -> Shape:
    """Pairs of topics with one link between them, each topic in a file of its own."""
    records = [_topic(n, [(n - 1, "g")] if n % 2 else []) for n in range(size)]
    return records, {"missing-reciprocal": size // 2}


SHAPES: dict[str, Callable[[int], Shape]] = {
    shape.__name__.replace("_", " "): shape
    for shape in (
        *(chain, cycle, hub, polyhierarchy, same_heading),
        *(fan_out, long_fields, many_findings, many_variants, many_files),
    )
}


def write_shape(name: str, size: int, folder: Path) -> dict[str, int]:
    """Put a shape's files into a new folder, and return its findings by rule."""
    records, expected = SHAPES[name](size)
    folder.mkdir(parents=True)
    for number, text in enumerate(records if SHAPES[name] is many_files else ["".join(records)]):
        (folder / f"{number:07d}.txt").write_text(text, "utf-8")
    return expected
