"""The fast path: serial generation on a table of free units by tick, 64 ticks at a time.

It serves plain instances, which have short durations, a few renewables of constant capacity,
finish-to-start links without lags, and no calendars or dates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.solution import Flags, Floats
from ...runtime.jit import inline, inner
from ...runtime.randomness import uniform
from ...scheduling.calendars import ALWAYS, NEVER
from ...scheduling.network import Network
from .budgets import overspent_with, switch_mode
from .precedence_graph import FORWARD, Graph, Indexes, links_before, mode_count
from .sources import Bee, Singles, scratch
from .vector_lanes import LANES, at_least, leading_zeros, subtract, trailing_zeros

_MOST_RENEWABLES = 8
_MOST_TICKS = 30_000
_UNITS = np.int16


class PlainInstance(NamedTuple):
    """A plain instance, with one thread's scratch space."""

    durations: Indexes
    demands: NDArray[_UNITS]
    """A row for each mode, a column for each renewable in use."""
    fits: Flags
    capacities: NDArray[_UNITS]
    loads: Floats
    """The ticks that each renewable would need for its work alone, in mean modes."""
    scarcities: Singles
    """What leaving a unit of each renewable idle counts for."""
    free: NDArray[_UNITS]
    """A row for each renewable in use, a column for each tick. All is free between passes."""
    finishes: Indexes
    counts: Indexes
    idle_after: Singles


def is_plain(network: Network) -> bool:
    activities, links = network.activities, network.links
    resources = network.resources[np.unique(network.demands["resource"])]
    return bool(
        len(resources) <= _MOST_RENEWABLES
        and network.modes["duration"].max() <= LANES
        and not (network.modes["in_parts"].any() or activities["protected"].any())
        and _horizon(network) <= _MOST_TICKS
        and (resources["peak"] <= np.iinfo(_UNITS).max).all()
        and (resources["end_step"] == resources["first_step"] + 1).all()
        and (links["from_finish"] & ~links["to_finish"]).all()
        and ((links["lag"] == 0) & (links["first_lag"] < 0)).all()
        and ((activities["calendar"] == ALWAYS) & ~activities["pinned"]).all()
        and ((activities["release"] <= 0) & (activities["finish_release"] <= 0)).all()
        and ((activities["start_due"] == NEVER) & (activities["due"] == NEVER)).all()
    )


def _horizon(network: Network) -> int:
    longest = np.maximum.reduceat(network.modes["duration"], network.activities["first_mode"])
    return int(longest.sum())


def new_plain(network: Network) -> PlainInstance:
    modes = network.modes
    used, columns = np.unique(network.demands["resource"], return_inverse=True)
    rows = np.repeat(np.arange(len(modes)), modes["end_demand"] - modes["first_demand"])
    demands = np.zeros((len(modes), len(used)), _UNITS)
    demands[rows, columns] = network.demands["units"] * modes["fits"][rows]
    capacities = network.resources["peak"][used].astype(_UNITS)
    sizes, modes_each = np.maximum(1, capacities), len(modes) / len(network.activities)
    loads = modes["duration"] @ demands / sizes / modes_each
    ticks = _horizon(network) + 2 * LANES
    free = scratch((len(used), ticks), _UNITS)
    free[:] = capacities[:, None]
    return PlainInstance(
        durations=modes["duration"].astype(np.uint32),
        demands=demands,
        fits=modes["fits"].copy(),
        capacities=capacities,
        loads=loads,
        scarcities=(loads**2 / sizes).astype(np.float32),
        free=free,
        finishes=scratch(len(network.activities), np.uint32),
        counts=scratch(ticks, np.uint32),
        idle_after=scratch(ticks, np.float32),
    )


def visit_seconds(network: Network, plain: PlainInstance) -> float:
    """About how long one trial takes."""
    count, renewables = len(network.activities), len(plain.capacities)
    blocks = plain.loads.max(initial=0) / LANES
    each = 50 + renewables * (8 + 2 * blocks) + 10 * len(network.modes) / count
    return float(1e-9 * (300 + count * each + 2 * len(network.links)))


