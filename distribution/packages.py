"""Python packages for another platform than this one.

uv does the work, because pip judges markers for the system that it runs on.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from . import ROOT

WINDOWS_X64 = "x86_64-pc-windows-msvc"
WHEELS_ONLY = ("--only-binary", ":all:")
_SOURCE_ONLY = ("--no-binary", "win-unicode-console")
"""Pure Python without a wheel, which the tests' oletools asks for."""
HELD_BACK = ("pydantic<2.14",)
"""Their later wheels need a newer C++ runtime than conda-forge has."""


def uv(*arguments: str | Path, given: str = "") -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-P", "-m", "uv", *arguments, "--quiet", "--python", sys.executable]
    return subprocess.run(command, input=given, capture_output=True, encoding="utf-8")


def meant_for(platform: str, python: str) -> tuple[str, ...]:
    return "--python-platform", platform, "--python-version", python


def install_for_windows(folder: Path, python: str, extra: str = "") -> None:
    """Put keelplan, as it is in this clone, and all that it needs in a folder."""
    with tempfile.TemporaryDirectory() as built:
        _succeed("build", ROOT, "--out-dir", built)
        wanted = f"keelplan[{extra}] @ {next(Path(built).glob('*.whl')).as_uri()}"
        how = *WHEELS_ONLY, *meant_for(WINDOWS_X64, python), "--link-mode", "copy"
        _succeed("pip", "install", wanted, *HELD_BACK, "--target", folder, *how, *_SOURCE_ONLY)


def _succeed(*arguments: str | Path) -> None:
    if (done := uv(*arguments)).returncode:
        sys.exit(done.stderr)
