"""The finish curves that the Forecast sheet and the page draw."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..._plan.moment import Moment
from ..._result.result import Result
from .overview import OWN_RANGES, REAL_PROJECTS, allows_for_unplanned, last_forecast


class FinishCurve(NamedTuple):
    kind: Literal["baseline", "robust", "own", "mitigation"]
    label: str
    finishes: tuple[Moment, ...]
    """At each percentile from 0 to 100."""


def curves_of(result: Result) -> Iterator[FinishCurve]:
    """The baseline's, the robust schedule's, and the later of these by its own ranges alone."""
    last = last_forecast(result)
    both = last is not None and allows_for_unplanned(last)
    if result.baseline and (forecast := result.baseline.forecast):
        label = REAL_PROJECTS if both and forecast is last else "Baseline"
        yield FinishCurve("baseline", label, forecast.curve)
    if result.robust and (forecast := result.robust.forecast):
        yield FinishCurve("robust", REAL_PROJECTS if both else "Robust", forecast.curve)
    if last and both:
        yield FinishCurve("own", OWN_RANGES, last.own.curve)
