"""One resource's work in one schedule, to be added up over any stretches of time.

Times are instants. `edges` are rising instants, and an answer has one value between each two.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keelplan.solver.model.solution import Floats, Ints

from .._plan.plan import Calendar
from .._plan.working_time import DAY, WEEK, WorkingTime

MINUTES_PER_HOUR = 60


class Booking(NamedTuple):
    """Units that a task holds. They work when `time` does."""

    task: str
    units: float
    since: int
    until: int
    time: WorkingTime


@dataclass(frozen=True, eq=False)
class Workload:
    """Only the work that is still to do. Files do not reliably say who did the rest, or when."""

    bookings: Sequence[Booking]
    time: WorkingTime
    """When the resource works, without its leave and days off."""
    limits: Sequence[tuple[int, float]]
    """Its capacity, as (from instant, units). Empty if it has none."""
    now: int
    """The status date, or else the project's start."""

    def hours(self, edges: Ints) -> Floats:
        total: Floats = self.hours_by_booking(edges).sum(axis=0)
        return total

    def hours_by_booking(self, edges: Ints) -> Floats:
        """A row for each booking, to be added up by task, project or skill."""
        hours = np.zeros((len(self.bookings), len(edges) - 1))
        for time, rows, since, until in self._by_calendar():
            first, last = (time.work_before_each(ends)[:, None] for ends in (since, until))
            hours[rows] = np.diff(np.clip(self._work_before(time, edges), first, last))
        units = np.array([each.units for each in self.bookings])
        hours *= units[:, None] / MINUTES_PER_HOUR
        return hours

    def available(self, edges: Ints) -> Floats | None:
        """The hours that it could work from now on, or None if it has no limit."""
        if not self.limits:
            return None
        changes, units = (np.array(column) for column in zip(*self.limits, strict=True))
        cuts = np.union1d(edges, changes)
        held = units[np.maximum(changes.searchsorted(cuts[:-1], "right") - 1, 0)]
        minutes = np.append(0.0, np.cumsum(held * self.minutes_at_work(cuts)))
        return np.diff(minutes[cuts.searchsorted(edges)]) / MINUTES_PER_HOUR

    def minutes_at_work(self, edges: Ints) -> Ints:
        """By its calendar, and wherever else a task on another calendar has booked it."""
        return np.diff(self._work_before(self._at_work, edges))

    def rests_on(self, midnights: Ints) -> NDArray[np.bool_]:
        """For each day, whether the resource's usual week leaves it free."""
        usual = self.time.until + (midnights - self.time.until) % WEEK
        before, after = (self.time.work_before_each(usual + shift) for shift in (0, DAY))
        rests: NDArray[np.bool_] = before == after
        return rests

    def _work_before(self, time: WorkingTime, edges: Ints) -> Ints:
        return time.work_before_each(np.maximum(edges, self.now))

    def _by_calendar(self) -> Iterator[tuple[WorkingTime, list[int], Ints, Ints]]:
        """Each calendar with its bookings: their rows, starts and ends."""
        rows: dict[WorkingTime, list[int]] = {}
        for row, booking in enumerate(self.bookings):
            rows.setdefault(booking.time, []).append(row)
        spans = np.array([(each.since, each.until) for each in self.bookings], np.int64)
        for time, own in rows.items():
            yield time, own, spans[own, 0], spans[own, 1]

    @cached_property
    def _at_work(self) -> WorkingTime:
        if all(each.time is self.time for each in self.bookings):
            return self.time
        return self.time.with_overtime(
            [(time, since, until) for time, _, since, until in self._by_calendar()]
        )


def week_edges(calendar: Calendar, since: int, until: int) -> Ints:
    """The weeks that hold both instants. A week begins after the project calendar's weekend."""
    week = calendar.week
    first_day = next((day for day in range(7) if week[day] and not week[day - 1]), 0)
    first = since - (since - (1 + first_day) * DAY) % WEEK
    return np.arange(first, max(until, since + 1) + WEEK, WEEK)
