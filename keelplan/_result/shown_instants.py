"""A schedule's ticks as the instants that a planner would expect to see."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from keelplan.solver.model.solution import Schedule

from .._plan.governing_calendars import CalendarChoice
from .._plan.working_time import WorkingTime
from .._solve.link_lags import LaggedArc
from .._solve.task_times import Due
from .._solve.translated_plan import Translation


class ShownInstants(NamedTuple):
    """Instants, one per activity."""

    starts: list[int]
    finishes: list[int]


class Miss(NamedTuple):
    activity: int
    due: Due
    at: int
    is_start: bool
    periods: float


def place(translation: Translation, schedule: Schedule) -> ShownInstants:
    """Work starts in the morning and ends in the evening. Actual dates are given as they were."""
    axis, logic = translation.axis, translation.logic
    start_instant, finish_instant = cache(axis.start_instant), cache(axis.finish_instant)
    starts, finishes = schedule.starts.tolist(), schedule.finishes.tolist()
    placed = ShownInstants([0] * len(starts), [0] * len(starts))
    for node in logic.order:
        timing, end = logic.timings[node], finishes[translation.end_of(node)]
        start, finish = start_instant(starts[node]), finish_instant(end)
        if starts[node] == end:
            if timing.time is None:
                start = min(start, max(finish, _reached(translation, placed, node)))
            finish = start
        elif timing.time and timing.basis is CalendarChoice.OWN:
            finish = max([finish, *_lags_ended(translation, placed, node, timing.time, finish)])
        placed.starts[node] = timing.started or start
        placed.finishes[node] = timing.finished or max(finish, placed.starts[node])
    return placed


def _reached(translation: Translation, placed: ShownInstants, milestone: int) -> int:
    """A milestone falls in the evening after a finish, but in the morning after a start or date."""
    timing = translation.logic.timings[milestone]
    instants = [each.at for each in (timing.release, timing.finish_release) if each]
    arcs = translation.logic.into[milestone]
    instants += [_end_of_lag(arc, placed) for arc in arcs if arc.mode_lags is None]
    return max(instants, default=0)


def _lags_ended(
    translation: Translation, placed: ShownInstants, node: int, time: WorkingTime, finish: int
) -> Iterator[int]:
    """A lag on another calendar may run into a task's days off, and holds its finish till then."""
    for arc in translation.logic.into[node]:
        if arc.time not in (None, time) and arc.kind.to_finish and arc.lag > 0:
            ended = _end_of_lag(arc, placed)
            if time.between(finish, ended) == 0:
                yield ended


def _end_of_lag(arc: LaggedArc, placed: ShownInstants) -> int:
    return arc.after((placed.finishes if arc.kind.from_finish else placed.starts)[arc.source])


def misses(translation: Translation, placed: ShownInstants) -> list[Miss]:
    """The due dates that are passed by any working time of the task."""
    calendars, found = translation.frame.calendars, []
    for node, timing in enumerate(translation.logic.timings):
        for due, ends in ((timing.start_due, placed.starts), (timing.due, placed.finishes)):
            if due:
                time = timing.time or calendars.own(translation.task_of(node))
                periods = time.between(due.at, ends[node]) / calendars.period(time)
                found.append(Miss(node, due, ends[node], ends is placed.starts, periods))
    return [miss for miss in found if miss.periods > 0]
