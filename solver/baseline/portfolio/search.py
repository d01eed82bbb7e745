"""The search among projects of one rank: first their order, then their tasks and modes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Ints, Schedule
from ...runtime.control import Control
from ...runtime.randomness import generator
from ...scheduling.network import Network, chosen
from .cost import total_cost
from .field import field_of, first_schedules, guided, least_cost
from .project_moves import PASSES, move_projects
from .task_moves import move_tasks
from .walk import Field, PortfolioWalk, new_walk, resume

_UNTIMED_STREAMS = 2
_ROUND, _LEAST_ROUNDS = 150_000, 20
"""The activities that a stream places between two looks at the clock, if it has work enough."""
_PLACED_A_SECOND = 5e6
"""About, by one stream. It only decides into how many coolings a time limit is divided."""
_COOLING, _MOST_COOLINGS = 400, 8
"""One cooling gains little from more work than this times the square of the activities."""
_ORDERING_SHARE = 0.1
"""Of a cooling, for the order of the projects."""
_PROJECT_SHARE = 0.2
"""Of the work after that, for moves of whole projects."""
_FIRST_HEAT, _LAST_HEAT = 0.22, 0.04
"""In the cost of a project's being late by one typical task."""
_ORDERING_HEAT = 4
"""So many times as hot, while the order is sought."""
_MEETINGS = 10
"""How often in a cooling all streams go on from its best schedule."""


def least_lateness(
    instance: Instance,
    network: Network,
    modes: Ints,
    options: Options,
    control: Control,
    placements: float,
) -> Schedule | None:
    """`modes` must keep the budgets. A time limit takes the place of `placements`, the work.

    A small problem is cooled several times, each from another first schedule.
    """
    field = field_of(instance, network, modes, options.seed)
    cost = partial(total_cost, network, field.prices)
    if not (firsts := sorted(first_schedules(field, control), key=cost)):
        return None
    streams = options.workers if control.timed else _UNTIMED_STREAMS
    work = control.seconds_left * _PLACED_A_SECOND if control.timed else placements / streams
    count = int(np.clip(work / (_COOLING * (len(modes) - field.pinned) ** 2), 1, _MOST_COOLINGS))
    best, least = firsts[0], least_cost(field)
    with ThreadPoolExecutor(min(options.workers, streams)) as pool:
        for number in range(count):
            if cost(best) <= least or control.should_stop():
                break
            first = firsts[number * len(firsts) // count]
            randoms = (generator(options.seed, number, each) for each in range(streams))
            walks = [new_walk(field, first, random) for random in randoms]
            cooling = Cooling(pool, walks, work / count, least, _typical_cost(field, first))
            found = cooling.run(field, control.share(1 / (count - number)), number, count)
            best = min(best, found, key=cost)
    return best


@dataclass(frozen=True)
class Cooling:
    pool: ThreadPoolExecutor
    walks: Sequence[PortfolioWalk]
    work: float
    """For each walk."""
    least: float
    """No schedule costs less."""
    unit_of_heat: float

    def run(self, field: Field, control: Control, number: int, count: int) -> Schedule:
        """Every second one goes by the true costs alone, in case the guide misleads."""
        size, met, is_guided = (
            max(1, int(min(_ROUND, self.work / _LEAST_ROUNDS))),
            0,
            number % 2 == 0,
        )
        field = field if is_guided else field._replace(guide=field.prices)
        for done in _rounds(control, self.work / size):
            control.report((number + done) / count)
            if min(walk.best_cost[0] for walk in self.walks) <= self.least:
                break
            if int(done * _MEETINGS) > met:
                met, best = int(done * _MEETINGS), self._best()
                for walk in self.walks:
                    resume(field, walk, best)
                field = guided(field, best) if is_guided else field
            list(self.pool.map(partial(self._advance, field, size, done), self.walks))
        return self._best()

    def _advance(self, field: Field, size: int, done: float, walk: PortfolioWalk) -> None:
        moves = size / (PASSES * len(field.project))
        heat = self.unit_of_heat * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done
        if done < _ORDERING_SHARE:
            move_projects(field, walk, max(1, int(moves)), heat * _ORDERING_HEAT, True)
        elif len(field.network.maximal):  # Moves of tasks are blind to these.
            move_projects(field, walk, max(1, int(moves)), heat, False)
        else:
            move_projects(field, walk, max(1, int(moves * _PROJECT_SHARE)), heat, False)
            move_tasks(field, walk, int(size * (1 - _PROJECT_SHARE)), heat)

    def _best(self) -> Schedule:
        best = min(self.walks, key=lambda walk: walk.best_cost[0]).best
        return Schedule(*(each.copy() for each in best))


def _rounds(control: Control, count: float) -> Iterator[float]:
    """The share done before each round."""
    seconds, number = control.seconds_left, 0
    while not control.should_stop() and (control.timed or number < count):
        yield 1 - control.seconds_left / seconds if control.timed else number / count
        number += 1


def _typical_cost(field: Field, schedule: Schedule) -> float:
    """Of a project's being late by one task."""
    takes_time = chosen(field.network, schedule.modes)["duration"] > 0
    lengths = (schedule.finishes - schedule.starts)[takes_time & (field.project < len(field.ends))]
    weight = field.prices.late_finish[field.ends].mean()
    return float(np.median(lengths) * weight) if len(lengths) else 0.0
