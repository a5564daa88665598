"""The benchmark. It prints a row of a Markdown table for each measurement.

    python -m benchmarks.run [--scale 0.1] [--only check,build] [--folder DIR]

Every result is compared with the generator's answer key. The `huge` row runs only when named.
"""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from benchmarks.generate import BLOCK, Generator, Key, identifier, word
from benchmarks.measure import Run, measure, require
from benchmarks.shapes import SHAPES


def row(what: str, result: str, detail: str) -> None:
    print(f"| {what} | {result} | {detail} |", flush=True)


def ratio(what: str, ours: Run, theirs: Run, of: str) -> None:
    detail = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s; {ours.gigabytes:.2f} GB"
    row(what, f"{ours.seconds / theirs.seconds:.2f} of {of}", detail)


def findings(path: Path) -> list[tuple[str, str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file)
        return sorted((found["rule"], found["record"], found["target"]) for found in rows)


def count_lines(path: Path, start: bytes) -> int:
    with path.open("rb") as file:
        return sum(line.startswith(start) for line in file)


class Benchmark:
    def __init__(self, folder: Path, scale: float) -> None:
        self.folder, self.scale = folder, scale
        self.million = int(1_000_000 * scale)
        for name in ("file", "pymarc", "checked", "built"):
            setattr(self, name, cache(getattr(self, name)))

    def file(self, size: int, dialect: str = "unimarc", suffix: str = "mrc") -> tuple[Path, Key]:
        """A generated file and its key; one left in the folder by an earlier run is used again."""
        path = self.folder / f"{dialect}-{size}.{suffix}"
        key = path.with_name(path.name + ".key")
        if not key.exists():
            key.write_text(json.dumps(sorted(Generator(size, dialect).write(path))))
        return path, set(map(tuple, json.loads(key.read_text())))

    def pymarc(self, path: Path) -> Run:
        return measure("benchmarks.rivals", "read", path)

    def checked(self, dialect: str, suffix: str) -> Run:
        path, key = self.file(self.million, dialect, suffix)
        run = measure("graphbuilder", "check", path, "-o", self.folder / "findings.jsonl")
        require(findings(self.folder / "findings.jsonl") == sorted(key), f"check on {path.name}")
        return run

    def built(self, size: int) -> tuple[Run, Path]:
        path, key = self.file(size)
        output = self.folder / f"built-{size}"
        run = measure("graphbuilder", "build", path, "-o", output, "--temp-dir", self.folder)
        require(findings(output / "findings.csv") == sorted(key), f"build on {path.name}")
        require(count_lines(output / "authorities.ttl", b"    a skos:Concept ") == size, "concepts")
        require(count_lines(output / "references.txt", b"    Connu pour") == size, "entries")
        return run, output

    def check(self) -> None:
        for dialect, name in (("unimarc", "UNIMARC"), ("marc21", "MARC 21")):
            ours, path = self.checked(dialect, "mrc"), self.file(self.million, dialect, "mrc")[0]
            ratio(
                f"`check`, {self.million:,} {name} records, ISO 2709",
                ours,
                self.pymarc(path),
                "pymarc's read",
            )

    def xml(self) -> None:
        ours, path = self.checked("unimarc", "xml"), self.file(self.million, "unimarc", "xml")[0]
        ratio(
            f"`check`, {self.million:,} UNIMARC records, MARCXML",
            ours,
            self.pymarc(path),
            "pymarc's read",
        )

    def export(self) -> None:
        size = int(300_000 * self.scale)
        path, ours_path, theirs_path = (
            self.file(size)[0],
            self.folder / "ours.ttl",
            self.folder / "theirs.ttl",
        )
        ours = measure("graphbuilder", "export", path, "--model", "skos", "-o", ours_path)
        theirs = measure("benchmarks.rivals", "obvious", path, theirs_path)
        require(count_lines(ours_path, b"    skos:prefLabel") == size, "preferred labels")
        require(
            count_lines(theirs_path, b"    skos:prefLabel") == size, "the obvious program's labels"
        )
        detail = f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s;"
        detail += f" {ours.gigabytes:.2f} GB against {theirs.gigabytes:.2f} GB"
        row(
            f"`export --model skos`, {size:,} records",
            f"{theirs.seconds / ours.seconds:.1f} times as fast as the obvious program",
            detail,
        )

    def build(self) -> None:
        # A short run is at the mercy of the machine's noise, so this is the middle of three pairs.
        size = self.million // 10
        path = self.file(size)[0]
        pairs = [(Benchmark.built(self, size)[0], Benchmark.pymarc(self, path)) for _ in range(3)]
        ours, theirs = sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[1]
        ratio(f"`build`, {size:,} records", ours, theirs, "pymarc's read")
        run = self.built(self.million)[0]
        row(f"`build`, {self.million:,} records", f"{run.gigabytes:.2f} GB", f"{run.seconds:.1f} s")

    def huge(self) -> None:
        small, run = self.built(self.million)[0], self.built(10 * self.million)[0]
        result = (
            f"{run.gigabytes:.2f} GB, {run.seconds / small.seconds:.1f} times the time of a tenth"
        )
        row(
            f"`build`, {10 * self.million:,} records",
            result,
            f"{run.seconds:.0f} s against {small.seconds:.0f} s",
        )

    def fix(self) -> None:
        path, key = self.file(self.million, "unimarc", "mrc")
        copy = self.folder / "fixed.mrc"
        run = measure("graphbuilder", "fix", path, "-o", copy)
        with Path(f"{copy}.log.csv").open(encoding="utf-8-sig", newline="") as log:
            added = {
                (line["rule"], line["other"], line["record"])
                for line in csv.DictReader(log)
                if line["action"] == "added"
            }
        require(added == {fault for fault in key if fault[0] == "missing-reciprocal"}, "fix")
        ratio(f"`fix`, {self.million:,} records", run, self.checked("unimarc", "mrc"), "`check`")

    def start(self) -> None:
        graph, number = self.built(self.million)[1] / "graph.duckdb", self.million // 2 + 410
        for what, arguments, expected in (
            (
                f"`show` on a saved graph of {self.million:,}",
                ["show", graph, "--id", identifier(number)],
                word(number)[1:],
            ),
            ("`check` on a sample", ["check", "samples/faulty.txt"], "missing-reciprocal"),
            ("`--help`", ["--help"], "Commands"),
        ):
            runs = [measure("graphbuilder", *arguments) for _ in range(5)]
            require(expected in runs[0].output, what)
            row(what, f"{statistics.median(run.seconds for run in runs):.2f} s", "median of 5")

    def serve(self) -> None:
        graph = self.built(self.million)[1] / "graph.duckdb"
        command = [sys.executable, "-m", "graphbuilder", "serve", str(graph), "--port", "0"]
        numbers = [self.million // 21 * n // BLOCK * BLOCK + 410 for n in range(1, 21)]
        started = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stderr.readline())[0]
                row(
                    "`serve`: start",
                    f"{time.perf_counter() - started:.0f} s",
                    "runs every rule and sorts the headings",
                )
                for what, pages in (
                    (
                        "search by the start",
                        [(f"search?q={quote(word(n))}", identifier(n)) for n in numbers],
                    ),
                    (
                        "search inside headings",
                        [
                            (f"search?q={1700 + n % 280}+{quote(word(n))}", identifier(n))
                            for n in numbers
                        ],
                    ),
                    ("record page", [(f"record?id={identifier(n)}", word(n)[1:]) for n in numbers]),
                    ("record page of a hub", [(f"record?id={identifier(400)}", "neighbours")] * 20),
                ):
                    times = [_timed_page(address + page, expected) for page, expected in pages]
                    row(
                        f"`serve`: {what}",
                        f"{statistics.median(times):.0f} ms",
                        f"median of 20; slowest {max(times):.0f} ms",
                    )
            finally:
                server.terminate()

    def shapes(self) -> None:
        for name, shape in SHAPES.items():
            runs = []
            for size in (self.million // 40, self.million // 10):
                records, expected = shape(size)
                path, report = self.folder / "shape.txt", self.folder / "shape.jsonl"
                path.write_text("".join(records))
                runs.append(measure("graphbuilder", "check", path, "-o", report))
                require(Counter(rule for rule, _, _ in findings(report)) == expected, name)
            result = f"{runs[1].seconds / runs[0].seconds:.1f} times the time of a quarter"
            row(
                f"`check`: {name}, size {size:,}",
                result,
                f"{runs[1].seconds:.1f} s; {runs[1].gigabytes:.2f} GB",
            )


def _timed_page(address: str, expected: str) -> float:
    started = time.perf_counter()
    with urlopen(address) as response:
        page = response.read().decode()
    elapsed = 1000 * (time.perf_counter() - started)
    require(expected in page, address)
    return elapsed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--only", default="check,xml,export,build,fix,start,serve,shapes")
    parser.add_argument("--folder", type=Path, help="keep the generated files here")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        benchmark = Benchmark(given.folder or Path(temporary), given.scale)
        benchmark.folder.mkdir(parents=True, exist_ok=True)
        print("| Run | Result | Detail |\n|---|---|---|")
        for part in given.only.split(","):
            getattr(benchmark, part)()
