"""A small random generator for kernels (SplitMix64), the same on every machine."""

import numpy as np
from numpy.typing import NDArray

from .jit import inline

Generator = NDArray[np.uint64]


def generator(seed: int, *stream: int) -> Generator:
    """A generator's state. Each `stream` under one seed is independent of the others."""
    state = np.random.SeedSequence(seed, spawn_key=stream).generate_state(1, np.uint64)
    return state.astype(np.uint64)


@inline
def uniform(random: Generator) -> float:
    """A draw from [0, 1)."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    return _scrambled(random[0])


@inline
def uniform_at(seed: Generator, row: int, column: int) -> float:
    """The draw at one place in an endless table, so that draws can be made in any order."""
    place = np.uint64(row) * np.uint64(0xDA942042E4DD58B5)
    return _scrambled(seed[0] + place + np.uint64(column) * np.uint64(0x9E3779B97F4A7C15))


@inline
def _scrambled(bits: np.uint64) -> float:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(random: Generator, count: int) -> int:
    """A draw from 0 to count - 1."""
    return int(uniform(random) * count)
