"""diff finds exactly the changes that were planted, and none in a file that was only rewritten."""

import copy
import io
import random
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace

import pytest
from helpers import parse, rows, serialise, shared

import graphbuilder
from graphbuilder.graph.store import StoredRecord
from graphbuilder.loader.claims import declaring_unicode
from graphbuilder.resolver.differences import comparison

WORDS = "Rivière Çanal Müller Øresund Dvořák Łódź Señora Élan".split()
IN_BOTH_SETS = re.compile("[\x1f-~àâçèéêëîïôöûüÉ]*")
SERIALISATIONS = ["ISO 2709", "MARCXML", "MARC-in-JSON", "MarcEdit text", "line notation"]


@dataclass
class Authority:
    heading: str
    #: Each variant's text, and each target's identifier, with its code.
    variants: dict[str, str] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)
    note: str = "As found"
    is_deleted: bool = False
    successor: str | None = None
    absorbed: list[str] = field(default_factory=list)


def unimarc(id, record, headings):
    yield f"LDR 00000{'d' if record.is_deleted else 'n'}x##j2200000###450#"
    yield "100 ##$a20200101afrey50######ba0"
    yield f"250 ##$a{record.heading}"
    yield f"300 0#$a{record.note}"
    yield from (f"035 ##$a{each}$9sudoc" for each in record.absorbed)
    yield from (f"450 ##$5{code}$a{text}" for text, code in record.variants.items())
    yield from (f"550 ##$3{to}$5{code}$a{headings[to]}" for to, code in record.links.items())
    if record.successor:
        yield f"835 ##$3{record.successor}$b{headings[record.successor]}"


def marc21(id, record, headings):
    yield f"LDR 00000{'d' if record.is_deleted else 'n'}z##a2200000n##4500"
    yield "003 XX"
    yield f"150 ##$a{record.heading}"
    yield f"680 ##$i{record.note}"
    yield from (f"035 ##$z(XX){each}" for each in record.absorbed)
    yield from (f"450 ##$w{code}$a{text}" for text, code in record.variants.items())
    yield from (f"550 ##$w{code}$a{headings[to]}$0(XX){to}" for to, code in record.links.items())
    if record.successor:
        yield f"682 ##$a{headings[record.successor]}$0(XX){record.successor}"


def written(records, dialect, headings, chance):
    """In any order, serialisation and Unicode form, and with any 005."""
    parsed = []
    for id, record in records.items():
        leader, *lines = dialect(id, record, headings)
        stamp = f"005 20{chance.randrange(10, 26)}0101000000.0"
        lines = [f"001 {id}", stamp, *sorted(lines, key=lambda line: line[:3])]
        parsed += parse("\n".join([leader, *lines]))
    return rewritten(parsed, chance.choice(SERIALISATIONS), chance)


def rewritten(records, serialisation, chance):
    form, shuffled = chance.choice(["NFC", "NFD"]), []
    for record in chance.sample(records, len(records)):
        pairs = chance.sample(list(zip(record.tags, record.fields, strict=True)), len(record.tags))
        # A listing is told into records by the order of its tags.
        pairs.sort(
            key=lambda pair: pair[0] if serialisation == "line notation" else pair[0] > "009"
        )
        fields = [unicodedata.normalize(form, data) for _, data in pairs]
        shuffled.append(replace(record, tags=[tag for tag, _ in pairs], fields=fields))
    return serialise(shuffled, serialisation)


