"""Every command and format on files of awkward shapes, at one and at ten times a size.

    python -m benchmarks.awkward [--shapes "hub,fan out"] [--commands fix,build] [--scale 0.5]

Work that follows the size takes at most ten times as long. Each shape is loaded once in a process
of its own, where the commands run as the API's verbs; so a peak includes what earlier ones kept.
"""

import argparse
import csv
import json
import multiprocessing
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import graphbuilder
from benchmarks.measure import Cost, costing, require
from benchmarks.shapes import SHAPES, write_shape
from graphbuilder import Graph

COMMANDS = ("check", "fix", "build", "references", "export", "show", "learn")
SIZE = 1000
#: The shapes whose unit costs more than a record does.
SIZES = {"polyhierarchy": 500, "many files": 200}
#: A shorter time is mostly the clock's noise, and would make any ratio.
LEAST_SECONDS = 0.1


@dataclass(frozen=True)
class Trial:
    """One shape at one size."""

    shape: str
    size: int
    commands: list[str]
    memory_limit: str

    def run(self) -> dict[str, Cost | str]:
        """Each command's cost, or the error that ended it."""
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            expected = Counter(write_shape(self.shape, self.size, folder / "input"))
            with costing(has_workers=True) as loading:
                graph = graphbuilder.load(folder / "input", memory_limit=self.memory_limit)
            results: dict[str, Cost | str] = {"load": loading}
            with graph:
                for name, verb in _verbs(graph, folder, expected):
                    if name.partition(" ")[0] in self.commands:
                        results[name] = _attempt(verb)
            return results


def _attempt(verb: Callable[[], object]) -> Cost | str:
    try:
        with costing() as cost:
            verb()
    except graphbuilder.GraphbuilderError as error:
        return str(error)
    return cost


def _verbs(
    graph: Graph, folder: Path, expected: Counter[str]
) -> Iterator[tuple[str, Callable[[], object]]]:
    def formats(verb: str) -> list[tuple[str, Path]]:
        return [
            (format.name, folder / f"{verb}{format.extensions[0]}")
            for format in graphbuilder.output_formats(verb)
        ]

    for format, path in formats("report"):
        yield f"check --format {format}", partial(_check, graph, path, expected)
    yield "fix", partial(_fix, graph, folder / "fixed", expected)
    for format, _ in formats("fix"):
        # Only what changes, since a record that ISO 2709 cannot hold would stop a whole copy.
        fix = partial(_fix, graph, folder / format, expected, format=format, changed_only=True)
        yield f"fix --changed-only --format {format}", fix
    yield "build", partial(_build, graph, folder / "built", expected)
    for format, path in formats("references"):
        yield f"references --format {format}", partial(graphbuilder.references, graph, path)
    yield "references -o FOLDER/", partial(graphbuilder.references, graph, f"{folder}/pages/")
    for format, path in formats("export"):
        yield f"export --format {format}", partial(graphbuilder.export, graph, path)
    yield "show", partial(graphbuilder.show, graph, "t0000000")
    yield "learn", partial(graphbuilder.learn, graph)


def _rules_in(path: Path) -> Counter[str]:
    csv.field_size_limit(1 << 30)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file)
        return Counter(row["rule"] for row in rows)


def _check(graph: Graph, path: Path, expected: Counter[str]) -> None:
    counts = graphbuilder.report(graph, path).counts
    require(Counter({rule: count for rule, _, count in counts}) == expected, f"totals of {path}")
    if path.suffix in (".csv", ".jsonl"):
        require(_rules_in(path) == expected, f"findings in {path}")


def _build(graph: Graph, folder: Path, expected: Counter[str]) -> None:
    graphbuilder.build(graph, folder)
    require(_rules_in(folder / "findings.csv") == expected, f"findings in {folder}")


def _fix(
    graph: Graph,
    output: Path,
    expected: Counter[str],
    *,
    format: str | None = None,
    changed_only: bool = False,
) -> None:
    log, rules = output.with_suffix(".log.csv"), graphbuilder.rules_to_fix("links")
    graphbuilder.mend(
        graph,
        output,
        select=rules,
        override_practice=True,
        log=log,
        format=format,
        changed_only=changed_only,
    )
    require(_rules_in(log) == Counter({rule: expected[rule] for rule in rules}), f"lines of {log}")


def _apart(trial: Trial) -> dict[str, Cost | str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(trial.run).result()


def compare(shape: str, size: int, commands: list[str], memory_limit: str, *, every: bool) -> bool:
    """Print a shape's row of the table. False if a command failed."""
    small, large = (_apart(Trial(shape, n, commands, memory_limit)) for n in (size, 10 * size))
    ratios, costs, failures = {}, {}, {}
    for name, cost in large.items():
        if isinstance(before := small[name], Cost) and isinstance(cost, Cost):
            ratios[name], costs[name] = cost.seconds / max(before.seconds, LEAST_SECONDS), cost
        else:
            failures[name] = cost if isinstance(cost, str) else before
    slowest = max(ratios, key=ratios.__getitem__)
    largest = max(costs, key=lambda name: costs[name].gigabytes)
    for by_time, by_memory in [(name, name) for name in costs] if every else [(slowest, largest)]:
        time = f"{ratios[by_time]:.1f}: `{by_time}`, {costs[by_time].seconds:.1f} s"
        peak = f"{costs[by_memory].gigabytes:.2f} GB: `{by_memory}`"
        print(f"| {shape} | {10 * size:,} | {time} | {peak} |", flush=True)
    for name, cause in failures.items():
        print(f"| {shape} | {10 * size:,} | `{name}` failed | {cause} |", flush=True)
    return not failures


def _some_of(known: list[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        if unknown := [name for name in text.split(",") if name not in known]:
            raise argparse.ArgumentTypeError(f"{unknown[0]} is none of {', '.join(known)}")
        return text.split(",")

    return names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", type=_some_of(list(SHAPES)), default=list(SHAPES))
    parser.add_argument("--commands", type=_some_of(list(COMMANDS)), default=list(COMMANDS))
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--memory-limit", default="500MB")
    parser.add_argument("--every", action="store_true", help="a row for each command")
    given = parser.parse_args()
    print("| Shape | Size | Worst time, against a tenth | Worst peak |\n|---|---|---|---|")
    passed = [
        compare(
            shape,
            int(SIZES.get(shape, SIZE) * given.scale),
            given.commands,
            given.memory_limit,
            every=given.every,
        )
        for shape in given.shapes
    ]
    raise SystemExit(not all(passed))


if __name__ == "__main__":
    main()
