"""What stage III minimises for stability. All amounts are in periods.

    cost = mean start delay
         + a finish weight * the mean finish of the runs that rank within TAIL
         + a miss weight * the baseline's spread of finishes * the share of runs past the deadline
         + IDLE_WEIGHT * mean planned start

That mean lies close to P80 but, unlike it, is a sum over runs. Missed due dates and broken
maximal lags add to the delay.
"""

from typing import NamedTuple

import numpy as np

from ..exact.supply import work_until
from ..model.solution import Floats, Ints, Schedule
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network, Records
from ..simulation.state import TOLERANCE
from .terms import Terms, usual_activity

TAIL = 0.68, 0.92
FINISH_WEIGHT = 0.24
_WELL_AHEAD, _AHEAD, _WEIGHT_AHEAD = -0.03, -0.005, 0.15
"""The weight falls towards this as the tail comes before the baseline's, between these shares."""
_BEHIND, _WEIGHT_BEHIND = 0.006, 1.5
"""The weight starts to rise to this once the tail is later than the baseline's by this share and by
a period. It gets there when the tail is half as late again."""
MISS_WEIGHT, MOST_MISS_WEIGHT = 0.1, 10.0
"""Pacing raises the weight while too much of the chance is lost."""
IDLE_WEIGHT = 0.03
"""So no task is put off once it starts on time in 97% of the runs."""
BREACH_WEIGHT = 3.0
"""A period past a due date or a maximal lag counts as this many of one task's start delay."""
_RAMP = 0.4
"""A miss sets in gradually, over this many standard deviations about the deadline."""
_HOPELESS = 0.15
"""A smaller chance of the deadline is not worth keeping."""
_RISK_GROWTH, _LEAST_LOSS, _MOST_LOSS = 0.25, 0.03, 0.1
"""The risk of missing the deadline may grow by a quarter, kept between 3 and 10 points."""


class Ramp(NamedTuple):
    """A run pays `price` for each tick of its finish that lies between `start` and `end`."""

    start: float
    end: float
    price: float


_FREE = Ramp(0.0, 0.0, 0.0)


class TickWeights(NamedTuple):
    """The weights as kernels take them, for each tick."""

    tail: Ramp = _FREE
    miss: Ramp = _FREE
    idle: float = 0.0
    breach: float = 0.0
    dated: Ints = np.zeros(0, np.int64)
    """The activities with a due date."""


class Score(NamedTuple):
    """The lesser of two is the better."""

    chance_lacking: float
    """The chance of the deadline that the schedule loses beyond what it may."""
    cost: float


class Tariff:
    """Prices and judges a schedule's runs by setting them beside the baseline's, draw for draw."""

    def __init__(
        self, network: Network, baseline: Schedule, terms: Terms, finishes: Floats
    ) -> None:
        """`finishes` are the baseline's, for each row of the draws."""
        activities, span = network.activities, max(1, baseline.makespan)
        usual = activities[usual_activity(network, baseline)]
        work = max(1, int(work_until(network, usual["calendar"], span)))
        self._tick = float(work / usual["period"] / span)
        self.baseline_finishes, self._deadline = finishes, terms.deadline
        self._half_ramp = _RAMP / 2 * float(finishes.std())
        breach = BREACH_WEIGHT / len(terms.movable) * self._tick
        dues = np.minimum(activities["due"], activities["start_due"])
        dated = np.flatnonzero((dues < NEVER) & ~activities["pinned"])
        self.own_prices = TickWeights(idle=IDLE_WEIGHT, breach=breach, dated=dated)
        """Without those for the project's finish."""
        chance = self._chance(finishes)
        loss = min(max(_RISK_GROWTH * (1 - chance), _LEAST_LOSS), _MOST_LOSS)
        self._allowed_loss = loss if chance >= _HOPELESS else 1.0
        self.miss_weight = MISS_WEIGHT
        behind = max(_BEHIND, 1 / (self._tick * max(1.0, _tail_mean(finishes))))
        self._growths = _WELL_AHEAD, _AHEAD, behind, 1.5 * behind

    def prices(self, finishes: Floats, runs: Ints, *, open_ended: bool = False) -> TickWeights:
        """For schedules like one that finished so in those runs.

        An open-ended tail suits a search whose finishes may move far from one step to the next.
        """
        ranks = np.sort(finishes)[(np.array(TAIL) * len(finishes)).astype(np.int64)]
        start, end = float(ranks[0]), np.inf if open_ended else float(ranks[1])
        weight = self._finish_weight(self._growth(finishes, runs))
        tail = Ramp(start, end, weight * self._tick / ((1 if open_ended else TAIL[1]) - TAIL[0]))
        return self.own_prices._replace(tail=tail, miss=self._miss(self.miss_weight))

    def chance_to_spare(self, finishes: Floats, runs: Ints) -> float:
        """How much more of its chance of the deadline a schedule could lose."""
        return self._chance(finishes) - self._chance(self._baseline(runs)) + self._allowed_loss

    def verdict(self, outcomes: Records, runs: Ints) -> Score:
        finishes, miss = outcomes["finish"], self._miss(MISS_WEIGHT)
        growths = np.linspace(0, self._growth(finishes, runs))
        later = _tail_mean(finishes) - _tail_mean(self._baseline(runs))
        cost = outcomes["own_cost"].mean() + self._finish_weight(growths) * later * self._tick
        cost += _ramp_costs(miss, finishes).mean()
        return Score(max(0.0, -self.chance_to_spare(finishes, runs)), float(cost))

    def _baseline(self, runs: Ints) -> Floats:
        return self.baseline_finishes.take(runs, mode="wrap")

    def _growth(self, finishes: Floats, runs: Ints) -> float:
        before = _tail_mean(self._baseline(runs))
        return (_tail_mean(finishes) - before) / max(1.0, before)

    def _finish_weight(self, growths: Floats | float) -> float:
        """The mean for these growths of the tail."""
        weights = _WEIGHT_AHEAD, FINISH_WEIGHT, FINISH_WEIGHT, _WEIGHT_BEHIND
        return float(np.mean(np.interp(growths, self._growths, weights)))

    def _chance(self, finishes: Floats) -> float:
        return np.count_nonzero(finishes <= self._deadline + TOLERANCE) / len(finishes)

    def _miss(self, weight: float) -> Ramp:
        deadline, half = self._deadline, self._half_ramp
        return Ramp(deadline - half, deadline + half, weight / _RAMP * self._tick)


def run_costs(prices: TickWeights, outcomes: Records) -> Floats:
    """Each run's whole cost."""
    costs: Floats = outcomes["own_cost"] + _ramp_costs(prices.tail, outcomes["finish"])
    costs += _ramp_costs(prices.miss, outcomes["finish"])
    return costs


def _ramp_costs(ramp: Ramp, finishes: Floats) -> Floats:
    return np.asarray(ramp.price * (finishes.clip(ramp.start, ramp.end) - ramp.start))


def _tail_mean(finishes: Floats) -> float:
    first, last = (int(share * len(finishes)) for share in TAIL)
    return float(np.sort(finishes)[first : last + 1].mean())
