"""Public notes, and the headings that they refer to."""

import re
from itertools import pairwise
from typing import NamedTuple

from graphbuilder.graph.schema import NoteType
from graphbuilder.loader.headings import printable

_TEXT = re.compile("\x1f([a-vx-zасеорху])([^\x1f]*)")


class Note(NamedTuple):
    """A kind of note: its type, the code of the headings in it, and what joins its parts."""

    type: NoteType
    refers: str = ""
    glue: str = " "

    def read(self, data: str) -> tuple[str, list[str]]:
        """A field's text, and the headings in it."""
        words, refers = [], []
        for code, written in _TEXT.findall(data):
            if value := printable(written).strip():
                words.append(value)
                if code in self.refers:
                    refers.append(value)
                elif code == "t" and refers:
                    refers[-1] += " " + value
        if not refers:
            return self.glue.join(words), refers
        text, headings = words[0], set(refers)
        for before, word in pairwise(words):
            listed = {before, word} <= headings and before[-1] not in ",;:."
            text += ("; " if listed else " ") + word
        return text, refers
