"""The findings of an earlier report, which are not reported again."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from graphbuilder.errors import ConfigurationError
from graphbuilder.vocabulary.messages import Message

#: How many findings have each identity.
Baseline = Counter[int]


def identity(cell: Callable[[str], str | None]) -> int:
    """What makes a finding the same one in a later export: neither its place nor its wording."""
    target = cell("target") or cell("target_heading")
    return hash((cell("rule"), cell("record"), cell("tag"), target, cell("relation") or ""))


def read_baseline(path: Path) -> Baseline:
    known: Baseline = Counter()
    number = 0
    try:
        with path.open("rb") as stream:
            # PowerShell's > writes UTF-16.
            encoding = "utf-16" if stream.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        with path.open(encoding=encoding) as lines:
            for number, line in enumerate(lines, 1):  # noqa: B007
                if line.strip():
                    finding = json.loads(line)
                    if "rule" not in finding:
                        raise KeyError("rule")
                    known[identity(finding.get)] += 1
    except OSError as error:
        raise ConfigurationError(
            Message("settings.inaccessible", file=path, cause=error.strerror)
        ) from error
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise ConfigurationError(
            Message("settings.bad-baseline", file=path, line=max(number, 1))
        ) from error
    return known
