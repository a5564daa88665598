"""Check, mend, display and publish the links in UNIMARC and MARC 21 authority files.

Only the names exported here are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from graphbuilder.errors import ConfigurationError, GraphbuilderError, InputError, OutputError

if TYPE_CHECKING:
    from graphbuilder.api import (
        Graph,
        build,
        check,
        export,
        fix,
        load,
        references,
        report,
        show,
    )
    from graphbuilder.graph.nodes import Node
    from graphbuilder.resolver.findings import Finding
    from graphbuilder.resolver.repairs import Change

__version__ = "1.0.0"
__all__ = [
    "Change",
    "ConfigurationError",
    "Finding",
    "Graph",
    "GraphbuilderError",
    "InputError",
    "Node",
    "OutputError",
    "build",
    "check",
    "export",
    "fix",
    "load",
    "references",
    "report",
    "show",
]


def __getattr__(name: str) -> object:
    # Imported on first use, so that --help and worker processes do not wait for DuckDB.
    if name not in __all__:
        raise AttributeError(f"module 'graphbuilder' has no attribute '{name}'")
    return getattr(import_module("graphbuilder.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
