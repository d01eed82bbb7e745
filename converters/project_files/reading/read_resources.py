"""MPXJ's resources, with their capacities and rates."""

from collections.abc import Container
from dataclasses import replace
from datetime import datetime, timedelta

from keelplan._plan.plan import FIXED_COST, Assignment, Availability, Resource, ResourceKind, Task
from keelplan._plan.problems import Problem, listing

from ..bridge import java
from .read_calendars import CalendarCollector

_KINDS = {"MATERIAL": ResourceKind.MATERIAL, "COST": ResourceKind.MONEY}

# MS Project's first and last dates, which stand for "always" and "for ever".
_ALWAYS = datetime(1984, 1, 2)
_FOR_EVER = datetime(2049, 12, 31)


def read_resources(
    project: java.Object, calendars: CalendarCollector, primavera: bool
) -> dict[str, Resource]:
    """By unique ID."""
    paced = not primavera or any(
        java.label(task.getActivityType()) == "RESOURCE_DEPENDENT"
        for task in java.items(project.getTasks())
    )
    properties = project.getProjectProperties()
    resources: dict[str, Resource] = {}
    taken: set[str] = set()
    for source in project.getResources():
        key, name = str(source.getUniqueID()), str(source.getName() or "").strip()
        stands_for_nobody = key == "0" and name.casefold() in ("", "unassigned")
        if stands_for_nobody or source.getNull() or not (name or source.getTaskAssignments()):
            continue
        name = name or f"Resource {key}"
        while name.casefold() in taken:
            name = f"{name} ({key})"
        taken.add(name.casefold())
        kind = _KINDS.get(java.label(source.getType()), ResourceKind.WORK)
        resource = Resource(name, kind, id=key, rate=_rate(source, kind, properties))
        if resource.kind is ResourceKind.WORK:
            resource = replace(
                _with_capacity(resource, source, primavera),
                level=_can_level(source),
                calendar=calendars.resource_calendar(source.getCalendar()) if paced else None,
            )
        resources[key] = resource
    return resources


def with_fixed_costs(
    tasks: list[Task], sources: list[java.Object], resources: dict[str, Resource]
) -> tuple[list[Task], list[Resource]]:
    """Tasks' fixed costs, or P6's expenses, as their use of one more resource, which is money."""
    taken = any(
        resource.name.casefold() == FIXED_COST.casefold() for resource in resources.values()
    )
    money = Resource(
        f"{FIXED_COST} of tasks" if taken else FIXED_COST, _KINDS["COST"], id=FIXED_COST
    )
    costed = list(tasks)
    for row, (task, source) in enumerate(zip(tasks, sources, strict=True)):
        if task.modes and (cost := round(java.number(source.getFixedCost()), 2)) > 0:
            uses = (*task.modes[0].assignments, Assignment(money.name, cost))
            costed[row] = replace(task, modes=(replace(task.modes[0], assignments=uses),))
    return costed, [money] * (costed != tasks)


def _rate(source: java.Object, kind: ResourceKind, properties: java.Object) -> float | None:
    """The standard rate where the remaining work begins. getStandardRate() goes by today's date."""
    table = source.getCostRateTable(0)
    if kind is ResourceKind.MONEY or not table:
        return None
    when = properties.getStatusDate() or properties.getStartDate()
    rate = ((when and table.getEntryByDate(when)) or table[0]).getStandardRate()
    if rate is None or rate.getAmount() <= 0:
        return None
    if kind is ResourceKind.MATERIAL:
        return float(rate.getAmount())
    return round(float(java.mpxj("common.RateHelper").convertToHours(properties, rate)), 6)


def _can_level(source: java.Object) -> bool:
    """getCanLevel() is also false wherever the file does not say."""
    return str(source.getCachedValue(java.mpxj("ResourceField").CAN_LEVEL)).lower() != "false"


def _with_capacity(resource: Resource, source: java.Object, primavera: bool) -> Resource:
    rows = sorted(
        map(_availability, source.getAvailability()), key=lambda row: row.start or datetime.min
    )
    rows = [row for row in rows if not _is_backward(row)]
    if not any(row.units > 0 for row in rows):
        return resource
    if primavera:  # The first row is dated by when the resource was entered, not when it arrives.
        rows[0] = replace(rows[0], start=None)
    if len(rows) == 1 and rows[0].start is None and rows[0].end is None:
        return replace(resource, capacity=rows[0].units)
    return replace(resource, capacity=0.0, availability=tuple(rows))


def _is_backward(row: Availability) -> bool:
    return bool(row.start and row.end and row.end < row.start)


def backward_availability(
    project: java.Object, resources: dict[str, Resource], with_shifts: Container[str]
) -> list[Problem]:
    """A warning for the rows of availability that were left out. MPXJ makes such rows of shifts."""
    names = [
        resource.name
        for source in project.getResources()
        if (resource := resources.get(str(source.getUniqueID())))
        and resource.id not in with_shifts
        and any(map(_is_backward, map(_availability, source.getAvailability())))
    ]
    message = (
        f"Availability that ends before it starts was left out for {listing(names)}. "
        "Mend its dates in the plan."
    )
    return [Problem("bad-availability", message)] if names else []


def _availability(entry: java.Object) -> Availability:
    start, end = java.moment(entry.getRange().getStart()), java.moment(entry.getRange().getEnd())
    if end is None or end >= _FOR_EVER:
        end = None
    elif end.minute == 59:  # A row ends with its last minute.
        end = end.replace(second=0, microsecond=0) + timedelta(minutes=1)
    units = max(java.number(entry.getUnits()) / 100, 0.0)
    return Availability(None if start is None or start < _ALWAYS else start, end, round(units, 6))
