"""Differences as one page that can be mailed or printed."""

import re
from itertools import takewhile
from typing import IO

from graphbuilder.renderer.differences.differences import Differences
from graphbuilder.renderer.differences.wording import WORDS
from graphbuilder.renderer.pages import page_templates

#: Of each section.
ROWS_ON_A_PAGE = 1000
_PIECES = re.compile(r"\$\w|\w+|.", re.DOTALL)


def write_page(differences: Differences, stream: IO[bytes]) -> None:
    template = page_templates().get_template("differences.html")
    pieces = template.generate(
        differences=differences,
        summary=differences.summary,
        words=WORDS,
        set_against=set_against,
        most=ROWS_ON_A_PAGE,
    )
    stream.writelines(piece.encode() for piece in pieces)


def set_against(text: str, other: str) -> tuple[str, str, str]:
    """A text in three parts, of which the first and the last are the other's too."""
    own, others = _PIECES.findall(text), _PIECES.findall(other)
    start = _shared(own, others)
    end = len(own) - _shared(own[start:][::-1], others[start:][::-1])
    return "".join(own[:start]), "".join(own[start:end]), "".join(own[end:])


def _shared(one: list[str], other: list[str]) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))))
