"""Resources as the solver takes them: whole numbers, and capacities that every task fits."""

import difflib
import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._plan.partial_needs import peak_needs
from .._plan.plan import Plan, Resource, ResourceKind, Rules, Task
from .._plan.problems import InputError, Problem, listing
from .._plan.working_time import WorkingTime, instant_of

_FINEST = 10_000
"""Units are kept to this fraction of a whole unit, or of a capacity below one."""
_ROUNDING = 1e-6
_UNSET_ABOVE = 2
"""A limit was never set if one task alone needs more than this many times as much."""
_DEFAULT_LIMIT = 1.0
"""What MS Project, P6 and a sheet without capacities give a resource."""

Steps = tuple[tuple[int, float], ...]
"""(from instant, units). The last holds for ever."""


class Rise(NamedTuple):
    """A capacity that was too low for a task on its own."""

    stated: float
    needed: float
    tasks: tuple[Task, ...]
    since: int | None = None
    """Set where only the capacity from this instant on was too low."""


@dataclass(frozen=True)
class Supply:
    """A resource that some mode uses, or that has a skill."""

    resource: Resource
    constrains: bool
    steps: Steps
    """Empty if it has no capacity. A budget has one step."""
    unit: int = 1
    """How many integer units make a whole one."""
    rise: Rise | None = None
    unset: Rise | None = None
    """Set where its limit is taken as one that nobody set. It then has no steps."""

    @property
    def renewable(self) -> bool:
        return self.resource.kind is ResourceKind.WORK

    def scaled(self, units: float) -> int:
        return _scaled(units, self.unit)


def supplies_of(
    plan: Plan, movable: Sequence[Task], time: WorkingTime, span: range, now: int
) -> list[Supply]:
    """`movable` are the tasks that must fit the capacities, at `now` or later within `span`."""
    amounts = {each.name: set[float]() for each in plan.resources if each.skills}
    for task in plan.tasks:
        for mode in task.modes if task.kind.scheduled else ():
            for each in mode.assignments:
                amounts.setdefault(each.resource, set()).add(each.units)
    constraining = _constraining(plan)
    supplies = {}
    for resource in plan.resources:
        if resource.name in amounts:
            steps = _steps(resource, time, span)
            constrains = bool(steps) and resource.name in constraining
            supplies[resource.name] = Supply(resource, constrains, steps)
    if plan.rules is not Rules.BENCHMARK:
        supplies |= _unset(plan, supplies)
        supplies |= _raised(supplies, movable, now)
    return [replace(each, unit=_unit(each.steps, amounts[name])) for name, each in supplies.items()]


def _constraining(plan: Plan) -> set[str]:
    settings = plan.settings
    names = {resource.name.casefold(): resource.name for resource in plan.resources}
    unknown = [
        _unknown_resource(flag, name, names)
        for flag, given in (("--level", plan.level_only), ("--no-level", settings.no_level))
        for name in given
        if name.casefold() not in names
    ]
    if unknown:
        raise InputError(*unknown)
    only = {names[name.casefold()] for name in plan.level_only}
    by_default = {
        resource.name
        for resource in plan.resources
        if resource.level and not (only and resource.kind is ResourceKind.WORK)
    }
    if plan.unconfirmed and not settings.level:
        by_default -= set(plan.unconfirmed.resources)
    return (only | by_default) - {names[name.casefold()] for name in settings.no_level}


def _unknown_resource(flag: str, name: str, names: Mapping[str, str]) -> Problem:
    close = difflib.get_close_matches(name.casefold(), names, 1)
    close = close or [known for known in names if name.casefold() in known]
    if close:
        hint = f'Did you mean "{names[close[0]]}"?'
    else:
        hint = f"Its resources are {listing(names.values(), 10)}." if names else "It has none."
    message = f'{flag} names "{name}", which is no resource of this plan. {hint}'
    return Problem("unknown-resource", message)


def _steps(resource: Resource, time: WorkingTime, span: range) -> Steps:
    """Where two rows overlap, the later one in the list wins."""
    if not resource.availability or resource.kind is not ResourceKind.WORK:
        return () if resource.capacity is None else ((span.start, resource.capacity),)
    rows = [
        (
            time.next_start(max(span.start, instant_of(row.start) if row.start else 0)),
            time.next_start(max(span.start, instant_of(row.end) if row.end else span.stop)),
            row.units,
        )
        for row in resource.availability
    ]
    changes = {time.next_start(span.start), *(edge for row in rows for edge in row[:2])}
    edges = sorted(edge for edge in changes if edge < span.stop)
    units = [resource.capacity or 0.0] * len(edges)
    for start, end, amount in rows:
        first, stop = bisect_left(edges, start), bisect_left(edges, end)
        units[first:stop] = [amount] * len(units[first:stop])
    return _merged(zip(edges, units, strict=True))


