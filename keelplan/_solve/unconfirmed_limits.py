"""Limits in a project file that look like defaults, and would make the headline if levelled to.

The sign is that, on the file's own dates, over half of a resource's work is done at more than
three times its limit. Nobody who meant the limit would plan so, and a person who is merely
overbooked does not show it. Once one limit does, the same file's others are distrusted too.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from keelplan.solver.each_stage import Stages
from keelplan.solver.model.errors import NoSchedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded, without_capacities
from keelplan.solver.scheduling.network import pack
from keelplan.solver.scheduling.ordering import order_by
from keelplan.solver.simulation.pace import remaining_work_begins
from keelplan.solver.warmup import batches_for, compile_kernels

from .._plan.moment import Moment
from .._plan.plan import Plan, Resource, Rules, Unconfirmed
from .._plan.working_time import instant_of
from .translated_plan import Translation
from .translator import translate

HEAVY_LEVELLING = 1.25
"""Of the time that remains."""
_TIMES_THE_LIMIT, _SHARE_OF_WORK = 3, 0.5
_QUICK_CYCLES = 1


def judged(plan: Plan, control: Control | None) -> Translation:
    """The translation to solve. Its plan names the limits that it leaves out, if any."""
    plan = replace(plan, unconfirmed=None) if plan.settings.level else plan
    translation = translate(plan, control)
    if plan.unconfirmed or plan.settings.level or plan.settings.stop_after == "unlevelled":
        return translation
    doubted = _doubted(translation)
    if not any(
        each.constrains and each.resource.name in doubted for each in translation.renewables
    ):
        return translation
    if _is_plainly_light(translation):
        return translation
    free = translate(replace(plan, unconfirmed=Unconfirmed(doubted, Moment(0))), control)
    try:
        (begins, without), (_, levelled) = (
            _extent(each, control or Control()) for each in (free, translation)
        )
    except NoSchedule:
        return translation  # the run meets it again, and explains it
    if levelled.periods - begins.periods <= HEAVY_LEVELLING * (without.periods - begins.periods):
        return translation
    if any(each.unset for each in translation.renewables):  # confirming brings these in too
        confirmed = replace(plan, settings=replace(plan.settings, level=("all",)))
        levelled = _extent(translate(confirmed, control), control or Control())[1]
    return replace(free, plan=replace(free.plan, unconfirmed=Unconfirmed(doubted, levelled)))


def _is_plainly_light(translation: Translation) -> bool:
    """Whether levelling adds little even without a search, in the order of the unlevelled dates."""
    network, axis = pack(translation.instance), translation.axis
    modes = np.zeros_like(network.topological)
    unlevelled = decoded(without_capacities(network), network.topological, modes)
    levelled = unlevelled and decoded(network, order_by(network, unlevelled.starts), modes)
    if not (unlevelled and levelled):
        return False
    begins = axis.start(remaining_work_begins(unlevelled, translation.options.status.now)).periods
    without, with_limits = (
        axis.finish(it.makespan).periods - begins for it in (unlevelled, levelled)
    )
    return with_limits <= HEAVY_LEVELLING * without


def _extent(translation: Translation, control: Control) -> tuple[Moment, Moment]:
    """When the remaining work begins and ends, after a short search."""
    options = replace(translation.options, stop_after="baseline", cycles=_QUICK_CYCLES)
    compile_kernels(control.progress, batches_for(translation.instance, options))
    stages = Stages(translation.instance, options)
    schedule = stages.baseline(control.begin("Trying the limits")).schedule
    begins = remaining_work_begins(schedule, options.status.now)
    return translation.axis.start(begins), translation.axis.finish(schedule.makespan)


def _doubted(translation: Translation) -> tuple[str, ...]:
    """The limits that no sheet gives, in each project where one of them shows the sign."""
    limits = {
        each.resource.name: limit
        for each in translation.renewables
        if (each.constrains or each.unset) and each.resource.where is None and each.resource.id
        if (limit := _limit(each.resource)) and not each.resource.skills
    }
    if not limits or translation.plan.rules is Rules.BENCHMARK:
        return ()
    bookings: dict[tuple[int, str], list[tuple[float, float, float]]] = defaultdict(list)
    for node, task in enumerate(translation.tasks):
        start, finish = _own_dates(translation, node)
        mode = task.modes[0]
        for each in mode.assignments if finish > start and mode.minutes else ():
            if each.resource in limits:
                scale = (finish - start) / mode.minutes
                since = min(finish, start + each.delay * scale)
                until = (
                    finish if each.minutes is None else min(finish, since + each.minutes * scale)
                )
                bookings[task.project, each.resource].append((since, until, each.units))
    projects = {key[0] for key, own in bookings.items() if _is_ignored(own, limits[key[1]])}
    used = {name for project, name in bookings if project in projects}
    return tuple(name for name in limits if name in used)


def _limit(resource: Resource) -> float:
    return max([resource.capacity or 0, *(row.units for row in resource.availability)])


def _own_dates(translation: Translation, node: int) -> tuple[int, int]:
    """In minutes of the project's work."""
    task, logic = translation.tasks[node], translation.logic
    start, finish = logic.starts[node], logic.finishes[node]
    if task.stored_start and task.stored_finish:
        start, finish = instant_of(task.stored_start), instant_of(task.stored_finish)
    work_before = translation.axis.project.work_before
    return work_before(start), work_before(finish)


def _is_ignored(bookings: list[tuple[float, float, float]], limit: float) -> bool:
    since, until, units = np.array(bookings).T
    edges = np.append(since, until)
    order = edges.argsort(kind="stable")
    demand = np.append(units, -units)[order].cumsum()[:-1]
    work = demand * np.diff(edges[order])
    return bool(work[demand > _TIMES_THE_LIMIT * limit + 1e-6].sum() > _SHARE_OF_WORK * work.sum())
