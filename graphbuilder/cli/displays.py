"""The commands that display headings and references."""

from typing import Any

import click

import graphbuilder as library
from graphbuilder import Message
from graphbuilder.cli import options
from graphbuilder.cli.console import print_result
from graphbuilder.cli.running import has_skipped, loaded, writing


@click.command(epilog='Example: graphbuilder show samples/clean.txt --heading "blair, eric arthur"')
@click.option("--id", metavar="ID", help="The record's 001, or another of its identifiers.")
@click.option(
    "--heading", metavar="TEXT", help="Any form of its heading; case and accents do not count."
)
@options.language
@options.reading
def show(id: str | None, heading: str | None, language: str | None, **reading: Any) -> int:
    """Display one record, and the references that it makes."""
    if (id is None) == (heading is None):
        raise click.UsageError(str(Message("command.id-or-heading")))
    with loaded(reading) as graph:
        print_result(library.show(graph, id, heading=heading, language=language))
        return has_skipped(graph)


@click.command(
    epilog="Example: graphbuilder references samples/clean.txt --language fr -o list.html"
)
@options.output("references", "text")
@options.language
@options.reading
def references(format: str | None, output: str | None, language: str | None, **reading: Any) -> int:
    """List every heading and reference in filing order."""
    format = library.output_format("references", format, output).name
    with loaded(reading) as graph, writing(output) as target:
        library.references(graph, target, format=format, language=language)
        return has_skipped(graph)
