"""The command that compares two states of a file."""

import sys
from typing import Any

import click

import graphbuilder as library
from graphbuilder import Message
from graphbuilder.cli import options
from graphbuilder.cli.console import destination, progress_bar, tell


@click.command(
    epilog="Example: graphbuilder diff samples/faulty.txt samples/clean.txt -o changes.html"
)
@click.argument("old")
@click.argument("new")
@options.output("diff", "text")
@options.spoken_language("The language of the report. Default: English.")
@click.option("--profile", metavar="NAME|FILE.toml", help="For both sides. Default: recognised.")
@click.option(
    "--encoding", metavar="NAME", help="For each side that is records. Default: recognised."
)
@options.resources
def diff(
    old: str, new: str, format: str | None, output: str | None, language: str | None, **reading: Any
) -> int:
    """Report what has changed from OLD to NEW, and the links that this has left stale.

    Each is a file or folder of records, or a saved graph. The exit status is 0 when nothing
    differs, and 1 when something does or a record had to be skipped.
    """
    chosen = library.output_format("diff", format, output)
    is_piped = output in (None, "-")
    on_screen = is_piped and sys.stdout.isatty()
    if chosen.is_binary and on_screen:
        raise click.UsageError(str(Message("command.workbook-needs-file")))
    if old == new == "-":
        raise click.UsageError(str(Message("diff.one-standard-input")))
    with (
        destination(output) as target,
        progress_bar(Message("diff.progress"), wanted=not on_screen),
    ):
        summary = library.report_diff(old, new, target, format=chosen.name, **reading)
    for line in (*summary.sources, *summary.notices):
        tell(line)
    if not (is_piped and chosen == library.output_format("diff")):
        for line in (*summary.warnings, str(summary)):
            tell(line)
    return summary.differs or summary.skipped > 0
