"""A local search that squeezes a plain multi-mode schedule into a deadline.

Links, capacities and budgets may be broken, at a weight each. A sweep moves every activity to its
cheapest mode and start nearby. Then the weights of broken limits grow and the others fade, so they
come to act as prices. When nothing is broken the schedule is kept, and the deadline drops a tick.
"""

from typing import NamedTuple

import numpy as np

from ...model.solution import Flags, Floats, Ints
from ...runtime.jit import inline, kernel
from ...runtime.randomness import Generator, uniform
from ...scheduling.network import Network, Records, record_type
from .plain_decoding import PlainInstance
from .precedence_graph import BACKWARD, FORWARD, Graph, links_before
from .sources import Singles, copy_items, scratch
from .squeezing_weights import (
    Weights,
    new_weights,
    reset_weights,
    reweigh_budgets,
    reweigh_links,
    reweigh_ticks,
    settle_weights,
)

_REACH = 2
"""How many ticks an activity looks beyond where its longest mode would touch its present place."""
_NOISE = 0.2
_BUDGET_PRICE, _RENEWABLE_PRICE = 0.35, np.float32(0.05)
"""The share of its weight that a unit costs even within the limit."""
_STATE = record_type(deadline=np.int64, found=np.int64, idle_sweeps=np.int64, fading=np.float64)


class Squeezer(NamedTuple):
    """One thread's search. Modes are held as rows of the network's table."""

    state: Records
    """One record. `found` is the makespan that `found_starts` and `found_rows` keep."""
    durations: Ints
    demands: Singles
    fits: Flags
    longest: Ints
    margins: Ints
    """For each direction, the least time that the links need before each activity."""
    outgoing: Ints
    starts: Ints
    finishes: Ints
    rows: Ints
    found_starts: Ints
    found_rows: Ints
    capacities: Singles
    free: Singles
    spare: Ints
    weights: Weights
    tick_costs: Singles
    running_costs: Floats
    link_costs: Floats
    """For each direction and each tick in reach: of starting there, and of finishing there."""


def new_squeezer(network: Network, graph: Graph, plain: PlainInstance, margins: Ints) -> Squeezer:
    durations, count = plain.durations.astype(np.int64), len(network.activities)
    longest = np.maximum.reduceat(durations * plain.fits, network.activities["first_mode"])
    reach = 2 * (int(longest.max()) + _REACH) + 1
    starts, finishes, rows, found_starts, found_rows = scratch((5, count), np.int64)
    return Squeezer(
        state=scratch(1, _STATE),
        durations=durations,
        demands=plain.demands.astype(np.float32),
        fits=plain.fits,
        longest=longest,
        margins=margins,
        outgoing=network.outgoing,
        starts=starts,
        finishes=finishes,
        rows=rows,
        found_starts=found_starts,
        found_rows=found_rows,
        capacities=plain.capacities.astype(np.float32),
        free=scratch(plain.free.shape, np.float32),
        spare=scratch(len(graph.limits), np.int64),
        weights=new_weights(graph, plain),
        tick_costs=scratch(reach, np.float32),
        running_costs=scratch(reach, np.float64),
        link_costs=scratch((2, reach), np.float64),
    )


def sweep_seconds(graph: Graph, squeezer: Squeezer) -> float:
    """About how long one sweep takes."""
    ticks = np.diff(graph.first_mode) @ (1.5 * squeezer.longest + 2 * _REACH)
    demands = np.count_nonzero(squeezer.demands)
    return float(
        1e-9 * (100 * len(squeezer.rows) + 2 * ticks + 15 * demands + 8 * graph.linked.size)
    )


def restart(graph: Graph, squeezer: Squeezer, starts: Ints, modes: Ints, fading: float) -> None:
    """Begin again from a schedule, pressed evenly into the deadline."""
    state = squeezer.state[0]
    state["idle_sweeps"], state["fading"] = 0, fading
    squeezer.rows[:] = graph.first_mode[:-1] + modes
    durations = squeezer.durations[squeezer.rows]
    squeezer.starts[:] = starts * state["deadline"] // (starts + durations).max()
    squeezer.finishes[:] = squeezer.starts + durations
    squeezer.spare[:] = graph.limits - graph.use[squeezer.rows].sum(axis=0)
    changes = np.zeros(squeezer.free.shape[::-1], np.float32)
    np.subtract.at(changes, squeezer.starts, squeezer.demands[squeezer.rows])
    np.add.at(changes, squeezer.finishes, squeezer.demands[squeezer.rows])
    squeezer.free[:] = (squeezer.capacities + changes.cumsum(axis=0)).T
    reset_weights(squeezer.weights)


