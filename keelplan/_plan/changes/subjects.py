"""Finding the task or the resource that a change applies to."""

import re

from ..change import Change
from ..plan import Plan, Resource, Task
from ..projects import joint_name

_WAITS = re.compile(
    r"(?i)\b(lead[- ]?times?|long[- ]lead|deliver(y|ies)?|procure(ment)?|shipping|shipment"
    r"|cure|curing|drying|dry[- ]out|approvals?|approve|permits?|a?wait(ing)?"
    r"|liefer(zeit|ung)|trocknung|genehmigung|livraison|séchage|suministro|curado|fraguado)\b"
)


class Unfit(Exception):
    """The change cannot be made to this plan. The message is a clause that says why."""


def resource_of(plan: Plan, change: Change) -> Resource:
    for resource in plan.resources:
        if resource.name.strip().casefold() == change.subject.strip().casefold():
            return resource
    raise Unfit(f'the plan has no resource "{change.subject}"')


def task_of(plan: Plan, change: Change) -> Task:
    for task in plan.tasks:
        if task.id == change.subject:
            return task
    raise Unfit(f'the plan has no task with the unique ID "{change.subject}"')


def has_work_left(task: Task) -> bool:
    finished = task.actuals and task.actuals.finish
    return task.kind.scheduled and not finished and any(mode.minutes for mode in task.modes)


def is_waiting(plan: Plan, task: Task) -> bool:
    """Whether its time is a wait that no crew can hurry. Only its name tells a lead time."""
    project = joint_name(plan.projects[task.project].name, "") if plan.projects else ""
    return task.elapsed or bool(_WAITS.search(task.name.removeprefix(project)))


def uses(task: Task, resource: str) -> bool:
    """In any of its modes."""
    assignments = (each for mode in task.modes for each in mode.assignments)
    return any(each.resource == resource and each.units for each in assignments)
