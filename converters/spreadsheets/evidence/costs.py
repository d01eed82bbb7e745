"""Whether a Cost column already holds what the resources' rates add up to."""

from dataclasses import replace

from keelplan._plan.plan import Plan, Resource, ResourceKind, Task

from ..columns import COST
from ..finding.cell_reader import Reading

_ROUNDING = 1.0


def without_rated_costs(plan: Plan, reading: Reading) -> Plan:
    """MS Project's Cost is a task's whole cost. Only the rest is kept, so nothing counts twice."""
    rated = {each.name: each for each in plan.resources if each.rate}
    if not rated or not any(each.name == COST and each.capacity is None for each in plan.resources):
        return plan

    def rest(task: Task) -> float | None:
        """What its cost leaves beyond its resources, if they cost anything."""
        mode = task.modes[0]
        priced = sum(
            each.units * _price(rated[each.resource], mode.minutes)
            for each in mode.assignments
            if each.resource in rated
        )
        typed = sum(each.units for each in mode.assignments if each.resource == COST)
        return typed - priced if priced and typed else None

    rests = {t.id: left for t in plan.tasks if t.modes and (left := rest(t)) is not None}
    if 2 * sum(abs(left) < _ROUNDING for left in rests.values()) <= len(rests):
        return plan
    reading.remarks.append("The costs include the resources' rates, which were counted only once.")
    tasks = (_costing(task, rests[task.id]) if task.id in rests else task for task in plan.tasks)
    return replace(plan, tasks=tuple(tasks))


def _price(resource: Resource, minutes: float) -> float:
    return (resource.rate or 0) * (minutes / 60 if resource.kind is ResourceKind.WORK else 1)


def _costing(task: Task, cost: float) -> Task:
    first = task.modes[0]
    kept = tuple(
        replace(each, units=round(cost, 2)) if each.resource == COST else each
        for each in first.assignments
        if each.resource != COST or cost >= _ROUNDING
    )
    return replace(task, modes=(replace(first, assignments=kept), *task.modes[1:]))