@kernel
def squeeze(graph: Graph, squeezer: Squeezer, random: Generator, sweeps: int, bound: int) -> None:
    """Sweep to and fro. `bound` is at least the length of the shortest critical path."""
    state, count = squeezer.state[0], len(squeezer.rows)
    for _ in range(sweeps):
        if state.deadline < bound:
            return
        state.idle_sweeps += 1
        for turn in range(count):
            activity = turn if state.idle_sweeps % 2 else count - 1 - turn
            _occupy(graph, squeezer, activity, -1)
            _move(graph, squeezer, random, activity, state.deadline)
            _occupy(graph, squeezer, activity, 1)
        weights, fading = squeezer.weights, state.fading
        broken = reweigh_ticks(weights, squeezer.free, state.deadline, fading)
        broken |= reweigh_links(weights, graph, squeezer.starts, squeezer.finishes, fading)
        broken |= reweigh_budgets(weights, squeezer.spare, fading)
        settle_weights(weights, state.deadline)
        if not broken:
            copy_items(squeezer.starts, squeezer.found_starts)
            copy_items(squeezer.rows, squeezer.found_rows)
            state.found, state.idle_sweeps = state.deadline, 0
            state.deadline -= 1


@inline
def _occupy(graph: Graph, squeezer: Squeezer, activity: int, sign: int) -> None:
    row = squeezer.rows[activity]
    for resource, units in enumerate(squeezer.demands[row]):
        if units:
            free = squeezer.free[resource, squeezer.starts[activity] : squeezer.finishes[activity]]
            for tick in range(len(free)):
                free[tick] -= np.float32(sign) * units
    for budget in range(len(squeezer.spare)):
        squeezer.spare[budget] -= sign * graph.use[row, budget]


@inline
def _move(
    graph: Graph, squeezer: Squeezer, random: Generator, activity: int, deadline: int
) -> None:
    reach, latest = (
        squeezer.longest[activity] + _REACH,
        deadline - squeezer.margins[BACKWARD, activity],
    )
    first = max(
        squeezer.margins[FORWARD, activity], min(squeezer.finishes[activity], latest) - reach
    )
    ticks = min(latest, max(squeezer.starts[activity], first) + reach) - first
    _price_links(graph, squeezer, activity, first, ticks)
    least, running = np.inf, squeezer.running_costs
    for row in range(graph.first_mode[activity], graph.first_mode[activity + 1]):
        duration, spending = squeezer.durations[row], _price_budgets(graph, squeezer, row)
        if duration > ticks or spending - _NOISE > least or not squeezer.fits[row]:
            continue
        _price_renewables(squeezer, row, first, ticks)
        starting, ending = squeezer.link_costs[FORWARD], squeezer.link_costs[BACKWARD, duration:]
        until = running[duration:]
        for at in range(ticks - duration + 1):
            cost = spending + starting[at] + ending[at] + until[at] - running[at]
            if cost - _NOISE < least:
                cost -= _NOISE * uniform(random)
                if cost < least:
                    least, squeezer.rows[activity], squeezer.starts[activity] = (
                        cost,
                        row,
                        first + at,
                    )
    duration = squeezer.durations[squeezer.rows[activity]]
    squeezer.finishes[activity] = squeezer.starts[activity] + duration


@inline
def _price_links(graph: Graph, squeezer: Squeezer, activity: int, first: int, ticks: int) -> None:
    starting, ending = squeezer.link_costs[FORWARD], squeezer.link_costs[BACKWARD]
    for at in range(ticks + 1):
        starting[at] = ending[at] = 0.0
    for link in links_before(graph, FORWARD, activity):
        weight = squeezer.weights.links[link]
        ready = squeezer.finishes[graph.linked[FORWARD, link]] - first
        for at in range(min(ready, ticks + 1)):
            starting[at] += weight * (ready - at)
    for link in links_before(graph, BACKWARD, activity):
        weight = squeezer.weights.links[squeezer.outgoing[link]]
        needed = squeezer.starts[graph.linked[BACKWARD, link]] - first
        for at in range(max(0, needed + 1), ticks + 1):
            ending[at] += weight * (at - needed)


@inline
def _price_budgets(graph: Graph, squeezer: Squeezer, row: int) -> float:
    total = 0.0
    for budget, weight in enumerate(squeezer.weights.budgets):
        use = graph.use[row, budget]
        excess = max(0, use - max(0, squeezer.spare[budget]))
        total += weight * (_BUDGET_PRICE * use + (1 - _BUDGET_PRICE) * excess)
    return total


@inline
def _price_renewables(squeezer: Squeezer, row: int, first: int, ticks: int) -> None:
    """Fill in `running_costs`: what the mode's demand costs from `first` up to each tick."""
    costs = squeezer.tick_costs
    for at in range(ticks):
        costs[at] = 0
    for resource, units in enumerate(squeezer.demands[row]):
        if units:
            free, weights = (
                squeezer.free[resource, first:],
                squeezer.weights.ticks[resource, first:],
            )
            for at in range(ticks):
                excess = min(units, max(np.float32(0), units - free[at]))
                costs[at] += weights[at] * (_RENEWABLE_PRICE * units + excess)
    total = 0.0
    for at in range(ticks):
        total += costs[at]
        squeezer.running_costs[at + 1] = total
