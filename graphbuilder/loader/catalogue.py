"""Bibliographic records, as resources that link into the authority file and to each other."""

from graphbuilder.loader.base import Handler, Loader
from graphbuilder.loader.current import Current, Identity, Main, Pairs
from graphbuilder.loader.headings import printable
from graphbuilder.loader.identifiers import RESOURCE_PREFIX
from graphbuilder.loader.marc21 import Marc21Loader
from graphbuilder.loader.unimarc import UnimarcLoader
from graphbuilder.marc.record import Record, indicators, join_field, subfield, subfields
from graphbuilder.vocabulary.headings import kinds

#: Like a subdivision, these may cite a record of another kind: the author's, or a topic's.
_OF_ANY_KIND = ("name-title", "genre", "other")


class _Resources(Loader):
    """What the two dialects' bibliographic records share."""

    key_prefix = RESOURCE_PREFIX
    title_tag: str
    #: Access points, and the authority tag whose subfields each has.
    access_points: dict[str, str]

    def identify(self, record: Record) -> Identity:
        number = printable(record.first("001") or "").strip()
        identifier = RESOURCE_PREFIX + number if number else None
        return Identity(identifier, "resource", record.leader[5] == "d", None, None, "")

    def headless(self, current: Current) -> Main:
        written = subfield(current.record.first(self.title_tag), "a") or ""
        title = printable(written).strip().rstrip(" /:;=,")
        return Main("resource", "resource", False, self.title_tag, None, title)

    def former_identifiers(self, record: Record) -> list[str]:
        return []

    def handler(self, tag: str) -> Handler | None:
        return self._add_access_point if tag in self.access_points else None

    def segments(self, pairs: Pairs) -> list[Pairs]:
        return [pairs]

    def _add_access_point(self, current: Current, index: int, tag: str, data: str) -> None:
        like, marks = self.access_points[tag], indicators(data)
        for number, pairs in enumerate(self.segments(subfields(data))):
            if identifiers := self.targets(pairs, "access"):
                text = self.punctuator.heading(like, join_field(marks, pairs))
                kind = self.punctuator.layout(like, marks, [code for code, _ in pairs]).kind
                entity = None if number or kind in _OF_ANY_KIND else kinds()[kind].entity
                self.add_plain_link(
                    current, index, "access", "access-point", text, identifiers, entity
                )


class UnimarcResources(_Resources, UnimarcLoader):
    title_tag = "200"
    access_points = {
        tag: like
        for like, tags in {
            "200": "600 700 701 702 703", "210": "601 710 711 712 713", "215": "607",
            "216": "616 716", "220": "602 720 721 722 723", "223": "623", "230": "500 605",
            "231": "506 631", "232": "507 632", "235": "501", "240": "604", "241": "576 641",
            "242": "577 642", "243": "740 741 742", "250": "606", "260": "617 620", "280": "608",
        }.items()
        for tag in tags.split()
    }  # fmt: skip

    def segments(self, pairs: Pairs) -> list[Pairs]:
        """In `$3..$aCanals$3..$yFrance`, each $3 names the record for the part after it."""
        if sum(code == "3" for code, _ in pairs) < 2:
            return [pairs]
        # Some systems write the $3 after its part.
        leading = next(code for code, _ in pairs if code == "3" or code.isalpha()) == "3"
        segments: list[Pairs] = [[]]
        for code, value in pairs:
            if (code == "3" or not leading) and any(own == "3" for own, _ in segments[-1]):
                segments.append([])
            segments[-1].append((code, value))
        return segments

    def pair_fields(self, current: Current) -> None:
        """The bibliographic format's $6 is not the authority format's to judge."""


class Marc21Resources(_Resources, Marc21Loader):
    title_tag = "245"
    access_points = {
        tag: "1" + tag[1:]
        for tag in "100 110 111 130 600 610 611 630 647 648 650 651 655 700 710 711 730 751"
        " 800 810 811 830".split()
    }

    def handler(self, tag: str) -> Handler | None:
        return self._add_entry if tag in self.profile.table.by_entry else super().handler(tag)

    def _add_entry(self, current: Current, index: int, tag: str, data: str) -> None:
        pairs = subfields(data)
        if tag in self.access_points:
            # A series' $v is a volume, not a subdivision.
            heading = [pair for pair in pairs if pair[0] not in "vx"]
            self._add_access_point(current, index, tag, join_field(indicators(data), heading))
        if identifiers := self.targets(pairs, "entry"):
            title = printable(subfield(data, "t") or subfield(data, "a") or "").strip()
            relation = self.profile.table.by_entry[tag]
            self.add_plain_link(current, index, "entry", relation, title, identifiers, "resource")

    def lookups(self, identifiers: list[str], role: str) -> list[str]:
        prefix = RESOURCE_PREFIX if role == "entry" else ""
        return [prefix + lookup for lookup in super().lookups(identifiers, role)]
