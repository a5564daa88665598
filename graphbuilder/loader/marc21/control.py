"""MARC 21's control subfields, as typed values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from graphbuilder.loader.faults import Fault
from graphbuilder.vocabulary.codes import code_list
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.profiles import Profile

NOTHING = "n|# "
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S+")
_LINKAGE = re.compile(r"(\d{3})-(\d{2,})(?:/(\(.|\$1|[A-Z][a-z]{3}|\d{3})?)?(/r)?", re.ASCII)
_FIELD_LINK = re.compile(r"(\d{1,9})(?:\.(\d{1,9}))?(?:\\(.))?", re.ASCII)
#: What $w defines after position 0, in a 4XX or 5XX.
_LATER_POSITIONS = ("abcdefgh", "aeobcd", "abcd")


@dataclass(frozen=True)
class Identifier:
    """$0, or a bibliographic $w. `source` is an agency or a scheme, and None for a URI."""

    value: str
    source: str | None = None
    is_uri: bool = False


@dataclass(frozen=True)
class Linkage:
    """$6. `script` is as written: `(N`, or an ISO 15924 code."""

    tag: str
    occurrence: str
    script: str | None = None
    right_to_left: bool = False

    @property
    def has_partner(self) -> bool:
        return int(self.occurrence) != 0

    @property
    def script_subtag(self) -> str | None:
        script = self.script or ""
        return script if script.isalpha() else code_list("marc21_scripts").get(script)


@dataclass(frozen=True)
class SequenceLink:
    """$8. `type` is one of a, c, p, r, u and x."""

    number: int
    sequence: int | None
    type: str | None


@dataclass(frozen=True)
class TracingCodes:
    """$w in an authority record's 4XX or 5XX; a position that says nothing is None."""

    relationship: str | None = None
    restriction: str | None = None
    earlier_form: str | None = None
    display: str | None = None


@dataclass
class Marc21Control:
    identifiers: list[Identifier] = field(default_factory=list)
    thing_uris: list[str] = field(default_factory=list)
    source: str | None = None
    relationships: list[str] = field(default_factory=list)
    designators: list[str] = field(default_factory=list)
    institutions: list[str] = field(default_factory=list)
    linkage: Linkage | None = None
    field_links: list[SequenceLink] = field(default_factory=list)
    tracing: TracingCodes = TracingCodes()
    #: $w in a bibliographic record.
    related_records: list[Identifier] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def read_control(
    tag: str, pairs: Sequence[tuple[str, str]], profile: Profile, *, authority: bool = True
) -> Marc21Control:
    control = Marc21Control()
    for code, written in pairs:
        value = written.strip()
        if code == "0" or (code == "w" and not authority):
            (control.identifiers if code == "0" else control.related_records).append(
                read_identifier(value)
            )
            control.faults += identifier_faults(code, value)
        elif code == "1":
            control.thing_uris.append(value)
            control.faults += identifier_faults(code, value)
        elif code == "2":
            control.source = value
        elif code in ("4", "i", "5"):
            lists = {
                "4": control.relationships,
                "i": control.designators,
                "5": control.institutions,
            }
            lists[code].append(value)
        elif code == "6":
            control.linkage = control.linkage or read_linkage(value)
        elif code == "8" and (link := read_field_link(value)):
            control.field_links.append(link)
    if authority and tag[0] in "45":
        _read_tracing(control, [value for code, value in pairs if code == "w"], profile)
    return control


def read_identifier(written: str) -> Identifier:
    value = written.removeprefix("(uri)").strip()
    if found := re.fullmatch(r"\(([^()]+)\)\s*(.+)", value):
        return Identifier(found[2], found[1])
    return Identifier(value, is_uri=_URI.fullmatch(value) is not None)


def identifier_faults(code: str, value: str) -> list[Fault]:
    if code == "1":
        return (
            []
            if _URI.fullmatch(value)
            else [Fault.invalid(code, value, Message("fault.why.no-uri"))]
        )
    if (value[:1] == "(" and 1 < value.find(")") < len(value) - 1) or _URI.fullmatch(value):
        return []
    fault = Fault.invalid(code, value, Message("fault.why.no-identifier"))
    return [replace(fault, hides_relation=False, was_read=True)]


def read_linkage(value: str) -> Linkage | None:
    # Fields in right-to-left scripts often have a direction mark after the code.
    found = _LINKAGE.fullmatch(value.strip(" \u200e\u200f"))
    return Linkage(found[1], found[2], found[3], bool(found[4])) if found else None


def read_field_link(value: str) -> SequenceLink | None:
    found = _FIELD_LINK.fullmatch(value.strip())
    return (
        SequenceLink(int(found[1]), int(found[2]) if found[2] else None, found[3])
        if found
        else None
    )


def _read_tracing(control: Marc21Control, values: list[str], profile: Profile) -> None:
    if len(values) > 1:
        control.faults.append(Fault.misplaced(Message("fault.repeated", code="w")))
    value = values[0].rstrip() if values else ""
    codes = [None if code in NOTHING else code for code in value[:4]]
    control.tracing = TracingCodes(*codes)
    defined = ("".join(profile.relation_by_code) + "ir", *_LATER_POSITIONS)
    for position, code in enumerate(codes):
        if code and code not in defined[position]:
            why = Message("fault.why.undefined", code=code, position=position)
            control.faults.append(Fault.invalid("w", value, why))
    if len(value) > 4:
        control.faults.append(Fault.invalid("w", value, Message("fault.why.too-long", most=4)))
    worded = control.designators or control.relationships
    if control.tracing.relationship in ("i", "r") and not worded:
        why = Message("fault.marc21.no-relationship", value=value)
        control.faults.append(Fault.missing(why))
