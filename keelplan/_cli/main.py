"""Runs a command, and gives its exit status.

0 is done, 1 bad input or something that the computer lacks, 2 wrong usage, and 3 our own fault.
"""

import atexit
import gc
import io
import os
import sys
from pathlib import Path

from .._plan.machine_faults import machine_fault
from .._plan.problems import InputError, Problem
from . import terminal
from .commands import app
from .terminal import say


def main() -> None:
    """Run a command, and turn each failure into a message and an exit status."""
    # A plan's objects all live until the end, so searching them for garbage only costs time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    _keep_every_letter()
    try:
        try:
            # Given no arguments, typer would on Windows expand "plan [2].csv" as a pattern.
            app([_with_home(word) for word in sys.argv[1:]], prog_name="keelplan")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except InputError as error:
        if machine_fault(error):  # a half-written zip would fail again, with a traceback
            sys.unraisablehook = lambda _: None
        terminal.tell("Error", error.problems)
        sys.exit(1)
    except Exception as fault:
        if os.environ.get("KEELPLAN_DEBUG"):
            import traceback

            traceback.print_exc()
        if problem := _output_fault() or machine_fault(fault):
            terminal.tell("Error", [problem])
            sys.exit(1)
        say(
            f"keelplan failed through a fault of its own ({type(fault).__name__}: {fault}). "
            "Your input is unchanged. Set KEELPLAN_DEBUG=1 to get details for a bug report.",
            error=True,
        )
        sys.exit(3)


def _keep_every_letter() -> None:
    """Windows' console takes any letter, but redirected output would get the code page."""
    unchosen = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if unchosen else None, errors="backslashreplace")


def _with_home(word: str) -> str:
    """Windows' shells leave ~ to the program."""
    from_home = sys.platform == "win32" and word.startswith(("~\\", "~/"))
    return str(Path(word).expanduser()) if from_home else word


def _output_fault() -> Problem | None:
    """If standard output takes no more, drop what waits, on which Python would fail at exit."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Problem("unwritable", f"Cannot write to standard output: {error.strerror}.")
    return None
