"""Each resource's hours, utilisation and cost, in all and week by week."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from keelplan.solver.model.solution import Floats, Ints

from ..._plan.changes.costs import Prices
from ..._plan.phrasing import number
from ..._plan.working_time import date_of
from ..._result.result import PlanSchedule, Result
from ..._result.workload import MINUTES_PER_HOUR, Workload, week_edges

MOST_WEEKS = 260
"""That a table shows."""
BUSY, FULL, OVER = 0.5, 0.9, 1.005
"""The utilisations at which a week's colour changes."""


@dataclass(frozen=True, eq=False)
class ResourceWeeks:
    name: str
    hours: Floats
    available: Floats | None
    """None without a limit."""
    utilisation: float | None
    """Its hours over those available, from its first work to its last."""
    cost: float | None
    """None without a rate."""

    @property
    def shares(self) -> list[float | None]:
        """Each week's utilisation. None where no hours are available."""
        if self.available is None:
            return [None] * len(self.hours)
        pairs = zip(self.hours.tolist(), self.available.tolist(), strict=True)
        return [hours / available if available else None for hours, available in pairs]


@dataclass(frozen=True, eq=False)
class WeeklyLoad:
    """From the status date to the finish."""

    edges: Ints
    """Instants, for `Workload`'s methods."""
    weeks: list[datetime | int]
    """Each week's first day or, in an undated plan, its number."""
    resources: list[ResourceWeeks]
    """In step with the schedule's."""

    @property
    def total(self) -> str:
        """A sentence."""
        hours = sum(float(each.hours.sum()) for each in self.resources)
        costs = [each.cost for each in self.resources if each.cost is not None]
        text = f"{number(hours, 0)} hours of work are still to do"
        if costs:
            part = "" if len(costs) == len(self.resources) else " where there are rates"
            text += f", and cost {number(sum(costs), 0)}{part}"
        if len(self.weeks) > MOST_WEEKS:
            text += f". The first {MOST_WEEKS} weeks are shown"
        return f"{text}."


def weekly_load(result: Result, schedule: PlanSchedule) -> WeeklyLoad:
    works = [use.work for use in schedule.resources]
    if not works:
        return WeeklyLoad(np.zeros(1, np.int64), [], [])
    last = max((each.until for work in works for each in work.bookings), default=0)
    edges = week_edges(result.plan.calendars[0], works[0].now, last)
    weeks = [
        date_of(start) if result.start.date else count
        for count, start in enumerate(edges[:-1].tolist(), 1)
    ]
    prices, resources = Prices(result.plan), []
    for use in schedule.resources:
        hours = use.work.hours(edges)
        total = float(hours.sum())
        cost = prices.of_time(use.name, total * MINUTES_PER_HOUR)
        utilisation = _utilisation(use.work, total)
        resources.append(
            ResourceWeeks(use.name, hours, use.work.available(edges), utilisation, cost)
        )
    return WeeklyLoad(edges, weeks, resources)


def _utilisation(work: Workload, hours: float) -> float | None:
    if not work.bookings:
        return None
    first = min(each.since for each in work.bookings)
    available = work.available(np.array([first, max(each.until for each in work.bookings)]))
    return None if available is None or not available[0] else hours / float(available[0])
