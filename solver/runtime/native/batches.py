"""Compiles batches of kernels side by side, each batch once however many processes want it.

A batch is a named little run that calls some kernels. Whoever runs it holds its lock, and leaves a
receipt that lists the kernels' files. Workers are a module of the caller's, which is given the
names on its command line and passes each to `compile_batch`.
"""

import atexit
import os
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any

from ..cache_folder import keep, prune
from ..compilers import CHOICE, Compiler, compiler, fall_back, settle, solver_version
from ..control import COMPILING, Control, Progress
from ..processes import start_python
from . import store
from .processor import recent_x64

Batch = Callable[[], object]

_MOST_WORKERS = 4
"""Each takes some 400 MB, and repeats a little of the others' work."""
_POLL_SECONDS = 0.1
_CRASHES = {
    *(
        -getattr(signal, name, signal.SIGSEGV)
        for name in ("SIGSEGV", "SIGILL", "SIGABRT", "SIGBUS")
    ),
    *(0xC0000005, 0xC000001D, 0xC0000409),  # the same on Windows
}
"""How a process ends when machine code, or LLVM in making it, goes wrong."""
_workers: list[Popen[bytes]] = []


def missing(names: Sequence[str]) -> list[str]:
    """The batches whose kernels are not all stored."""
    if compiler() is Compiler.NONE:
        return []
    try:
        return [name for name in names if not _is_stored(name)]
    except Exception as error:  # LLVM does not know this processor
        if not fall_back(error):
            raise
        return missing(names)


def start_workers(module: str, names: Sequence[str], most: int = _MOST_WORKERS) -> None:
    """Put the idle cores to work on the batches, first ones first. They end with this process."""
    idle = min(most, os.cpu_count() or 1) - len(_running())
    how: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), DEVNULL)
    how["env"] = os.environ | {CHOICE: compiler()}  # only this process falls back, and says so
    for _ in range(min(max(1, idle), len(names))):
        with suppress(OSError):  # `compile_batches` then does the work itself
            _workers.append(start_python(module, *names, **how))


def compile_batches(module: str, batches: Mapping[str, Batch], progress: Progress) -> None:
    """Return once all are stored. What the workers fail to make is made here, where errors show."""
    if not missing(list(batches)):
        return
    progress(COMPILING, 0)
    _compile(module, batches, progress)
    settle()
    prune()
    progress(COMPILING, 1)


def _compile(module: str, batches: Mapping[str, Batch], progress: Progress) -> None:
    """It starts again if our own compiler turns out not to work."""
    first_choice, left = compiler(), missing(list(batches))
    start_workers(module, left)
    while left and _running():
        time.sleep(_POLL_SECONDS)
        if (still := missing(left)) != left:
            left = still
            progress(COMPILING, (len(batches) - len(left)) / (len(batches) + 1))
    if left and (crashes := _CRASHES & {worker.returncode for worker in _workers}):
        fall_back(RuntimeError(f"it crashed with status {min(crashes)}"))
    for name in left:
        if compiler() is first_choice:
            compile_batch(name, batches[name], wait=True)
    if compiler() is not first_choice:
        _compile(module, batches, progress)


def compile_batch(name: str, batch: Batch, *, wait: bool) -> None:
    """Run the batch unless it is stored. If another process is at it, wait or leave it to that."""
    from filelock import FileLock, Timeout

    chosen, receipt = compiler(), _receipt(store.shelves()[-1], name)
    with suppress(Timeout), FileLock(receipt.with_suffix(".lock"), timeout=-1 if wait else 0):
        if not _is_stored(name):
            batch()
            if compiler() is chosen:
                store.write(receipt, "\n".join(sorted(store.USED)).encode())


def ship(module: str, batches: Mapping[str, Batch]) -> Path:
    """Make the folder of shipped kernels hold these batches and nothing else. Returns it."""
    if recent_x64() is None:
        raise RuntimeError("kernels are shipped from an x64 processor that has AVX2")
    os.environ |= {store.SHIPPING: "1", CHOICE: Compiler.OWN}
    try:
        compile_batches(module, batches, Control.progress)
        receipts = [_receipt(store.shelves()[0], name) for name in batches]
    finally:
        del os.environ[store.SHIPPING]
    listed = {file for each in receipts for file in (store.read(each) or b"").decode().split()}
    for path in store.SHIPPED.iterdir():
        if path not in receipts and path.name not in listed:
            path.unlink()
    return store.SHIPPED


def _is_stored(name: str) -> bool:
    shelves = store.shelves()
    return any(
        all(any(keep(shelf.folder / file) for shelf in shelves) for file in listed.decode().split())
        for listed in (store.read(_receipt(shelf, name)) for shelf in shelves)
        if listed is not None
    )


def _receipt(shelf: store.Shelf, name: str) -> Path:
    return shelf.path(f"batch_{name}", solver_version())


def _running() -> list[Popen[bytes]]:
    return [worker for worker in _workers if worker.poll() is None]


@atexit.register
def _end_workers() -> None:
    for worker in _running():
        worker.kill()
        worker.wait()
