"""The commands that write linked data."""

from typing import Any

import click

import graphbuilder as library
from graphbuilder import Message
from graphbuilder.cli import options
from graphbuilder.cli.console import print_sentences, progress_bar, tell
from graphbuilder.cli.running import has_skipped, loaded, writing


def _mention_placeholder(base_uri: str | None) -> None:
    if base_uri is None:
        tell(Message("command.placeholder", uri=library.effective_base_uri()))


@click.command(epilog="Example: graphbuilder build samples/faulty.txt -o demo")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write into.")
@options.linked_data
@options.spoken_language(
    "The language of findings and phrases. Default: English, and each record's own."
)
@options.reading
def build(
    output: str, base_uri: str | None, model: str, infer: bool, language: str | None, **reading: Any
) -> int:
    """Write the graph, findings, report, references and RDF."""
    library.effective_base_uri(base_uri)
    with loaded(reading) as graph:
        with progress_bar(Message("command.progress.building")):
            summary = library.build(
                graph, output, base_uri=base_uri, model=model, infer=infer, language=language
            )
        _mention_placeholder(base_uri)
        folder = click.format_filename(output)
        built = Message("command.built", summary=str(summary), files=library.BUILT, folder=folder)
        print_sentences(str(built))
        return has_skipped(graph)


@click.command(
    epilog="Example: graphbuilder export samples/clean.txt --model skos -o authorities.ttl.gz"
)
@options.output("export", "turtle", "PATH")
@options.linked_data
@options.reading
def export(
    format: str | None,
    output: str | None,
    base_uri: str | None,
    model: str,
    infer: bool,
    **reading: Any,
) -> int:
    """Write linked data, a file for Gephi, or tables."""
    chosen = library.output_format("export", format, output)
    library.effective_base_uri(base_uri)
    with loaded(reading) as graph:
        with writing(output) as target:
            library.export(
                graph, target, format=chosen.name, base_uri=base_uri, model=model, infer=infer
            )
        if chosen.is_linked_data:
            _mention_placeholder(base_uri)
        return has_skipped(graph)
