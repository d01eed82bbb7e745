"""P6's expected finish, to which it cuts or stretches what remains of an activity."""

from dataclasses import replace
from datetime import datetime

from keelplan._plan.plan import EARLIER_RUN, Constraint, ConstraintKind, Task, TaskKind, TaskMode

from ..bridge import java

QUIRK = "expected finish"


def with_expected_finish(task: Task, source: java.Object, status_date: datetime | None) -> Task:
    """Unstarted work is also due then, so that levelling keeps the date or reports the miss."""
    expected, actuals = java.moment(source.getExpectedFinish()), task.actuals
    if expected is None or task.kind is not TaskKind.TASK or (actuals and actuals.finish):
        return task
    if status_date and expected <= status_date:
        return task
    if actuals is None:
        due = Constraint(ConstraintKind.MUST_FINISH, expected)
        task = replace(task, constraints=(*task.constraints, due))
    calendar, finish = source.getEffectiveCalendar(), task.stored_finish
    stored = java.moment(source.getRemainingEarlyStart()) or task.stored_start
    resume = actuals.resume if actuals else None
    start = max(filter(None, (stored, status_date, resume)), default=None)
    # Where an earlier run has delayed it, its length was already set from its own start.
    if calendar is None or start is None or start >= expected or EARLIER_RUN in task.quirks:
        return task
    applied = finish and not java.worked(calendar, *sorted((finish, expected)))
    left = java.worked(calendar, start, expected)
    before = actuals.remaining or 0 if actuals else task.modes[0].minutes
    if applied or not left or left == before:
        return task
    return replace(
        task,
        modes=(TaskMode(task.modes[0].minutes + left - before, task.modes[0].assignments),),
        actuals=actuals and replace(actuals, remaining=left),
        quirks=(*task.quirks, QUIRK),
    )
