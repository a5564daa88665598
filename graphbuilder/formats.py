"""The output formats of each command, and the extensions that pick them."""

import os

from graphbuilder.errors import ConfigurationError
from graphbuilder.files import Destination, plain_name

REPORTS = {
    "text": ".txt",
    "jsonl": ".jsonl .ndjson",
    "csv": ".csv",
    "xlsx": ".xlsx",
    "html": ".html .htm",
}
REFERENCES = {name: REPORTS[name] for name in ("text", "jsonl", "html")}
EXPORTS = {
    "turtle": ".ttl",
    "ntriples": ".nt",
    "jsonld": ".jsonld .json",
    "rdfxml": ".rdf .xml",
    "graphml": ".graphml",
    "gexf": ".gexf",
    "parquet": ".parquet",
    "csv": ".csv",
}
LOGS = {name: REPORTS[name] for name in ("csv", "jsonl")}


def choose_format(formats: dict[str, str], format: str | None, output: Destination) -> str:
    """The format asked for, or else the one for the output's extension, or else the first."""
    if format is not None and format not in formats:
        raise ConfigurationError(f'unknown format "{format}"; choose from {", ".join(formats)}')
    named = isinstance(output, str | os.PathLike)
    suffix = plain_name(os.fspath(output)).suffix.lower() if named else ""  # type: ignore[arg-type]
    if format or not suffix:
        return format or next(iter(formats))
    for name, suffixes in formats.items():
        if suffix in suffixes.split():
            return name
    usual = ", ".join(suffixes.split()[0] for suffixes in formats.values())
    raise ConfigurationError(
        f'{output}: no format has the extension "{suffix}"; use one of {usual}'
    )
