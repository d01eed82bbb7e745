"""Capacities that mean something else for a person: part time, leave, and none at all."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import time, timedelta

from keelplan._plan.personal_calendars import part_time
from keelplan._plan.phrasing import number
from keelplan._plan.plan import Availability, Resource, ResourceKind, SpecialDays, Task
from keelplan._plan.problems import listing

from .read_people import LEAVE, People

_Uses = Sequence[tuple[Task, float]]


def settle_capacities(people: People, tasks: Sequence[Task]) -> None:
    """A resource with a unique ID came from a project file, and keeps that program's meaning."""
    uses: dict[str, list[tuple[Task, float]]] = defaultdict(list)
    for task in (task for task in tasks if task.kind.scheduled):
        for each in (each for mode in task.modes for each in mode.assignments):
            uses[each.resource].append((task, each.units))
    resources, unlimited, unpaused = people.resources, [], []
    for resource in list(resources.by_name.values()):
        own = [use for name in (resource.name, *resource.skills) for use in uses[name]]
        if resource.id or resource.is_skill or resource.kind is not ResourceKind.WORK or not own:
            continue
        is_person = resource.name in resources.people or any(map(uses.get, resource.skills))
        if is_person:
            _as_person(people, resource)
        elif _is_unlimited(people, resource) and len(own) > 1:
            unlimited.append(resource)
        elif resource.capacity == 1 and any(map(_is_leave, resource.availability)):
            unpaused.append(resource)
        _stretch(people, resources.by_name[resource.name], own, is_person)
    _warn(
        people,
        "capacity-empty",
        unlimited,
        "An empty Capacity means no limit, so any number of tasks can have {} at once. For one "
        "person, type 1. To silence this, type unlimited.",
    )
    _warn(
        people,
        "absence-not-paused",
        unpaused,
        "A task cannot pause over a Capacity of 0, so the tasks of {} keep clear of those days "
        "altogether. For leave that work pauses over, use a Leave sheet with Name, From and To.",
    )


def _is_unlimited(people: People, resource: Resource) -> bool:
    is_empty = resource.name in people.resources.without_capacity
    return is_empty and resource.level and not resource.availability


def _as_person(people: People, person: Resource) -> None:
    """One person, unless the sheet says more, whose work pauses while they are away."""
    is_empty = person.capacity is None and person.name in people.resources.without_capacity
    if is_empty and not any(row.units for row in person.availability):
        person = replace(person, capacity=1.0)
        people.reading.remarks.append(f'"{person.name}" has no Capacity, and is one person.')
    leave = [
        SpecialDays(row.start.date(), row.end.date() - timedelta(days=1), name=LEAVE)
        for row in person.availability
        if _is_leave(row) and row.start and row.end
    ]
    rest = tuple(row for row in person.availability if not _is_leave(row))
    people.resources.add(person := replace(person, availability=rest))
    if leave:
        people.give_leave(person, leave)


def _is_leave(row: Availability) -> bool:
    """Whole days at no capacity, with an end."""
    ends = row.start, row.end
    return not row.units and all(each and each.time() == time() for each in ends)


def _stretch(people: People, resource: Resource, uses: _Uses, is_person: bool) -> None:
    """Someone at 60% whom tasks need in full works 60% of each day, and the tasks take longer."""
    share = resource.capacity or 0.0
    if not 0 < share < 1 or any(row.units not in (0, share) for row in resource.availability):
        return
    if is_person:
        is_part_time = any(units >= 1 for _, units in uses)
    else:
        is_part_time = all(units == 1 and not task.stored_start for task, units in uses)
    if is_part_time and resource.level:
        rows = tuple(replace(row, units=float(row.units > 0)) for row in resource.availability)
        calendar = part_time(people.calendars.named(resource.calendar), share)
        people.give_calendar(replace(resource, capacity=1.0, availability=rows), calendar)
        people.reading.remarks.append(
            f'"{resource.name}" has a Capacity of {number(100 * share, 1)}%, so works that part of '
            f"each day, and a day's work takes {number(1 / share, 2)} days."
        )


def _warn(people: People, code: str, resources: Sequence[Resource], template: str) -> None:
    if resources:
        names = listing((each.name for each in resources), 8)
        people.reading.warn(code, template.format(names), resources[0].where)
