"""The output folder's lock and log."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from filelock import FileLock, Timeout

from keelplan.converters.files.held_files import patiently
from keelplan.converters.files.safe_text import printable
from keelplan.converters.files.whole_files import PARTIAL_PREFIX

from .._plan.problems import InputError, refuse

LOCK_PATIENCE = 6 * 3600
"""Seconds to wait for an earlier run on the same output folder."""
LOG_BYTES = 2**21

log = logging.getLogger("keelplan.report")


@contextmanager
def own_folder(folder: Path) -> Iterator[None]:
    """Hold the output folder against other runs, and log to it and to standard error."""
    with ExitStack() as stack:
        stack.enter_context(_logging_to(logging.StreamHandler(sys.stderr)))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.callback(_locked(folder).release)
            file = patiently(lambda: _LogFile(folder / "report.log", "a", LOG_BYTES, 1, "utf-8"))
        except OSError as error:
            raise refuse("unwritable", f"Cannot write to {folder}: {error.strerror}.") from None
        stack.enter_context(_logging_to(file))
        for leftover in folder.glob(f"{PARTIAL_PREFIX}*"):
            with suppress(OSError):
                leftover.unlink()
        try:
            yield
        except InputError as error:  # the CLI prints it, but a scheduler may keep no output
            file.handle(logging.makeLogRecord({"msg": f"Error: {error}"}))
            raise
        if file.failure:
            message = f"The reports are done, but {file.baseFilename} lacks lines: {file.failure}."
            raise refuse("unwritable", message)


class _LogFile(RotatingFileHandler):
    """Keeps a failure for the end of the run, where logging would print a traceback a line."""

    failure = ""

    def handleError(self, record: logging.LogRecord) -> None:
        error = sys.exception()
        self.failure = getattr(error, "strerror", None) or str(error)

    def rotate(self, source: str, dest: str) -> None:
        with suppress(OSError):  # another program holds it, so it grows until that lets go
            super().rotate(source, dest)


def _locked(folder: Path) -> FileLock:
    """The system's own kind of lock, which ends with its process however that ends."""
    lock = FileLock(folder / ".keelplan.lock")
    with suppress(Timeout):
        lock.acquire(0)
        return lock
    log.info("Waiting for another run that is writing to %s", folder)
    try:
        lock.acquire(LOCK_PATIENCE, poll_interval=0.5)
    except Timeout:
        raise refuse("busy", f"Another run is still writing to {folder}.") from None
    return lock


class _PlainLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))


@contextmanager
def _logging_to(handler: logging.Handler) -> Iterator[None]:
    handler.setFormatter(_PlainLines("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        with suppress(OSError):  # each line was flushed, so this failure is known already
            handler.close()
