"""What a review has open, and the files that were dropped on its page."""

import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import IO, Any

import graphbuilder as library
from graphbuilder import Browser, Graph, GraphbuilderError, InputError, Message, Review

PathLike = str | os.PathLike[str]
#: What Windows forbids in a file's name, and the names that it keeps for devices.
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^[. ]+|[. ]+$')
_DEVICE = re.compile(r"(?i)^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))")
_LONGEST_NAME = 60
#: The character sets that the page offers, for a file whose bytes do not settle it.
ENCODINGS = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "iso5426": "ISO 5426",
    "iso6937": "ISO 6937",
    "marc8": "MARC-8",
}
#: The folder of one drop: its number, and the character set if one was chosen.
_DROP = re.compile(rf"([0-9]+)(?:-({'|'.join(ENCODINGS)}))?")


@dataclass(frozen=True)
class Work:
    graph: Graph
    browser: Browser
    review: Review
    #: The keyword arguments with which it was loaded.
    reading: dict[str, Any]


@dataclass(frozen=True)
class Progress:
    stage: Message
    #: How far it is, when that can be said.
    share: float | None = None


class Desk:
    """Dropped files are kept beside the decisions, so that a restart finds both."""

    def __init__(
        self,
        decisions: Path,
        base_uri: str | None,
        language: PathLike | None,
        reading: dict[str, Any],
    ) -> None:
        self.decisions, self.base_uri, self.language = decisions, base_uri, language
        #: The keyword arguments of `load`.
        self.reading = reading
        self.folder = decisions.with_suffix(".files")
        self.work: Work | None = None
        self.progress: Progress | None = None
        self.failure: Message | None = None
        self._busy = threading.Lock()

    def take(self, graph: Graph, reading: dict[str, Any]) -> Work | None:
        """Open a graph, and return what was open before."""
        review = Review(graph, self.decisions)
        browser = Browser(graph, base_uri=self.base_uri, language=self.language)
        browser.near("first search")  # which makes an index, and would be slow
        earlier, self.work = self.work, Work(graph, browser, review, reading)
        return earlier

    def resume(self) -> None:
        """Go on with the files that were dropped last, if there are any."""
        if drops := self._drops():
            self._busy.acquire()
            self._start(drops[-1], is_new=False)

    def _drops(self) -> list[Path]:
        drops = (path for path in self.folder.glob("*") if _DROP.fullmatch(path.name))
        return sorted(drops, key=_number)

    def receive(self, files: Iterable[tuple[str, IO[bytes]]], encoding: str = "") -> None:
        """Keep these files, and start to read them in place of those that are open."""
        if not self._busy.acquire(blocking=False):
            raise InputError(Message("review.busy"))
        incoming = self.folder / f"incoming-{secrets.token_hex(4)}"
        try:
            incoming.mkdir(parents=True)
            for name, stream in files:
                with _free_path(incoming, name).open("wb") as kept:
                    shutil.copyfileobj(stream, kept)
                    kept.flush()
                    os.fsync(kept.fileno())
            name = str(max(map(_number, self._drops()), default=0) + 1)
            name += f"-{encoding}" if encoding in ENCODINGS else ""
            drop = incoming.rename(self.folder / name)
        except OSError as error:
            shutil.rmtree(incoming, ignore_errors=True)
            self._busy.release()
            cause = error.strerror or str(error)
            raise InputError(Message("input.no-room", folder=self.folder, cause=cause)) from error
        self._start(drop, is_new=True)

    def _start(self, drop: Path, *, is_new: bool) -> None:
        self.progress, self.failure = Progress(Message("command.progress.reading")), None
        threading.Thread(target=self._read, args=(drop, is_new), daemon=True).start()

    def _read(self, drop: Path, is_new: bool) -> None:
        def advance(done: int, total: int | None) -> None:
            self.progress = Progress(
                Message("command.progress.reading"), done / total if total else None
            )

        try:
            files = sorted(drop.iterdir())
            # In a folder, a file that is not MARC is passed over with a notice, and stops nothing.
            source = files[0] if len(files) == 1 else drop
            encoding = drop.name.partition("-")[2]
            reading: dict[str, Any] = self.reading | ({"encoding": encoding} if encoding else {})
            graph = library.load(source, progress=advance, **reading)
            self.progress = Progress(Message("review.checking"))
            if earlier := self.take(graph, reading):
                earlier.graph.close()
            for other in set(self._drops()) - {drop}:
                shutil.rmtree(other, ignore_errors=True)
        except Exception as error:  # this thread has nobody to tell but the page
            internal = Message("command.internal", cause=str(error))
            self.failure = Message.of(error) if isinstance(error, GraphbuilderError) else internal
            if is_new:
                shutil.rmtree(drop, ignore_errors=True)
        finally:
            self.progress = None
            self._busy.release()

    def shortened(self, text: object) -> str:
        """A sentence without the folder in which a dropped file is kept."""
        return re.sub(re.escape(f"{self.folder}{os.sep}") + _DROP.pattern + r"[/\\]", "", str(text))


def _number(drop: Path) -> int:
    return int(drop.name.partition("-")[0])


def _free_path(folder: Path, offered: str) -> Path:
    """A browser may send any name, so only a harmless last part of it is used."""
    name = _FORBIDDEN.sub("_", PureWindowsPath(offered).name[-_LONGEST_NAME:])
    path, number = folder / (_DEVICE.sub("_", name) or "records"), 1
    while path.exists():
        number += 1
        path = folder / f"{number}-{name}"
    return path
