"""How much of each resource a schedule uses."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache

from keelplan.solver.model.solution import Schedule

from .._plan.moment import Moment
from .._solve.instance_builder import capacity_in_ticks
from .._solve.supplies import Supply
from .._solve.time_axis import Axis
from .._solve.translated_plan import Translation
from .result import BudgetUse, ResourceUse, UseStep
from .workload import Booking, Workload


def resource_use(translation: Translation, schedule: Schedule) -> tuple[ResourceUse, ...]:
    supplies, axis = translation.renewables, translation.axis
    changes = [defaultdict(int, {0: 0}) for _ in supplies]
    bookings: list[list[Booking]] = [[] for _ in supplies]
    begins, ends, moment = cache(axis.start_instant), cache(axis.finish_instant), cache(axis.start)
    now = max(axis.origin, translation.frame.status or 0)
    times = schedule.modes.tolist(), schedule.starts.tolist(), schedule.finishes.tolist()
    rows = zip(translation.tasks, translation.logic.timings, *times, strict=False)
    for activity, (task, timing, mode, start, finish) in enumerate(rows):
        for resource, units, since, until in translation.held(activity, mode, start, finish):
            change = changes[resource]
            change[since] += units
            change[until] -= units
            if timing.time and since < until and (last := ends(until)) > now:
                share, first = units / supplies[resource].unit, max(now, begins(since))
                bookings[resource].append(Booking(task.id, share, first, last, timing.time))
    return tuple(
        ResourceUse(
            supply.resource.name,
            supply.constrains,
            _steps(axis, supply, change, schedule.makespan, moment),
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
    if time is None and paces and supply.resource.skills:
        time = calendars.project  # their tasks also pause for their teammates
    if time is None:
        usual = Counter(each.time for each in bookings).most_common(1)
        time = usual[0][0] if usual else calendars.project
    return Workload(bookings, time, supply.steps, now)


def _steps(
    axis: Axis, supply: Supply, changes: Mapping[int, int], end: int, start: Callable[[int], Moment]
) -> tuple[UseStep, ...]:
    """`start` is the axis's method, with a memory: resources change at the same few ticks."""
    capacities = {tick: units for tick, units in capacity_in_ticks(supply, axis) if tick <= end}
    steps: list[UseStep] = []
    demand, capacity = 0, None
    for tick in sorted(changes.keys() | capacities.keys()):
        change, units = changes.get(tick, 0), capacities.get(tick, capacity)
        if change or units != capacity or not steps:
            demand, capacity = demand + change, units
            since = axis.finish(tick) if tick == end else start(tick)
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
