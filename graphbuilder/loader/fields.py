"""Reading a field as a heading. What does not depend on its text is worked out once and kept."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from graphbuilder.loader.current import Current, Pairs
from graphbuilder.loader.faults import Fault
from graphbuilder.loader.headings import LOOK_ALIKES, Layout, Punctuator, punctuate
from graphbuilder.loader.rows import Form, LinkMeaning, Meaning
from graphbuilder.marc.record import (
    NON_SORT_END,
    SUBFIELD,
    split_field,
    subfields,
)
from graphbuilder.vocabulary.codes import language_tag, script_of
from graphbuilder.vocabulary.headings import kinds
from graphbuilder.vocabulary.profiles import Profile

_MOST_CACHED = 20_000


class Reading(NamedTuple):
    """Everything about a field that does not depend on its text, so that it can be cached."""

    meaning: Meaning
    link: LinkMeaning
    faults: Sequence[Fault] = ()
    #: When no subfield gave the script: the heading's own language and the cataloguing language.
    languages: tuple[str | None, str | None] | None = None


@dataclass(slots=True)
class Shape:
    """One sequence of subfield codes under one tag."""

    layout: Layout
    entity: str
    #: Picks the values that decide the field's Reading.
    control: Callable[[list[str]], Hashable]
    #: Subfields that remark on a link, such as the years of a membership.
    asides: set[str]
    readings: dict[Hashable, Reading] = field(default_factory=dict)


class FieldReader:
    def __init__(
        self,
        profile: Profile,
        punctuator: Punctuator,
        control_codes: str,
        interpret: Callable[[str, str, str, Pairs, Current], Reading],
    ) -> None:
        self._punctuator, self._control_codes, self._interpret = (
            punctuator,
            control_codes,
            interpret,
        )
        self._local_link = profile.local_link
        self._filing_mark = profile.filing_mark or NON_SORT_END
        self._shapes: dict[str, Shape] = {}

    def read(
        self, current: Current, index: int, tag: str, data: str, role: str
    ) -> tuple[Shape, Reading, Form]:
        """A field as a heading, and the row for it. This runs for every heading in the file."""
        parts = split_field(data)
        name = f"{tag}{parts[0]}{''.join(parts[1::2])}{len(parts)}"
        shape = self._shapes.get(name) or self._new_shape(name, tag, parts)
        layout = shape.layout
        filing = None
        if layout.embedded:
            text = self._punctuator.text(layout, parts)
        else:
            text = punctuate(layout.steps, parts)
        if layout.skipped or not text.isprintable() or self._filing_mark in text:
            text, filing = self._punctuator.shown_and_filed(text, layout.skipped)
        situation = shape.control(parts), role, current.context
        reading = shape.readings.get(situation)
        if reading is None:
            if len(shape.readings) > _MOST_CACHED:
                shape.readings.clear()
            reading = shape.readings[situation] = self._new_reading(
                role, tag, data, layout, current
            )
        meaning = reading.meaning
        if text > "\u0370" and reading.languages and (script := script_of(text[0])):
            meaning = _in_script(meaning, reading.languages, script)
        if reading.faults:
            current.add_faults(index, reading.faults)
        return (
            shape,
            reading,
            (current.node, index, current.positions[index], text, filing, meaning),
        )

    def _new_shape(self, name: str, tag: str, parts: list[str]) -> Shape:
        if len(self._shapes) > _MOST_CACHED:
            self._shapes.clear()
        codes = parts[1::2]
        layout = self._punctuator.layout(tag, parts[0], codes)
        places = [2 * n + 2 for n, code in enumerate(codes) if code and code in self._control_codes]
        asides = {"9", *self._punctuator.pattern(tag).omit} & set(codes) - {self._local_link}
        shape = Shape(layout, kinds()[layout.kind].entity, itemgetter(0, *places), asides)
        self._shapes[name] = shape
        return shape

    def _new_reading(
        self, role: str, tag: str, data: str, layout: Layout, current: Current
    ) -> Reading:
        pairs = subfields(data)
        kind = "topic" if layout.subdivided else layout.kind
        reading = self._interpret(role, tag, kind, pairs, current)
        faults = [*reading.faults, *_structure_faults(data, pairs)]
        meaning = reading.meaning._replace(entity=kinds()[layout.kind].entity)
        link = reading.link._replace(subdivided=layout.subdivided)
        return reading._replace(meaning=meaning, link=link, faults=faults)


@lru_cache(maxsize=1024)
def _in_script(meaning: Meaning, languages: tuple[str | None, str | None], script: str) -> Meaning:
    return meaning._replace(language=language_tag(*languages, script))


def _structure_faults(data: str, pairs: Pairs) -> list[Fault]:
    faults = []
    if stray := data.partition(SUBFIELD)[0][2:].strip():
        faults.append(Fault("invalid-code", f'"{stray}" stands before the first subfield, unread'))
    for code in dict.fromkeys(code for code, _ in pairs if not (code.isascii() and code.isalnum())):
        meant = code.translate(LOOK_ALIKES)
        hint = f"; it was read as the Latin ${meant}" if meant != code else ""
        faults.append(
            Fault("invalid-code", f'the subfield code "{code}" is no ASCII letter or digit{hint}')
        )
    return faults
