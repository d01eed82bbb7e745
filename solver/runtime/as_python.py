"""Kernels run as Python, under NUMBA_DISABLE_JIT, with values that behave as they do compiled.

Compiled code reads a record's fields as attributes, and calculates with 64-bit integers whatever
the width of the array that they came from. NumPy does neither, so arrays are wrapped.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np

inside_kernel = ContextVar("inside_kernel", default=False)


def run(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel from ordinary Python."""
    entered = inside_kernel.set(True)
    try:
        with np.errstate(all="ignore"):  # the random generator relies on overflow
            return _for_python(function(*map(_for_kernel, arguments)))
    finally:
        inside_kernel.reset(entered)


class _KernelArray(np.ndarray[Any, Any]):
    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return item if isinstance(item, np.ndarray) else _for_kernel(item)

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value._row if isinstance(value, _KernelRow) else value)

    def __getattr__(self, field: str) -> Any:
        if field not in (self.dtype.names or ()):
            raise AttributeError(field)
        return self[field]


class _KernelRow:
    def __init__(self, row: np.void) -> None:
        vars(self)["_row"] = row

    def __getattr__(self, field: str) -> Any:
        return _for_kernel(self._row[field])

    def __setattr__(self, field: str, value: Any) -> None:
        self._row[field] = value


def _for_kernel(value: Any) -> Any:
    if isinstance(value, np.integer):
        return np.int64(value) if value.itemsize < 8 else value
    if isinstance(value, np.void):
        return _KernelRow(value)
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, np.ndarray):
        return value.view(_KernelArray)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_for_kernel, value))
    return np.float64(value) if isinstance(value, float) else value


def _for_python(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_for_python, result))
    return result.item() if isinstance(result, np.generic) else result
