"""Resource use, reduced to what a table or a chart can show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keelplan.solver.model.solution import Floats, Ints

from ..._plan.moment import Moment
from ..._plan.working_time import DAY, date_of, instant_of
from ..._result.result import ResourceUse, Result
from .timescale import day_number, extent, position, round_steps

_DAY_ZERO = DAY - round(day_number(date_of(DAY))) * DAY
"""The instant of position 0."""
_MOST_DAYS_WITH_NIGHTS, _MOST_DAYS_WITH_WEEKENDS = 10, 126
"""In a longer chart they would be a comb that hides the rest."""
_NO_LIMIT = -1.0


class Load(NamedTuple):
    """The highest demand and capacity in each slice of time. No capacity means no limit."""

    demand: list[float]
    capacity: list[float | None]


def load_extent(result: Result) -> tuple[Moment, Moment]:
    """What a chart of resource use covers: the work that is still to do."""
    first, last = extent(result)
    if first.date and result.unlevelled.resources:
        now = first._replace(date=date_of(result.unlevelled.resources[0].work.now))
        first = min(max(first, now, key=position), last, key=position)
    return first, last


def sliced_load(use: ResourceUse, edges: Sequence[float]) -> Load:
    """`edges` are positions. On leave and days off there is neither demand nor capacity."""
    if use.steps[0].since.date is None:
        bounds = [step.since.periods for step in use.steps]
        peaks = _peaks(use, np.round(bounds, 4), np.round(edges, 4), dated=False)
    else:
        instants = np.round(np.array(edges) * DAY).astype(np.int64) + _DAY_ZERO
        by_hour = edges[-1] - edges[0] <= _MOST_DAYS_WITH_NIGHTS
        peaks = _dated_peaks(use, instants) if by_hour else _peaks_by_day(use, instants)
    demand, capacity = peaks.tolist()
    return Load(demand, [None if units == _NO_LIMIT else units for units in capacity])


def _dated_peaks(use: ResourceUse, edges: Ints) -> Floats:
    bounds = np.array([instant_of(step.since.date) for step in use.steps if step.since.date])
    return _peaks(use, bounds, edges, dated=True)


def _peaks(use: ResourceUse, bounds: Floats | Ints, edges: Floats | Ints, dated: bool) -> Floats:
    """A row of demands over a row of capacities. `bounds` are where the steps begin."""
    cuts = np.union1d(edges, np.clip(bounds, edges[0], edges[-1]))
    steps = [(0.0, _NO_LIMIT)]
    steps += [(units, _NO_LIMIT if most is None else most) for _, units, most in use.steps]
    values = np.array(steps).T[:, bounds.searchsorted(cuts[:-1], "right")]
    if dated:
        values = np.where(use.work.minutes_at_work(cuts) > 0, values, np.minimum(values, 0))
        values[1, cuts[1:] <= use.work.now] = _NO_LIMIT
    firsts = np.minimum(cuts.searchsorted(edges[:-1]), len(cuts) - 2)  # the last may have no length
    return np.maximum.reduceat(values, firsts, axis=1)


def _peaks_by_day(use: ResourceUse, edges: Ints) -> Floats:
    """A slice takes the days whose noons it holds, or else the day that holds its middle."""
    first = edges[0] // DAY
    midnights = np.arange(first, math.ceil(edges[-1] / DAY) + 1) * DAY
    days = _dated_peaks(use, midnights)
    if len(midnights) > _MOST_DAYS_WITH_WEEKENDS:
        rests = use.work.rests_on(midnights[:-1]) & (use.work.minutes_at_work(midnights) == 0)
        if len(others := np.flatnonzero(~rests)):
            after = np.minimum(others.searchsorted(np.flatnonzero(rests)), len(others) - 1)
            before = np.maximum(after - 1, 0)
            days[:, rests] = np.minimum(days[:, others[before]], days[:, others[after]])
    starts = np.minimum(edges[:-1] + DAY // 2, (edges[:-1] + edges[1:]) // 2) // DAY - first
    return np.maximum.reduceat(days, starts, axis=1)


def peak_demand(use: ResourceUse) -> float:
    return max((step.demand for step in use.steps), default=0.0)


def peak_capacity(use: ResourceUse) -> float | None:
    return max((step.capacity for step in use.steps if step.capacity is not None), default=None)


def unit_step(highest: float) -> int:
    """The distance between a chart's grid lines, in whole units."""
    return next(step for step in round_steps() if highest <= 4 * step)


def ranked_resources(result: Result) -> list[int]:
    """Indexes into a schedule's resources: those that delay first, then the most overloaded."""
    ranks = {each.resource: rank for rank, each in enumerate(result.bottlenecks)}
    uses = result.unlevelled.resources

    def pressure(index: int) -> tuple[int, float]:
        capacity = peak_capacity(uses[index])
        load = peak_demand(uses[index]) / capacity if capacity else 0.0
        return ranks.get(uses[index].name, len(ranks)), -load

    return sorted(range(len(uses)), key=pressure)
