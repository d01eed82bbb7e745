"""Failures that come from the computer, and neither from the plan nor from keelplan."""

import errno
import re

from .problems import Problem

# Windows has numbers of its own, and words them in the user's language.
_WINDOWS_NO_MEMORY = (8, 14, 1450, 1455)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_NO_MEMORY = re.compile(
    "can't start new thread|failed to map segment|cannot allocate memory|cannot map zero-fill"
    "|paging file is too small|bad_alloc|out of memory|MemoryError",
    re.IGNORECASE,
)
_NO_LIBRARY = re.compile(r"DLL load failed|\.dll' \(or one of its dependencies\)")


def machine_fault(error: BaseException) -> Problem | None:
    """What the computer lacks, if that explains this error or one that led to it."""
    cause: BaseException | None = error
    while cause:
        if problem := _lack(cause):
            return problem
        cause = cause.__cause__ or cause.__context__
    return None


def _lack(error: BaseException) -> Problem | None:
    number = getattr(error, "errno", None)
    words = str(error) if isinstance(error, ImportError | OSError | RuntimeError) else ""
    if number in _NO_ROOM:
        name = getattr(error, "filename", None)
        disk = f"The disk that holds {name}" if name else "A disk that keelplan writes to"
        return Problem("disk-full", f"{disk} is full. Free some space and try again.")
    if (
        isinstance(error, MemoryError)
        or number == errno.ENOMEM
        or getattr(error, "winerror", None) in _WINDOWS_NO_MEMORY
        or _NO_MEMORY.search(words)
    ):
        return Problem(
            "no-memory",
            "There is too little memory. Close other programs, or raise the limit that this one "
            "runs under, and try again.",
        )
    if line := next(filter(_NO_LIBRARY.search, words.splitlines()), None):
        return Problem(
            "no-library",
            f"Windows cannot load a library that keelplan needs ({line.strip()}). Usually the "
            'C++ runtime is missing or old: install the latest "Microsoft Visual C++ '
            "Redistributable\", or use keelplan's Windows bundle, which has its own.",
        )
    return None
