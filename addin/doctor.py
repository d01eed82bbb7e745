"""Look for each known reason why the add-in does not work, and say how to mend it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from keelplan._plan.machine_faults import machine_fault
from keelplan._plan.problems import InputError
from keelplan.converters.files.held_files import patiently
from keelplan.solver.runtime.compilers import noted_failure, notice

from .build import build_addin
from .layout import InstallLayout
from .policies import Registry, blocking_policies, read_registry
from .xlwings_vba import xlwings_version

REINSTALL = "Quit Excel and run `keelplan addin install`."
# Each runs in a Python of its own, since a library that is unsound may crash it.
_PACKAGES = """
import llvmlite.binding, numba, keelplan.addin.bridge as bridge
bridge.load_xlwings()
import xlwings
print("excel" in [engine.name for engine in xlwings.engines])
"""
_OR_TOOLS = "from ortools.sat.python import cp_model_helper"
_JAVA = "from keelplan.converters.project_files.bridge.process import check_java; check_java()"
_PATIENCE = 120
"""Seconds. A virus scanner reads each library before its first use."""
_TRIES = 2
"""The first load of a new install takes longest, and what it has done is not done again."""


@dataclass(frozen=True)
class Diagnosis:
    subject: str
    fault: str | None = None
    """What is wrong and how to mend it."""


def examine(layout: InstallLayout, registry: Registry = read_registry) -> Iterator[Diagnosis]:
    interpreter = layout.configured_interpreter()
    yield Diagnosis("The add-in's file", _addin_fault(layout.addin))
    yield Diagnosis("The path to Python", _interpreter_fault(layout, interpreter))
    yield Diagnosis("The folder for jobs", _jobs_fault(layout.jobs))
    if layout.script:
        missing = f"{layout.script} is missing. {REINSTALL}"
        yield Diagnosis(
            "The script that starts Python", None if layout.script.exists() else missing
        )
    else:
        yield Diagnosis(
            "Excel's and Windows' settings", " ".join(blocking_policies(registry)) or None
        )
    if interpreter and interpreter.exists():
        yield Diagnosis("Python's packages", _loading_fault(interpreter, _PACKAGES))
        if find_spec("ortools"):
            yield Diagnosis("OR-Tools, for proofs", _loading_fault(interpreter, _OR_TOOLS))
        yield Diagnosis("Java, for project files", _loading_fault(interpreter, _JAVA))
        if not layout.is_mac:
            yield Diagnosis("The kind of Python", _store_fault())
            yield Diagnosis("The library for worksheet functions", _library_fault(interpreter))


def advice(layout: InstallLayout) -> Iterator[str]:
    """What cannot be checked from here."""
    if layout.is_mac:
        yield (
            "If a button reports error -1743, allow Excel and Python to control Microsoft Excel in "
            "System Settings > Privacy & Security > Automation."
        )
    if not find_spec("ortools"):
        yield "OR-Tools is not installed. Everything runs without it, but less is proven."
    if failure := noted_failure():
        yield notice(failure)
    logs = (*layout.jobs.glob("*/log.txt"), *layout.jobs.glob("*.log"))
    if written := [log for log in logs if log.stat().st_size]:
        latest = max(written, key=lambda log: log.stat().st_mtime)
        yield f"The latest job with something to report wrote {latest}."


def _addin_fault(addin: Path) -> str | None:
    if not addin.exists():
        return (
            f"{addin} is missing. {REINSTALL} If it disappears again, look in your virus "
            "scanner's quarantine."
        )
    if Path(f"{addin}:Zone.Identifier").exists():
        return f'Windows marks {addin} as downloaded. Tick "Unblock" in its properties.'
    if addin.read_bytes() != build_addin():
        return f"{addin} is from another version of keelplan, or was changed. {REINSTALL}"
    return None


def _interpreter_fault(layout: InstallLayout, interpreter: Path | None) -> str | None:
    if interpreter is None:
        return f"{layout.config} is missing or names no Python. {REINSTALL}"
    if not interpreter.exists():
        return f"The add-in starts {interpreter}, which no longer exists. {REINSTALL}"
    if interpreter.parent != Path(sys.executable).parent:
        return f"The add-in starts {interpreter}, but this is {sys.executable}. {REINSTALL}"
    return None


def _jobs_fault(jobs: Path) -> str | None:
    try:  # not with tempfile, which on Windows tries a forbidden folder without end
        (trial := jobs / f"trial-{os.getpid()}").touch()
        patiently(trial.unlink)
    except OSError as error:
        return f"Cannot write in {jobs}: {error.strerror}. Delete it if it is there. {REINSTALL}"
    return None


def _probe(interpreter: Path, code: str) -> subprocess.CompletedProcess[str] | None:
    """None if it does not end in time."""
    for _ in range(_TRIES):
        with suppress(subprocess.TimeoutExpired):
            return subprocess.run(
                [str(interpreter), "-P", "-c", code],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=_PATIENCE,
            )
    return None


def _loading_fault(interpreter: Path, code: str) -> str | None:
    try:
        probe = _probe(interpreter, code)
    except OSError as error:
        return f"{interpreter} does not run ({error}). Install Python and keelplan again."
    if probe is None:
        return (
            f"Loading did not end within {_PATIENCE} seconds. The computer may be busy, or a virus "
            "scanner may be holding the files. Close other programs, and run `keelplan addin "
            "doctor` again."
        )
    if probe.returncode:
        _, refused, why = probe.stderr.rpartition(f".{InputError.__name__}: ")
        if refused:
            return " ".join(why.split())
        cause = probe.stderr.strip().rpartition("\n")[2] or f"status {probe.returncode}"
        unexplained = f"{interpreter} cannot load it ({cause}). Install keelplan again."
        return str(machine_fault(ImportError(probe.stderr)) or unexplained)
    if probe.stdout.strip() == "False":
        return (
            "xlwings cannot reach Excel. Run `pip install --force-reinstall pywin32` on Windows, "
            "or the same with `appscript` on a Mac."
        )
    return None


def _store_fault() -> str | None:
    if "WindowsApps" not in sys.base_prefix:
        return None
    return (
        "Python from the Microsoft Store keeps what it installs hidden from Excel. Install Python "
        "from python.org, then keelplan and the add-in."
    )


def _library_fault(interpreter: Path) -> str | None:
    """Excel may be 32-bit or 64-bit, whatever Python is, so both libraries are needed."""
    names = [f"xlwings{bits}-{xlwings_version()}.dll" for bits in (32, 64)]
    folders = (interpreter.parent, interpreter.parent.parent)
    missing = [name for name in names if not any((folder / name).exists() for folder in folders)]
    if not missing:
        return None
    return (
        f"{' and '.join(missing)} must be in {folders[0]} or the folder above. Install keelplan in "
        "a virtual environment, not with `pip install --user`. The buttons work without it."
    )
