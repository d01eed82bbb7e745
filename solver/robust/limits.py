"""What a robust schedule may not lose of the baseline's forecast, set beside it run for run.

Its P80 is later by at most a period or 1% of the remaining time, and so is each project's in a
portfolio. It keeps the chance of each required date, and most of the deadline's.
"""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.percentiles import chance, percentile
from ..model.solution import Floats, Ints, Schedule
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network
from ..simulation.forecast import required_ticks, watched_in

P80_PERIODS, P80_SHARE = 1.0, 0.01
REQUIRED_LOSS = 0.03
"""The most chance that a required date may lose."""
ALL = -1
"""In place of an activity: the finish of all."""
_HOPELESS = 0.15
"""A smaller chance of the deadline is not worth keeping."""
_RISK_GROWTH, _LEAST_LOSS, _MOST_LOSS = 0.25, 0.03, 0.1
"""The risk of missing the deadline may grow by a quarter, kept between 3 and 10 points."""
_LEAST_ROOM = 0.01
_P80_WORTH = 0.05
"""A P80 that takes twice its room is as bad as a date that lacks this much chance."""


class Shortfall(NamedTuple):
    amount: float
    """The chance that is lost beyond what may be, in all."""
    activities: Ints
    """Those that fall short, or ALL."""


def dated_in(network: Network) -> Ints:
    """The activities with a required date. They are the first that a forecast watches."""
    return watched_in(network)[: np.count_nonzero(required_ticks(network) < NEVER)]


class Limits:
    """Finishes have a row for each run, and a column for ALL and for each of `dated_in`."""

    def __init__(
        self,
        instance: Instance,
        network: Network,
        baseline: Schedule,
        options: Options,
        share: float,
    ) -> None:
        """Only this `share` of each limit may be used."""
        dated = dated_in(network)
        self._activities, self._share = np.append(ALL, dated), share
        self.columns = np.arange(len(self._activities))
        """This and the next two have an entry for each date to be kept."""
        self.ticks = np.append(
            NEVER if options.due is None else options.due, required_ticks(network)[dated]
        ).astype(float)
        self.losses = np.full(len(self.columns), share * REQUIRED_LOSS)
        self._calendar = _work_by_tick(instance, network)
        self.now = min((each.now for each in options.paces), default=options.status.now)
        ends = np.flatnonzero(network.activities["ends_project"][dated])
        self._ends = np.append(0, 1 + ends)
        """The columns whose P80 is kept."""
        finishes = np.append(baseline.makespan, baseline.finishes[dated[ends]])
        remaining = self._work(finishes) - self._work(np.array([self.now]))
        self.p80_rooms = share * np.maximum(P80_PERIODS * instance.period, P80_SHARE * remaining)
        self._dates = self.ticks[1:].copy()

    def dates(self) -> Floats:
        """For each of `dated_in`, the date that it is to keep clear of."""
        return self._dates

    def add_deadline(self, deadline: int, before: Floats) -> None:
        """It comes last among the dates. Each project's latest P80 comes before it, as a date, so
        that the search has a price to go by."""
        ends = self._ends[1:]
        p80s = self._work(np.asarray(percentile(before[:, ends], 80))) + self.p80_rooms[1:]
        if self._calendar is not None:
            p80s = np.interp(p80s, *self._calendar[::-1])
        self.columns, self.ticks = np.append(self.columns, ends), np.append(self.ticks, p80s)
        self.losses = np.append(
            self.losses, np.maximum(_LEAST_ROOM, chance(before[:, ends], p80s) - 0.8)
        )
        hopeless = chance(before[:, ends], self._dates[ends - 1]) < _HOPELESS
        self._dates[ends - 1] = np.where(hopeless, p80s, np.minimum(p80s, self._dates[ends - 1]))
        met = float(chance(before[:, 0], deadline))
        loss = min(max(_RISK_GROWTH * (1 - met), _LEAST_LOSS), _MOST_LOSS)
        self.columns, self.ticks = np.append(self.columns, 0), np.append(self.ticks, deadline)
        self.losses = np.append(self.losses, loss if met >= _HOPELESS else 1.0)

    def chances_to_spare(self, after: Floats, before: Floats) -> Floats:
        """How much more of its chance each date could lose."""
        now, then = (chance(each[:, self.columns], self.ticks) for each in (after, before))
        return np.asarray(now - then + self.losses)

    def p80_used(self, after: Floats, before: Floats) -> Floats:
        """How much later each P80 is, as a share of what it may be."""
        now, then = (self._work(percentile(each[:, self._ends], 80)) for each in (after, before))
        return np.asarray((now - then) / self.p80_rooms)

    def shortfall(self, after: Floats, before: Floats) -> Shortfall:
        spare = np.append(
            self.chances_to_spare(after, before), _P80_WORTH * (1 - self.p80_used(after, before))
        )
        short = spare < -1e-9
        return Shortfall(
            -float(spare[short].sum()), self._activities[np.append(self.columns, self._ends)[short]]
        )

    def _work(self, ticks: Floats) -> Floats:
        return ticks if self._calendar is None else np.interp(ticks, *self._calendar)


def _work_by_tick(instance: Instance, network: Network) -> tuple[Ints, Ints] | None:
    """The corners of the line that gives the work before each tick, where periods are counted."""
    if instance.calendar is None:
        return None
    first, end = network.calendars.first[instance.calendar :][:2]
    edges = network.calendars.intervals[first:end, :2].clip(0, NEVER).ravel()
    is_work = np.arange(len(edges)) % 2
    return edges, (np.diff(edges, prepend=edges[0]) * is_work).cumsum()
