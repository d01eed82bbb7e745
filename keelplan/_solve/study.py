"""A schedule that is given, put through the stages that need no search."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keelplan.solver.each_stage import Stages
from keelplan.solver.model.percentiles import percentiles
from keelplan.solver.model.solution import Buffers, Floats, Ints, Schedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.critical_path import robustness
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import spare_budgets
from keelplan.solver.scheduling.ordering import order_by

from .._plan.moment import Moment
from .._plan.problems import refuse
from .earlier_dates import is_first_status, status_instant
from .translated_plan import Translation

_OUT_OF_DATE = "out-of-date", "The plan has changed too much since the schedule was computed."


class Placed(NamedTuple):
    """A task in a schedule that was computed earlier. Its start is a date, or periods."""

    mode: float
    order: float
    start: object


class Study:
    """Each figure is worked out when it is first asked for, by the stages that `solve` runs."""

    def __init__(self, translation: Translation, rows: Mapping[str, Placed] | None) -> None:
        self._translation, self.axis = translation, translation.axis
        options, carried = translation.options, translation.carried
        if carried and is_first_status(translation, carried, status_instant(translation)):
            options = replace(options, earlier=None)  # that run had no dates to keep
        self._stages = Stages(translation.instance, options)
        self._placed = None if rows is None else _in_task_order(translation, rows)

    @cached_property
    def upper_bound(self) -> Moment:
        return self.axis.finish(max(self._tight.makespan, self._buffered[1].makespan))

    @property
    def entropy(self) -> float:
        return float(self._buffered[0].entropy.sum())

    @cached_property
    def robustness(self) -> float:
        return robustness(self._stages.network, self._tight.modes, self._stages.options.frac)

    @cached_property
    def finishes(self) -> Floats:
        """The forecast's finishes, sorted, of the schedule with its planned starts."""
        schedule = self._tight
        if self._placed is not None:
            starts = self._by_activity([self._tick(row.start) for row in self._placed], 0)
            schedule = self._decoded(schedule.order, schedule.modes, starts)
        return self._stages.settle_paces(self._tight).finishes(schedule, Control())

    def finish_at(self, percent: float) -> Moment:
        return self.axis.forecasts(percentiles(self.finishes, [percent]))[0]

    @cached_property
    def _buffered(self) -> tuple[Buffers, Schedule]:
        return self._stages.buffered(self._tight)

    @cached_property
    def _tight(self) -> Schedule:
        """The given order and modes with today's durations, or else a quick baseline."""
        if self._placed is None:
            quick = replace(self._stages.options, search="paper", sources=None, cycles=1)
            return Stages(self._translation.instance, quick).baseline(Control()).schedule
        # Summaries' nodes come as early as they can, which leaves the tasks in their order.
        places = self._by_activity([row.order for row in self._placed], -1)
        modes = self._by_activity([row.mode - 1 for row in self._placed], 0)
        return self._decoded(order_by(self._stages.network, places), modes, 0)

    def _decoded(self, order: Ints, modes: Ints, not_before: Ints | int) -> Schedule:
        schedule = decoded(self._stages.network, order, modes, not_before=not_before)
        if schedule is None or (spare_budgets(self._stages.network, modes) < 0).any():
            raise refuse(*_OUT_OF_DATE)
        return schedule

    def _by_activity(self, of_tasks: Sequence[float], of_others: int) -> Ints:
        values = np.full(len(self._translation.instance.activities), of_others, np.int64)
        values[: len(of_tasks)] = of_tasks
        return values

    def _tick(self, start: object) -> int:
        if isinstance(start, datetime) and self.axis.dated:
            return self.axis.tick(start)
        if isinstance(start, float) and not self.axis.dated:
            return round(start * self._translation.instance.period)
        raise refuse(*_OUT_OF_DATE)


def _in_task_order(translation: Translation, rows: Mapping[str, Placed]) -> list[Placed]:
    placed, started = [], translation.carried.started_modes if translation.carried else {}
    for task, activity in zip(translation.tasks, translation.instance.activities, strict=False):
        row = rows.get(task.id)
        if row and task.id in started:  # The mode that it started in is its only one now.
            row = row._replace(mode=1)
        if row is None or not 1 <= row.mode <= len(activity.modes):
            raise refuse(*_OUT_OF_DATE)
        placed.append(row)
    return placed
