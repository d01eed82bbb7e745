"""An update beside a first run, and beside planning afresh."""

import time
from dataclasses import replace
from pathlib import Path

import keelplan
from keelplan._plan.plan import Actuals, Task
from keelplan._result.result import ScheduledTask
from sets import THREADS, Table

PLANS = (
    "52-software-development.mpp",
    "50-commercial-construction.mpp",
    "04-building-p6.xer",
    "02-roads-utilities.xer",
)
STARTED, OVERRUN = 0.1, 1.5
"""By the status date this share of the waiting tasks has started, and those still running have this
many times their duration left."""


def _progressed(first: keelplan.Result) -> keelplan.Plan:
    assert first.robust
    plan, rows = first.plan, {row.id: row for row in first.robust.tasks}
    waiting = sorted(
        rows[task.id].start for task in plan.tasks if task.id in rows and not task.actuals
    )
    status = waiting[int(STARTED * len(waiting))].date

    def entered(task: Task, row: ScheduledTask) -> Task:
        assert status and row.start.date and row.finish.date
        if row.start.date > status or (task.actuals and task.actuals.finish):
            return task
        start = task.actuals.start if task.actuals else row.start.date
        if row.finish.date <= status:
            return replace(task, actuals=Actuals(start, row.finish.date))
        return replace(task, actuals=Actuals(start, remaining=OVERRUN * task.modes[0].minutes))

    tasks = tuple(entered(task, rows[task.id]) if task.id in rows else task for task in plan.tasks)
    return replace(plan, tasks=tasks, status_date=status)


def _timed(
    plan: keelplan.Plan, previous: keelplan.Result | None = None
) -> tuple[keelplan.Result, str]:
    began = time.perf_counter()
    result = keelplan.compute(plan, previous=previous, workers=THREADS)
    return result, f"{time.perf_counter() - began:.2f} s"


def _mean_move(result: keelplan.Result) -> str:
    assert result.update
    return f"{sum(abs(move.shift) for move in result.update.moves) / result.update.waiting:.1f}"


def beside_first_run(data: Path) -> Table:
    table = [["Plan", "First run", "Update", "Mean move, days", "The same, afresh"]]
    for name in PLANS:
        plan = keelplan.read(data / "plans" / name)
        keelplan.compute(plan, cycles=1, runs=10)  # loads the kernels
        first, first_time = _timed(plan)
        later = _progressed(first)
        update, update_time = _timed(later, first)
        afresh = keelplan.compute(later, previous=first, afresh=True)
        table.append([name, first_time, update_time, _mean_move(update), _mean_move(afresh)])
    return table
