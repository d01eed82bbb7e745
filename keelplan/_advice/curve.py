"""The time and cost curve in the planner's terms, with the limits on money lifted."""

from dataclasses import replace

from keelplan.solver.model.solution import Schedule
from keelplan.solver.scheduling.network import pack
from keelplan.solver.what_if.time_and_cost import time_and_cost

from .._plan.plan import ResourceKind
from .._solve.translator import translate
from .advice import CurvePoint
from .bench import Bench

_CENTS = 100


def trade_off(bench: Bench) -> tuple[list[CurvePoint], bool]:
    """The points, and whether they are proven to be all the best. None, if modes cost alike."""
    tasks, timings = bench.translation.tasks, bench.translation.logic.timings
    prices = [
        [bench.prices.of_mode(mode) for mode in task.modes[: len(timing.minutes)]]
        for task, timing in zip(tasks, timings, strict=False)
    ]
    if all(len(set(row)) < 2 for row in prices):
        return [], False
    resources = tuple(
        replace(each, level=False) if each.kind is ResourceKind.MONEY else each
        for each in bench.plan.resources
    )
    translation = translate(replace(bench.plan, resources=resources))
    instance, network = translation.instance, pack(translation.instance)
    costs = [[round(_CENTS * price) for price in row] for row in prices]
    costs += [[0]] * (len(instance.activities) - len(costs))
    control = bench.control.begin("Finding the time and cost curve")
    baseline = bench.reference.schedules[0]
    curve = time_and_cost(instance, costs, baseline, translation.options, control)

    def point(schedule: Schedule) -> CurvePoint:
        modes, finish = schedule.modes.tolist(), bench.at(translation, schedule.makespan)
        p80 = bench.simulated(translation, network, schedule).finish
        return CurvePoint(
            finish,
            round(sum(row[mode] for row, mode in zip(prices, modes, strict=False)), 2),
            bench.after(bench.estimated_p80(p80)),
            tuple((task.id, mode + 1) for task, mode in zip(tasks, modes, strict=False) if mode),
        )

    return bench.each("Simulating the curve", point, curve.schedules), curve.proven
