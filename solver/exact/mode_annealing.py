"""Simulated annealing on the modes alone, for lags that depend on them.

Renewables count only by their total energy, and calendars and due dates not at all. That makes a
step cost about a microsecond. The search aims at one tick less than its best makespan, and its
cost is how far links, maximal lags, energy and budgets are from allowing that.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Ints
from ..runtime.control import Control
from ..runtime.jit import inline, kernel
from ..runtime.randomness import Generator, below, uniform
from ..scheduling.network import Network, Records, mode_range, record_type
from .supply import supplies
from .windows import Windows, lag_table, owners

_HOT, _COLD = 1.5, 0.15
"""A typical change of one mode costs 1."""
_PASSES = 5
"""Maximal lags that this many passes cannot mend count as broken."""
_SLICE = 5_000_000
"""Arcs visited between two looks at the control."""

_ARC = record_type(source=np.uint32, target=np.uint32, lag=np.int64, first_lag=np.int64)


class _Graph(NamedTuple):
    """Every link as a least distance from start to start."""

    arcs: Records
    """In topological order, and then the maximal links, reversed. `lag` is that of the walk."""
    forward: int
    """How many arcs come before the maximal ones."""
    lags: Ints
    first_mode: Ints
    """With one more entry, for the end of the last activity's modes."""
    first_touching: Ints
    touching: Ints
    """Each activity's arcs, in and out."""
    duration: Ints
    release: Ints
    choices: Ints
    """Rows of an activity and one of its usable modes, for those that have several."""
    use: Floats
    """Of each renewable's energy and each budget, in units of a typical change of mode."""
    limit: Floats
    limit_per_tick: Floats
    tick_weight: float


class _ModeWalk(NamedTuple):
    modes: Ints
    starts: Ints
    used: Floats
    best: Ints
    aim: Ints
    """One entry: the makespan to reach."""


