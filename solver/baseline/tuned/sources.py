"""The colony's food sources, and the bee that works on a copy of one."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.solution import Flags, Floats, Ints
from ...runtime.jit import inline, inner
from ...runtime.randomness import Generator
from .precedence_graph import Graph, Indexes

Singles = NDArray[np.float32]

UNPLACED = 2.0**44
"""The lateness charged for an activity that finds no room at all."""
_CACHE_LINE = 128


class FoodSource(NamedTuple):
    """A solution. With one more axis in front of each array, it is many."""

    orders: Indexes
    """An activity list for each direction. The forward one decodes to no more than `cost`."""
    modes: Indexes
    starts: Ints
    idle: Singles
    """For each place in each list, the capacity left unused before it. Only the fast path tells."""
    cost: Floats
    """The total lateness, and the makespan with a fraction that breaks ties."""


class Bee(NamedTuple):
    """One thread's scratch space."""

    random: Generator
    trial: FoodSource
    spare: Ints
    """What the trial's modes leave of each budget."""
    marked: Flags
    waiting: Indexes
    held: Indexes


def scratch(shape: int | tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Zeros that share no cache line with another array, so that threads do not slow each other."""
    size, margin = int(np.prod(shape)), _CACHE_LINE // np.dtype(dtype).itemsize + 1
    return np.zeros(size + 2 * margin, dtype)[margin : margin + size].reshape(shape)


def new_source(activities: int, *count: int) -> FoodSource:
    """One source, or `count` of them."""
    source = FoodSource(
        orders=scratch((*count, 2, activities), np.uint32),
        modes=scratch((*count, activities), np.uint32),
        starts=scratch((*count, activities), np.int64),
        idle=scratch((*count, 2, activities), np.float32),
        cost=scratch((*count, 2), np.float64),
    )
    source.cost[:] = math.inf
    return source


def new_bee(graph: Graph, seeded: Generator) -> Bee:
    count, random = len(graph.urgency), scratch(1, np.uint64)
    random[:] = seeded
    spare, marked = scratch(len(graph.limits), np.int64), scratch(count, np.bool_)
    return Bee(random, new_source(count), spare, marked, *scratch((2, count), np.uint32))


@inline
def source_at(sources: FoodSource, at: int) -> FoodSource:
    return FoodSource(
        sources.orders[at],
        sources.modes[at],
        sources.starts[at],
        sources.idle[at],
        sources.cost[at],
    )


@inline
def cheaper(cost: Floats, other: Floats) -> bool:
    return bool(cost[0] < other[0] or (cost[0] == other[0] and cost[1] < other[1]))


@inline
def copy_items(origin: NDArray[Any], destination: NDArray[Any]) -> None:
    for at in range(len(origin)):
        destination[at] = origin[at]


@inner
def copy_source(origin: FoodSource, destination: FoodSource) -> None:
    for direction in range(2):
        copy_items(origin.orders[direction], destination.orders[direction])
        copy_items(origin.idle[direction], destination.idle[direction])
    copy_items(origin.modes, destination.modes)
    copy_items(origin.starts, destination.starts)
    copy_items(origin.cost, destination.cost)


@inline
def distance(one: FoodSource, other: FoodSource) -> int:
    total = 0
    for activity in range(len(one.starts)):
        total += abs(one.starts[activity] - other.starts[activity])
    return total
