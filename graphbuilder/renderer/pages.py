"""The template engine for every page. It escapes all text."""

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from graphbuilder.vocabulary.codes import RIGHT_TO_LEFT

if TYPE_CHECKING:
    import jinja2

TEMPLATES = Path(__file__).parent / "templates"
_QUOTED_RIGHT_TO_LEFT = re.compile(f'"([^"]*{RIGHT_TO_LEFT}[^"]*)"')


@cache
def page_templates(*more: Path) -> "jinja2.Environment":
    """The templates in these folders, with the macros and the style that all pages share."""
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*more, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["number"] = "{:,}".format
    pages.filters["isolate"] = isolate
    return pages


def isolate(message: str) -> str:
    """Keep each quoted right-to-left heading from reordering the sentence around it."""
    return _QUOTED_RIGHT_TO_LEFT.sub('"\u2068\\1\u2069"', message)
