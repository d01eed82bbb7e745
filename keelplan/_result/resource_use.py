"""How much of each resource a schedule uses."""

from collections import Counter
from collections.abc import Sequence

from keelplan.solver.model.solution import Schedule

from .._solve.instance_builder import capacity_in_ticks
from .._solve.supplies import Supply
from .._solve.translated_plan import Translation
from .result import BudgetUse, ResourceUse, UseStep


def resource_use(translation: Translation, schedule: Schedule) -> tuple[ResourceUse, ...]:
    changes: list[Counter[int]] = [Counter({0: 0}) for _ in translation.renewables]
    times = schedule.modes.tolist(), schedule.starts.tolist(), schedule.finishes.tolist()
    for activity, placed in enumerate(zip(*times, strict=True)):
        for resource, units, since, until in translation.held(activity, *placed):
            changes[resource][since] += units
            changes[resource][until] -= units
    return tuple(
        ResourceUse(
            supply.resource.name,
            supply.constrains,
            _steps(translation, supply, change, schedule.makespan),
        )
        for supply, change in zip(translation.renewables, changes, strict=True)
    )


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
