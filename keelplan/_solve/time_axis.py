"""The one integer time axis, and its way to and from dates."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import repeat

import numpy as np

from keelplan.solver.model.solution import Floats, Ints

from .._plan.moment import Moment
from .._plan.working_time import DAY, WEEK, WorkingTime, date_of, dates_of, instant_of

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Axis:
    """Ticks count the time in which any calendar works; periods count the project calendar's.

    A tick at the end of a shift is two instants: a finish that evening, or a start next morning.
    """

    time: WorkingTime
    project: WorkingTime
    origin: int
    """The instant of tick 0."""
    tick_minutes: int
    period_minutes: int
    dated: bool
    _moments: dict[int, Moment] = field(default_factory=dict, repr=False, compare=False)

    def tick(self, date: datetime) -> int:
        """The last tick at or before a date."""
        return self.tick_at(instant_of(date))

    def start(self, tick: float) -> Moment:
        """A tick as the start of work."""
        return self.moment_at(self.start_instant(tick))

    def finish(self, tick: float) -> Moment:
        """A tick as the end of work."""
        return self.moment_at(self.finish_instant(tick))

    def forecasts(self, ticks: Floats) -> list[Moment]:
        """As `finish`, but on a day off each is the start of the project's next working day."""
        project, work = self.project, self.minutes_until(ticks)
        instants = self.time.start_at_each(self._zero + work - (work != 0)) + (work != 0)
        worked = project.work_before_each(instants)
        if self.time is not project and project.weekly:
            midnights = (instants - 1) // DAY * DAY
            is_off = project.work_before_each(midnights) == project.work_before_each(
                midnights + DAY
            )
            instants = np.where(is_off, project.start_at_each(worked), instants)
        periods = ((worked - project.work_before(self.origin)) / self.period_minutes).tolist()
        return list(map(Moment, periods, dates_of(instants) if self.dated else repeat(None)))

    def minutes_until(self, ticks: Floats) -> Ints:
        """Of the axis, from its origin."""
        return np.ceil(ticks * self.tick_minutes - _ROUNDING).astype(np.int64)

    def ticks_until(self, instant: int) -> float:
        """With the fraction, and negative before the origin."""
        return (self.time.work_before(instant) - self._zero) / self.tick_minutes

    def tick_at(self, instant: int) -> int:
        return (self.time.work_before(instant) - self._zero) // self.tick_minutes

    def start_instant(self, tick: float) -> int:
        return self.time.start_at(self._work(tick))

    def finish_instant(self, tick: float) -> int:
        work = self._work(tick)
        return self.time.start_at(work) if work == self._zero else self.time.finish_at(work)

    def ticks_worked(self, time: WorkingTime, horizon: int) -> tuple[tuple[int, int], ...]:
        """A calendar's [start, end) intervals."""
        shifts = -(-shifts_within(self.time, self.origin, time, horizon) // self.tick_minutes)
        intervals = list(zip(*shifts[shifts[:, 0] < shifts[:, 1]].T.tolist(), strict=True))
        if not time.weekly:  # work that does not fit goes past the horizon, and is refused there
            intervals.append((self.tick_at(horizon) + 1, self.tick_at(horizon) + 2))
        return tuple(intervals)

    def moment_at(self, instant: int) -> Moment:
        if instant not in self._moments:
            periods = self.project.between(self.origin, instant) / self.period_minutes
            self._moments[instant] = Moment(periods, date_of(instant) if self.dated else None)
        return self._moments[instant]

    @cached_property
    def _zero(self) -> int:
        return self.time.work_before(self.origin)

    def _work(self, tick: float) -> int:
        return self._zero + math.ceil(tick * self.tick_minutes - _ROUNDING)


def shifts_within(axis_time: WorkingTime, origin: int, time: WorkingTime, horizon: int) -> Ints:
    """A calendar's work as rows of [start, end), in the axis's minutes from the origin."""
    if time.weekly == axis_time.weekly:  # it never rests again while the axis runs
        starts, ends = (
            np.append(time.starts, time.until),
            np.append(time.ends, max(horizon, time.until) + WEEK),
        )
    else:
        starts, ends = time.intervals_until(horizon)
    edges = np.maximum(np.column_stack([starts, ends]).ravel(), origin)
    edges = axis_time.work_before_each(edges)
    firsts = np.flatnonzero(np.diff(edges, prepend=-1))
    turns = firsts[np.diff(firsts, append=len(edges)) % 2 == 1]  # edges that meet cancel in pairs
    shifts: Ints = edges[turns].reshape(-1, 2) - axis_time.work_before(origin)
    return shifts
