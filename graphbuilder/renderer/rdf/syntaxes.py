"""Four ways to write the same triples, as SQL over the columns of terms.Triple."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from html import escape

from graphbuilder.graph.store import literal
from graphbuilder.renderer.rdf.terms import NAME, TEXT, URI

Prefixes = dict[str, str]


@dataclass(frozen=True)
class Syntax:
    head: Callable[[Prefixes], str]
    #: One triple's text; `expanded(name)` gives the URI of a prefixed name.
    statement: str
    #: One subject's text, from `subject` and the list `statements`.
    block: str
    between: str = ""
    tail: str = ""


def _replaced(column: str, replacements: dict[str, str]) -> str:
    for old, new in replacements.items():
        column = f"replace({column}, {literal(old)}, {literal(new)})"
    return column


def _xml(column: str) -> str:
    return _replaced(column, {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})


_QUOTED = (
    """concat('"', """
    + _replaced("object", {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})
    + """, '"', '@' || language)"""
)
_BOOLEAN = "http://www.w3.org/2001/XMLSchema#boolean"

SYNTAXES = {
    "turtle": Syntax(
        lambda prefixes: "".join(f"@prefix {name}: <{uri}> .\n" for name, uri in prefixes.items()),
        f"""concat(if(predicate = 'rdf:type', 'a', predicate), ' ', CASE kind
            WHEN {TEXT} THEN {_QUOTED} WHEN {URI} THEN concat('<', object, '>') ELSE object END)""",
        "concat('\n<', subject, '>\n    ', array_to_string(statements, ' ;\n    '), ' .\n')",
    ),
    "ntriples": Syntax(
        lambda prefixes: "",
        f"""concat('<', subject, '> <', expanded(predicate), '> ', CASE kind
            WHEN {TEXT} THEN {_QUOTED} WHEN {URI} THEN concat('<', object, '>')
            WHEN {NAME} THEN concat('<', expanded(object), '>')
            ELSE '"true"^^<{_BOOLEAN}>' END, ' .\n')""",
        "array_to_string(statements, '')",
    ),
    "jsonld": Syntax(
        lambda prefixes: f'{{\n"@context": {json.dumps(prefixes, indent=2)},\n"@graph": [\n',
        f"""concat('"', if(predicate = 'rdf:type', '@type', predicate), '"', chr(1), CASE
            WHEN predicate = 'rdf:type' OR (kind = {TEXT} AND language IS NULL)
                THEN to_json(object)::TEXT
            WHEN kind = {TEXT} THEN to_json({{'@value': object, '@language': language}})::TEXT
            WHEN kind IN ({URI}, {NAME}) THEN to_json({{'@id': object}})::TEXT ELSE 'true' END)""",
        # A key may stand only once, so the values of one predicate go into one array.
        """concat('{"@id": "', subject, '"', array_to_string(list_transform(statements, lambda s, n:
            if(n > 1 AND split_part(s, chr(1), 1) = split_part(statements[n - 1], chr(1), 1),
                ', ' || split_part(s, chr(1), 2),
                concat(if(n > 1, ']', ''), ',\n  ', replace(s, chr(1), ': [')))), ''), ']}')""",
        between=",\n",
        tail="\n]\n}\n",
    ),
    "rdfxml": Syntax(
        lambda prefixes: (
            '<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF'
            + "".join(f'\n    xmlns:{name}="{escape(uri)}"' for name, uri in prefixes.items())
            + ">\n"
        ),
        f"""concat('    <', predicate, CASE kind
            WHEN {TEXT} THEN concat(' xml:lang="' || language || '"', '>',
                {_xml("object")}, '</', predicate, '>')
            WHEN {URI} THEN concat(' rdf:resource="', {_xml("object")}, '"/>')
            WHEN {NAME} THEN concat(' rdf:resource="', {_xml("expanded(object)")}, '"/>')
            ELSE concat(' rdf:datatype="{_BOOLEAN}">true</', predicate, '>') END, '\n')""",
        f"""concat('  <rdf:Description rdf:about="', {_xml("subject")}, '">\n',
            array_to_string(statements, ''), '  </rdf:Description>\n')""",
        tail="</rdf:RDF>\n",
    ),
}
