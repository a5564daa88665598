"""Class numbers, each written as its classification, a blank and the number: `ddc 833.6`."""

import re
from typing import NamedTuple

from graphbuilder.loader.draft import Draft
from graphbuilder.loader.folding import fold
from graphbuilder.loader.headings import printable
from graphbuilder.marc.record import subfields


class ClassField(NamedTuple):
    #: Empty where $2 names it.
    classification: str = ""
    #: The subfields that end a span, and that name an auxiliary table.
    end: str = "b"
    table: str = ""

    def add(self, draft: Draft, index: int, tag: str, data: str) -> None:
        numbers: list[str] = []
        name, table = self.classification, ""
        for code, written in subfields(data):
            if not (value := printable(written).strip()):
                continue
            if code == "a":
                numbers.append(table + value)
            elif code == self.end and numbers:
                numbers[-1] += "-" + value
            elif code == self.table:
                table = f"T{value}--"
            elif code == "2" and not name:
                name = re.sub("[^a-z0-9]+", "-", fold(value)).strip("-")
        draft.classes = [*(draft.classes or ()), *(f"{name or 'other'} {n}" for n in numbers)]
