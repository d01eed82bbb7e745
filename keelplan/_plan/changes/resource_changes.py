"""More of a resource or a budget, or a limit on it."""

from dataclasses import replace
from datetime import datetime, time, timedelta

from ..change import SHEET, Action, Change
from ..plan import Availability, Plan, Resource, ResourceKind
from ..problems import Where
from .subjects import Unfit, resource_of


def with_added_units(plan: Plan, change: Change) -> Plan:
    resource, units = resource_of(plan, change), change.amount or 0.0
    if resource.is_skill:
        raise Unfit(f'"{resource.name}" is a skill, for which the change is "{Action.HIRE}"')
    if resource.capacity is None and not resource.availability:
        raise Unfit(f'"{resource.name}" has no limit to add to')
    rows, usual = resource.availability, resource.capacity or 0.0
    if not (change.first or change.last):
        rows = tuple(replace(row, units=row.units + units) for row in rows)
        return _with(plan, change, replace(resource, capacity=usual + units, availability=rows))
    if resource.kind is not ResourceKind.WORK:
        raise Unfit(f'"{resource.name}" is a budget, which has no dates')
    since = datetime.combine(change.first, time()) if change.first else None
    until = datetime.combine(change.last + timedelta(days=1), time()) if change.last else None
    added = []
    for row in Availability(None, None, usual), *rows:
        start = max(filter(None, (row.start, since)), default=None)
        end = min(filter(None, (row.end, until)), default=None)
        if start is None or end is None or start < end:
            added.append(Availability(start, end, row.units + units))
    return _with(plan, change, replace(resource, availability=(*rows, *added)))


def with_limit(plan: Plan, change: Change) -> Plan:
    """Dated capacities that are lower stay so, unless they never held any task back."""
    resource, limit = resource_of(plan, change), change.amount or 0.0
    rows = tuple(replace(row, units=min(row.units, limit)) for row in resource.availability)
    if resource.level and max([resource.capacity or 0, *(row.units for row in rows)]) >= limit:
        capacity = resource.capacity and min(resource.capacity, limit)
        return _with(plan, change, replace(resource, capacity=capacity, availability=rows))
    return _with(plan, change, replace(resource, capacity=limit, availability=(), level=True))


def _with(plan: Plan, change: Change, changed: Resource) -> Plan:
    """A resource with a cell counts as one whose limit somebody meant."""
    changed = replace(changed, where=change.where or Where(SHEET))
    resources = (changed if each.name == changed.name else each for each in plan.resources)
    return replace(plan, resources=tuple(resources))
