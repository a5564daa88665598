"""Generated UNIMARC with the variety of IdRef's fields and the density of BnF's links.

The sample of IdRef has 341 shapes of field, and that of BnF seven links a record.
"""

import re

from benchmarks.generate import WORDS, Field, Generator, Link, Plan, identifier, word

PHRASES = {
    "earlier": "Avant, voir", "later": "Après, voir", "spouse": "Conjoint", "parent": "Enfant de",
    "child": "Parent de", "member": "A pour membre", "group": "Membre de",
}  # fmt: skip
#: Further tags, each with the subfields that may follow its $a.
OTHER_FIELDS = {
    "033": "2Cd", "035": "29C", "103": "b", "120": "", "301": "b", "302": "78", "330": "78",
    "340": "78b", "356": "7", "686": "c2", "810": "b78", "815": "7", "822": "2dux", "830": "8",
    "856": "ue", "899": "5", "900": "78", "901": "78", "990": "bcd",
}  # fmt: skip
_CONTROLS = ("$7ba0yba0y", "$8frefre", "$90")


def shape(field: Field) -> str:
    """A field's tag, indicators and subfield codes."""
    tag, data = field
    return tag if tag < "010" else tag + data[:2] + "".join(re.findall(r"\$(.)", data))


class VariedGenerator(Generator):
    def _plan(self, first: int) -> dict[int, Plan]:
        plans, faults = super()._plan(first), self.faults
        self.faults = False  # so that a record has as many findings as in the plain file
        for place in range(410, 987):
            for body in self.random.sample(range(151, 300, 2), 3):
                self._tie(plans, first + body, first + place, "member")
            for step in (2, 3):
                self._tie(plans, first + place, first + place + step, "related")
        self.faults = faults
        return plans

    def _with_controls(self, field: Field) -> Field:
        tag, data = field
        absent = [control for control in _CONTROLS if control[:2] not in data]
        controls = "".join(control for control in absent if self.random.random() < 0.5)
        return tag, data.replace("$a", controls + "$a", 1)

    def _link(self, link: Link) -> Field:
        tag, data = self._with_controls(super()._link(link))
        phrase = f"$0{PHRASES[link.relation]}" if link.relation in PHRASES else ""
        return tag, data[:2] + phrase + data[2:]

    def _record(self, number: int, plan: Plan) -> tuple[str, list[Field]]:
        leader, fields = super()._record(number, plan)
        fields = [self._with_controls(field) if field[0][0] == "4" else field for field in fields]
        for tag in self.random.sample(sorted(OTHER_FIELDS), 5):
            codes = [code for code in OTHER_FIELDS[tag] if self.random.random() < 0.5]
            rest = "".join(f"${code}{self.random.choice(WORDS)}" for code in codes)
            value = (
                identifier(number)[2:] if tag < "100" else f"{word(number)} {WORDS[number % 12]}"
            )
            fields.append((tag, f"{self.random.choice(' 01')} $a{value}{rest}"))
        return leader, sorted(fields, key=lambda field: field[0])