class Month:
    """A file, and the same after some changes, each of which is noted as diff should report it."""

    def __init__(self, chance, size=120):
        self.chance, self.serial = chance, 0
        self.old = {f"r{n}": Authority(self.name()) for n in range(size)}
        for id, record in self.old.items():
            record.variants = {self.name(): "a" for _ in range(2)}
            record.links = dict.fromkeys(chance.sample(sorted(set(self.old) - {id}), 3), "g")
        #: Links keep the heading that their target had at first.
        self.headings = {id: record.heading for id, record in self.old.items()}
        self.new, self.planted, self.broken = copy.deepcopy(self.old), [], set()
        self.untouched, self.otherwise = chance.sample(sorted(self.old), size), 0
        edits = [getattr(self, name) for name in dir(self) if name.startswith("plant_")]
        for edit in [*edits, *chance.choices(edits, k=30)]:
            edit(id := self.untouched.pop(), self.new[id])

    def name(self):
        self.serial += 1
        return f"{self.chance.choice(WORDS)} {self.serial}"

    def note(self, change, id, target=""):
        self.planted.append((change, id, target))

    def stale(self):
        live = {id: record for id, record in self.new.items() if not record.is_deleted}
        return {(to, id) for id, record in live.items() for to in record.links if to in self.broken}

    def plant_addition(self, id, record):
        self.new[id + "b"] = replace(copy.deepcopy(record), heading=self.name())
        self.note("added", id + "b")

    def plant_removal(self, id, record):
        del self.new[id]
        self.broken.add(id)
        self.note("removed", id)

    def plant_deletion(self, id, record):
        record.is_deleted, record.variants = True, {}
        self.broken.add(id)
        self.note("deleted", id)

    def plant_replacement(self, id, record):
        record.is_deleted, record.successor = True, self.untouched.pop()
        self.broken.add(id)
        self.note("replaced", id, record.successor)

    def plant_merger(self, id, record):
        del self.new[id]
        self.new[heir := self.untouched.pop()].absorbed.append(id)
        self.broken.add(id)
        self.otherwise += 1
        self.note("replaced", id, heir)

    def plant_heading(self, id, record):
        record.heading = self.name()
        self.broken.add(id)
        self.note("heading-changed", id)

    def plant_variants(self, id, record):
        record.variants.popitem()
        record.variants[self.name()] = "a"
        self.note("variant-removed", id)
        self.note("variant-added", id)

    def plant_variant_edits(self, id, record):
        recoded, respelt = record.variants
        record.variants = {recoded: "d", respelt.upper() + ".": "a"}
        self.note("variant-changed", id)
        self.note("variant-changed", id)

    def plant_links(self, id, record):
        added = self.chance.choice(sorted(set(self.untouched) - set(record.links)))
        self.untouched.remove(added)
        self.note("link-removed", id, record.links.popitem()[0])
        record.links[added] = "g"
        self.note("link-added", id, added)

    def plant_link_code(self, id, record):
        # A target that is merged afterwards would be reported as its successor.
        self.untouched.remove(target := self.chance.choice(self.untouched))
        self.old[id].links[target], record.links[target] = "g", "h"
        self.note("link-changed", id, target)

    def plant_note(self, id, record):
        record.note = "Revised"
        self.otherwise += 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("dialect", "profile"), [(unimarc, "idref"), (marc21, "marc21")])
def test_diff_finds_exactly_the_planted_changes(file, monkeypatch, seed, dialect, profile):
    monkeypatch.setattr(comparison, "_RECORDS_AT_A_TIME", 50)
    chance = random.Random(f"{seed} {profile}")
    month = Month(chance)
    old, new = (
        file(written(records, dialect, month.headings, chance))
        for records in (month.old, month.new)
    )
    found = list(graphbuilder.diff(old, new, profile=profile))
    assert sorted((d.change, d.record, d.target) for d in found) == sorted(month.planted)
    assert {(d.record, id) for d in found for id in d.stale_records} == month.stale()
    for change in (d for d in found if d.change == "heading-changed"):
        assert change.before == month.old[change.record].heading
        assert change.after == change.heading == month.new[change.record].heading
    summary = graphbuilder.report_diff(old, new, io.BytesIO(), profile=profile)
    assert +Counter(summary.counts) == Counter(change for change, _, _ in month.planted)
    assert (summary.otherwise_changed, summary.stale_links) == (month.otherwise, len(month.stale()))


def records_of(graph):
    return [
        StoredRecord(*row).parsed() for row in rows(graph, "SELECT leader, tags, fields FROM marc")
    ]


def summary_of(old, new):
    return str(graphbuilder.report_diff(old, new, io.BytesIO()))


@pytest.mark.parametrize(
    ("name", "serialisation"),
    [
        ("unimarc/idref-859.xml", "line notation"),
        ("unimarc/bnf-191.xml", "MarcEdit text"),
        ("unimarc/bnf-191.xml", "line notation"),
        ("unimarc/koha-test-1000", "MARCXML"),
        ("marc21/k10plus-545.mrc", "line notation"),
        ("marc21/lc-subjects-64.mrc", "MARC-in-JSON"),
        ("marc21/koha-authorities-1706.xml", "ISO 2709"),
    ],
)
def test_a_real_file_does_not_differ_from_itself_rewritten(file, name, serialisation):
    with graphbuilder.load(shared(f"data/{name}")) as graph:
        again = file(rewritten(records_of(graph), serialisation, random.Random(name)))
        assert summary_of(graph, again) == "No differences"


def test_a_real_file_does_not_differ_from_its_listing():
    export, listing = (shared(f"data/unimarc/koha-roubaix-158.{end}") for end in ("mrc", "txt"))
    assert summary_of(export, listing) == "No differences"


@pytest.mark.parametrize(
    ("name", "charset"),
    [("unimarc/idref-859.xml", "iso5426"), ("marc21/lc-names-5000.mrc", "marc8")],
)
def test_a_real_file_does_not_differ_from_itself_in_another_character_set(file, name, charset):
    with graphbuilder.load(shared(f"data/{name}")) as graph:
        records = [r for r in records_of(graph) if IN_BOTH_SETS.fullmatch("".join(r.fields))]
    assert sum(not record.is_ascii for record in records) > 3
    unicode = serialise(map(declaring_unicode, records), "MARCXML")
    for record in records:
        record.leader = record.leader[:9] + " " + record.leader[10:]
        record.fields = [data.replace("frey50    ", "frey0103  ") for data in record.fields]
    legacy = file(serialise(records, "ISO 2709", charset))
    summary = graphbuilder.report_diff(file(unicode), legacy, io.BytesIO())
    assert not summary.differs and "UTF-8" not in summary.sources[1]
