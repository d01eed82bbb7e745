"""The user's cache folder, which installed versions share and which forgets what none uses."""

import atexit
import os
import re
import shutil
import tempfile
import time
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

_DAY = 24 * 60 * 60
_MOST_DISUSE = 30 * _DAY
_FIRST_LAYOUT = re.compile(r"py\d+-numba\d[\w.+]*")
"""The first release's folders. It changes its folder at every start."""
_STAND_IN = "KEELPLAN_TEMPORARY_CACHE"
"""Tells the processes that we start which folder takes what a read-only cache cannot."""


def lasting_folder() -> Path:
    """In KEELPLAN_CACHE or the user's cache. It may be read-only, or not be there."""
    import platformdirs

    chosen = os.environ.get("KEELPLAN_CACHE") or platformdirs.user_cache_dir("keelplan", False)
    return Path(chosen, "keelplan-compiled")


@cache
def cache_folder() -> Path:
    """Where to write: the lasting folder or, if that is read-only, a temporary one."""
    folder = lasting_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f"probe-{uuid.uuid4().hex}"
        probe.touch()
        probe.unlink()
    except OSError:
        if not (private := os.environ.get(_STAND_IN)) or not Path(private).is_dir():
            private = os.environ[_STAND_IN] = tempfile.mkdtemp(prefix="keelplan-")
            atexit.register(shutil.rmtree, private, ignore_errors=True)
        (folder := Path(private, folder.name)).mkdir(exist_ok=True)
    return folder


def cache_folders() -> list[Path]:
    """Where to read. The last is where to write."""
    return list(dict.fromkeys((lasting_folder(), cache_folder())))


def keep(path: Path) -> bool:
    """Mark a file as in use, so that `prune` spares it. Returns whether it exists."""
    try:
        disuse = _disuse(path)
    except OSError:
        return False
    if disuse > _DAY:
        with suppress(OSError):
            os.utime(path)
    return True


def prune() -> None:
    """Remove what no version has used for a month."""
    folder = cache_folder()
    for path in folder.iterdir():
        with suppress(OSError):
            if _disuse(path) > _MOST_DISUSE:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    with suppress(OSError):
        for path in folder.parent.iterdir():
            if _FIRST_LAYOUT.fullmatch(path.name) and _disuse(path) > _MOST_DISUSE:
                shutil.rmtree(path, ignore_errors=True)


def _disuse(path: Path) -> float:
    return time.time() - path.stat().st_mtime
