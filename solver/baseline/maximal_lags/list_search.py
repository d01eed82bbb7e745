"""Local search on the two lists, through the decoder. It can start from lists that break lags."""

import math
from typing import NamedTuple

import numpy as np

from ...model.solution import Flags, Floats, Ints, Schedule
from ...runtime.control import Control
from ...runtime.jit import inline, inner, kernel
from ...runtime.randomness import Generator, below, uniform
from ...scheduling.calendars import NEVER
from ...scheduling.decoding import (
    LAG_ROUNDS,
    Decoder,
    decode,
    lag_excess,
    new_decoder,
    new_schedule,
)
from ...scheduling.network import Network, chosen, spare_budgets

_SLICE = 100_000
"""Activities placed between two looks at the control."""
_WARMTH = 0.05
"""The temperature, as a share of the mean duration."""
_LATENESS_WEIGHT = 1000.0
_BROKEN = 1e13
"""What any broken lag costs: more than any lateness, yet exact to a tick as a float."""


class _ListWalk(NamedTuple):
    current: Schedule
    best: Schedule
    decoder: Decoder
    spare: Ints
    tied: Ints
    """The activities that maximal lags bear on. Half of the moves take one of these."""
    temperature: float
    rounds: int
    record: Ints
    """The best schedule's lateness and makespan."""
    work_left: Ints
    cost: Floats


def searched(
    network: Network,
    start: tuple[Ints, Ints],
    tied: Flags,
    work: int,
    random: Generator,
    control: Control,
) -> Schedule | None:
    """The best feasible schedule met on a walk from an order and modes that keep the budgets.

    `work` counts activities placed.
    """
    order, modes = start
    walk = _ListWalk(
        current=new_schedule(order, modes),
        best=new_schedule(order, modes),
        decoder=new_decoder(network),
        spare=spare_budgets(network, modes),
        tied=np.flatnonzero(tied),
        temperature=_WARMTH * float(chosen(network, modes)["duration"].mean()),
        rounds=LAG_ROUNDS + 2 * len(network.maximal),
        record=np.full(2, NEVER),
        work_left=np.zeros(1, np.int64),
        cost=np.full(1, math.inf),
    )
    while work > 0 and not control.should_stop():
        walk.work_left[0] = granted = min(work, _SLICE)
        _walk(network, walk, random)
        work -= granted - walk.work_left[0]
    return walk.best if walk.record[1] < NEVER else None


@kernel
def _walk(network: Network, walk: _ListWalk, random: Generator) -> None:
    order, modes = walk.current.order, walk.current.modes
    while walk.work_left[0] > 0:
        walk.work_left[0] -= 1
        activity = below(random, len(order))
        if uniform(random) < 0.5:
            activity = walk.tied[below(random, len(walk.tied))]
        origin, destination = _shift(network, order, activity, random)
        mode = before = modes[activity]
        if walk.cost[0] == math.inf:  # not costed yet
            destination = origin
        else:
            mode = _affordable_mode(network, walk, activity, random)
            if mode == before and destination == origin:
                continue
        _move(order, origin, destination)
        _switch(network, walk, activity, mode)
        allowed = walk.cost[0] - walk.temperature * math.log(1 - uniform(random))
        cost = _cost(network, walk, allowed)
        if cost <= allowed:
            walk.cost[0] = abs(cost)  # after a record, the lists are costed again against it
        else:
            _move(order, destination, origin)
            _switch(network, walk, activity, before)


@inner
def _shift(network: Network, order: Ints, activity: int, random: Generator) -> tuple[int, int]:
    """The activity's place in the list, and another that its links allow."""
    record, origin = network.activities[activity], 0
    while order[origin] != activity:
        origin += 1
    step = 1 if uniform(random) < 0.5 else -1
    first, end = (
        (record.first_out, record.end_out) if step > 0 else (record.first_in, record.end_in)
    )
    farthest, blocked = origin, False
    while 0 <= farthest + step < len(order) and not blocked:
        for at in range(first, end):
            link = network.links[network.outgoing[at] if step > 0 else at]
            blocked |= order[farthest + step] == (link.target if step > 0 else link.source)
        farthest += 0 if blocked else step
    return origin, origin + step * below(random, abs(farthest - origin) + 1)


@inline
def _move(order: Ints, origin: int, destination: int) -> None:
    step = 1 if destination > origin else -1
    for at in range(origin, destination, step):
        order[at], order[at + step] = order[at + step], order[at]


@inline
def _affordable_mode(network: Network, walk: _ListWalk, activity: int, random: Generator) -> int:
    """A random mode if it fits and the budgets allow it, and else the present one."""
    first, present = network.activities[activity].first_mode, int(walk.current.modes[activity])
    mode = below(random, network.activities[activity].mode_count)
    for budget in range(len(walk.spare)):
        if (
            network.use[first + mode, budget] - network.use[first + present, budget]
            > walk.spare[budget]
        ):
            return present
    return mode if network.modes[first + mode].fits else present


@inline
def _switch(network: Network, walk: _ListWalk, activity: int, mode: int) -> None:
    first, modes = network.activities[activity].first_mode, walk.current.modes
    for budget in range(len(walk.spare)):
        walk.spare[budget] += network.use[first + modes[activity], budget]
        walk.spare[budget] -= network.use[first + mode, budget]
    modes[activity] = mode


@inner
def _cost(network: Network, walk: _ListWalk, allowed: float) -> float:
    """Broken lags weigh most, then lateness, then the ticks by which activities miss the record.

    Lags are mended one round at a time, to give up as soon as the cost is above `allowed`.
    A new record is kept, and costs minus infinity.
    """
    schedule, decoder, least_excess = walk.current, walk.decoder, NEVER
    for index in range(len(schedule.order)):
        decoder.not_before[index] = 0
    for _ in range(walk.rounds):
        walk.work_left[0] -= len(schedule.order)
        # Given a literal 1, numba would compile the decoder a second time.
        makespan = decode(network, decoder, schedule, np.int64(1))  # type: ignore[arg-type]
        late = beyond = excess = raised = 0
        for index, activity in enumerate(network.activities):
            late += max(0, schedule.starts[index] - activity.start_due)
            late += max(0, schedule.finishes[index] - activity.due)
            beyond += max(0, schedule.finishes[index] - walk.record[1] + 1)
            raised += decoder.raised[index] - decoder.not_before[index]
            decoder.not_before[index] = decoder.raised[index]
        if makespan < NEVER:
            if (late, makespan) < (walk.record[0], walk.record[1]):
                _keep(walk, late, makespan)
                return -math.inf
            return _LATENESS_WEIGHT * late + beyond
        if raised == 0 or _LATENESS_WEIGHT * late + beyond > allowed:
            return 2 * _BROKEN
        for link in network.maximal:
            excess += max(0, lag_excess(network, schedule, link))
        least_excess = min(least_excess, excess)
    return _BROKEN + least_excess


@inline
def _keep(walk: _ListWalk, late: int, makespan: int) -> None:
    best, current = walk.best, walk.current
    walk.record[0], walk.record[1] = late, makespan
    for index in range(len(best.order)):
        best.order[index], best.modes[index] = current.order[index], current.modes[index]
        best.starts[index], best.finishes[index] = current.starts[index], current.finishes[index]