@inner
def justify(graph: Graph, plain: PlainInstance, bee: Bee, direction: int, haste: float) -> None:
    """Decode the trial's list of this direction, pack it the other way, and pack it back."""
    trial, makespan = bee.trial, 0
    for done in range(3):
        makespan = _generate(graph, plain, bee, direction, haste)
        _list_by_finish(plain, trial.orders[direction], trial.orders[1 - direction], makespan)
        direction = 1 - direction
        if done:
            _measure_idle(plain, trial.orders[direction], trial.idle[direction], makespan)
        for resource, capacity in enumerate(plain.capacities):
            for tick in range(makespan):
                plain.free[resource, tick] = capacity
    for activity, finish in enumerate(plain.finishes):
        if direction == FORWARD:  # the last pass ran backward
            trial.starts[activity] = makespan - finish
        else:
            row = graph.first_mode[activity] + trial.modes[activity]
            trial.starts[activity] = finish - plain.durations[row]
    trial.cost[0], trial.cost[1] = 0, makespan


@inline
def _generate(graph: Graph, plain: PlainInstance, bee: Bee, direction: int, haste: float) -> int:
    makespan = 0
    for activity in bee.trial.orders[direction]:
        ready = 0
        for link in links_before(graph, direction, activity):
            ready = max(ready, plain.finishes[graph.linked[direction, link]])
        row = graph.first_mode[activity] + bee.trial.modes[activity]
        finish = _earliest_finish(plain, row, ready)
        if haste and uniform(bee.random) < haste:
            finish = _hasten(graph, plain, bee, activity, ready, finish)
            row = graph.first_mode[activity] + bee.trial.modes[activity]
        duration = plain.durations[row]
        for resource, units in enumerate(plain.demands[row]):
            subtract(plain.free[resource], finish - duration, duration, units)
        plain.finishes[activity] = finish
        makespan = max(makespan, finish)
    return makespan


@inline
def _earliest_finish(plain: PlainInstance, row: int, start: int) -> int:
    duration = np.int64(plain.durations[row])
    while True:
        room = ~np.uint64(0)
        for resource, units in enumerate(plain.demands[row]):
            room &= at_least(plain.free[resource], start, units)
        runs, length = room, duration
        for _ in range(6):  # keep the bits that begin a run of `duration`, by halving it
            runs &= runs >> np.uint64(length >> 1)
            length -= length >> 1
        if runs:
            return int(start + trailing_zeros(runs) + duration)
        start += LANES - leading_zeros(~room)


@inline
def _hasten(
    graph: Graph, plain: PlainInstance, bee: Bee, activity: int, ready: int, finish: int
) -> int:
    """Switch to the affordable mode that finishes first, and return that finish."""
    for mode in range(mode_count(graph, activity)):
        row = graph.first_mode[activity] + mode
        promising = plain.fits[row] and ready + plain.durations[row] < finish
        if promising and overspent_with(graph, bee, activity, mode) == 0:
            sooner = _earliest_finish(plain, row, ready)
            if sooner < finish:
                finish = sooner
                switch_mode(graph, bee, activity, mode)
    return finish


@inline
def _list_by_finish(plain: PlainInstance, order: Indexes, opposite: Indexes, makespan: int) -> None:
    """A counting sort, latest finish first. Ties turn round too, which keeps the links."""
    for tick in range(makespan + 1):
        plain.counts[tick] = 0
    for finish in plain.finishes:
        plain.counts[finish] += 1
    end = len(order)
    for tick in range(makespan + 1):
        plain.counts[tick], end = end, end - plain.counts[tick]
    for activity in order:
        plain.counts[plain.finishes[activity]] -= 1
        opposite[plain.counts[plain.finishes[activity]]] = activity


@inline
def _measure_idle(plain: PlainInstance, opposite: Indexes, idle: Singles, makespan: int) -> None:
    """For each place in the opposite list, the free units after that activity's finish."""
    after = plain.idle_after
    for tick in range(makespan + 1):
        after[tick] = 0
    for resource, scarcity in enumerate(plain.scarcities):
        for tick in range(makespan):
            after[tick] += scarcity * np.float32(plain.free[resource, tick])
    total = np.float32(0)
    for tick in range(makespan - 1, -1, -1):
        after[tick] = total = total + after[tick]
    for place, activity in enumerate(opposite):
        idle[place] = after[plain.finishes[activity]]
