"""How much of each resource a schedule uses."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from keelplan.solver.model.solution import Schedule

from .._solve.instance_builder import capacity_in_ticks
from .._solve.supplies import Supply
from .._solve.translated_plan import Translation
from .result import BudgetUse, ResourceUse, UseStep
from .workload import Booking, Workload


def resource_use(translation: Translation, schedule: Schedule) -> tuple[ResourceUse, ...]:
    supplies, axis = translation.renewables, translation.axis
    changes: list[Counter[int]] = [Counter({0: 0}) for _ in supplies]
    bookings: list[list[Booking]] = [[] for _ in supplies]
    begins, ends = cache(axis.start_instant), cache(axis.finish_instant)
    now = max(axis.origin, translation.frame.status or 0)
    times = schedule.modes.tolist(), schedule.starts.tolist(), schedule.finishes.tolist()
    for activity, placed in enumerate(zip(*times, strict=True)):
        for resource, units, since, until in translation.held(activity, *placed):
            changes[resource][since] += units
            changes[resource][until] -= units
            time = translation.logic.timings[activity].time
            if time and since < until and ends(until) > now:
                task, share = translation.tasks[activity].id, units / supplies[resource].unit
                booking = Booking(task, share, max(now, begins(since)), ends(until), time)
                bookings[resource].append(booking)
    return tuple(
        ResourceUse(
            supply.resource.name,
            supply.constrains,
            _steps(translation, supply, change, schedule.makespan),
            _workload(translation, supply, booked, now),
        )
        for supply, change, booked in zip(supplies, changes, bookings, strict=True)
    )


def _workload(
    translation: Translation, supply: Supply, bookings: Sequence[Booking], now: int
) -> Workload:
    """A resource whose own calendar paces no task works when most of its tasks do."""
    calendars, activities = translation.frame.calendars, translation.activity_of
    paces = any(translation.tasks[activities[each.task]].resource_calendars for each in bookings)
    time = calendars.of_resource(supply.resource.name) if paces or not bookings else None
    if time is None:
        usual = Counter(each.time for each in bookings).most_common(1)
        time = usual[0][0] if usual else calendars.project
    return Workload(bookings, time, supply.steps, now)


def _steps(
    translation: Translation, supply: Supply, changes: Counter[int], end: int
) -> tuple[UseStep, ...]:
    axis = translation.axis
    capacities = {tick: units for tick, units in capacity_in_ticks(supply, axis) if tick <= end}
    steps: list[UseStep] = []
    demand, capacity = 0, None
    for tick in sorted(changes.keys() | capacities.keys()):
        demand, capacity = demand + changes[tick], capacities.get(tick, capacity)
        if not steps or steps[-1][1:] != (demand / supply.unit, capacity):
            since = axis.finish(tick) if tick == end else axis.start(tick)
            steps.append(UseStep(since, demand / supply.unit, capacity))
    return tuple(steps)


def budget_use(translation: Translation, modes: Sequence[int]) -> tuple[BudgetUse, ...]:
    used = {supply.resource.name: 0.0 for supply in translation.consumables}
    for task, mode in zip(translation.tasks, modes, strict=False):
        for each in task.modes[mode].assignments:
            if each.resource in used:
                used[each.resource] += each.units
    return tuple(
        BudgetUse(supply.resource.name, used[supply.resource.name], supply.resource.capacity)
        for supply in translation.consumables
    )
