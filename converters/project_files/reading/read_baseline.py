"""The baseline that the planner saved, against which progress is measured."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from keelplan._plan.plan import SavedBaseline, Task

from ..bridge import java
from ..bridge.custom_fields import named_fields
from ..marks import baseline_note

_Dates = tuple[datetime | None, datetime | None]


def with_ms_project_baseline(
    tasks: list[Task], sources: list[java.Object], project: java.Object
) -> list[Task]:
    """The main baseline or, if that is empty, the first numbered one that is not keelplan's."""
    notes = named_fields(project).get(baseline_note.FIELD)
    for number in (0, *baseline_note.NUMBERED):
        saved = [baseline_note.planners_dates(source, number, notes) for source in sources]
        if any(map(all, saved)):
            return _with_dates(tasks, saved)
    return tasks


def with_p6_baseline(tasks: list[Task], baseline: java.Object) -> list[Task]:
    """From the baseline project in the same file, if any, matched by activity ID.

    The planned dates cannot stand in for one, though MPXJ offers them as such: P6 moves those of
    unstarted work each time it schedules, and keelplan writes over them.
    """
    if baseline is None:
        return tasks
    saved: dict[str, _Dates] = {
        source.getActivityID(): (java.moment(source.getStart()), java.moment(source.getFinish()))
        for source in baseline.getTasks()
        if source.getActivityType() is not None
    }
    return _with_dates(tasks, (saved.get(task.code, (None, None)) for task in tasks))


def _with_dates(tasks: list[Task], saved: Iterable[_Dates]) -> list[Task]:
    return [
        replace(task, baseline=SavedBaseline(start, max(start, finish)))
        if start and finish
        else task
        for task, (start, finish) in zip(tasks, saved, strict=True)
    ]
