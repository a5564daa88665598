"""A seeded generator of realistic authority files, with planted faults and their answer key.

It shares no code with graphbuilder, so the key is an independent judge.

    python -m benchmarks.generate 100000 big.mrc [--dialect marc21] [--clean]
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import escape

BLOCK = 1000
HUB_LINKS = 20_000
SYLLABLES = """ba be bo da de di fa fo ga gu ka ki la le li lo ma me mi mo na ne no pa ra ré ri
sa tö va""".split()
FORENAMES = "Anne Émile François Hélène Jean José Marie Ólafur Paul Pierre Sophie Zoë".split()
WORDS = """archives catalogue édition enquête études histoire inventaire lettres mémoires recueil
revue société""".split()
SCRIPTS = [
    ("ca0y", "rus", str.maketrans("abdefgiklmnoprstuvéö", "абдефгиклмнопрстувэё")),
    ("ga0y", "gre", str.maketrans("abdefgiklmnoprstuvéö", "αβδεφγικλμνοπρστυψέό")),
    ("fa1y", "ara", str.maketrans("abdefgiklmnoprstuvéö", "ابدهفغيكلمنوثرستعظحخ")),
]
#: Each relation's inverse, its UNIMARC $5, and its MARC 21 subfields.
RELATIONS = {
    "earlier": ("later", "a", "$wa"),
    "later": ("earlier", "b", "$wb"),
    "broader": ("narrower", "g", "$wg"),
    "narrower": ("broader", "h", "$wh"),
    "spouse": ("spouse", "xxxe", "$wr$iSpouse:"),
    "parent": ("child", "xxxg", "$wr$iParent:"),
    "child": ("parent", "xxxh", "$wr$iChild:"),
    "member": ("group", "xxxk", "$wr$iMember:"),
    "group": ("member", "xxxl", "$wr$iCorporate body:"),
    "related": ("related", "", ""),
    "creator": (None, "xxxxa", "$wr$iCreator:"),
}
#: The last digits of each kind's tag, and its indicators, in UNIMARC and in MARC 21.
TAGS = {
    "person": (("00", " 1"), ("00", "1 ")),
    "body": (("10", "02"), ("10", "2 ")),
    "topic": (("50", "  "), ("50", "  ")),
    "work": (("30", "  "), ("30", " 0")),
}

Field = tuple[str, str]
#: A rule, the record that holds the field, and the target.
Key = set[tuple[str, str, str]]


@dataclass
class Link:
    target: int
    relation: str
    by_heading: bool = False
    #: The record whose heading the link shows, when that is not its target.
    shows: int | None = None


@dataclass
class Plan:
    links: list[Link] = field(default_factory=list)
    #: The record whose heading this one repeats.
    twin: int | None = None


def identifier(number: int) -> str:
    return f"gb{number:09d}"


def kind(number: int) -> str:
    place = number % BLOCK
    return (
        "topic" if place < 150 else "body" if place < 300 else "work" if place < 400 else "person"
    )


def word(number: int) -> str:
    """A different pronounceable word for each number."""
    number, text = number * 7_654_321 % 30**5, ""
    for _ in range(5):
        number, digit = divmod(number, 30)
        text += SYLLABLES[digit]
    return text


class Generator:
    def __init__(self, size: int, dialect: str = "unimarc", seed: int = 1, *, faults: bool = True):
        self.size, self.faults, self.marc21 = size, faults, dialect == "marc21"
        self.random = random.Random(seed)
        self.key: Key = set()

    def _plant(self, rule: str, record: int, target: int) -> None:
        self.key.add((rule, identifier(record), identifier(target)))

    def _tie(self, plans: dict[int, Plan], one: int, other: int, relation: str) -> None:
        """Link two records both ways, now and then with a fault."""
        if one not in plans or other not in plans:
            return
        there, back = Link(other, relation), Link(one, RELATIONS[relation][0] or "")
        luck = self.random.random() if self.faults else 1
        plans[one].links.append(there)
        if luck < 0.02:
            self._plant("missing-reciprocal", one, other)
            return
        if luck < 0.025 and relation == "earlier":
            back.relation = relation
            self._plant("wrong-reciprocal", min(one, other), max(one, other))
        elif 0.025 <= luck < 0.03 and relation != "related":
            back.relation = "related"
            self._plant("vague-reciprocal", one, other)
        elif 0.03 <= luck < 0.035:
            there.shows = other + 20_000 * BLOCK
            self._plant("stale-heading", one, other)
        elif 0.035 <= luck < 0.075:
            there.by_heading = True
            self._plant("missing-identifier", one, other)
        plans[other].links.append(back)

    def _plan(self, first: int) -> dict[int, Plan]:
        plans = {number: Plan() for number in range(first, min(first + BLOCK, self.size))}
        pick = self.random.randrange
        # The blocks' first topics form one chain, so the hierarchy deepens with the file.
        if first:
            plans[first].links.append(Link(first - BLOCK, "broader"))
        if first + BLOCK < self.size:
            plans[first].links.append(Link(first + BLOCK, "narrower"))
        for place in range(1, 120):
            self._tie(plans, first + place, first + pick(max(0, place - 6), place), "broader")
        for place in range(120, 140):
            self._tie(plans, first + place, first + 140, "broader")
            self._tie(plans, first + place, first + pick(60, 120), "broader")
        for place in range(121, 140, 2):
            self._tie(plans, first + place, first + place - 1, "related")
        for place in range(150, 290, 2):
            self._tie(plans, first + place + 1, first + place, "earlier")
            self._tie(plans, first + place, first + pick(410, 990), "member")
        for place in range(410, 990, 4):
            relation = self.random.choice(("spouse", "parent", "related"))
            self._tie(plans, first + place, first + place + 1, relation)
        # Works name their creator one way, which lets a hub pass ISO 2709's size limit.
        hub = first - first % (HUB_LINKS // 100 * BLOCK) + 400
        for number in range(first + 300, min(first + 400, self.size) if hub < self.size else 0):
            plans[number].links.append(Link(hub, "creator"))
        if self.faults and first + BLOCK <= self.size:
            self._plant_rare_faults(plans, first)
        return plans

    def _plant_rare_faults(self, plans: dict[int, Plan], first: int) -> None:
        absent = first + 995 + 20_000 * BLOCK
        plans[first + 995].links.append(Link(absent, "related"))
        written = "(XX-GEN)" * self.marc21 + identifier(absent)
        self.key.add(("unresolved-link", identifier(first + 995), written))
        plans[first + 996].links.append(Link(first + 996, "related"))
        self._plant("self-link", first + 996, first + 996)
        plans[first + 998].twin = first + 997
        self._plant("duplicate-heading", first + 998, first + 997)
        if first % (10 * BLOCK) == 0:
            ring = [first + 145, first + 146, first + 147]
            for lower, upper in zip(ring, [*ring[1:], ring[0]], strict=True):
                plans[lower].links.append(Link(upper, "broader"))
                plans[upper].links.append(Link(lower, "narrower"))
            self._plant("hierarchy-cycle", ring[0], ring[1])

    def _heading(self, block: str, number: int, control: str = "", form: str = "") -> Field:
        own = kind(number)
        digits, marks = TAGS[own][self.marc21]
        name = (form or word(number)).capitalize()
        if own == "person":
            forename, born = FORENAMES[number % 12], 1700 + number % 280
            text = f"$a{name}$b{forename}$f{born}-{born + 70}"
            if self.marc21:
                text = f"$a{name}, {forename},$d{born}-{born + 70}"
        elif own == "body":
            text = f"$aInstitut {name}$bService des {WORDS[number % 12]}"
        else:
            text = f"$a{name} et {WORDS[number % 12]}"
        return block + digits, marks + control + text

    def _link(self, link: Link) -> Field:
        _, code, words = RELATIONS[link.relation]
        target = "" if link.by_heading else identifier(link.target)
        if self.marc21:
            tag, data = self._heading("5", link.shows or link.target, words)
            return tag, f"{data}$0(XX-GEN){target}" if target else data
        control = (f"$3{target}" if target else "") + (f"$5{code}" if code else "")
        return self._heading("5", link.shows or link.target, control)

    def _record(self, number: int, plan: Plan) -> tuple[str, list[Field]]:
        luck, name = self.random.getrandbits(24), word(number)
        title = f"{WORDS[luck % 12]} de {name}"
        variants = [
            self._heading("4", number, form=name + ending)
            for ending in ("x", "sz", "ck")[: 1 + luck % 3]
        ]
        if luck % 5 == 0:
            script, language, letters = SCRIPTS[luck // 5 % 3]
            control = "" if self.marc21 else f"$7ba0y{script}$8fre{language}"
            variants.append(self._heading("4", number, control, name.translate(letters)))
        links = sorted(map(self._link, plan.links), key=lambda link: link[0])
        note = f"Connu pour ses {title}"
        source = f"$a{title.capitalize()}, {1900 + luck % 120}"
        head = [("001", identifier(number))]
        if self.marc21:
            return "00000nz  a2200000n  4500", [
                *head,
                ("003", "XX-GEN"),
                ("005", "20240301120000.0"),
                ("008", "240301n| azannaabn          |a aaa      "),
                ("035", f"  $a(OTHER){luck}{number}"),
                ("040", "  $aXX-GEN$bfre$cXX-GEN"),
                ("043", "  $cFR"),
                ("046", f"  $s{1900 + luck % 120}"),
                self._heading("1", plan.twin or number),
                ("370", "  $cFrance"),
                ("377", "  $afre"),
                *variants,
                *links,
                ("667", "  $aVérifié en 2024"),
                ("670", "  " + source),
                ("670", "  $aCatalogue général"),
                ("678", f"0 $a{note}"),
            ]
        return "00000cx  a2200000   450 ", [
            *head,
            ("003", f"https://example.org/authorities/{identifier(number)}"),
            ("005", "20240301120000.0"),
            ("035", f"  $a{luck}{number}"),
            ("100", f"  $a20{luck % 25:02d}0301afrey50      ba0"),
            ("101", "  $afre"),
            ("102", "  $aFR"),
            ("106", "  $a0$b1$c0"),
            ("152", "  $aAFNOR"),
            self._heading("2", plan.twin or number, "$7ba0yba0y$8frefre"),
            ("300", f"0 $a{note}"),
            *variants,
            *links,
            ("801", " 0$aFR$bGEN$c20240301"),
            ("801", " 3$aFR$bGEN$c20240301$gAFNOR"),
            ("810", "  " + source),
            ("810", "  $aCatalogue général, consulté en 2024"),
        ]

    def records(self) -> Iterator[tuple[str, list[Field]]]:
        """Each record's leader and fields; `$` stands for the subfield delimiter."""
        for first in range(0, self.size, BLOCK):
            for number, plan in self._plan(first).items():
                yield self._record(number, plan)

    def write(self, path: Path) -> Key:
        """Write MARCXML if the name ends in .xml, or else ISO 2709, and return the key."""
        with path.open("wb") as file:
            if path.suffix == ".xml":
                file.write(b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
                file.writelines(as_xml(*record) for record in self.records())
                file.write(b"</collection>\n")
            else:
                file.writelines(as_iso2709(*record) for record in self.records())
        return self.key


def as_iso2709(leader: str, fields: list[Field]) -> bytes:
    values = [data.replace("$", "\x1f").encode() + b"\x1e" for _, data in fields]
    directory, offset = "", 0
    for (tag, _), value in zip(fields, values, strict=True):
        directory += f"{tag}{len(value):04d}{offset:05d}"
        offset += len(value)
    base = 25 + len(directory)
    header = f"{base + offset + 1:05d}{leader[5:12]}{base:05d}{leader[17:]}{directory}\x1e"
    return header.encode() + b"".join(values) + b"\x1d"


def as_xml(leader: str, fields: list[Field]) -> bytes:
    lines = [f"<record>\n <leader>{leader}</leader>"]
    for tag, data in fields:
        if tag < "010":
            lines.append(f' <controlfield tag="{tag}">{escape(data)}</controlfield>')
            continue
        lines.append(f' <datafield tag="{tag}" ind1="{data[0]}" ind2="{data[1]}">')
        lines += [
            f'  <subfield code="{part[0]}">{part[1:]}</subfield>'
            for part in escape(data).split("$")[1:]
        ]
        lines.append(" </datafield>")
    return "\n".join([*lines, "</record>\n"]).encode()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("path", type=Path)
    parser.add_argument("--dialect", choices=["unimarc", "marc21"], default="unimarc")
    parser.add_argument("--clean", action="store_true")
    given = parser.parse_args()
    key = Generator(given.size, given.dialect, faults=not given.clean).write(given.path)
    print(f"{given.size:,} records, {len(key):,} planted faults")
