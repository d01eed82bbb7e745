"""CPython for Windows: unpacking any kind of it, and fetching one to test with."""

import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from . import KEPT, conda_forge

_OLDEST = 11
_X64 = b"PE\0\0\x64\x86"
_UNUSED = (
    *("Doc", "Scripts", "Tools", "include", "libs", "tcl", "NEWS.txt", "*._pth", "**/*.pdb"),
    *(f"Lib/{name}" for name in ("ensurepip", "idlelib", "site-packages", "test", "tkinter")),
    *("Lib/turtledemo", "DLLs/_test*", "DLLs/_tkinter.pyd", "DLLs/tcl*", "DLLs/tk*"),
)
_OWN_LIBRARIES = "ffi-*.dll", "lib*.dll", "sqlite3.dll"
"""conda keeps these in Library/bin, and python.org beside the modules that load them."""
_CONDA_ONLY = (
    *("Library", "bin", "conda-meta", "etc", "share", "api-ms-*", "ucrtbase.dll"),
    *("concrt*", "msvcp*", "vcamp*", "vccorlib*", "vcomp*"),  # the bundle must bring its own
)


def unpack_python(archive: Path, folder: Path) -> str:
    """Make `folder` a bare Python that heeds no other on the computer. Returns its version."""
    if not zipfile.is_zipfile(archive):
        sys.exit(f"{archive} is not a zip. Take the embeddable package for 64-bit Windows.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        shutil.unpack_archive(archive, unpacked := Path(scratch, "all"), "zip")
        found = sorted(unpacked.rglob("python3[0-9]*.dll"), key=lambda path: len(path.parts))
        minor = found[0].stem.removeprefix("python3") if found else ""
        if not (minor.isdigit() and int(minor) >= _OLDEST and _X64 in found[0].read_bytes()[:1024]):
            sys.exit(f"{archive} holds no CPython 3.{_OLDEST} or later for Windows x64.")
        found[0].parent.rename(folder)
    remove(folder, *_UNUSED)
    # With this file Python ignores its variables, the registry and the user's own packages.
    # It also skips the .pth file through which pywin32 adds its two folders.
    packages = r"Lib\site-packages"
    paths = f"python3{minor}.zip", ".", "DLLs", "Lib", packages
    pywin32 = rf"{packages}\win32", rf"{packages}\win32\lib"
    (folder / f"python3{minor}._pth").write_text("\n".join((*paths, *pywin32, "")))
    return f"3.{minor}"


def remove(folder: Path, *patterns: str) -> None:
    for pattern in patterns:
        for path in sorted(folder.glob(pattern), reverse=True):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def python_for_tests() -> Path:
    """The zip of conda-forge's CPython, laid out as python.org's is."""
    if not (kept := KEPT / "conda-forge-cpython.zip").exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=KEPT) as scratch:
            conda_forge.unpack(python := Path(scratch, "python"), "python=3.13")
            for pattern in _OWN_LIBRARIES:
                for library in sorted(python.glob(f"Library/bin/{pattern}")):
                    library.rename(python / "DLLs" / library.name)
            (python / "LICENSE_PYTHON.txt").rename(python / "LICENSE.txt")
            remove(python, *_CONDA_ONLY, *_UNUSED)
            Path(shutil.make_archive(str(python), "zip", python)).replace(kept)
    return kept
