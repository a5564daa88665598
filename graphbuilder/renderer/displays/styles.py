"""The two layouts of an entry: its sections, their signs, and which links make a hierarchy."""

from enum import StrEnum

from graphbuilder.graph.sql import read_sql
from graphbuilder.graph.steps import Step
from graphbuilder.resolver.views import LIVE_LINKS, MISFITS
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.phrases import Wording
from graphbuilder.vocabulary.tables import require_known


class Style(StrEnum):
    #: After IFLA's Guidelines for Authority Records and References.
    GARR = "garr"
    #: With the tags of ISO 25964.
    THESAURUS = "thesaurus"


class Section(StrEnum):
    """The parts of an entry, in their order. Each style has some of them."""

    HEADING = "heading"
    PARALLEL = "parallel"
    SCOPE = "scope"
    NOTE = "note"
    VARIANT = "variant"
    LINK = "link"
    BROADER = "broader"
    NARROWER = "narrower"
    RELATED = "related"
    SEE = "see"
    SEE_ALSO = "see-also"


_GARR_SIGNS = {"variant": "<", "link": "<<", "see": ">", "see-also": ">>"}

UNRANKED = Step(
    name="unranked",
    needs=(LIVE_LINKS, MISFITS),
    makes=("unranked",),
    work=read_sql(__file__, "unranked"),
)


def find_style(name: str) -> Style:
    require_known(str(name), [style.value for style in Style], Message("display.style"))
    return Style(name)


def signs(style: Style, wording: Wording) -> dict[str, str]:
    """What stands before the lines of each section that has a sign."""
    return {"parallel": "="} | (wording.tags if style is Style.THESAURUS else _GARR_SIGNS)