def _merged(steps: Iterable[tuple[int, float]]) -> Steps:
    kept: list[tuple[int, float]] = []
    for since, units in steps:
        if not kept or kept[-1][1] != units:
            kept.append((since, units))
    return tuple(kept)


def _unset(plan: Plan, supplies: Mapping[str, Supply]) -> dict[str, Supply]:
    """The supplies whose limit is so far below one task's need that nobody can have meant it.

    Finished work counts, so that the answer does not change as the project goes on. P6's running
    work does not: its rate is what is left of the units over what is left of the time.
    """
    if plan.settings.level and not plan.level_only:  # all are asked for
        return {}
    asked = {name.casefold() for name in plan.level_only}
    limits = {
        name: max([each.resource.capacity or 0, *(row.units for row in each.resource.availability)])
        for name, each in supplies.items()
        if each.constrains and each.renewable
        if name.casefold() not in asked and not _is_typed(each.resource)
    }
    witnesses = (
        task
        for task in plan.tasks
        if task.kind.scheduled
        if not (
            task.actuals and not task.actuals.finish and plan.owner(task).rules is Rules.PRIMAVERA
        )
    )
    found = {}
    for name, needs in _needs(witnesses, limits).items():
        most = _UNSET_ABOVE * limits[name] + _ROUNDING
        if tasks := tuple(task for units, task in needs if units > most):
            unset = Rise(limits[name], max(units for units, _ in needs), tasks)
            found[name] = replace(supplies[name], constrains=False, steps=(), unset=unset)
    return found


def _is_typed(resource: Resource) -> bool:
    """Whether a sheet gives the limit: over a project file's own, or other than the default."""
    differs = resource.capacity != _DEFAULT_LIMIT or resource.availability
    return resource.where is not None and bool(resource.id or differs)


def _raised(supplies: Mapping[str, Supply], tasks: Sequence[Task], now: int) -> dict[str, Supply]:
    """The supplies whose capacity must rise, for each task to have a mode that fits."""
    peaks = {
        name: _peak(supply.steps, now)
        for name, supply in supplies.items()
        if supply.constrains and supply.renewable
    }
    needs = _needs(tasks, peaks)
    return {name: _fitted(supplies[name], peak, needs[name]) for name, peak in peaks.items()}


def _needs(
    tasks: Iterable[Task], limits: Mapping[str, float]
) -> dict[str, list[tuple[float, Task]]]:
    """For each limit, what each task needs of it in the mode that exceeds the limits least."""
    needs: dict[str, list[tuple[float, Task]]] = {name: [] for name in limits}
    for task in tasks if limits else ():
        peaks = peak_needs(task.modes[0])
        if len(task.modes) > 1 and not task.actuals:
            peaks = min(map(peak_needs, task.modes), key=lambda each: _shortfall(each, limits))
        for name, units in peaks.items():
            if name in limits:
                needs[name].append((units, task))
    return needs


def _peak(steps: Steps, now: int) -> float:
    current = max(0, bisect_left(steps, (now + 1,)) - 1)
    return max(units for _, units in steps[current:])


def _shortfall(needs: Mapping[str, float], limits: Mapping[str, float]) -> float:
    over = (units - limits.get(name, math.inf) for name, units in needs.items())
    return sum(units for units in over if units > _ROUNDING)


def _fitted(supply: Supply, peak: float, needs: Sequence[tuple[float, Task]]) -> Supply:
    needed = max((units for units, _ in needs), default=0.0)
    since, last = supply.steps[-1]
    if needed <= last + _ROUNDING:
        return supply
    ever = needed <= peak + _ROUNDING
    if ever and supply.resource.skills and not supply.resource.id:
        return supply  # or they would be chosen for work after their last day
    stated = last if ever else peak
    tasks = tuple(task for units, task in needs if units > stated + _ROUNDING)
    earlier = [(at, needed if units == peak < needed else units) for at, units in supply.steps[:-1]]
    rise = Rise(stated, needed, tasks, since if ever else None)
    return replace(supply, steps=_merged([*earlier, (since, needed)]), rise=rise)


def _unit(steps: Steps, amounts: Iterable[float]) -> int:
    """The smallest unit that loses nothing more than the finest does."""
    capacities = [units for _, units in steps]
    least = min([1.0, *filter(None, capacities)])
    finest: int = _FINEST * 10 ** min(4, math.ceil(-math.log10(least)))
    return finest // math.gcd(finest, *(_scaled(each, finest) for each in (*capacities, *amounts)))


def _scaled(units: float, unit: int) -> int:
    """Rounded down, so that three thirds fit in one."""
    exact = units * unit
    return max(math.floor(exact + _ROUNDING + exact * 1e-15), units > 0)
