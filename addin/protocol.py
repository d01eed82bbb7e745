"""How the VBA and Python talk: an order on the command line, and files in the job's folder.

An order or a status is one line of fields between commas. Within a field, every character but an
ASCII letter or digit is written as `_` and the four hex digits of its UTF-16 code. So no name of a
workbook or file means anything to a shell, and none is mangled by VBA's ANSI file access.
"""

import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from keelplan._plan.problems import Where
from keelplan.converters.files.held_files import patiently

BEAT_SECONDS = 0.5
KEEP_SECONDS = 24 * 60 * 60
_OURS = re.compile(r"\d{14}-\d+(\.log)?|\{[0-9A-Fa-f-]{36}\}\.log")
"""A job's folder, and the error output of its start or of the functions' server."""


def encoded(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        return "_" + match[0].encode("utf-16-be", "surrogatepass").hex("_", 2).upper()

    return re.sub(r"[^A-Za-z0-9]+", escape, text)


def decoded(field: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        return bytes.fromhex(match[0].replace("_", "")).decode("utf-16-be", "surrogatepass")

    return re.sub(r"(?:_[0-9A-F]{4})+", unescape, field)


@dataclass(frozen=True)
class JobStatus:
    """What Excel should show. `solved` asks it to have the one workbook delivered."""

    state: Literal["working", "solved", "done", "failed"]
    text: str = ""
    """For the status bar while working, and for a dialog at the end."""
    workbooks: tuple[Path, ...] = ()
    """Files to open as new, unsaved workbooks. The last ends up in front."""
    select: Where | None = None
    """A cell in the workbook that asked."""

    def line(self) -> str:
        """The status as VBA reads it. No two are equal, so that each is a sign of life."""
        place = (self.select.sheet, self.select.cell or "A1") if self.select else ("", "")
        fields = (self.state, str(time.time_ns()), self.text, *place, *map(str, self.workbooks))
        return ",".join(map(encoded, fields))


@dataclass(frozen=True)
class Order:
    """One call from VBA."""

    action: str
    folder: Path
    addin: str
    """The name under which Excel has opened the add-in."""
    book: str
    """The name of the workbook that asked, if the action needs one."""
    file: str
    """What to import, export or deliver."""

    @classmethod
    def parse(cls, line: str) -> "Order":
        action, folder, addin, book, file = map(decoded, line.split(","))
        return cls(action, Path(folder), addin, book, file)


def make_private_folder(path: Path) -> None:
    """On Windows it takes the rights of the user's profile, which is private already.

    A mode would there admit only the folder's owner and administrators. Made from an
    administrator's prompt, it belongs to those, and Excel could not enter.
    """
    path.mkdir(mode=0o777 if sys.platform == "win32" else 0o700, parents=True, exist_ok=True)


class JobFolder:
    """The files of one job, in a folder that only its user can read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.log = path / "log.txt"
        self._doing = ""

    def create(self) -> None:
        """Make the folder, and remove those of jobs long over: they hold copies of plans."""
        make_private_folder(self.path.parent)
        make_private_folder(self.path)
        for other in self.path.parent.iterdir():
            with suppress(OSError):
                if _OURS.fullmatch(other.name) and _age(other) > KEEP_SECONDS:
                    (shutil.rmtree if other.is_dir() else Path.unlink)(other)

    def cancelled(self) -> bool:
        return (self.path / "cancel.txt").exists()

    def say(self, doing: str) -> None:
        """Change what the status bar shows, within `working`."""
        self._doing = doing

    @contextmanager
    def working(self, doing: str) -> Iterator[None]:
        """Keep telling Excel that this process is alive, and what it is doing."""
        over = threading.Event()

        def beat() -> None:
            while not over.is_set():
                with suppress(OSError):
                    self._write(JobStatus("working", self._doing))
                over.wait(BEAT_SECONDS)

        self.say(doing)
        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            yield
        finally:
            over.set()
            heart.join()

    def report(self, status: JobStatus) -> None:
        """Write a status that must get through. Windows refuses while Excel reads the last one."""
        patiently(lambda: self._write(status))

    def _write(self, status: JobStatus) -> None:
        partial = self.path / "status.partial"
        partial.write_text(status.line(), encoding="ascii")
        partial.replace(self.path / "status.txt")


def _age(path: Path) -> float:
    return time.time() - path.stat().st_mtime
