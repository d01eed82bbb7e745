"""Microsoft's C++ runtime, which must be at least as new as the tools that built its users.

An older one may load and then crash, far from the cause.
"""

import re
import shutil
import struct
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from . import conda_forge

_PART = re.compile(rb"\0((?:msvcp|vcruntime|concrt|vcomp)140(?:_\w+)?\.dll)(?=\0)", re.IGNORECASE)
_VERSION_MARK = struct.pack("<I", 0xFEEF04BD)
"""It begins a file's VS_FIXEDFILEINFO."""


class Demand(NamedTuple):
    """The newest tools that built a user of some part of the runtime, and that user."""

    version: tuple[int, int]
    user: Path


def add_runtime(python: Path, *, any_age: bool) -> None:
    """Put the parts that the programs in this folder need beside python.exe, where all look."""
    with tempfile.TemporaryDirectory() as scratch:
        conda_forge.unpack(runtime := Path(scratch, "runtime"), "--no-deps", "vc14_runtime")
        copy_runtime(runtime, python, any_age=any_age)


def copy_runtime(runtime: Path, python: Path, *, any_age: bool = False) -> None:
    """It replaces the parts that Python came with, and stops the build if one is too old."""
    for name, demand in _demands(python).items():
        found = _file_version(runtime / name) if (runtime / name).exists() else None
        if found is None or (found < demand.version and not any_age):
            has = f"only {_spelt(found)}" if found else "none"
            sys.exit(
                f"{demand.user.relative_to(python)} needs {name} {_spelt(demand.version)} or "
                f"later, but conda-forge's vc14_runtime has {has}. Add its package to HELD_BACK "
                "in distribution/packages.py."
            )
        shutil.copyfile(runtime / name, python / name)


def _demands(python: Path) -> dict[str, Demand]:
    demands: dict[str, Demand] = {}
    for file in sorted(python.rglob("*")):
        if file.suffix.lower() in (".dll", ".pyd", ".exe") and not _is_part(file):
            program = file.read_bytes()
            for part in _PART.findall(program):
                name, demand = part.decode().lower(), Demand(_linker_version(program), file)
                demands[name] = max(demand, demands.get(name, demand))
    return demands


def _is_part(file: Path) -> bool:
    return bool(_PART.match(b"\0%b\0" % file.name.encode()))


def _linker_version(program: bytes) -> tuple[int, int]:
    """Microsoft numbers its linker as it does its runtime."""
    (header,) = struct.unpack_from("<I", program, 0x3C)
    return program[header + 26], program[header + 27]


def _file_version(library: Path) -> tuple[int, int]:
    program = library.read_bytes()
    minor, major = struct.unpack_from("<HH", program, program.rindex(_VERSION_MARK) + 8)
    return major, minor


def _spelt(version: tuple[int, int]) -> str:
    return ".".join(map(str, version))
