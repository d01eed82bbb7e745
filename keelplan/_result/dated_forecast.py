"""A schedule's forecast in the planner's terms, with the allowance for what plans leave out."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from keelplan.solver.model.solution import Analysis, Floats, Forecast
from keelplan.solver.simulation.unplanned import allowance_for

from .._plan.moment import Moment
from .._solve.translated_plan import Translation
from .result import DelayDriver, FinishForecast, OwnRanges, ScheduledTask, TaskForecast

UNPLANNED = "What plans leave out"
_Z_95 = 1.96


def dated_forecast(
    translation: Translation,
    analysis: Analysis,
    tasks: Sequence[ScheduledTask],
    deadline: int | None,
    is_robust: bool,
) -> FinishForecast | None:
    if (forecast := analysis.forecast) is None:
        return None
    instance, options, finishes = translation.instance, translation.options, forecast.finishes
    allowance = allowance_for(instance, options, analysis.schedule, finishes, robust=is_robust)
    own = _figures(translation, finishes, deadline)
    real = _figures(translation, allowance.applied(finishes), deadline)
    ends = [translation.end_of(node) for node in range(len(tasks))]
    figures = (
        allowance.task_p80s(finishes, forecast.finish_p80[ends]).tolist(),
        forecast.on_time.tolist(),
        forecast.criticality.tolist(),
    )
    drivers = list(_drivers(translation, forecast))
    if (added := real.p80.periods - own.p80.periods) > 0:
        drivers.append(DelayDriver(UNPLANNED, None, added, unplanned=True))
    return FinishForecast(
        runs=len(finishes),
        p50=real.p50,
        p80=real.p80,
        p90=real.p90,
        chance=real.chance,
        chance_error=_Z_95 * math.sqrt(real.chance * (1 - real.chance) / len(finishes)),
        start_delay=forecast.start_delay,
        broken_lags=forecast.broken_lags,
        curve=real.curve,
        tasks=tuple(
            TaskForecast(task.id, _p80(translation, task, p80), on_time, criticality)
            for task, p80, on_time, criticality in zip(tasks, *figures, strict=False)
        ),
        drivers=tuple(sorted(drivers, key=lambda driver: -driver.cost)),
        own=own,
    )


def _figures(translation: Translation, finishes: Floats, deadline: int | None) -> OwnRanges:
    curve = tuple(map(translation.axis.finish, np.percentile(finishes, range(101)).tolist()))
    chance = 0.0 if deadline is None else float(np.mean(finishes <= deadline + 1e-6))
    return OwnRanges(curve[50], curve[80], curve[90], chance, curve)


def _p80(translation: Translation, task: ScheduledTask, tick: float) -> Moment:
    """A finish that does not slip keeps its planned date, be that a morning or an actual date."""
    finish = translation.axis.finish(tick)
    return task.finish if finish.periods == task.finish.periods else finish


def _drivers(translation: Translation, forecast: Forecast) -> Iterator[DelayDriver]:
    axis, p80 = translation.axis, forecast.percentile(80)
    for position, is_risk, ticks in forecast.drivers:
        cost = axis.finish(p80).periods - axis.finish(p80 - ticks).periods
        if is_risk:
            yield DelayDriver(translation.instance.risks[position].name, None, cost)
        else:
            task = translation.task_of(position)
            yield DelayDriver(task.name, task.id, cost)
