"""Changes to how long tasks take, when they may be done, and what may hit them."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from keelplan.solver.model.instance import LinkKind

from ..change import Change
from ..date_frame import frame_of
from ..plan import Actuals, Constraint, ConstraintKind, Lag, Plan, Task, TaskLink, TaskMode
from ..whole_days import with_status_date
from ..working_time import WorkingTime, instant_of
from .extra_hours import able_to_work_more, calendar_of
from .subjects import Unfit, has_work_left, resource_of, task_of


def with_shorter_task(plan: Plan, change: Change) -> Plan:
    """Every mode and the estimates shrink alike. Of started work, what remains does."""
    task, factor = _open_task(plan, change), 1 - (change.amount or 0.0)
    left, actuals = math.inf, None
    if task.actuals:
        left = _remaining(plan, task, task.actuals)
        actuals = replace(task.actuals, remaining=left * factor)
    modes = tuple(_shorter(mode, factor, left) for mode in task.modes)
    whole = task.modes[0].minutes
    estimate = task.estimate and task.estimate.scaled(modes[0].minutes / whole if whole else factor)
    return _at_same_pace(plan, task, replace(task, modes=modes, estimate=estimate, actuals=actuals))


def _remaining(plan: Plan, task: Task, actuals: Actuals) -> float:
    if actuals.remaining is not None:
        return actuals.remaining
    frame, start = frame_of(with_status_date(plan)), instant_of(actuals.start)
    done = frame.calendars.pace(task).time.between(start, max(start, frame.status or start))
    return max(0, task.modes[0].minutes - done)


def _shorter(mode: TaskMode, factor: float, left: float) -> TaskMode:
    assignments = tuple(
        replace(each, delay=each.delay * factor, minutes=each.minutes and each.minutes * factor)
        for each in mode.assignments
    )
    minutes = round(mode.minutes - (1 - factor) * min(left, mode.minutes), 6)
    return replace(mode, minutes=minutes, assignments=assignments)


def with_mode(plan: Plan, change: Change) -> Plan:
    """The mode becomes the task's only one."""
    task, index = _open_task(plan, change), round(change.amount or 0) - 1
    if not 0 <= index < len(task.modes):
        raise Unfit(f'"{task.name}" has no mode {index + 1}')
    if task.actuals and index:
        raise Unfit(f'"{task.name}" has started, in its first mode')
    mode, first = task.modes[index], task.modes[0].minutes
    estimate = task.estimate and task.estimate.scaled(mode.minutes / first if first else 1)
    plan = _at_same_pace(plan, task, replace(task, modes=(mode,), estimate=estimate))

    def narrowed(link: TaskLink, successor: Task) -> TaskLink:
        lags = link.mode_lags
        if lags and link.predecessor == task.id:
            lags = (lags[index],)
        if lags and successor.id == task.id:
            lags = tuple((row[index],) for row in lags)
        return replace(link, mode_lags=lags)

    tied = (each for each in plan.tasks if any(link.mode_lags for link in each.links))
    return _with_tasks(
        plan, [replace(each, links=tuple(narrowed(k, each) for k in each.links)) for each in tied]
    )


def with_extra_hours(plan: Plan, change: Change) -> Plan:
    """With no subject, for every task."""
    frame = frame_of(plan)
    if not frame.dated:
        raise Unfit("the plan has no start date, and so no working hours")
    crew = resource_of(plan, change).name if change.subject else None
    if not (tasks := able_to_work_more(plan, crew)):
        raise Unfit(f'"{crew or plan.name}" has no work left that more hours would speed up')
    by_time: dict[WorkingTime, list[Task]] = {}
    for task in tasks:
        by_time.setdefault(frame.calendars.pace(task).time, []).append(task)
    for time, alike in by_time.items():
        plan = _on_calendar(plan, alike, time, change)
    return plan


def with_overlap(plan: Plan, change: Change) -> Plan:
    """The finish-to-start link gets a lead."""
    task, before = _open_task(plan, change), task_of(plan, replace(change, subject=change.other))
    lead = Lag(-(change.amount or 0.0) * plan.owner(task).minutes_per_day)
    if not any(is_overlapped(link, before.id) for link in task.links):
        raise Unfit(f'"{task.name}" has no finish-to-start link from "{before.name}"')
    links = (replace(k, lag=lead) if is_overlapped(k, before.id) else k for k in task.links)
    return _with_tasks(plan, [replace(task, links=tuple(links))])


def is_overlapped(link: TaskLink, predecessor: str) -> bool:
    """Whether it is the link that an overlap with that task changes."""
    is_plain = not (link.maximal or link.mode_lags or link.implied)
    return link.predecessor == predecessor and link.kind is LinkKind.FS and is_plain


def with_eased_dates(plan: Plan, change: Change) -> Plan:
    task = task_of(plan, change)
    if not (task.constraints or task.deadline or task.manual):
        raise Unfit(f'"{task.name}" has no constraint, deadline or manual start')
    since = datetime.combine(change.first, datetime.min.time()) if change.first else None
    constraints = (Constraint(ConstraintKind.START_NO_EARLIER, since),) if since else ()
    return _with_tasks(plan, [replace(task, constraints=constraints, deadline=None, manual=False)])


def _open_task(plan: Plan, change: Change) -> Task:
    task = task_of(plan, change)
    if not has_work_left(task):
        raise Unfit(f'"{task.name}" has no work left of its own')
    return task


def _at_same_pace(plan: Plan, task: Task, changed: Task) -> Plan:
    """Which calendar governs a task is told from its modes and stored dates, which now differ."""
    calendars = frame_of(plan).calendars
    time = calendars.pace(task).time
    if calendars.pace(changed).time is time:
        return _with_tasks(plan, [changed])
    return _on_calendar(plan, [changed], time, None)


def _on_calendar(plan: Plan, tasks: Iterable[Task], time: WorkingTime, more: Change | None) -> Plan:
    calendar = calendar_of(time, more)
    is_new = all(each.name != calendar.name for each in plan.calendars)
    calendars = (*plan.calendars, *[calendar] * is_new)
    moved = [replace(task, calendar=calendar.name, resource_calendars=False) for task in tasks]
    return _with_tasks(replace(plan, calendars=calendars), moved)


def _with_tasks(plan: Plan, changed: Iterable[Task]) -> Plan:
    by_id = {task.id: task for task in changed}
    return replace(plan, tasks=tuple(by_id.get(task.id, task) for task in plan.tasks))
