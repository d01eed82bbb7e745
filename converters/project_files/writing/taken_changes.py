"""What the options on a Changes sheet ask of a project file, and what they leave to the planner."""

from collections.abc import Iterator
from typing import NamedTuple

from keelplan._plan.change import SHEET, Action, Change
from keelplan._plan.changes.extra_hours import CALENDAR_PREFIX
from keelplan._plan.plan import Calendar, Plan, Resource, ResourceKind, Task
from keelplan._plan.problems import Problem, counted, listing

_ON_LIMITS = Action.ADD, Action.LIMIT
_ON_RISKS = Action.MITIGATE, Action.REMOVE_RISK
_ON_SKILLS = Action.HIRE, Action.TEACH


class OnCalendar(NamedTuple):
    calendar: Calendar
    tasks: list[Task]


def changed_calendars(plan: Plan) -> list[OnCalendar]:
    """The calendars that changes made. Durations, modes and links are written like any others."""
    made = {
        each.name: OnCalendar(each, [])
        for each in (plan.calendars if plan.changes else ())
        if each.name.startswith(CALENDAR_PREFIX)
    }
    for task in plan.tasks if made else ():
        if task.calendar in made and not task.resource_calendars:
            made[task.calendar].tasks.append(task)
    return [each for each in made.values() if each.tasks]


def subjects(plan: Plan, *actions: Action) -> set[str]:
    """In lower case."""
    return {each.subject.strip().casefold() for each in plan.changes if each.action in actions}


def changed_crews(plan: Plan, *actions: Action) -> list[Resource]:
    """The file's own work resources that such changes name. By default, those with new limits."""
    names = subjects(plan, *(actions or _ON_LIMITS))
    return [
        each
        for each in plan.resources
        if each.id and each.kind is ResourceKind.WORK and each.name.strip().casefold() in names
    ]


def is_eased(plan: Plan, task: Task) -> bool:
    return any(each.action is Action.EASE and each.subject == task.id for each in plan.changes)


def about_changes(plan: Plan, is_xer: bool, keeps_plan: bool) -> Iterator[Problem]:
    """A change that the file holds must not be made again, and one that it lacks must."""
    crews = {each.name.strip().casefold() for each in changed_crews(plan)}

    def is_written(change: Change) -> bool:
        if keeps_plan or change.action in _ON_RISKS or (is_xer and change.action in _ON_SKILLS):
            return False
        return change.action not in _ON_LIMITS or change.subject.strip().casefold() in crews

    def named(changes: list[Change]) -> str:
        return listing(dict.fromkeys(f"{each.action}: {each.subject}" for each in changes))

    if written := [each for each in plan.changes if is_written(each)]:
        yield Problem(
            "changes-written",
            f"The file now holds {counted(len(written), 'change')} from the sheet {SHEET}: "
            f"{named(written)}. When you run this file, leave the sheet out or type No beside "
            "what the file holds, or it counts twice.",
        )
    if left := [each for each in plan.changes if not is_written(each)]:
        yield Problem(
            "changes-not-written",
            f"The dates rest on what this file does not hold: {named(left)}. Go on passing the "
            f"sheet {SHEET} with Yes beside that, until you have made the change yourself.",
        )
