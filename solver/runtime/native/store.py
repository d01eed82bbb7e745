"""Compiled kernels on disk: those that a bundle ships, and those in the user's cache.

A file holds one kernel for one list of argument types. Its name is a digest of all that went into
it, so any number of versions and processes can share a folder.
"""

import hashlib
import os
import sys
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..cache_folder import cache_folders, keep
from ..compilers import Compiler, compiler, numba_install
from .processor import Processor, recent_x64, this_processor

SHIPPED = Path(__file__).with_name("shipped")
SHIPPING = "KEELPLAN_SHIPPING"
"""Set in the environment of the processes that fill `SHIPPED`."""
USED: set[str] = set()
"""The names of the files whose kernels this process has called."""
_CHECKSUM_BYTES = 4


class Shelf(NamedTuple):
    """A folder of files for one processor."""

    folder: Path
    processor: Processor

    def path(self, name: str, *ingredients: str) -> Path:
        made_of = repr((_toolchain(), self.processor, ingredients)).encode()
        return self.folder / f"{name}-{hashlib.sha256(made_of).hexdigest()[:20]}"


def shelves() -> list[Shelf]:
    """Where to look, in order. What is compiled goes on the last."""
    if compiler() is Compiler.NUMBA:  # it tells processors apart itself
        return [Shelf(each, Processor(numba_install(), "", "")) for each in cache_folders()]
    portable = recent_x64()
    shipped = [Shelf(SHIPPED, portable)] if portable else []
    if os.environ.get(SHIPPING):
        return shipped
    return [*shipped, *(Shelf(each, this_processor()) for each in cache_folders())]


@cache
def _toolchain() -> str:
    python = sys.implementation.cache_tag, object.__basicsize__
    digest = hashlib.sha256(repr((python, os.environ.get("NUMBA_BOUNDSCHECK"))).encode())
    for name in ("arguments", "compiler", "entry", "processor", "references"):
        digest.update(Path(__file__).with_name(f"{name}.py").read_bytes())
    return digest.hexdigest()


def read(path: Path) -> bytes | None:
    """What `write` wrote, or None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    keep(path)
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(content) else None


def write(path: Path, content: bytes) -> None:
    """The file appears whole or not at all. A full disk only means compiling again."""
    partial = path.with_name(f"partial-{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(_checksum(content) + content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)
