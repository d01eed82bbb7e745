"""The other way round: how far each resource could be cut, by itself, at no loss."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from keelplan.solver.exact.improve import rank
from keelplan.solver.model.solution import Schedule
from keelplan.solver.scheduling.network import Network, pack

from .._plan.change import Action, Change
from .._plan.changes.subjects import has_work_left
from .._plan.partial_needs import peak_needs
from .._result.resource_use import resource_use
from .._solve.translated_plan import Translation
from .advice import Option, Step
from .bench import Bench, Simulated
from .options import option_of
from .words import worded

_LOSS_ALLOWED = 0.5
"""At P80, as a share of the noise."""
_RETRIES = 2
"""How often a limit is raised by one, where a run's search does not find the finish with it."""
_ROUNDING = 1e-6


def cuts(bench: Bench) -> tuple[list[Option], int]:
    """The cuts found, and the number of resources that there was no time to try."""
    ranges = sorted(_ranges(bench).items(), key=lambda item: item[1].start - item[1].stop)
    tried = ranges[: bench.effort.cuts]
    found = bench.each("Looking for cuts", lambda item: _cut(bench, *item), tried)
    return list(filter(None, found)), len(ranges) - len(tried)


def _ranges(bench: Bench) -> dict[int, range]:
    """The limits worth trying, by renewable: from one task's need to the peak that is in use."""
    translation, plan = bench.translation, bench.plan
    least: dict[str, float] = {}
    for task in filter(has_work_left, translation.tasks):
        modes = [peak_needs(mode) for mode in task.modes[: 1 if task.actuals else None]]
        for name in {name for needs in modes for name in needs}:
            least[name] = max(least.get(name, 0), min(needs.get(name, 0) for needs in modes))
    only, never = (
        {n.casefold() for n in each} for each in (plan.level_only, plan.settings.no_level)
    )
    never |= {name.casefold() for name in (plan.unconfirmed.resources if plan.unconfirmed else ())}
    uses = [resource_use(translation, schedule) for schedule in bench.reference.schedules]
    ranges = {}
    for index, supply in enumerate(translation.renewables):
        name = supply.resource.name
        if (
            name in least
            and not supply.resource.skills
            and name.casefold() in (only or {name.casefold()}) - never
        ):
            peak = max(step.demand for each in uses for step in each[index].steps)
            most = _whole(peak) + 1  # One more than is planned leaves room for work that slips.
            if supply.constrains:
                most = min(most, _whole(max(units for _, units in supply.steps)) - 1)
            ranges[index] = range(_whole(least[name]), most + 1)
    return {index: limits for index, limits in ranges.items() if limits}


def _whole(units: float) -> int:
    return max(1, math.ceil(units - _ROUNDING))


def _cut(bench: Bench, index: int, limits: Sequence[int]) -> Option | None:
    reference, name = bench.reference, bench.translation.renewables[index].resource.name
    lateness, _ = rank(reference.network, reference.schedules[0])

    @cache
    def in_time(limit: int) -> tuple[Translation, Network, list[Schedule]] | None:
        translation = _limited(bench.translation, index, limit)
        network = pack(translation.instance)
        found = bench.scheduled(translation, network, reference.lists, search=True)
        if not found or bench.control.should_stop() or rank(network, found[0])[0] > lateness:
            return None
        late = bench.at(translation, found[0].makespan).periods > bench.now.finish.periods
        return None if late else (translation, network, found)

    @cache
    def simulated(limit: int) -> Simulated | None:
        if (tried := in_time(limit)) is None:
            return None
        translation, network, found = tried
        return min(bench.simulated(translation, network, each) for each in found)

    def is_enough(limit: int) -> bool:
        return (
            (runs := simulated(limit)) is not None
            and runs.score <= reference.score + _LOSS_ALLOWED * bench.noise
            and runs.finish <= reference.p80 + _LOSS_ALLOWED * bench.finish_noise
        )

    # Simulating takes longer, and the least limit that keeps the finish is often enough.
    first = bisect_left(limits, True, key=lambda limit: in_time(limit) is not None)
    if first < len(limits) and not is_enough(limits[first]):
        first = bisect_left(limits, True, first + 1, key=is_enough)
    for limit in limits[first : first + 1 + _RETRIES]:
        change = Change(Action.LIMIT, name, limit)
        step = Step(kind="cut", changes=(change,), resource=name, units=limit)
        step, runs = worded(bench, step, reference), simulated(limits[first])
        assert runs is not None
        planned = tuple(each.finish for each in bench.now.goals)
        like = replace(reference, finish=bench.now.finish, planned=planned, simulated=runs)
        if not bench.effort.levels_freely:
            return option_of(step, bench.estimate(like))
        trial = bench.quick((change,), reference, search=False)
        finish = trial and bench.levelled(trial)
        if finish and finish.periods <= bench.now.finish.periods:
            return option_of(step, bench.estimate(replace(like, finish=finish), "levelled"))
    return None


def _limited(translation: Translation, index: int, limit: int) -> Translation:
    """As a limit in the plan would have it, without the time that translating takes."""
    renewables = list(translation.instance.renewables)
    units = limit * renewables[index].unit
    steps = renewables[index].capacity or ((0, units),)
    capacity = tuple((tick, min(units, there)) for tick, there in steps)
    renewables[index] = replace(renewables[index], capacity=capacity)
    return replace(
        translation, instance=replace(translation.instance, renewables=tuple(renewables))
    )
