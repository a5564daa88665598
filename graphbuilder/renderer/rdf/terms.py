"""The property for each relation, and our own vocabulary where no established one fits."""

import re
from collections.abc import Iterable, Iterator, Mapping

from graphbuilder.errors import ConfigurationError
from graphbuilder.renderer.rdf.statements import Statement, Term, name, text
from graphbuilder.vocabulary.messages import Message
from graphbuilder.vocabulary.namespaces import NAMESPACES
from graphbuilder.vocabulary.phrases import built_in_wordings
from graphbuilder.vocabulary.publishing import uri_pattern
from graphbuilder.vocabulary.relations import Relation

#: example.org is reserved for examples, so it names nobody's records.
PLACEHOLDER = "https://example.org/authorities/"
_OWN = "rel"
_VOID = {"void": "http://rdfs.org/ns/void#"}
#: Prefixes that are declared only when a record uses them.
_USUAL = {f"rda{entity}": f"http://rdaregistry.info/Elements/{entity}/" for entity in "awem"}
#: A URI that every syntax can write as a property.
_PROPERTY = re.compile(r"https?://.*[/#][A-Za-z_][\w-]*", re.ASCII)
_BASE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})+#?")


def checked_base(base_uri: str | None) -> str:
    if base_uri is None:
        return PLACEHOLDER
    if not _BASE.fullmatch(base_uri) or base_uri.partition(":")[0] in (*NAMESPACES, *_VOID, _OWN):
        raise ConfigurationError(
            Message("settings.bad-base-uri", uri=base_uri, example=PLACEHOLDER)
        )
    return base_uri if base_uri[-1] in "/#:=" else base_uri + "/"


class Terms:
    def __init__(self, relations: Mapping[str, Relation], base: str) -> None:
        self._relations = relations
        # An escaped identifier has no slash, so these can be no record's URI.
        self.prefixes = NAMESPACES | _VOID | {_OWN: f"{base}vocabulary/"}
        for relation in relations.values():
            self._prefixed(relation.rdf)
            self._prefixed(relation.rdf_parent)

    def _prefixed(self, term: str) -> str:
        """A profile may give a whole URI; its namespace then gets a prefix."""
        found = re.fullmatch(r"(https?://.*[/#])(.+)", term)
        if found is None:
            return term
        known = {namespace: prefix for prefix, namespace in (_USUAL | self.prefixes).items()}
        prefix = known.get(found[1], f"ns{len(self.prefixes)}")
        self.prefixes[prefix] = found[1]
        return f"{prefix}:{found[2]}"

    def link_property(self, relation: Relation) -> str:
        return self._prefixed(relation.rdf) or f"{_OWN}:{_camel_case(relation.name)}"

    def stated_property(self, written: str) -> str | None:
        """The property for a URI in $4, if it can lead to a heading or a thing."""
        # RDA has each property in a form for literals too.
        written = re.sub(r"(rdaregistry\.info/Elements/\w/)datatype/", r"\1", written)
        for namespace in NAMESPACES.values():
            start = namespace.partition(":")[2]
            written = re.sub(f"^https?:{re.escape(start)}", namespace, written)
        if _PROPERTY.fullmatch(written) and not uri_pattern("literal_properties").fullmatch(
            written
        ):
            return self._prefixed(written)
        return None

    def variant_property(self, relation: Relation) -> str | None:
        """The property that says what kind of variant a form is."""
        if relation.name == "acronym":
            return "madsrdf:hasAcronymVariant"
        return f"{_OWN}:{_camel_case(relation.name)}Variant" if relation.label else None

    def inverse(self, relation: Relation) -> Relation | None:
        return self._relations[relation.inverse[0]] if len(relation.inverse) == 1 else None

    def vocabulary(self, links: Iterable[str], variants: Iterable[str]) -> Iterator[Statement]:
        """The definitions of our own properties for these relations, and for their inverses."""
        linked = set(links)
        linked |= {inverse for own in linked for inverse in self._relations[own].inverse}
        for relation in map(self._relations.__getitem__, sorted(linked)):
            term = self.link_property(relation)
            parent = self._prefixed(relation.rdf_parent) or "rdfs:seeAlso"
            yield from self._define(term, relation, parent)
            inverse = self.inverse(relation)
            if term.startswith(f"{_OWN}:") and inverse and self.inverse(inverse) is relation:
                yield (
                    Term(self.uri(term)),
                    Term("owl:inverseOf"),
                    name(Term(self.link_property(inverse))),
                )
        for relation in map(self._relations.__getitem__, sorted(variants)):
            yield from self._define(
                self.variant_property(relation) or "", relation, "madsrdf:hasVariant"
            )

    def _define(self, term: str, relation: Relation, parent: str) -> Iterator[Statement]:
        if not term.startswith(f"{_OWN}:"):
            return
        subject = Term(self.uri(term))
        yield subject, Term("rdf:type"), name(Term("owl:ObjectProperty"))
        yield subject, Term("rdfs:subPropertyOf"), name(Term(parent))
        label = relation.label or relation.name.replace("-", " ")
        yield subject, Term("rdfs:label"), text(Term(label), Term("en"))
        for wording in built_in_wordings().values():
            if relation.name in wording.relations:
                label, language = wording.label(relation), wording.codes[0]
                yield subject, Term("rdfs:label"), text(Term(label), Term(language))

    def uri(self, term: str) -> str:
        prefix, _, local = term.partition(":")
        return self.prefixes[prefix] + local


def _camel_case(name: str) -> str:
    return re.sub(r"-(.)", lambda found: found[1].upper(), name.strip("-"))
