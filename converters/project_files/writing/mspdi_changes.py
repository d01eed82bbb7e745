"""The options that were taken, made in an MPXJ project that was read from a file."""

from keelplan._plan.change import Action
from keelplan._plan.plan import Plan

from ..bridge import java
from .build_project import add_calendar, set_availability
from .taken_changes import changed_calendars, changed_crews, is_eased


def make_changes(project: java.Object, tasks: dict[str, java.Object], plan: Plan) -> None:
    for calendar, members in changed_calendars(plan):
        made = project.getCalendarByName(calendar.name) or add_calendar(project, calendar)
        for task in members:
            tasks[task.id].setCalendar(made)
            tasks[task.id].setIgnoreResourceCalendar(True)
    filed = {str(each.getUniqueID()): each for each in project.getResources()}
    for crew in changed_crews(plan):
        if crew.id in filed:
            set_availability(filed[crew.id], crew)
    for person in changed_crews(plan, Action.TEACH):
        if person.id in filed:
            filed[person.id].setGroup(", ".join(person.skills))
    for task in plan.tasks:
        if is_eased(plan, task):
            tasks[task.id].setDeadline(None)
            tasks[task.id].setTaskMode(java.mpxj("TaskMode").AUTO_SCHEDULED)
