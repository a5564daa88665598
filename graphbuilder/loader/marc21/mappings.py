"""What a MARC 21 7XX says of a heading in another vocabulary."""

from functools import lru_cache
from typing import NamedTuple

from graphbuilder.graph.schema import Display
from graphbuilder.loader.draft import Pairs
from graphbuilder.vocabulary.publishing import Thesaurus, find_mapping, find_thesaurus

#: The relation of each mapping that is no equivalence.
_RELATIONS = {"broadMatch": "broader", "narrowMatch": "narrower", "relatedMatch": "related"}
_NOT_DISPLAYED = ("a", "b", "c")


class Mapping(NamedTuple):
    #: The local name of a SKOS property.
    match: str
    relation: str
    thesaurus: Thesaurus
    display: Display
    #: Whether both headings name one thing, which an inexact equivalence denies.
    is_same_thing: bool


def read_mapping(indicator: str, pairs: Pairs) -> Mapping:
    return _mapping(indicator, tuple(pair for pair in pairs if pair[0] in "24iw"))


@lru_cache(maxsize=4096)
def _mapping(indicator: str, pairs: tuple[tuple[str, str], ...]) -> Mapping:
    codes, words = ([v for c, v in pairs if c == code and v.strip()] for code in "4i")
    stated = find_mapping(codes + words) or ("relatedMatch" if codes else None)
    values = dict(pairs)
    is_hidden = values.get("w", "").startswith(_NOT_DISPLAYED)
    return Mapping(
        stated or "closeMatch",
        _RELATIONS.get(stated or "", "equivalent"),
        find_thesaurus(values.get("2"), indicator),
        Display.SUPPRESSED if is_hidden else Display.SHOWN,
        stated in (None, "exactMatch"),
    )
