"""A plan and a schedule given as ranges, put through the stages that need no search."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from keelplan._plan.moment import Moment
from keelplan._plan.settings import Settings
from keelplan._solve.translated_plan import Translation
from keelplan._solve.translator import translate
from keelplan.converters.spreadsheets import plan_from_grids
from keelplan.converters.spreadsheets.grid import Cell, Grid, cell_text
from keelplan.solver.model.percentiles import percentile
from keelplan.solver.model.solution import Buffers, Floats, Ints, Schedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.critical_path import robustness
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import spare_budgets
from keelplan.solver.scheduling.ordering import order_by
from keelplan.solver.stages import Stages

from .arguments import OMITTED, Argument, CellError
from .result_sheets import RECORD, read_back, result_in

HEADINGS = ("ID", "Mode no.", "Order", "Start")


class Placed(NamedTuple):
    """A task's row on the Baseline or Robust sheet."""

    mode: float
    order: float
    start: Cell


@lru_cache(maxsize=8)
def study_of(tables: tuple[Argument, ...], schedule: Argument | None) -> "Study":
    """Shared by the functions that are given the same cells.

    `schedule` is OMITTED where there is none, and None where it is to be found among the tables.
    """
    grids = [table.grid for table in tables if table != OMITTED]
    if schedule is None:
        sheet = _typed_schedule(grids)
        # Without a schedule, Excel would not know that the answer depends on the record.
        grids = [it for it in grids if it is not sheet and (sheet or result_in(it) != RECORD)]
    else:
        sheet = None if schedule == OMITTED else schedule.grid
    return Study(translate(plan_from_grids(grids, "plan", Settings())), sheet)


class Study:
    """Each figure is worked out when it is first asked for, by the code that the button runs."""

    def __init__(self, translation: Translation, sheet: Grid | None) -> None:
        self._translation, self.axis = translation, translation.axis
        self._stages = Stages(translation.instance, translation.options)
        self._placed = _in_task_order(translation, _schedule_rows(sheet) or {}) if sheet else None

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
        return self.axis.forecast(float(percentile(self.finishes, percent)))

    @cached_property
    def _buffered(self) -> tuple[Buffers, Schedule]:
        return self._stages.buffered(self._tight)

    @cached_property
    def _tight(self) -> Schedule:
        """The sheet's order and modes with today's durations, or else a quick baseline."""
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
            raise _out_of_date()
        return schedule

    def _by_activity(self, of_tasks: Sequence[float], of_others: int) -> Ints:
        values = np.full(len(self._translation.instance.activities), of_others, np.int64)
        values[: len(of_tasks)] = of_tasks
        return values

    def _tick(self, start: Cell) -> int:
        if isinstance(start, datetime) and self.axis.dated:
            return self.axis.tick(start)
        if isinstance(start, float) and not self.axis.dated:
            return round(start * self._translation.instance.period)
        raise _out_of_date()


def _out_of_date() -> CellError:
    """The plan has changed too much since the schedule was computed."""
    return CellError("#N/A")


def _typed_schedule(grids: Sequence[Grid]) -> Grid | None:
    """The one range that holds a schedule, if any."""
    schedules = [grid for grid in grids if _schedule_rows(grid) is not None]
    others = (result_in(grid) for grid in grids if grid not in schedules)
    # Too few columns of a schedule, or the wrong result sheet, would be taken for none.
    if len(schedules) > 1 or any(name not in (None, *read_back([RECORD])) for name in others):
        raise CellError("#VALUE!")
    return schedules[0] if schedules else None


def _schedule_rows(grid: Grid) -> dict[str, Placed] | None:
    """The tasks of a schedule sheet by ID, or None if the range is of another sheet."""
    lines = iter(grid.filled().values())
    for line in lines:
        columns = {cell: column for column, cell in reversed(line.items())}
        if all(heading in columns for heading in HEADINGS):
            rows = ([below.get(columns[heading]) for heading in HEADINGS] for below in lines)
            return {
                cell_text(id): Placed(mode, order, start)
                for id, mode, order, start in rows
                if isinstance(mode, float) and isinstance(order, float)
            }
    return None


def _in_task_order(translation: Translation, rows: dict[str, Placed]) -> list[Placed]:
    placed, started = [], translation.carried.started_modes if translation.carried else {}
    for task, activity in zip(translation.tasks, translation.instance.activities, strict=False):
        row = rows.get(task.id)
        if row and task.id in started:  # The mode that it started in is its only one now.
            row = row._replace(mode=1)
        if row is None or not 1 <= row.mode <= len(activity.modes):
            raise _out_of_date()
        placed.append(row)
    return placed
