"""Timing a command, with the peak memory of all its processes together."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    output: str
    #: The processor time of all its processes.
    processor_seconds: float


def measure(*arguments: str | Path, folder: Path | None = None) -> Run:
    """Run a Python module; any exit status but 0 and 1 (findings) is a failure."""
    command = [sys.executable, "-m", *map(str, arguments)]
    started, peak, used = time.perf_counter(), 0, _used_by_children()
    process = psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, cwd=folder
    )
    while True:
        try:
            output, _ = process.communicate(timeout=0.2)
            break
        except subprocess.TimeoutExpired:
            with suppress(psutil.Error):
                peak = max(peak, _memory(process))
    run = Run(time.perf_counter() - started, peak / 1e9, output, _used_by_children() - used)
    if process.returncode not in (0, 1) or "Traceback" in output:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    return run


def _used_by_children() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def _memory(process: psutil.Process) -> int:
    family = [process, *process.children(recursive=True)]
    return sum(member.memory_info().rss for member in family)


@dataclass
class Cost:
    """Processor time, which other work on the machine hardly changes, and peak memory."""

    seconds: float = 0.0
    gigabytes: float = 0.0


@contextmanager
def costing(*, has_workers: bool = False) -> Iterator[Cost]:
    """What a block costs this process once it has ended. Looking for workers is itself slow."""
    cost, process, ended = Cost(), psutil.Process(), threading.Event()

    def watch() -> None:
        while True:
            with suppress(psutil.Error):
                held = _memory(process) if has_workers else process.memory_info().rss
                cost.gigabytes = max(cost.gigabytes, held / 1e9)
            if ended.wait(0.2 if has_workers else 0.05):
                break
        cost.seconds -= time.thread_time()

    watcher = threading.Thread(target=watch)
    before = sum(process.cpu_times()[:4])
    watcher.start()
    try:
        yield cost
    finally:
        ended.set()
        watcher.join()
        cost.seconds = max(0, cost.seconds + sum(process.cpu_times()[:4]) - before)


def require(condition: bool, what: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {what}")
