"""The commands. Each imports the library only when it runs, so that --help is quick."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import graphbuilder as library
from graphbuilder import formats
from graphbuilder.cli import options
from graphbuilder.cli.console import destination, print_result, progress_bar, tell
from graphbuilder.files import Destination

if TYPE_CHECKING:
    from graphbuilder.api import Graph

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
    from graphbuilder.graph.intake import describe_sources, undefined_codes

    settings = {name: value for name, value in reading.items() if name != "inputs"}
    with progress_bar("Reading", measured=True) as progress:
        graph = library.load(reading["inputs"], progress=progress, **settings)
    with graph:
        if graph._loaded.spool:
            for line in (*describe_sources(graph._store), *graph.notices):
                tell(line)
            skipped = library.check(graph, select="unreadable-record") if _skipped(graph) else ()
            for _, finding in zip(range(_FIRST_SKIPPED), skipped, strict=False):
                tell(finding.message)
            if not checking and (count := undefined_codes(graph._store)):
                tell(f"Undefined codes were not read ({count:,}); check lists them as invalid-code")
        yield graph


def _skipped(graph: "Graph") -> bool:
    return graph._loaded.spool is not None and any(source.skipped for source in graph.sources)


@contextmanager
def _writing(output: str | None) -> Iterator[Destination]:
    on_screen = output in (None, "-") and sys.stdout.isatty()
    with destination(output) as target, progress_bar("Writing", wanted=not on_screen):
        yield target


def _format(known: dict[str, str], format: str | None, output: str | None) -> str:
    """Settled before the input is read, so that a slip costs no time."""
    return formats.choose_format(known, format, output or "")


def _require_base_uri(base_uri: str | None) -> None:
    from graphbuilder.renderer.rdf.terms import checked_base

    checked_base(base_uri)


def _mention_placeholder(base_uri: str | None) -> None:
    from graphbuilder.renderer.rdf.terms import PLACEHOLDER

    if base_uri is None:
        tell(f"New URIs are under the placeholder {PLACEHOLDER}; set your own with --base-uri")


@graphbuilder.command(epilog="Example: graphbuilder build samples/faulty.txt -o demo")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write into.")
@options.linked_data
@options.language
@options.reading
def build(
    output: str, base_uri: str | None, model: str, infer: bool, language: str | None, **reading: Any
) -> int:
    """Write the graph, findings, report, references and RDF."""
    from graphbuilder.pipeline import BUILT

    _require_base_uri(base_uri)
    with _graph(reading) as graph:
        with progress_bar("Building"):
            summary = library.build(
                graph, output, base_uri=base_uri, model=model, infer=infer, language=language
            )
        _mention_placeholder(base_uri)
        print_result(f"{summary}.\nWrote {', '.join(BUILT)} in {click.format_filename(output)}\n")
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder check samples/faulty.txt -o findings.xlsx")
@options.output(formats.REPORTS)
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
    from graphbuilder.resolver.rules import named_rules
    from graphbuilder.resolver.targets import looks_like_extract

    format = _format(formats.REPORTS, format, output)
    named_rules((*select, *ignore))
    if format == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError("a workbook needs a file; name one with -o")
    first = None if everything or output else _FIRST_FINDINGS
    with _graph(reading, checking=True) as graph:
        with _writing(output) as target:
            summary = library.report(
                graph,
                target,
                format=format,
                select=select,
                ignore=ignore,
                baseline=baseline,
                first=first,
            )
        if output or format != "text":
            tell(str(summary))
        if any(rule == "unresolved-link" for rule, _, _ in summary.counts) and looks_like_extract(
            graph._store
        ):
            tell("Many links leave this file; if it is an extract, add --partial")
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
        raise click.UsageError("give either --id or --heading")
    with _graph(reading) as graph:
        print_result(library.show(graph, id, heading=heading, language=language))
        return _skipped(graph)


@graphbuilder.command(
    epilog="Example: graphbuilder references samples/clean.txt --language fr -o list.html"
)
@options.output(formats.REFERENCES)
@options.language
@options.reading
def references(format: str | None, output: str | None, language: str | None, **reading: Any) -> int:
    """List every heading and reference in filing order."""
    format = _format(formats.REFERENCES, format, output)
    with _graph(reading) as graph, _writing(output) as target:
        library.references(graph, target, format=format, language=language)
        return _skipped(graph)


@graphbuilder.command(
    epilog="Example: graphbuilder export samples/clean.txt --model skos -o authorities.ttl.gz"
)
@options.output(formats.EXPORTS, "PATH")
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
    from graphbuilder.renderer.rdf.syntaxes import SYNTAXES

    format = _format(formats.EXPORTS, format, output)
    _require_base_uri(base_uri)
    with _graph(reading) as graph:
        with _writing(output) as target:
            library.export(
                graph, target, format=format, base_uri=base_uri, model=model, infer=infer
            )
        if format in SYNTAXES:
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
    from graphbuilder import mending
    from graphbuilder.renderer.reports import describe_changes
    from graphbuilder.resolver.repairs import rules_to_mend

    rules = rules_to_mend(select, ignore)
    if output in (None, "-") and not dry_run:
        raise click.UsageError("name a file for the corrected copy with -o, or give --dry-run")
    copy = None if dry_run or output is None else Path(output)
    log_path = Path(log) if log else copy and mending.default_log(copy)
    with _graph(reading) as graph:
        if graph._loaded.spool is None:
            tell("A saved graph holds its records but not their bytes; they are written anew")
        with progress_bar("Mending"):
            changes = mending.fix(graph._loaded, copy, log_path, rules, changed_only=changed_only)
        print_result(describe_changes(changes, every=dry_run))
        if copy and log_path:
            tell(f"Wrote {copy} and the log {log_path}")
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

    _require_base_uri(base_uri)
    with _graph(reading) as graph:
        run_server(
            graph._store, host, port, base_uri, language,
            ready=lambda address: tell(f"Serving at {address} (Ctrl-C stops it)"),
        )  # fmt: skip
        return _skipped(graph)


@graphbuilder.command(epilog="Example: graphbuilder rules missing-reciprocal")
@click.argument("rule", required=False)
def rules(rule: str | None) -> None:
    """List the rules, or explain one."""
    from graphbuilder.renderer.manual import describe_rules, list_rules

    print_result(describe_rules(rule) if rule else list_rules())
