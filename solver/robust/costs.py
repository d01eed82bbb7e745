"""What stage III minimises for stability. All amounts are in periods.

    cost = mean start delay
         + a finish weight * the mean finish of the runs that rank within TAIL
         + a miss weight * the baseline's spread of finishes * the share of runs past the deadline
         + the same for each required date
         + IDLE_WEIGHT * mean planned start

That mean lies close to P80 but, unlike it, is a sum over runs. Missed required dates and broken
maximal lags add to the delay. No cost makes up for passing the `Limits`.
"""

from typing import NamedTuple

import numpy as np

from ..exact.supply import work_until
from ..model.solution import Floats, Ints, Schedule
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network, Records
from ..simulation.charges import RAMP, TickWeights
from ..simulation.simulator import Outcomes
from .limits import Limits, Shortfall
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
PACED_SHARE = 0.3
"""Of the finish, miss and idle weights, where runs have a pace. Slow runs then outlast any idle
time, so the limits hold P80, and the weights need only keep idle time from being wasted."""
IDLE_WEIGHT = 0.03
"""So no task is put off once it starts on time in 97% of the runs."""
BREACH_WEIGHT = 3.0
"""A period past a due date or a maximal lag counts as this many of one task's start delay."""
_RAMP = 0.4
"""A miss sets in gradually, over this many standard deviations about its date."""
_SPREAD_RANKS = 0.16, 0.84
"""They lie two standard deviations apart, and do not heed the few very slow runs."""
_CHANCE_MARGIN, _MISS_RATE = 0.01, 0.15
"""A miss weight's logarithm moves by the rate times the chance that this margin lacks, as a share
of what may be lost."""


class Score(NamedTuple):
    """The lesser of two is the better."""

    shortfall: float
    cost: float


class Tariff:
    """Prices and judges a schedule's runs by setting them beside the baseline's, draw for draw."""

    def __init__(
        self,
        network: Network,
        baseline: Schedule,
        terms: Terms,
        limits: Limits,
        finishes: Floats,
        share: float,
    ) -> None:
        """`finishes` are the baseline's, for each row of the draws. `share` scales the weights."""
        activities, span = network.activities, np.array([limits.now, baseline.makespan])
        usual = activities[usual_activity(network, baseline)]
        work = max(1, int(np.diff(work_until(network, usual["calendar"], span))[0]))
        self._tick = float(work / usual["period"] / max(1, span[1] - span[0]))
        self.baseline_finishes, self.limits = finishes, limits
        low, high = np.quantile(finishes, _SPREAD_RANKS, axis=0)[:, limits.columns]
        self._half_ramps = _RAMP / 4 * (high - low)
        breach = BREACH_WEIGHT / len(terms.movable) * self._tick
        dues = np.minimum(activities["due"], activities["start_due"])
        dated = np.flatnonzero((dues < NEVER) & ~activities["pinned"])
        self.own_prices = TickWeights(idle=share * IDLE_WEIGHT, breach=breach, dated=dated)
        """Without those for the finishes."""
        self._least_weights = np.where(
            limits.columns, MISS_WEIGHT / len(limits.columns), MISS_WEIGHT
        )
        self._least_weights *= share
        self._miss_weights = self._least_weights
        usual_weights = share * np.array([_WEIGHT_AHEAD, FINISH_WEIGHT, FINISH_WEIGHT])
        self._finish_weights = np.append(usual_weights, _WEIGHT_BEHIND)
        behind = max(_BEHIND, 1 / (self._tick * max(1.0, self._tail(finishes))))
        self._growths = _WELL_AHEAD, _AHEAD, behind, 1.5 * behind

    def prices(self, finishes: Floats, runs: Ints, *, open_ended: bool = False) -> TickWeights:
        """For schedules like one that finished so in those runs.

        An open-ended tail suits a search whose finishes may move far from one step to the next.
        """
        ranks = np.sort(finishes[:, 0])[(np.array(TAIL) * len(finishes)).astype(np.int64)]
        start, end = float(ranks[0]), np.inf if open_ended else float(ranks[1])
        weight = self._finish_weight(self._growth(finishes, runs))
        price = weight * self._tick / ((1 if open_ended else TAIL[1]) - TAIL[0])
        tail = np.array([(0, start, end, price)], RAMP)
        return self.own_prices._replace(ramps=np.append(tail, self._misses(self._miss_weights)))

    def press(self, finishes: Floats, runs: Ints) -> None:
        """Raise the miss weight of each date that has lost too much, and lower the others'."""
        limits = self.limits
        lacking = _CHANCE_MARGIN - limits.chances_to_spare(finishes, self._baseline(runs))
        growth = np.exp(np.minimum(1, _MISS_RATE * lacking / np.minimum(limits.losses, 0.1)))
        self._miss_weights = np.clip(
            self._miss_weights * growth, self._least_weights, MOST_MISS_WEIGHT
        )

    def shortfall(self, outcomes: Outcomes, runs: Ints) -> Shortfall:
        return self.limits.shortfall(outcomes.watched, self._baseline(runs))

    def score(self, outcomes: Outcomes, runs: Ints) -> Score:
        finishes = outcomes.watched
        growths = np.linspace(0, self._growth(finishes, runs))
        later = self._tail(finishes) - self._tail(self._baseline(runs))
        cost = outcomes.cost.mean() + self._finish_weight(growths) * later * self._tick
        cost += _ramp_costs(self._misses(self._least_weights), finishes).mean()
        return Score(self.shortfall(outcomes, runs).amount, float(cost))

    def _baseline(self, runs: Ints) -> Floats:
        return self.baseline_finishes.take(runs, axis=0, mode="wrap")

    def _tail(self, finishes: Floats) -> float:
        """The mean of the finishes within TAIL, counted from where the remaining work begins."""
        first, last = (int(share * len(finishes)) for share in TAIL)
        return float(np.sort(finishes[:, 0])[first : last + 1].mean()) - self.limits.now

    def _growth(self, finishes: Floats, runs: Ints) -> float:
        before = self._tail(self._baseline(runs))
        return (self._tail(finishes) - before) / max(1.0, before)

    def _finish_weight(self, growths: Floats | float) -> float:
        """The mean for these growths of the tail."""
        return float(np.mean(np.interp(growths, self._growths, self._finish_weights)))

    def _misses(self, weights: Floats) -> Records:
        ticks, ramps = self.limits.ticks, np.zeros(len(weights), RAMP)
        ramps["column"], ramps["price"] = self.limits.columns, weights / _RAMP * self._tick
        ramps["start"], ramps["end"] = ticks - self._half_ramps, ticks + self._half_ramps
        return ramps[ticks < NEVER]


def run_costs(prices: TickWeights, outcomes: Outcomes) -> Floats:
    """Each run's whole cost."""
    return outcomes.cost + _ramp_costs(prices.ramps, outcomes.watched)


def _ramp_costs(ramps: Records, finishes: Floats) -> Floats:
    inside = finishes[:, ramps["column"]].clip(ramps["start"], ramps["end"]) - ramps["start"]
    return np.asarray((inside * ramps["price"]).sum(axis=1))
