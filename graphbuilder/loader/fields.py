"""Reading a field as a heading. What does not depend on its text is worked out once and kept."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from graphbuilder.graph.schema import FaultKind
from graphbuilder.loader.draft import Draft, Pairs
from graphbuilder.loader.faults import Fault
from graphbuilder.loader.headings import ALEPH_MARK, LOOK_ALIKES, Layout, Punctuator, punctuate
from graphbuilder.loader.rows import FieldCoding, HeadingRow, LinkCoding, Role
from graphbuilder.loader.scripts import main_script
from graphbuilder.marc.record import NON_SORT_END, SUBFIELD, split_field, subfields
from graphbuilder.vocabulary.codes import language_subtag, language_tag
from graphbuilder.vocabulary.headings import MARC21, kinds
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Profile

_MOST_CACHED = 20_000
#: A MARC 21 field's language, as the GND's $9 or the provenance in $7 gives it.
_STATED_LANGUAGE = re.compile("\x1f(?:9L:|7\\(dpeloe\\))([a-z]{3})\\b")


class Interpretation(NamedTuple):
    """Everything about a field that does not depend on its text, so that it can be cached."""

    coding: FieldCoding
    link: LinkCoding
    faults: Sequence[Fault] = ()
    #: When the letters decide the script: the heading's own language and that of cataloguing.
    languages: tuple[str | None, str | None] | None = None


@dataclass(slots=True)
class FieldPlan:
    """How to read every field that has one tag, pair of indicators and sequence of codes."""

    layout: Layout
    entity: str
    #: Picks the values that decide the field's Interpretation.
    control_values: Callable[[list[str]], Hashable]
    #: Subfields that remark on a link, such as the years of a membership.
    remark_codes: set[str]
    may_state_language: bool
    interpretations: dict[Hashable, Interpretation] = field(default_factory=dict)


class FieldReader:
    def __init__(
        self,
        profile: Profile,
        punctuator: Punctuator,
        control_codes: str,
        interpret: Callable[[Role, str, str, Pairs, Draft], Interpretation],
    ) -> None:
        self._punctuator = punctuator
        self._control_codes = control_codes
        self._interpret = interpret
        self._by_naco = profile.dialect == MARC21
        self._local_link = profile.local_link
        self._filing_mark = profile.filing_mark or NON_SORT_END
        self._plans: dict[str, FieldPlan] = {}

    def read(
        self, draft: Draft, index: int, tag: str, data: str, role: Role
    ) -> tuple[FieldPlan, Interpretation, HeadingRow]:
        """A field as a heading, and the row for it. This runs for every heading in the file."""
        parts = split_field(data)
        name = f"{tag}{parts[0]}{''.join(parts[1::2])}{len(parts)}"
        plan = self._plans.get(name) or self._new_plan(name, tag, parts)
        layout = plan.layout
        filing = None
        if layout.embedded or layout.may_identify:
            text = self._punctuator.text(layout, parts)
        else:
            text = punctuate(layout.steps, parts)
        if (
            layout.skipped
            or not text.isprintable()
            or self._filing_mark in text
            or ALEPH_MARK in text
        ):
            text, filing = self._punctuator.shown_and_filed(text, layout.skipped)
        situation = plan.control_values(parts), role, draft.context
        known = plan.interpretations.get(situation)
        if known is None:
            if len(plan.interpretations) > _MOST_CACHED:
                plan.interpretations.clear()
            known = self._new_interpretation(role, tag, data, layout, draft)
            plan.interpretations[situation] = known
        coding = known.coding
        if plan.may_state_language and (own := stated_language(data)):
            coding = in_script(coding, (own, None), main_script(text) or "Latn")
        elif not text.isascii() and known.languages and (script := main_script(text)):
            coding = in_script(coding, known.languages, script)
        if known.faults:
            draft.add_faults(index, known.faults)
        subfielded = SUBFIELD.join([parts[n] for n, _ in layout.steps]) if self._by_naco else None
        row = HeadingRow(
            draft.node, index, draft.positions[index], text, filing, coding, subfielded
        )
        return plan, known, row

    def _new_plan(self, name: str, tag: str, parts: list[str]) -> FieldPlan:
        if len(self._plans) > _MOST_CACHED:
            self._plans.clear()
        codes = parts[1::2]
        layout = self._punctuator.layout(tag, parts[0], codes)
        pattern = self._punctuator.pattern(tag)
        control = self._control_codes + pattern.phrase
        places = [2 * n + 2 for n, code in enumerate(codes) if code and code in control]
        remarks = {"9", *pattern.omit} & set(codes) - {self._local_link}
        may_state_language = self._by_naco and not {"7", "9"}.isdisjoint(codes)
        entity = kinds()[layout.kind].entity
        plan = FieldPlan(layout, entity, itemgetter(0, *places), remarks, may_state_language)
        self._plans[name] = plan
        return plan

    def _new_interpretation(
        self, role: Role, tag: str, data: str, layout: Layout, draft: Draft
    ) -> Interpretation:
        pairs = subfields(data)
        kind = "topic" if layout.subdivided else layout.kind
        found = self._interpret(role, tag, kind, pairs, draft)
        return found._replace(
            coding=found.coding._replace(entity=kinds()[layout.kind].entity),
            link=found.link._replace(subdivided=layout.subdivided),
            faults=[*found.faults, *_structure_faults(data, pairs), *self._undefined(tag, pairs)],
        )

    def _undefined(self, tag: str, pairs: Pairs) -> Iterator[Fault]:
        for code, _ in pairs:
            if code == "1" and not self._by_naco:
                return  # what follows belongs to an embedded field
            if self._punctuator.is_undefined(tag, code):
                message = Message("fault.undefined-subfield", code=code)
                yield Fault(FaultKind.INVALID_CODE, message)


def stated_language(data: str) -> str | None:
    return language_subtag(found[1]) if (found := _STATED_LANGUAGE.search(data)) else None


@lru_cache(maxsize=1024)
def in_script(
    coding: FieldCoding, languages: tuple[str | None, str | None], script: str
) -> FieldCoding:
    return coding._replace(language=language_tag(*languages, script))


def _structure_faults(data: str, pairs: Pairs) -> list[Fault]:
    faults = []
    if stray := data.partition(SUBFIELD)[0][2:].strip():
        faults.append(Fault(FaultKind.INVALID_CODE, Message("fault.stray-text", text=stray)))
    for code in dict.fromkeys(code for code, _ in pairs if not (code.isascii() and code.isalnum())):
        if (meant := code.translate(LOOK_ALIKES)) != code:
            message = Message("fault.look-alike-code", code=code, meant=meant)
            faults.append(Fault(FaultKind.INVALID_CODE, message, was_read=True))
        else:
            faults.append(
                Fault(FaultKind.INVALID_CODE, Message("fault.bad-subfield-code", code=code))
            )
    return faults
