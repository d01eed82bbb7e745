"""Changing what MS Project cannot hold into the nearest thing that it can."""

from datetime import datetime
from functools import cache

from keelplan._plan.plan import Rules, Task
from keelplan._plan.problems import Problem, listing

from ...files.safe_text import printable
from ..bridge import java
from .build_project import MAX_UNIQUE_ID, set_availability
from .mspdi_slots import FORMER_ID, Slots
from .placement import Placements

_NAME_LENGTH = 255
_RESOURCE_NAME = str.maketrans(",[]", ";()")


def fit_to_ms_project(
    project: java.Object, tasks: dict[str, java.Object], placements: Placements
) -> None:
    """Have a plan from another program or a workbook recalculate as it was scheduled."""
    plan = placements.plan
    if calendar := project.getProjectProperties().getActivityDefaultCalendar():
        project.setDefaultCalendar(calendar)
    project.getProjectProperties().setMinutesPerDay(java.integer(plan.minutes_per_day))
    project.getProjectProperties().setMinutesPerWeek(java.integer(plan.minutes_per_week))
    for task in plan.tasks:
        target = tasks[task.id]
        target.setActive(task.id in placements.tasks)
        target.setType(java.mpxj("TaskType").FIXED_DURATION)
        target.setEffortDriven(False)
        if task.kind.scheduled and not task.resource_calendars:
            target.setCalendar(target.getEffectiveCalendar())
            target.setIgnoreResourceCalendar(True)
        if plan.rules is Rules.PRIMAVERA:
            _keep_saved_baseline(target, task)
    if plan.rules is Rules.PRIMAVERA:
        _open_first_limits(project, placements)


def _open_first_limits(project: java.Object, placements: Placements) -> None:
    """P6's first limit holds before its date too, where MS Project would have no units at all."""
    own = {each.id: each for each in placements.plan.resources if each.where is None}
    for target in project.getResources():
        resource, rows = own.get(str(target.getUniqueID())), target.getAvailability()
        since = (java.moment(row.getRange().getStart()) or datetime.min for row in rows)
        if resource and min(since, default=datetime.min) > placements.start:
            set_availability(target, resource)


def _keep_saved_baseline(target: java.Object, task: Task) -> None:
    """MPXJ offers P6's planned dates as a baseline, though nobody saved them as one."""
    saved = (task.baseline.start, task.baseline.finish) if task.baseline else (None, None)
    offered = java.moment(target.getBaselineStart()), java.moment(target.getBaselineFinish())
    if offered != saved or not task.baseline:
        for field in _baseline_fields():
            target.set(field, None)
        target.setBaselineStart(java.local(saved[0]))
        target.setBaselineFinish(java.local(saved[1]))


@cache
def _baseline_fields() -> list[java.Object]:
    parts = "DURATION", "WORK", "COST", "FIXED_COST"
    return [java.mpxj("TaskField").valueOf(f"BASELINE_{part}") for part in parts]


def number_outline(parent: java.Object, above: str = "") -> None:
    """Give each task its outline number, which is also its WBS code unless it has one.

    MPXJ counts from 0 in some projects, and 0 stands for the whole project.
    """
    tasks = [
        task
        for child in parent.getChildTasks()
        for task in (child.getChildTasks() if child.getUniqueID() == 0 else [child])
    ]
    for place, task in enumerate((task for task in tasks if not task.getNull()), 1):
        number = f"{above}{place}"
        code = task.getWBS()
        if not code or code == "0" or code == task.getOutlineNumber():
            task.setWBS(number)
        task.setOutlineNumber(number)
        number_outline(task, f"{number}.")


def fit_names(project: java.Object) -> list[Problem]:
    changed = []
    for things, swaps in ((project.getTasks(), {}), (project.getResources(), _RESOURCE_NAME)):
        for thing in things:
            name = str(thing.getName() or "")
            fitted = printable(name).translate(swaps)[:_NAME_LENGTH]
            if fitted != name:
                thing.setName(fitted)
                changed.append(fitted)
    message = (
        f"Names were changed to {listing(changed)}: MS Project takes at most {_NAME_LENGTH} "
        "characters, no control characters, and no commas or square brackets for a resource."
    )
    return [Problem("names-changed", message)] if changed else []


def note_former_ids(tasks: dict[str, java.Object], slots: Slots) -> list[Problem]:
    """Keep each ID that cannot be a unique ID in MS Project."""
    renumbered = {
        key: task
        for key, task in tasks.items()
        if str(task.getUniqueID()) != key or task.getUniqueID() > MAX_UNIQUE_ID
    }
    for key, task in renumbered.items():
        slots.write_text(task, FORMER_ID, key)
    message = (
        f"MS Project numbers tasks from 1 to {MAX_UNIQUE_ID:,}, so the XML has new unique IDs. "
        f'The former ones are in the field "{FORMER_ID}".'
    )
    return [Problem("renumbered", message)] if renumbered else []
