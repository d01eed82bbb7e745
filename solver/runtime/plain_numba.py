"""Kernels as `numba.njit(cache=True)` makes them, for where our own compiler cannot be used."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from .cache_folder import keep
from .native import store

_FLAGS = {"_nrt": False, "error_model": "numpy"}


def for_kernels(function: Callable[..., Any], *, inlined: bool) -> Any:
    flags = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_FLAGS}
    return numba.njit(forceinline=inlined, **flags)(function)


def for_python(
    function: Callable[..., Any], arguments: tuple[Any, ...], ingredients: tuple[str, ...]
) -> Callable[..., Any]:
    """The function, compiled for such arguments or loaded from the cache.

    numba does not notice an edit to a function that a cached one calls. So each kernel gets a cache
    folder of its own, which is named for all that goes into it.
    """
    name = function.__name__.strip("_")
    *read_only, folder = (shelf.path(name, *ingredients) for shelf in store.shelves())
    for filled in read_only:  # numba reads only a cache that it can write to
        with suppress(OSError):
            for file in filled.rglob("*.nb?"):
                (copy := folder / file.relative_to(filled)).parent.mkdir(
                    parents=True, exist_ok=True
                )
                shutil.copyfile(file, copy)
    jitted = numba.njit(nogil=True, no_cfunc_wrapper=True, **_FLAGS)(function)
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(RuntimeError):  # a function that has no source file is not cached
            jitted.enable_caching()
    finally:
        numba.config.CACHE_DIR = theirs
    jitted.compile(tuple(map(numba.typeof, arguments)))
    keep(folder)
    store.USED.add(folder.name)
    compiled: Callable[..., Any] = jitted
    return compiled
