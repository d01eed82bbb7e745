"""The date to work to and the date to promise, for every view and for the record alike."""

from .._plan.moment import Moment
from .forecast import SURE_ENOUGH
from .result import Result

BESIDE_THE_ANSWER = ("limits-not-confirmed", "risk-without-tasks", "weather-without-tasks")
"""The codes of the warnings without which the dates would mislead."""


def date_to_work_to(result: Result) -> Moment | None:
    """The deadline, unless the end of the project is required sooner. None without a forecast."""
    schedule, deadline = result.robust or result.baseline, result.deadline
    if not (deadline and schedule and schedule.forecast):
        return None
    last = (m for m in schedule.forecast.milestones if m.planned.periods >= schedule.makespan)
    required = min(filter(None, (each.required for each in last)), default=deadline)
    if result.baseline and schedule.makespan > max(required.periods, result.baseline.makespan):
        return deadline  # the schedule does not hurry for a date that is out of all reach
    sooner = required if required.periods >= schedule.makespan else schedule.finish
    return sooner if sooner.periods < deadline.periods and required != deadline else deadline


def date_to_promise(result: Result) -> Moment | None:
    """It has a chance of at least 80%, and is not before the date to work to or the planned one."""
    schedule, work_to = result.robust or result.baseline, date_to_work_to(result)
    if not (work_to and schedule and (forecast := schedule.forecast)):
        return None
    is_safe = work_to == result.deadline and forecast.chance >= SURE_ENOUGH
    dates = work_to if is_safe else forecast.p80, work_to, schedule.finish
    return max(dates, key=lambda each: each.periods)
