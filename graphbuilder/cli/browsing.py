"""The commands that open a web browser."""

from typing import Any

import click

import graphbuilder as library
from graphbuilder import Message
from graphbuilder.cli import options
from graphbuilder.cli.console import tell
from graphbuilder.cli.running import has_skipped, loaded


@click.command(epilog="Example: graphbuilder serve samples/faulty.txt --port 8080")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 picks a free one.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="ADDRESS",
    help="The address to listen on.",
)
@options.base_uri
@options.language
@options.reading
def serve(port: int, host: str, base_uri: str | None, language: str | None, **reading: Any) -> int:
    """Browse the graph in a web browser, read-only."""
    from graphbuilder.web.server import serve as run_server

    library.effective_base_uri(base_uri)
    with loaded(reading) as graph:
        run_server(
            graph, host, port, base_uri, language,
            ready=lambda address: tell(Message("command.serving", address=address)),
        )  # fmt: skip
        return has_skipped(graph)
