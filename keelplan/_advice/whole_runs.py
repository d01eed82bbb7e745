"""The figures that `keelplan run` shows. Advice gets them here alone, so that the two agree."""

import math
from dataclasses import replace

import numpy as np

from keelplan.solver.runtime.control import Control

from .._plan.moment import Moment
from .._plan.plan import Plan
from .._plan.problems import InputError
from .._result.forecast import FinishForecast, MilestoneForecast
from .._result.result import PlanSchedule, Result
from .._run import compute
from .._show.shared.overview import last_forecast
from .._show.shared.timescale import position
from .advice import TARGET_CHANCE

_SEARCH_NOISE = 0.0075
"""By how much of the time that is left the P80s of two equally good searches differ."""


def whole_run(plan: Plan, control: Control, workers: int | None = None) -> Result:
    """A deadline that cannot be met is what advice is for, so the run goes on without it."""
    try:
        return compute(
            plan, progress=control.progress, cancelled=control.should_stop, workers=workers
        )
    except InputError as error:
        if error.problems[0].code != "deadline-too-early":
            raise
        settings = plan.settings.updated({"deadline": "entropy"})
        return whole_run(replace(plan, settings=settings), control, workers)


def baseline_of(result: Result) -> PlanSchedule:
    assert result.baseline is not None
    return result.baseline


def forecast_of(result: Result) -> FinishForecast:
    """Of the schedule that the planner would follow."""
    forecast = last_forecast(result)
    assert forecast is not None
    return forecast


def milestone_of(result: Result, id: str | None) -> MilestoneForecast:
    """None stands for the finish."""
    return next(each for each in forecast_of(result).milestones if each.id == id)


def finish_of(schedule: PlanSchedule, id: str | None) -> Moment:
    if id is None or id in schedule.summaries:
        return schedule.summaries[id].finish if id else schedule.finish
    return next(task.finish for task in schedule.tasks if task.id == id)


def chance_of(forecast: MilestoneForecast, when: Moment) -> float:
    if forecast.chance is not None and forecast.required and forecast.required.date == when.date:
        return forecast.chance
    curve = [position(moment) for moment in forecast.curve]
    return float(np.interp(position(when), curve, np.linspace(0, 1, len(curve))))


def noise_of(result: Result, id: str | None, today: float) -> float:
    """The luck of the search, or with few runs the standard error of their P80."""
    forecast = forecast_of(result)
    error = math.sqrt(TARGET_CHANCE * (1 - TARGET_CHANCE) / forecast.runs)
    curve = [moment.periods for moment in forecast.own.curve]
    ranks = [TARGET_CHANCE - error, TARGET_CHANCE + error]
    low, high = np.interp(ranks, np.linspace(0, 1, len(curve)), curve)
    whole, left = (each.p80.periods - today for each in (forecast, milestone_of(result, id)))
    share = max(0.0, left) / whole if whole > 0 else 1.0
    return share * max(float(high - low) / 2, _SEARCH_NOISE * whole)
