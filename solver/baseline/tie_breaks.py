"""Among schedules that are equally late and long, the one that serves high priorities first."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ..exact.improve import rank
from ..model.solution import Floats, Ints, Schedule
from ..runtime.control import Control
from ..scheduling.decoding import decoded
from ..scheduling.network import Network
from ..scheduling.ordering import order_by

_MOST_PLACEMENTS = 400_000
"""Activities placed in all the attempts together."""
_ROUNDS = 3

Ranking = Callable[[Network, Schedule], tuple[float, ...]]
"""The lesser of two is the better schedule."""
_Move = Callable[[Ints], Ints]
"""From each activity's place in the list, to the keys of a new list."""


def by_priority(
    network: Network, schedule: Schedule, control: Control, rank: Ranking = rank
) -> Schedule:
    """Reorder the list wherever that starts a higher priority sooner, and costs nothing."""
    activities = network.activities
    tasks = np.flatnonzero(~(activities["pinned"] | activities["auxiliary"]))
    levels, level_of = np.unique(-activities["priority"][tasks], return_inverse=True)
    if len(levels) < 2:
        return schedule

    def standing(of: Schedule) -> tuple[float, ...]:
        return *rank(network, of), *np.bincount(level_of, of.starts[tasks]).tolist()

    best, left = standing(schedule), max(1, _MOST_PLACEMENTS // len(activities))
    for _ in range(_ROUNDS):
        before = best
        for move in islice(_moves(network, tasks), left):
            if control.should_stop():
                return schedule
            order, left = order_by(network, move(np.argsort(schedule.order))), left - 1
            trial = decoded(network, order, schedule.modes)
            if trial and standing(trial) < best:
                schedule, best = trial, standing(trial)
        if best == before:
            break
    return schedule


def _moves(network: Network, tasks: Ints) -> Iterator[_Move]:
    """Sort the whole list, then bring each level forward, then move single activities."""
    count, own = len(network.activities), np.full(len(network.activities), -np.inf)
    own[tasks] = network.activities["priority"][tasks]
    urgency = _passed_back(network, own)
    yield lambda places: np.argsort(np.lexsort((places, -own, -urgency)))

    def shifting(members: Ints, by: int) -> _Move:
        return lambda places: places + by * np.isin(np.arange(count), members)

    for level in np.unique(own[tasks])[:0:-1]:
        yield shifting(np.flatnonzero(urgency >= level), -count)
    usual = np.median(own[tasks])
    for index in tasks[np.argsort(-own[tasks], kind="stable")]:
        if own[index] != usual:
            yield shifting(index, -count if own[index] > usual else count)


def _passed_back(network: Network, priorities: Floats) -> Floats:
    """The highest priority among each activity and all that wait for it."""
    links, highest = network.links, priorities.tolist()
    last_first = np.argsort(-np.argsort(network.topological)[links["target"]])
    for source, target in links[["source", "target"]][last_first].tolist():
        highest[source] = max(highest[source], highest[target])
    return np.array(highest)
