"""Checks who does what against the planner's own plan. Shares no code with the choosing."""

import math
from collections import Counter
from collections.abc import Iterator

from keelplan.solver.model.errors import BrokenSchedule

from .._plan.governing_calendars import GoverningCalendars
from .._plan.plan import Plan, Resource, Task
from .._plan.skills import Place
from .._plan.working_time import instant_of
from .result import PlanSchedule, ScheduledTask


def verify_people(plan: Plan, calendars: GoverningCalendars, schedule: PlanSchedule) -> None:
    """Raises BrokenSchedule. That nobody is on two tasks at once is the solver's verifier's to see.

    `plan` names skills, as the planner gave it.
    """
    if found := list(people_violations(plan, calendars, schedule)):
        raise BrokenSchedule(f"the people chosen cannot do the work: {'; '.join(found[:3])}")


def people_violations(
    plan: Plan, calendars: GoverningCalendars, schedule: PlanSchedule
) -> Iterator[str]:
    resources, tasks = {r.name: r for r in plan.resources}, {t.id: t for t in plan.tasks}
    for row in schedule.tasks:
        task = tasks[row.id]
        needs = task.modes[row.mode - 1].assignments
        named = Counter(Place(each.skill, each.resource) for each in needs if each.skill)
        wanted = Counter[str]()
        for each in needs:
            if resources[each.resource].is_skill and each.minutes != 0:
                wanted[each.resource] += math.ceil(round(each.units, 5))
        if named - Counter(row.assigned):
            yield f"named: {task.name} has lost someone who was named"
        chosen = list((Counter(row.assigned) - named).elements())
        filled = Counter(skill for skill, _ in chosen)
        if filled - wanted or (wanted - filled and not (task.actuals and task.actuals.finish)):
            yield f"places: {task.name} has {dict(filled)} for {dict(wanted)}"
        places = Counter(name for _, name in chosen)
        places.update({each.resource for each in needs if each.units and each.minutes != 0})
        for skill, name in () if task.actuals else chosen:
            person = resources[name]
            if skill not in person.skills:
                yield f"skill: {name} is not {skill}, on {task.name}"
            if places[name] > _heads(person):
                yield f"one place: {name} is on {task.name} twice"
            if _is_absent(person, task, row, calendars):
                yield f"calendar: {name} does not work long enough for {task.name}"


def _heads(resource: Resource) -> float:
    amounts = [resource.capacity, *(each.units for each in resource.availability)]
    return max(1.0, max((each for each in amounts if each is not None), default=math.inf))


def _is_absent(
    person: Resource, task: Task, row: ScheduledTask, calendars: GoverningCalendars
) -> bool:
    time = calendars.of_resource(person.name) or calendars.own(task)
    if task.elapsed or not (task.resource_calendars and row.start.date and row.finish.date):
        return False
    worked = time.between(instant_of(row.start.date), instant_of(row.finish.date))
    return worked < round(task.modes[row.mode - 1].minutes)