class Annealer:
    """One for each thread."""

    def __init__(self, network: Network, windows: Windows) -> None:
        self._graph = _graph(network, windows)
        self._steps_in_slice = max(1, _SLICE // (len(self._graph.arcs) + len(network.activities)))

    def anneal(
        self, modes: Ints, aim: int, floor: int, steps: int, random: Generator, control: Control
    ) -> list[tuple[int, Ints]]:
        """Cool once. Returns ever shorter relaxed makespans from `aim` to `floor`, with modes."""
        graph = self._graph._replace(arcs=self._graph.arcs.copy())
        used = graph.use[graph.first_mode[:-1] + modes].sum(axis=0)
        walk = _ModeWalk(modes.copy(), np.zeros_like(modes), used, modes.copy(), np.array([aim]))
        slices, found = max(20, steps // self._steps_in_slice), []
        for done in range(slices if len(graph.choices) else 0):
            if control.should_stop() or walk.aim[0] < floor:
                break
            temperature = _HOT * (_COLD / _HOT) ** (done / slices)
            if _walk(graph, walk, steps // slices, temperature, random):
                found.append((int(walk.aim[0]) + 1, walk.best.copy()))
        return found


def _graph(network: Network, windows: Windows) -> _Graph:
    activities, duration, owner = network.activities, network.modes["duration"], owners(network)
    arcs, lags = _arcs(network)
    ends = np.concatenate([arcs["source"], arcs["target"]])
    by_end = np.argsort(ends, kind="stable")
    options = np.bincount(owner, windows.usable)[owner]
    rows = np.flatnonzero(windows.usable & (options > 1))
    scarce = supplies(network, windows)
    energy = np.zeros((len(owner), len(scarce)))
    for column, supply in enumerate(scarce):
        energy[:, column] = supply.work(len(owner))
    use = np.hstack([energy, network.use])
    scale = _typical_change(network, use)
    return _Graph(
        arcs=arcs,
        forward=len(network.links),
        lags=lags,
        first_mode=np.append(activities["first_mode"], len(owner)),
        first_touching=np.searchsorted(ends[by_end], np.arange(len(activities) + 1)),
        touching=by_end % len(arcs),
        duration=duration.copy(),
        release=np.maximum(
            activities["release"][owner], activities["finish_release"][owner] - duration
        ),
        choices=np.column_stack([owner[rows], rows - activities["first_mode"][owner[rows]]]),
        use=np.ascontiguousarray(use / scale),
        limit=np.append(np.zeros(len(scarce)), network.limits + 0.01) / scale,
        limit_per_tick=np.append([s.free.max() for s in scarce], 0 * network.limits) / scale,
        tick_weight=float(1 / _typical_change(network, duration[:, None])[0]),
    )


def _typical_change(network: Network, values: Floats | Ints) -> Floats:
    """For each column, half the mean range among the activities whose modes differ in it."""
    first = network.activities["first_mode"]
    ranges = np.maximum.reduceat(values, first) - np.minimum.reduceat(values, first)
    mean: Floats = ranges.sum(axis=0) / np.maximum(1, (ranges > 0).sum(axis=0))
    return np.maximum(1.0, mean / 2)


def _arcs(network: Network) -> tuple[Records, Ints]:
    place, duration = np.argsort(network.topological), network.modes["duration"]
    forward = network.links[np.argsort(place[network.links["source"]], kind="stable")]
    rows: list[tuple[int, int, int, int]] = []
    lags: list[int] = []
    for at, link in enumerate(np.concatenate([forward, network.maximal])):
        source, target = link["source"], link["target"]
        table = lag_table(network, link) - link["to_finish"] * duration[mode_range(network, target)]
        table += link["from_finish"] * duration[mode_range(network, source), None]
        if at >= len(forward):
            source, target, table = target, source, -table.T
        rows.append((source, target, 0, len(lags)))
        lags += table.ravel().tolist()
    return np.array(rows, _ARC), np.array(lags, np.int64)


@kernel
def _walk(
    graph: _Graph, walk: _ModeWalk, steps: int, temperature: float, random: Generator
) -> bool:
    """Returns whether the aim was met, and so lowered."""
    for activity in range(len(walk.modes)):
        _switch(graph, walk, activity, walk.modes[activity])
    cost, met = math.inf, False
    for _ in range(steps):
        choice = below(random, len(graph.choices))
        activity, mode = graph.choices[choice, 0], graph.choices[choice, 1]
        before = walk.modes[activity]
        if mode == before:
            continue
        _switch(graph, walk, activity, mode)
        allowed = cost - temperature * math.log(1 - uniform(random))
        trial = _overuse(graph, walk)
        if trial <= allowed:
            trial += _overrun(graph, walk, allowed - trial)
        if trial > allowed:
            _switch(graph, walk, activity, before)
        elif (cost := trial) == 0:
            for index in range(len(walk.modes)):
                walk.best[index] = walk.modes[index]
            walk.aim[0] = _makespan(graph, walk) - 1
            cost, met = _overuse(graph, walk) + _overrun(graph, walk, math.inf), True
    return met


@inline
def _switch(graph: _Graph, walk: _ModeWalk, activity: int, mode: int) -> None:
    first = graph.first_mode
    old, new = first[activity] + walk.modes[activity], first[activity] + mode
    for column in range(len(walk.used)):
        walk.used[column] += graph.use[new, column] - graph.use[old, column]
    walk.modes[activity] = mode
    for at in range(graph.first_touching[activity], graph.first_touching[activity + 1]):
        arc = graph.arcs[graph.touching[at]]
        columns = first[arc.target + 1] - first[arc.target]
        cell = walk.modes[arc.source] * columns + walk.modes[arc.target]
        arc.lag = graph.lags[arc.first_lag + cell]


@inline
def _overuse(graph: _Graph, walk: _ModeWalk) -> float:
    total = 0.0
    for column in range(len(walk.used)):
        limit = graph.limit[column] + graph.limit_per_tick[column] * walk.aim[0]
        total += max(0.0, walk.used[column] - limit)
    return total


@inline
def _overrun(graph: _Graph, walk: _ModeWalk, allowed: float) -> float:
    """The cost of finishing after the aim and of broken maximal lags, or any above `allowed`."""
    starts, late, broken = walk.starts, 0, 0
    for index in range(len(starts)):
        starts[index] = graph.release[graph.first_mode[index] + walk.modes[index]]
    for _ in range(_PASSES):
        for arc in graph.arcs[: graph.forward]:
            starts[arc.target] = max(starts[arc.target], starts[arc.source] + arc.lag)
        late = broken = 0
        for index in range(len(starts)):
            duration = graph.duration[graph.first_mode[index] + walk.modes[index]]
            late += max(0, starts[index] + duration - walk.aim[0])
        for arc in graph.arcs[graph.forward :]:
            excess = max(0, starts[arc.source] + arc.lag - starts[arc.target])
            starts[arc.target] += excess
            broken += excess
        if broken == 0 or late * graph.tick_weight > allowed:
            break
    return (late + broken) * graph.tick_weight


@inline
def _makespan(graph: _Graph, walk: _ModeWalk) -> int:
    makespan = 0
    for index, start in enumerate(walk.starts):
        makespan = max(
            makespan, start + graph.duration[graph.first_mode[index] + walk.modes[index]]
        )
    for column, rate in enumerate(graph.limit_per_tick):
        if rate > 0:
            makespan = max(makespan, math.ceil(walk.used[column] / rate - 1e-6))
    return min(makespan, int(walk.aim[0]))
