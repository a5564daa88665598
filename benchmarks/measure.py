"""Timing a command, with the peak memory of all its processes together."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    output: str


def measure(*arguments: str | Path) -> Run:
    """Run a Python module; any exit status but 0 and 1 (findings) is a failure."""
    command = [sys.executable, "-m", *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    while True:
        try:
            output, _ = process.communicate(timeout=0.2)
            break
        except subprocess.TimeoutExpired:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
    run = Run(time.perf_counter() - started, peak / 1e9, output)
    if process.returncode not in (0, 1) or "Traceback" in output:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    return run


def require(condition: bool, what: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {what}")
