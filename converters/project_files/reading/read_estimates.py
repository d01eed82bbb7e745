"""Three-point estimates from the custom fields that the planner names."""

import re
from dataclasses import replace

from keelplan._plan.plan import Task
from keelplan._plan.problems import InputError, Problem, listing, refuse
from keelplan.solver.model.instance import Estimate

from ..bridge import java
from ..bridge.custom_fields import find_field, named_fields

_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mo|[mhdw]|)[a-z]*\??")
_UNITS = {"m": "MINUTES", "h": "HOURS", "d": "DAYS", "": "DAYS", "w": "WEEKS", "mo": "MONTHS"}


def with_estimates(
    tasks: list[Task], project: java.Object, names: tuple[str, ...], primavera: bool
) -> list[Task]:
    """A task whose optimistic and pessimistic fields are both empty gets no estimate."""
    fields = [_field(project, name) for name in names]
    sources = {str(source.getUniqueID()): source for source in project.getTasks()}
    estimated, problems = [], []
    for task in tasks:
        if task.kind.scheduled:
            source = sources[task.id]
            units = source.getEffectiveCalendar() if primavera else project.getProjectProperties()
            try:
                amounts = [_minutes(source.get(field), units) for field in fields]
                task = replace(task, estimate=_estimate(task, *amounts))
            except ValueError as fault:
                message = f'The estimate of "{task.name}" {fault}. Mend it in {listing(names)}.'
                problems.append(Problem("bad-estimate", message, (task.id,)))
        estimated.append(task)
    if problems:
        raise InputError(*problems)
    return estimated


def _field(project: java.Object, name: str) -> java.Object:
    field = find_field(project, name)
    if field is None:
        known = listing(named_fields(project), most=10)
        hint = f", or one of {known}" if known else ""
        raise refuse(
            "unknown-field",
            f'The plan has no task field "{name}". Give a name such as Duration1{hint}.',
        )
    return field


def _minutes(value: java.Object, units: java.Object) -> float:
    """A duration, a number of days, or text such as "3 wks"."""
    if value is None or isinstance(value, java.mpxj("Duration")):
        return java.minutes(value, units)
    found = _AMOUNT.fullmatch(str(value).strip().lower() or "0")
    if found is None:
        raise ValueError(f'holds "{value}", which is not a duration')
    unit = java.mpxj("TimeUnit").valueOf(_UNITS[found[2]])
    amount = float(found[1].replace(",", "."))
    return java.minutes(java.mpxj("Duration").getInstance(amount, unit), units)


def _estimate(task: Task, low: float, likely: float, high: float) -> Estimate | None:
    """These programs cannot tell an empty field from zero, so zero means "not given"."""
    if not (low or high):
        return None
    likely = likely or task.modes[0].minutes
    estimate = Estimate(low or likely, likely, high or likely)
    if not estimate.low <= estimate.likely <= estimate.high:
        raise ValueError("is not in the order optimistic, most likely, pessimistic")
    return estimate
