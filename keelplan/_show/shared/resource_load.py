"""Resource use, reduced to what a table or a chart can show."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..._result.result import ResourceUse, Result
from .timescale import position, round_steps, slice_at


class Load(NamedTuple):
    """The highest demand and capacity in each slice of time. No capacity means no limit."""

    demand: list[float]
    capacity: list[float | None]


def sliced_load(use: ResourceUse, edges: Sequence[float]) -> Load:
    load = Load([0.0] * (len(edges) - 1), [None] * (len(edges) - 1))
    bounds = [edges[0], *(position(step.since) for step in use.steps[1:]), edges[-1]]
    for step, (start, end) in zip(use.steps, pairwise(bounds), strict=False):
        if end <= start:
            continue
        for index in range(slice_at(edges, start), slice_at(edges, end - 2e-5) + 1):
            load.demand[index] = max(load.demand[index], step.demand)
            if step.capacity is not None:
                load.capacity[index] = max(load.capacity[index] or 0.0, step.capacity)
    return load


def peak_demand(use: ResourceUse) -> float:
    return max((step.demand for step in use.steps), default=0.0)


def peak_capacity(use: ResourceUse) -> float | None:
    return max((step.capacity for step in use.steps if step.capacity is not None), default=None)


def unit_step(highest: float) -> int:
    """The distance between a chart's grid lines, in whole units."""
    return next(step for step in round_steps() if highest <= 4 * step)


def ranked_resources(result: Result) -> list[int]:
    """Indexes into a schedule's resources: those that delay first, then the most overloaded."""
    ranks = {each.resource: rank for rank, each in enumerate(result.bottlenecks)}
    uses = result.unlevelled.resources

    def pressure(index: int) -> tuple[int, float]:
        capacity = peak_capacity(uses[index])
        load = peak_demand(uses[index]) / capacity if capacity else 0.0
        return ranks.get(uses[index].name, len(ranks)), -load

    return sorted(range(len(uses)), key=pressure)
