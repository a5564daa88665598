"""Four ways to write the same triples."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from html import escape

from graphbuilder.graph.sql import read_sql

Prefixes = dict[str, str]


@dataclass(frozen=True)
class Syntax:
    head: Callable[[Prefixes], str]
    #: The files in sql/ that define `written_statement` and `written_subject`.
    macro_files: tuple[str, ...]
    between: str = ""
    tail: str = ""

    @property
    def macros(self) -> str:
        return "".join(read_sql(__file__, name) for name in (*self.macro_files, "statement"))

    #: The memory that it takes to write one heading or link of a real record.
    bytes_per_field: int = 9_000


def _turtle_head(prefixes: Prefixes) -> str:
    return "".join(f"@prefix {name}: <{uri}> .\n" for name, uri in prefixes.items())


def _jsonld_head(prefixes: Prefixes) -> str:
    return f'{{\n"@context": {json.dumps(prefixes, indent=2)},\n"@graph": [\n'


def _rdfxml_head(prefixes: Prefixes) -> str:
    declared = "".join(f'\n    xmlns:{name}="{escape(uri)}"' for name, uri in prefixes.items())
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declared}>\n'


TURTLE = Syntax(_turtle_head, ("quoted", "turtle"), bytes_per_field=5_000)
NTRIPLES = Syntax(lambda prefixes: "", ("quoted", "ntriples"), bytes_per_field=6_500)
JSONLD = Syntax(_jsonld_head, ("jsonld",), between=",\n", tail="\n]\n}\n")
RDFXML = Syntax(_rdfxml_head, ("rdfxml",), tail="</rdf:RDF>\n")
