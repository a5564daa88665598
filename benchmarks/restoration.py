"""The restoration trial: does `fix` put back what a cataloguer wrote?

    python -m benchmarks.restoration FILE...

Over four rounds, one side is taken out of a quarter of the two-way links, alternating the side.
Plain `fix` then runs, and what it adds is compared with what was taken out.
"""

import copy
import sys
import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import duckdb
import pymarc

import graphbuilder
from graphbuilder.graph.store import StoredRecord

ROUNDS = 4
#: Codes that say nothing: fillers, "other", and IdRef's "unknown".
_UNSPECIFIC = "xzu|# "
#: A profile that keeps the built-in one's identifiers and codes, and none of its phrases.
_WITHOUT_PHRASES = 'extends = "{}"\nphrases = {{}}\nusual_answers = {{}}\n'


@dataclass(frozen=True)
class Result:
    links: int
    written: int
    right: int


def meaning(pairs: list[tuple[str, str]], is_unimarc: bool) -> tuple[object, ...]:
    """A link's phrase or designator, and its specific codes."""
    words = [v.strip(" :").casefold() for code, v in pairs if code in ("0" if is_unimarc else "i4")]
    written = "".join(value for code, value in pairs if code == ("5" if is_unimarc else "w"))
    nothing = _UNSPECIFIC if is_unimarc else "n|# "
    return tuple(words), {
        (place, code) for place, code in enumerate(written) if code not in nothing
    }


def _subfields(line: str) -> list[tuple[str, str]]:
    return [(part[0], part[1:]) for part in line.split("$")[1:]]


def trial(path: Path, *, built_in_phrases: bool = True, first_side: int = 0) -> Result:
    """`first_side`, 0 or 1, says which side of a round's first link is taken out."""
    with graphbuilder.load(path) as graph, tempfile.TemporaryDirectory() as folder:
        profile = graph.sources[0].profiles[0]
        is_unimarc = "UNIMARC" in graph.describe()[0]
        if not built_in_phrases:
            Path(folder, "plain.toml").write_text(_WITHOUT_PHRASES.format(profile))
            profile = str(Path(folder, "plain.toml"))
        graph.save(Path(folder, "graph.duckdb"))
        records, links = _read(Path(folder, "graph.duckdb"))
        pairs = sorted(
            (one, other) for one, other in links if one < other and (other, one) in links
        )
        written = right = 0
        for turn in range(ROUNDS):
            sides = enumerate(pairs[turn::ROUNDS], first_side)
            taken = {pair[::-1] if number % 2 else pair for number, pair in sides}
            gone = {(ends[0], index) for ends in taken for index in links[ends]}
            for change in graphbuilder.fix(_without(records, gone), dry_run=True, profile=profile):
                if change.action == "added" and (ends := (change.record, change.other)) in taken:
                    originals = [records[change.record].fields[index] for index in links[ends]]
                    meanings = [meaning(field.subfields, is_unimarc) for field in originals]
                    written += 1
                    right += meaning(_subfields(change.after), is_unimarc) in meanings
    return Result(len(pairs), written, right)


def _read(graph: Path) -> tuple[dict[str, pymarc.Record], dict[tuple[str, str], list[int]]]:
    """A saved graph's records, and the places of the fields by which each traces another."""
    with duckdb.connect(graph, read_only=True) as saved:
        stored = saved.sql("SELECT id, leader, tags, fields FROM marc JOIN records USING (node)")
        records = {
            id: StoredRecord(*parts).parsed().to_pymarc() for id, *parts in stored.fetchall()
        }
        traced = saved.sql(
            """SELECT r.id, t.id, list(l.field) FROM links l
            JOIN records r USING (node) JOIN records t ON t.node = l.target
            WHERE l.role = 'tracing' AND NOT r.deleted AND NOT t.deleted GROUP BY ALL"""
        )
        return records, {(holder, target): places for holder, target, places in traced.fetchall()}


def _without(records: dict[str, pymarc.Record], gone: set[tuple[str, int]]) -> list[pymarc.Record]:
    copies = []
    for id, record in records.items():
        copies.append(copy.copy(record))
        copies[-1].fields = [f for index, f in enumerate(record.fields) if (id, index) not in gone]
    return copies


if __name__ == "__main__":
    for name in sys.argv[1:]:
        for phrases, side in product((True, False), (0, 1)):
            result = trial(Path(name), built_in_phrases=phrases, first_side=side)
            share = f"{result.right / result.written:.1%}" if result.written else ""
            cells = Path(name).name, "yes" if phrases else "no", side, *vars(result).values(), share
            print("| " + " | ".join(map(str, cells)) + " |")
