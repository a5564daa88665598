"""Run targets under atheris, and keep an input for each place that fails."""

import multiprocessing
import signal
import sys
import tempfile
import traceback
from pathlib import Path

import atheris
import click

MOST_SECONDS = 5
LONGEST_INPUT = 4096


class TooSlow(BaseException):
    """No parser catches it."""


def interrupt(*_):
    raise TooSlow


def place_of(error):
    """A name for the kind of a fault: its type, and the innermost line of ours."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if {"graphbuilder", "fuzz"} & set(Path(f.filename).parts[-4:-1])]
    last = [frame for frame in ours if frame.name != interrupt.__name__][-1]
    return f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"


def keeping_faults(check, scratch, faults):
    signal.signal(signal.SIGPROF, interrupt)

    def run(data):
        try:
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
            try:
                check(data, scratch)
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in a Rust library is no Exception
            kept = faults / place_of(error)
            if not kept.exists():
                click.echo(f"FAULT {kept}", err=True)
            elif kept.stat().st_size <= len(data):
                return
            kept.write_bytes(data)
            kept.with_suffix(".txt").write_text(traceback.format_exc(), "utf-8", "replace")

    return run


def fuzz(target, folder, seconds, tokens):
    """It never returns, since libFuzzer ends the process."""
    corpus, faults, scratch = (folder / part for part in ("corpus", "faults", "scratch"))
    for each in (corpus, faults, scratch):
        each.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    spelt = ("".join(f"\\x{byte:02x}" for byte in token) for token in tokens)
    (folder / "tokens").write_text("".join(f'"{token}"\n' for token in spelt))
    tempfile.tempdir = str(scratch)  # nothing will be cleared up
    options = {
        "max_total_time": seconds,
        "max_len": LONGEST_INPUT,
        "dict": folder / "tokens",
        "artifact_prefix": f"{faults}/",
        "report_slow_units": 3600,  # it goes by the clock, which tells of the machine
    }
    arguments = [sys.argv[0], str(corpus), *(f"-{key}={value}" for key, value in options.items())]
    atheris.Setup(arguments, keeping_faults(target.check, scratch, faults))
    atheris.Fuzz()


@click.command()
@click.argument("names", nargs=-1)
@click.option("--seconds", default=60, show_default=True, help="For each target.")
@click.option("--folder", type=Path, default="build/fuzz", show_default=True)
@click.option("--replay", type=Path, help="Run this one input, and let it fail.")
def main(names, seconds, folder, replay):
    """Fuzz the targets that are named, or else all, one after another."""
    with atheris.instrument_imports(include=["graphbuilder"]):
        if "fix" in names or not names:
            import graphbuilder.api.fixing
            import graphbuilder.api.verbs  # noqa: F401
        from fuzz.seeds import TOKENS
        from fuzz.targets import TARGETS

    if not set(names) <= set(TARGETS):
        raise click.UsageError(f"the targets are {', '.join(TARGETS)}")
    for name in names or TARGETS:
        if replay:
            with tempfile.TemporaryDirectory() as scratch:
                TARGETS[name].check(replay.read_bytes(), Path(scratch))
            continue
        click.echo(f"TARGET {name}", err=True)
        # A fork shares the instrumented code, which takes long to make.
        arguments = TARGETS[name], folder / name, seconds, TOKENS
        process = multiprocessing.get_context("fork").Process(target=fuzz, args=arguments)
        process.start()
        process.join()
    sys.exit(not replay and any(any(folder.glob(f"{name}/faults/*")) for name in names or TARGETS))


main()
