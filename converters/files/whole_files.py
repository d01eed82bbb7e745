"""Writing files so that they appear whole or not at all."""

import os
import re
import socket
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from keelplan._plan.problems import InputError, refuse

from .held_files import patiently

PARTIAL_PREFIX = ".keelplan-partial-"
ABANDONED_AFTER = 3600
"""Seconds without a write after which another computer's scratch file counts as left behind."""


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which replaces `path` if the block succeeds."""
    check_writable(path)
    _remove_abandoned(path.parent)
    partial = _scratch_beside(path)
    try:
        yield partial
        with patiently(lambda: partial.open("rb+")) as written:
            os.fsync(written.fileno())
        patiently(lambda: partial.replace(path))
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        _remove(partial)


def check_writable(path: Path) -> None:
    """Refuse an output that cannot be written, so that no search is wasted on it."""
    if not path.parent.is_dir():
        raise refuse("no-folder", f"Cannot write {path}: the folder {path.parent} does not exist.")
    if path.is_dir():
        raise refuse("unwritable", f"Cannot write {path}: it is a folder. Give a file name.")
    try:
        (trial := _scratch_beside(path)).touch()
    except OSError as error:
        raise refuse("unwritable", f"Cannot write {path}: {error.strerror}.") from error
    _remove(trial)
    if not path.exists():
        return
    # Windows locks an open workbook. Elsewhere only Excel's owner file tells.
    if os.name != "nt" and path.with_name(f"~${path.name}").exists():
        raise refuse(
            "output-open",
            f"Cannot write {path}: it is open in Excel. Close it there, or choose another name. "
            f"If it is not open, delete the leftover ~${path.name}.",
        )
    try:
        patiently(lambda: path.open("rb+")).close()
    except OSError as error:
        raise _unwritable(path, error) from error


def _scratch_beside(path: Path) -> Path:
    """Its name says who writes it, so that a later run can tell whether anyone still does."""
    return path.with_name(f"{_own_prefix()}{os.getpid()}-{uuid.uuid4().hex[:8]}{path.suffix}")


def _own_prefix() -> str:
    return f"{PARTIAL_PREFIX}{zlib.crc32(socket.gethostname().encode()):08x}-"


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        patiently(scratch.unlink)


def _remove_abandoned(folder: Path) -> None:
    """Remove the scratch files of runs that were killed."""
    for scratch in folder.glob(f"{PARTIAL_PREFIX}*"):
        import psutil

        writer = re.match(rf"{re.escape(_own_prefix())}(\d{{1,9}})-", scratch.name)
        with suppress(OSError):
            idle = time.time() - scratch.stat().st_mtime
            if idle > ABANDONED_AFTER or (writer and not psutil.pid_exists(int(writer[1]))):
                scratch.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, PermissionError) and path.exists():
        return refuse(
            "output-open",
            f"Cannot write {path}: it is open in Excel or another program, or read-only. "
            "Close it there, or choose another name.",
        )
    return refuse("unwritable", f"Cannot write {path}: {error.strerror or error}.")
