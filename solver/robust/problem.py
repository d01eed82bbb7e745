"""What the searches for stability share: the terms, the draws, and the baseline's runs on them."""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Ints, Schedule
from ..scheduling.network import Network
from ..simulation.draws import Stream, uncertainty_of
from ..simulation.simulator import Simulator
from .costs import PACED_SHARE, Score, Tariff
from .effort import share_of_work
from .limits import Limits, dated_in
from .terms import Terms

_STORED_AMOUNTS, _LEAST_STORED, _MOST_STORED = 800_000, 48, 2048
"""The store of draws holds about so many durations, in so many runs."""
_JUDGING_RUNS, _PACED_JUDGING_RUNS = 768, 512
_SHARE_OF_LIMITS = 0.8
"""The search keeps this far inside them, since the forecast has other runs."""


class Judged(NamedTuple):
    schedule: Schedule
    score: Score
    faults: Ints
    """The activities for which it passes the limits."""


class RobustProblem:
    def __init__(
        self,
        instance: Instance,
        network: Network,
        baseline: Schedule,
        terms: Terms,
        options: Options,
    ) -> None:
        self.instance, self.network, self.terms = instance, network, terms
        self.baseline, self.workers = baseline, options.workers
        self.is_paced = options.unplanned > 0
        uncertainty = uncertainty_of(instance, options, Stream.SEARCH)
        size = min(_MOST_STORED, _STORED_AMOUNTS // len(uncertainty.ranges))
        size, judging = (
            max(_LEAST_STORED, int(share_of_work(options) * runs))
            for runs in (size, min(size, _PACED_JUDGING_RUNS if self.is_paced else _JUDGING_RUNS))
        )
        self.simulator = Simulator(
            network, uncertainty, baseline.makespan, options.workers, dated_in(network), size
        )
        outcomes, self._size = self.simulator.outcomes(baseline, np.arange(size)), size
        limits = Limits(instance, network, baseline, options, _SHARE_OF_LIMITS)
        limits.add_deadline(terms.deadline, outcomes.watched)
        share = 1 - min(1.0, options.unplanned) * (1 - PACED_SHARE)
        self.tariff = Tariff(network, baseline, terms, limits, outcomes.watched, share)
        self.baseline_delay = float(outcomes.cost.mean())
        self._judging_runs, self._runs_used = np.arange(judging), 0
        self._judged: dict[bytes, tuple[Score, Ints]] = {}

    def next_runs(self, count: int) -> Ints:
        """The runs that have gone unused for longest, so that no schedule is fitted to a few."""
        first = self._runs_used
        self._runs_used += min(count, self._size)
        return np.arange(first, self._runs_used)

    def judged(self, schedule: Schedule) -> Judged:
        """Always on the same draws."""
        key, runs = schedule.starts.tobytes() + schedule.modes.tobytes(), self._judging_runs
        if key not in self._judged:
            outcomes = self.simulator.outcomes(schedule, runs, self.tariff.own_prices)
            faults = self.tariff.shortfall(outcomes, runs).activities
            self._judged[key] = self.tariff.score(outcomes, runs), faults
        return Judged(schedule, *self._judged[key])
