"""Progress as MS Project keeps it: a whole is its actual and its remaining part, and the
percentage is their ratio. Where these disagree in a file, MS Project changes one of them.
"""

from typing import NamedTuple

from keelplan._plan.plan import Plan, Task

from ..bridge import java
from .build_project import in_days

_TRACE = 1e-11
_TOLERANCE = 0.01
"""Minutes. MPXJ's units convert with less error than this."""


class _Progress(NamedTuple):
    """Of a task, or of all the tasks under a summary. Amounts are minutes."""

    done: float
    whole: float
    start: java.Object
    finish: java.Object


def settle_progress(project: java.Object) -> None:
    """Call when all dates, durations and assignments are written."""
    properties = project.getProjectProperties()
    properties.setSplitInProgressTasks(True)  # Or what remains could not wait as it was scheduled.
    for task in project.getTasks():
        if _needs_an_assignment(task, properties):
            task.addResourceAssignment(java.null("Resource"))
    for assignment in project.getResourceAssignments():
        _settle_work(assignment, properties)
    for task in project.getChildTasks():
        _roll_up(task, properties)


def split_duration(target: java.Object, task: Task, left: float, plan: Plan) -> None:
    """P6 counts a wait for predecessors in the duration, though no work is done in it."""
    properties = target.getParentFile().getProjectProperties()
    whole = java.minutes(target.getDuration(), properties)
    done = java.minutes(target.getActualDuration(), properties) if task.actuals else 0
    if task.actuals is None:
        left = whole
    elif task.actuals.remaining is None or not done:
        done = max(whole - left, 0)
    if target.getDuration() is None or abs(done + left - whole) > _TOLERANCE:
        target.setDuration(in_days(done + left, task.elapsed, plan))
    target.setActualDuration(_hours(done))
    if task.actuals:  # A milestone in P6 has only one of the two dates.
        target.setActualStart(target.getActualStart() or java.local(task.actuals.start))
    if task.actuals and task.actuals.finish:
        target.setActualFinish(target.getActualFinish() or java.local(task.actuals.finish))


def _needs_an_assignment(task: java.Object, properties: java.Object) -> bool:
    """MS Project goes by the assignments, and MPXJ's stand-in for a milestone is never complete."""
    return bool(
        task.getActualStart() is not None
        and not task.hasChildTasks()
        and task.getResourceAssignments().isEmpty()
        and java.minutes(task.getDuration(), properties) < _TOLERANCE
    )


def _settle_work(assignment: java.Object, properties: java.Object) -> None:
    task = assignment.getTask()
    done = java.minutes(assignment.getActualWork(), properties)
    whole = java.minutes(assignment.getWork(), properties)
    if task is not None and task.getActualFinish() is not None:
        assignment.setActualStart(assignment.getActualStart() or task.getActualStart())
        assignment.setActualFinish(assignment.getActualFinish() or task.getActualFinish())
    finished = assignment.getActualFinish() is not None
    done = (done or whole) if finished else done
    whole = done if finished else max(whole, done)
    assignment.setWork(_hours(whole))
    assignment.setActualWork(_hours(done))
    assignment.setRemainingWork(_hours(whole - done))
    assignment.setPercentageWorkComplete(_percent(done, whole, finished or 0 < whole == done))


def _roll_up(task: java.Object, properties: java.Object) -> _Progress:
    """Set the percentages of a task and of all under it. A summary has those of its tasks."""
    children = [child for child in task.getChildTasks() if not child.getNull()]
    below = [_roll_up(child, properties) for child in children]
    parts = [part for child, part in zip(children, below, strict=True) if child.getActive()]
    whole = java.minutes(task.getDuration(), properties)
    start, finish = task.getActualStart(), task.getActualFinish()
    if parts:
        start = min((part.start for part in parts if part.start), key=str, default=None)
        ends = [part.finish for part in parts]
        finish = max(ends, key=str) if all(ends) else None
        totals = sum(part.done for part in parts), sum(part.whole for part in parts)
        done = whole if finish else whole * totals[0] / (totals[1] or 1)
        task.setActualStart(start)
        task.setActualFinish(finish)
    else:
        done = min(java.minutes(task.getActualDuration(), properties), whole) if start else 0
        done = whole if finish else done
        totals = done, whole
    task.setActualDuration(_hours(done))
    task.setRemainingDuration(_hours(whole - done))
    task.setPercentageComplete(_percent(done, whole, finish is not None))
    worked, work = (
        java.minutes(each, properties) for each in (task.getActualWork(), task.getWork())
    )
    share = (worked, work) if work else (done, whole)
    task.setPercentageWorkComplete(_percent(*share, finish is not None))
    return _Progress(*totals, start, finish)


def _hours(minutes: float) -> java.Object:
    """MPXJ leaves out a zero, which then reads as "not given". A trace of time is written as 0."""
    return java.duration(minutes / 60 or _TRACE, "HOURS")


def _percent(done: float, whole: float, finished: bool) -> java.Object:
    """MS Project takes 0 for not started and 100 for finished, so rounding may not give either."""
    if finished or done <= 0 or whole <= 0:
        return java.double(100 * finished)
    return java.double(min(max(round(100 * done / whole), 1), 99))
