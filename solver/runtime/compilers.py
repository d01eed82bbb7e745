"""Which compiler makes the kernels, and the way out where our own cannot be used.

Ours leans on numba's internals. Where it fails, plain numba takes over with the same results, and a
note in the cache spares later runs the attempt until keelplan or numba changes.
"""

import hashlib
import logging
import os
from contextlib import suppress
from enum import StrEnum
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from .cache_folder import cache_folder, cache_folders

CHOICE = "KEELPLAN_COMPILER"
"""`own` or `numba` in this variable insists on that compiler."""


class Compiler(StrEnum):
    OWN = "own"
    NUMBA = "numba"
    NONE = "none"
    """Kernels run as Python, for a debugger."""


_failure: str | None = None
"""Why this process has left our own compiler."""


def compiler() -> Compiler:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return Compiler.NONE
    if (chosen := os.environ.get(CHOICE, "").strip().lower()) in (Compiler.OWN, Compiler.NUMBA):
        return Compiler(chosen)
    return Compiler.NUMBA if _failure or noted_failure() else Compiler.OWN


def fall_back(cause: BaseException) -> bool:
    """Turn to plain numba, if that may help. `settle` or `take_back` follows, as it turns out."""
    global _failure
    insisted = os.environ.get(CHOICE, "").strip().lower() == Compiler.OWN
    if insisted or compiler() is not Compiler.OWN or isinstance(cause, MemoryError):
        return False
    _failure = f"{type(cause).__name__}: {cause}".splitlines()[0]
    return True


def take_back() -> None:
    """Plain numba has failed too, so the fault was not our compiler's."""
    global _failure
    _failure = None


def settle() -> None:
    """Plain numba works: say so, once, and keep to it."""
    if _failure and not noted_failure():
        logging.getLogger("keelplan").warning(notice(_failure))
        with suppress(OSError):
            (cache_folder() / _note_name()).write_text(_failure, "utf-8")
        noted_failure.cache_clear()


def notice(failure: str) -> str:
    return (
        f"keelplan's own compiler does not work on this computer ({failure}), so it uses numba's. "
        "The results are the same, but runs take longer."
    )


@cache
def noted_failure() -> str | None:
    """Why an earlier run of this install left our own compiler."""
    for folder in cache_folders():
        with suppress(OSError):
            return (folder / _note_name()).read_text("utf-8", "replace")
    return None


def _note_name() -> str:
    made_of = f"{solver_version()} {numba_install()}".encode()
    return f"fallback-{hashlib.sha256(made_of).hexdigest()[:20]}"


@cache
def numba_install() -> str:
    """Changes whenever numba is installed again. It is told without importing numba."""
    origin = getattr(find_spec("numba"), "origin", None)
    return ascii((origin, Path(origin).stat().st_mtime_ns)) if origin else ""


@cache
def solver_version() -> str:
    digest, solver = hashlib.sha256(), Path(__file__).parents[1]
    for source in sorted(solver.rglob("*.py"), key=Path.as_posix):
        digest.update(source.read_bytes())
    return digest.hexdigest()
