"""The RDF vocabularies that the tables name terms from."""

NAMESPACES = {
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "gndo": "https://d-nb.info/standards/elementset/gnd#",
    "lrmer": "http://iflastandards.info/ns/lrm/lrmer/",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdac": "http://rdaregistry.info/Elements/c/",
    "rdau": "http://rdaregistry.info/Elements/u/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "http://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


def expand(term: str) -> str:
    """The URI for a prefixed name; anything else is returned as it is."""
    prefix, _, local = term.partition(":")
    return NAMESPACES[prefix] + local if prefix in NAMESPACES else term
