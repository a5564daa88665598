"""The commands. Each checks its options before it reads, so that a slip costs no time."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import graphbuilder as library
from graphbuilder import Message
from graphbuilder.cli import options
from graphbuilder.cli.console import Destination, destination, print_result, progress_bar, tell

if TYPE_CHECKING:
    from graphbuilder import Graph

_FIRST_FINDINGS = 5
_FIRST_SKIPPED = 10


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # click would print an empty line of its own
            raise click.Abort from None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(library.__version__, message="%(prog)s %(version)s")
def graphbuilder() -> None:
    """Check, mend, display and publish the links in UNIMARC and MARC 21 authority files.

    INPUT is files, folders, - for standard input, or a saved graph.duckdb.

    The exit status is 0 when done, 1 when check found errors or a record had to be skipped, and 2
    when the command could not run.
    """


@contextmanager
def _graph(reading: dict[str, Any], *, checking: bool = False) -> "Iterator[Graph]":
    """Load the input, and say what was read."""
    settings = {name: value for name, value in reading.items() if name != "inputs"}
    with progress_bar(Message("command.progress.reading"), measured=True) as progress:
        graph = library.load(reading["inputs"], progress=progress, **settings)
    with graph:
        if not graph.is_saved:
            for line in (
                *graph.describe(),
                *graph.notices,
                *islice(graph.skipped(), _FIRST_SKIPPED),
            ):
                tell(line)
            if not checking and (count := graph.undefined_codes):
                tell(Message("command.undefined-codes", count=count))
        yield graph


def _skipped(graph: "Graph") -> bool:
    return not graph.is_saved and any(source.skipped for source in graph.sources)


@contextmanager
def _writing(output: str | None) -> Iterator[Destination]:
    on_screen = output in (None, "-") and sys.stdout.isatty()
    label = Message("command.progress.writing")
    with destination(output) as target, progress_bar(label, wanted=not on_screen):
        yield target


def _mention_placeholder(base_uri: str | None) -> None:
    if base_uri is None:
        tell(Message("command.placeholder", uri=library.effective_base_uri()))


@graphbuilder.command(epilog="Example: graphbuilder build samples/faulty.txt -o demo")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write into.")
@options.linked_data
@options.language
@options.reading
def build(
    output: str, base_uri: str | None, model: str, infer: bool, language: str | None, **reading: Any
) -> int:
    """Write the graph, findings, report, references and RDF."""
    library.effective_base_uri(base_uri)
    with _graph(reading) as graph:
        with progress_bar(Message("command.progress.building")):
            summary = library.build(
                graph, output, base_uri=base_uri, model=model, infer=infer, language=language
            )
        _mention_placeholder(base_uri)
        folder = click.format_filename(output)
        built = Message("command.built", summary=str(summary), files=library.BUILT, folder=folder)
        print_result(f"{built}\n")
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder check samples/faulty.txt -o findings.xlsx")
@options.output("report", "text")
@options.rule_choice("Run only this rule or family; may be repeated.")
@click.option(
    "--baseline", metavar="FILE", help="An earlier JSON Lines report: show only what is new."
)
@click.option(
    "--all", "everything", is_flag=True, help="Print every finding, not the first few of each rule."
)
@options.reading
def check(
    format: str | None,
    output: str | None,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    baseline: str | None,
    everything: bool,
    **reading: Any,
) -> int:
    """Report broken links and other faults."""
    chosen = library.output_format("report", format, output)
    library.rules((*select, *ignore))
    if chosen.is_binary and not output and sys.stdout.isatty():
        raise click.UsageError(str(Message("command.workbook-needs-file")))
    first = None if everything or output else _FIRST_FINDINGS
    with _graph(reading, checking=True) as graph:
        with _writing(output) as target:
            summary = library.report(
                graph,
                target,
                format=chosen.name,
                select=select,
                ignore=ignore,
                baseline=baseline,
                first=first,
            )
        if output or chosen != library.output_format("report"):
            tell(str(summary))
        if summary.looks_like_extract:
            tell(Message("command.extract"))
        return summary.errors > 0 or _skipped(graph)


@graphbuilder.command(
    epilog='Example: graphbuilder show samples/clean.txt --heading "blair, eric arthur"'
)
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
    with _graph(reading) as graph:
        print_result(library.show(graph, id, heading=heading, language=language))
        return _skipped(graph)


@graphbuilder.command(
    epilog="Example: graphbuilder references samples/clean.txt --language fr -o list.html"
)
@options.output("references", "text")
@options.language
@options.reading
def references(format: str | None, output: str | None, language: str | None, **reading: Any) -> int:
    """List every heading and reference in filing order."""
    format = library.output_format("references", format, output).name
    with _graph(reading) as graph, _writing(output) as target:
        library.references(graph, target, format=format, language=language)
        return _skipped(graph)


@graphbuilder.command(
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
    with _graph(reading) as graph:
        with _writing(output) as target:
            library.export(
                graph, target, format=chosen.name, base_uri=base_uri, model=model, infer=infer
            )
        if chosen.is_linked_data:
            _mention_placeholder(base_uri)
        return _skipped(graph)


@graphbuilder.command(
    epilog="Example: graphbuilder fix samples/faulty.txt -o mended.txt --select vague-reciprocal"
)
@click.option(
    "-o", "--output", metavar="PATH", help="The corrected copy; a folder for several inputs."
)
@options.rule_choice(
    "Also mend vague-reciprocal, missing-identifier, stale-heading or link-to-replaced."
)
@click.option("--changed-only", is_flag=True, help="Write only the records that change.")
@click.option("--dry-run", is_flag=True, help="Print the changes, and write no copy.")
@click.option("--log", metavar="FILE", help="A .csv or .jsonl file. Default: PATH.log.csv.")
@options.reading
def fix(
    output: str | None,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    changed_only: bool,
    dry_run: bool,
    log: str | None,
    **reading: Any,
) -> int:
    """Write a copy with the missing reciprocal links added."""
    library.rules_to_fix(select, ignore)
    if output in (None, "-") and not dry_run:
        raise click.UsageError(str(Message("command.copy-needs-file")))
    copy = None if dry_run or output is None else Path(output)
    log_path = Path(log) if log else copy and library.default_log(copy)
    with _graph(reading) as graph:
        if graph.is_saved:
            tell(Message("command.written-anew"))
        with progress_bar(Message("command.progress.mending")):
            changes = library.fix(
                graph,
                copy,
                select=select,
                ignore=ignore,
                changed_only=changed_only,
                dry_run=dry_run,
                log=log_path,
            )
        print_result(library.describe_changes(changes, every=dry_run))
        if copy and log_path:
            tell(Message("command.wrote-copy", copy=copy, log=log_path))
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder learn samples/clean.txt -o house.toml")
@click.option("-o", "--output", metavar="FILE.toml", help="Default: standard output.")
@options.reading
def learn(output: str | None, **reading: Any) -> int:
    """Write the file's practice as a profile, to edit and to use on extracts."""
    with _graph(reading) as graph, _writing(output) as target:
        library.learn(graph, target)
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder serve samples/faulty.txt --port 8080")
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
    with _graph(reading) as graph:
        run_server(
            graph, host, port, base_uri, language,
            ready=lambda address: tell(Message("command.serving", address=address)),
        )  # fmt: skip
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder rules missing-reciprocal")
@click.argument("rule", required=False)
def rules(rule: str | None) -> None:
    """List the rules, or explain one."""
    print_result(library.describe_rules(rule))
