"""Changing what MS Project cannot hold into the nearest thing that it can."""

from keelplan._plan.plan import LagCalendar, Plan, Task, TaskKind
from keelplan._plan.problems import Problem, listing

from ...files.safe_text import printable
from ..bridge import java
from .build_project import MAX_UNIQUE_ID
from .mspdi_slots import FORMER_ID, Slots
from .placement import Placements, WrittenDates

_NAME_LENGTH = 255
_RESOURCE_NAME = str.maketrans(",[]", ";()")


def fit_to_ms_project(
    project: java.Object, tasks: dict[str, java.Object], placements: Placements
) -> set[str]:
    """Have a plan from another program or a workbook recalculate as it was scheduled.

    Returns the IDs of the tasks that MS Project might still start at another time.
    """
    plan = placements.plan
    if calendar := project.getProjectProperties().getActivityDefaultCalendar():
        project.setDefaultCalendar(calendar)
    project.getProjectProperties().setMinutesPerDay(java.integer(plan.minutes_per_day))
    project.getProjectProperties().setMinutesPerWeek(java.integer(plan.minutes_per_week))
    placed = {tasks[key]: placement.dates for key, placement in placements.tasks.items()}
    for task in plan.tasks:
        target = tasks[task.id]
        target.setActive(task.id in placements.tasks)
        target.setType(java.mpxj("TaskType").FIXED_DURATION)
        target.setEffortDriven(False)
        if task.kind.scheduled and not task.resource_calendars:
            target.setCalendar(target.getEffectiveCalendar())
            target.setIgnoreResourceCalendar(True)
        _fit_links(target, placed, plan.lag_calendar)
    started = {task.id for task in plan.tasks if task.actuals}
    return {task.id for task in plan.tasks if _unsteady(task, plan, started)}


def _fit_links(
    task: java.Object, placed: dict[java.Object, WrittenDates], lag_calendar: LagCalendar
) -> None:
    """Keep the first link from each predecessor, with its lag on the successor's calendar."""
    linked = set()
    for link in list(task.getPredecessors()):
        before, lag = link.getPredecessorTask(), link.getLag()
        if before in placed and lag.getDuration() and not java.is_elapsed(lag):
            origin = (
                placed[before].finish if str(link.getType())[0] == "F" else placed[before].start
            )
            lag = _recounted(link, java.local(origin), lag_calendar)
        if before in linked or lag != link.getLag():
            task.removePredecessor(before, link.getType(), link.getLag())
            if before not in linked:
                relation = java.mpxj("Relation$Builder")().predecessorTask(before)
                task.addPredecessor(relation.type(link.getType()).lag(lag))
        linked.add(before)


def _recounted(link: java.Object, origin: java.Object, lag_calendar: LagCalendar) -> java.Object:
    """The lag that ends at the same moment in MS Project, when it starts at `origin`."""
    lag, task = link.getLag(), link.getSuccessorTask()
    project, own = task.getParentFile(), task.getEffectiveCalendar()
    if lag_calendar is LagCalendar.SUCCESSOR or "PERCENT" in java.label(lag.getUnits()):
        return lag
    if lag_calendar is LagCalendar.ELAPSED:
        minutes = java.minutes(lag, project.getProjectProperties())
        return java.duration(minutes / 60, "ELAPSED_HOURS")
    counted_on = project.getDefaultCalendar()
    if lag_calendar is LagCalendar.PREDECESSOR:
        counted_on = link.getPredecessorTask().getEffectiveCalendar()
    if counted_on == own:
        return lag
    end, hours = counted_on.getDate(origin, lag), java.mpxj("TimeUnit").HOURS
    if end.isBefore(origin):
        return own.getWork(end, origin, hours).negate()
    return own.getWork(origin, end, hours)


def _unsteady(task: Task, plan: Plan, started: set[str]) -> bool:
    other_lags = plan.lag_calendar is not LagCalendar.SUCCESSOR
    return (
        len(task.constraints) > 1
        or linked_twice(task)
        or (plan.retained_logic and any(link.predecessor in started for link in task.links))
        or (task.kind is TaskKind.START_MILESTONE and len(plan.calendars) > 1)
        or any(link.maximal or (other_lags and link.lag.amount) for link in task.links)
    )


def linked_twice(task: Task) -> bool:
    predecessors = [link.predecessor for link in task.links if not link.maximal]
    return len(set(predecessors)) < len(predecessors)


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
