"""The property for each relation, and our own vocabulary where no established one fits."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.namespaces import NAMESPACES
from graphbuilder.vocabulary.phrases import built_in_wordings
from graphbuilder.vocabulary.relations import Relation

#: example.org is reserved for examples, so it names nobody's records.
PLACEHOLDER = "https://example.org/authorities/"
_OWN = "rel"
_BASE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})+#?")

#: What an object is: text, a URI, a prefixed name, or `true`.
TEXT, URI, NAME, TRUE = range(4)


class Triple(NamedTuple):
    subject: str
    predicate: str
    object: str
    kind: int
    language: str | None = None


def checked_base(base_uri: str | None) -> str:
    if base_uri is None:
        return PLACEHOLDER
    if not _BASE.fullmatch(base_uri) or base_uri.partition(":")[0] in (*NAMESPACES, _OWN):
        raise ConfigurationError(
            f'"{base_uri}" is no base URI; it needs a scheme and no blanks, like {PLACEHOLDER}'
        )
    return base_uri if base_uri[-1] in "/#:=" else base_uri + "/"


class Terms:
    def __init__(self, relations: Mapping[str, Relation], base: str) -> None:
        self._relations = relations
        # An escaped identifier has no slash, so these can be no record's URI.
        self.prefixes = NAMESPACES | {_OWN: f"{base}vocabulary/"}
        for relation in relations.values():
            self._prefixed(relation.rdf)
            self._prefixed(relation.rdf_parent)

    def _prefixed(self, term: str) -> str:
        """A profile may give a whole URI; its namespace then gets a prefix."""
        found = re.fullmatch(r"(https?://.*[/#])(.+)", term)
        if found is None:
            return term
        known = {namespace: prefix for prefix, namespace in self.prefixes.items()}
        prefix = known.get(found[1], f"ns{len(self.prefixes)}")
        self.prefixes[prefix] = found[1]
        return f"{prefix}:{found[2]}"

    def link_property(self, relation: Relation) -> str:
        return self._prefixed(relation.rdf) or f"{_OWN}:{_camel_case(relation.name)}"

    def variant_property(self, relation: Relation) -> str | None:
        """The property that says what kind of variant a form is."""
        if relation.name == "acronym":
            return "madsrdf:hasAcronymVariant"
        return f"{_OWN}:{_camel_case(relation.name)}Variant" if relation.label else None

    def inverse(self, relation: Relation) -> Relation | None:
        return self._relations[relation.inverse[0]] if len(relation.inverse) == 1 else None

    def vocabulary(self, links: Iterable[str], variants: Iterable[str]) -> Iterator[Triple]:
        """The definitions of our own properties for these relations, and for their inverses."""
        linked = {self._relations[name].name for name in links}
        linked |= {name for own in linked for name in self._relations[own].inverse}
        for relation in map(self._relations.__getitem__, sorted(linked)):
            term = self.link_property(relation)
            parent = self._prefixed(relation.rdf_parent) or "rdfs:seeAlso"
            yield from self._define(term, relation, parent)
            inverse = self.inverse(relation)
            if term.startswith(f"{_OWN}:") and inverse and self.inverse(inverse) is relation:
                yield Triple(self.uri(term), "owl:inverseOf", self.link_property(inverse), NAME)
        for relation in map(self._relations.__getitem__, sorted(variants)):
            yield from self._define(
                self.variant_property(relation) or "", relation, "madsrdf:hasVariant"
            )

    def _define(self, term: str, relation: Relation, parent: str) -> Iterator[Triple]:
        if not term.startswith(f"{_OWN}:"):
            return
        subject = self.uri(term)
        yield Triple(subject, "rdf:type", "owl:ObjectProperty", NAME)
        yield Triple(subject, "rdfs:subPropertyOf", parent, NAME)
        yield Triple(
            subject, "rdfs:label", relation.label or relation.name.replace("-", " "), TEXT, "en"
        )
        for wording in built_in_wordings().values():
            if relation.name in wording.relations:
                yield Triple(subject, "rdfs:label", wording.label(relation), TEXT, wording.codes[0])

    def uri(self, term: str) -> str:
        prefix, _, local = term.partition(":")
        return self.prefixes[prefix] + local


def _camel_case(name: str) -> str:
    return re.sub(r"-(.)", lambda found: found[1].upper(), name.strip("-"))
