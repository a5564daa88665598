"""MARC 21 bibliographic records as rows."""

from graphbuilder.graph.schema import LinkRole
from graphbuilder.loader.base import Handler
from graphbuilder.loader.catalogue import Resources
from graphbuilder.loader.draft import Draft
from graphbuilder.loader.headings import printable
from graphbuilder.loader.identifiers import RESOURCE_PREFIX
from graphbuilder.loader.marc21.authorities import Marc21Loader
from graphbuilder.loader.rows import Role
from graphbuilder.marc.record import indicators, join_field, subfield, subfields

#: Obsolete fields that both transcribe a series and trace it.
_SERIES = ("400", "410", "411", "440")


class Marc21Resources(Resources, Marc21Loader):
    title_tag = "245"
    access_points = {
        tag: "1" + tag[1:]
        for tag in "100 110 111 130 600 610 611 630 647 648 650 651 655 700 710 711 730 751"
        " 800 810 811 830 400 410 411".split()
    } | {"440": "130"}

    def handler(self, tag: str) -> Handler | None:
        if tag in _SERIES:
            return self._add_series
        return self._add_entry if tag in self.profile.table.by_entry else super().handler(tag)

    def _add_series(self, draft: Draft, index: int, tag: str, data: str) -> None:
        # A series' $v is a volume, not a subdivision.
        heading = [pair for pair in subfields(data) if pair[0] not in "vx"]
        self._add_access_point(draft, index, tag, join_field(indicators(data), heading))

    def _add_entry(self, draft: Draft, index: int, tag: str, data: str) -> None:
        pairs = subfields(data)
        if tag in self.access_points:
            self._add_series(draft, index, tag, data)
        if identifiers := self.targets(pairs, LinkRole.ENTRY):
            title = printable(subfield(data, "t") or subfield(data, "a") or "").strip()
            relation = self.profile.table.by_entry[tag]
            self.add_plain_link(
                draft, index, LinkRole.ENTRY, relation, title, identifiers, "resource"
            )

    def lookups(self, identifiers: list[str], role: Role) -> list[str]:
        prefix = RESOURCE_PREFIX if role == LinkRole.ENTRY else ""
        return [prefix + lookup for lookup in super().lookups(identifiers, role)]
