"""Entering progress as a planner does. Plans are those of `dated_plans`."""

from dataclasses import replace

from keelplan._plan.plan import Actuals
from support.dated_plans import DAY, dates, evening, morning, quickly

CERTAIN = {"estimates": "100,100", "unplanned": 0}


def edited(plan, *changed, without=(), **more):
    """Tasks replace their namesakes, or are added at the end."""
    tasks = {task.id: task for task in (*plan.tasks, *changed) if task.id not in without}
    return replace(plan, tasks=tuple(tasks.values()), **more)


def progressed(plan, day, **progress):
    """By task: (first day, last day) if finished, or (first day, None, days left)."""

    def actuals(first, last, left=None):
        return Actuals(morning(first), last and evening(last), left and left * DAY)

    started = (replace(t, actuals=actuals(*progress[t.id])) for t in plan.tasks if t.id in progress)
    return edited(plan, *started, status_date=evening(day))


def updated(plan, previous, **settings):
    return quickly(plan, previous=previous, **CERTAIN | settings)


def first_days(result):
    """The day of the month on which each task starts in the robust schedule."""
    return {id: start.day for id, (start, _) in dates(result.robust).items()}


def as_planned(plan, result, status):
    """The plan with the progress that following the robust schedule to the minute would give."""
    rows, tasks = {row.id: row for row in result.robust.tasks}, []
    for task in plan.tasks:
        row = rows.get(task.id)
        if row and row.start.date < status and not (task.actuals and task.actuals.finish):
            finish = row.finish.date if row.finish.date <= status else None
            start = task.actuals.start if task.actuals else row.start.date
            task = replace(task, actuals=Actuals(start, finish))
        tasks.append(task)
    return replace(plan, tasks=tuple(tasks), status_date=status)
