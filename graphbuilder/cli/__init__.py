"""The command line: it parses arguments, calls the library, and prints."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

import click

from graphbuilder.cli.commands import graphbuilder
from graphbuilder.cli.console import tell
from graphbuilder.errors import GraphbuilderError

CANNOT_RUN, INTERRUPTED = 2, 130


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        status = graphbuilder.main(arguments, "graphbuilder", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except click.ClickException as error:
        error.show()
    except (click.Abort, KeyboardInterrupt):
        tell("graphbuilder: interrupted")
        return INTERRUPTED
    except GraphbuilderError as error:
        tell(f"graphbuilder: {error}")
    except MemoryError:
        tell("graphbuilder: out of memory; try a lower --memory-limit or fewer --jobs")
    except OSError as error:
        place = error.filename or "cannot write the output"
        tell(f"graphbuilder: {place}: {error.strerror or error}")
    except Exception as error:
        if os.environ.get("GRAPHBUILDER_TRACEBACK"):
            raise
        cause = str(error).partition("\n")[0]
        tell(f"graphbuilder: internal error: {cause}; GRAPHBUILDER_TRACEBACK=1 shows where")
    return CANNOT_RUN


def main() -> None:
    # Being told to stop must clean up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Rows and modules make many objects and no cycles, so collecting seldom is much quicker.
    gc.set_threshold(200_000)
    status = run()
    gc.freeze()
    try:
        sys.stdout.flush()
    except OSError:  # already reported; keep Python from trying again as it exits
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
