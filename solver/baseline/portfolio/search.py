"""The search among projects of one rank: first their order, then their tasks and modes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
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
from .walk import Field, Walk, new_walk, resume

_UNTIMED_STREAMS = 2
_ROUND = 150_000
"""The activities that a stream places between two looks at the clock."""
_ORDERING_SHARE = 0.1
_PROJECT_SHARE = 0.2
"""Of the work after that, for moves of whole projects."""
_FIRST_HEAT, _LAST_HEAT = 0.15, 0.02
"""In typical durations of lateness."""
_ORDERING_HEAT = 3
"""So many times as hot, while the order of the projects is sought."""
_MEETINGS = 10
"""How often all streams go on from the best schedule so far."""


def least_lateness(
    instance: Instance,
    network: Network,
    modes: Ints,
    options: Options,
    control: Control,
    placements: float,
) -> Schedule | None:
    """`modes` must keep the budgets. A time limit takes the place of `placements`, the work."""
    field = field_of(instance, network, modes, options.seed)
    candidates = first_schedules(field, control)
    if not candidates:
        return None
    first = min(candidates, key=partial(total_cost, network, field.prices))
    streams = options.workers if control.timed else _UNTIMED_STREAMS
    walks = [new_walk(field, first, generator(options.seed, each)) for each in range(streams)]
    heat, met, least = _typical_cost(field, first), 0, least_cost(field)
    size = int(max(min(_ROUND, placements / streams / 20), 1))
    with ThreadPoolExecutor(min(options.workers, streams)) as pool:
        for done in _rounds(control, placements / streams / size):
            if min(walk.best_cost[0] for walk in walks) <= least:
                break
            if done * _MEETINGS >= met + 1:
                met = int(done * _MEETINGS)
                best = _best_of(walks)
                for walk in walks:
                    resume(field, walk, best)
                field = guided(field, best)
            list(pool.map(_round(field, size, heat, done), walks))
    return _best_of(walks)


def _rounds(control: Control, count: float) -> Iterator[float]:
    """The share done before each round."""
    seconds, number = control.seconds_left, 0
    while not control.should_stop() and (control.timed or number < count):
        done = 1 - control.seconds_left / seconds if control.timed else number / count
        control.report(done)
        yield done
        number += 1


def _round(field: Field, size: int, unit: float, done: float) -> Callable[[Walk], None]:
    moves = size / (PASSES * len(field.project))
    heat = unit * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done

    def run(walk: Walk) -> None:
        if done < _ORDERING_SHARE:
            move_projects(field, walk, max(1, int(moves)), heat * _ORDERING_HEAT, True)
        elif len(field.network.maximal):  # moves of tasks are blind to these
            move_projects(field, walk, max(1, int(moves)), heat, False)
        else:
            move_projects(field, walk, max(1, int(moves * _PROJECT_SHARE)), heat, False)
            move_tasks(field, walk, int(size * (1 - _PROJECT_SHARE)), heat)

    return run


def _best_of(walks: list[Walk]) -> Schedule:
    best = min(walks, key=lambda walk: walk.best_cost[0]).best
    return Schedule(*(each.copy() for each in best))


def _typical_cost(field: Field, schedule: Schedule) -> float:
    """Of a project's being late by one task."""
    working = (chosen(field.network, schedule.modes)["duration"] > 0) & (
        field.project < len(field.ends)
    )
    lengths = (schedule.finishes - schedule.starts)[working]
    weight = field.prices.late_finish[field.ends].mean()
    return float(np.median(lengths) * weight) if len(lengths) else 0.0
