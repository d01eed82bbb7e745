"""What the searches for stability share: the terms, the draws, and the baseline's runs on them."""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Ints, Schedule
from ..scheduling.network import Network
from ..simulation.draws import Stream, drawn, uncertainty_of
from .costs import Score, Tariff, TickWeights
from .effort import share_of_work
from .rehearsal import Rehearsals
from .terms import Terms

_STORED_AMOUNTS, _LEAST_STORED, _MOST_STORED = 800_000, 48, 2048
"""The store of draws holds about so many durations, in so many runs."""
_JUDGING_RUNS = 768


class Judged(NamedTuple):
    schedule: Schedule
    verdict: Score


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
        uncertainty = uncertainty_of(instance, options, Stream.SEARCH)
        size = min(_MOST_STORED, _STORED_AMOUNTS // len(uncertainty.ranges))
        size, judging = (
            max(_LEAST_STORED, int(share_of_work(options) * runs))
            for runs in (size, min(size, _JUDGING_RUNS))
        )
        draws = drawn(uncertainty, size)
        self.rehearsals = Rehearsals(network, draws, baseline.makespan, options.workers)
        outcomes = self.rehearsals.outcomes(baseline, TickWeights(), np.arange(size))
        self.tariff = Tariff(network, baseline, terms, outcomes["finish"].copy())
        self.baseline_delay = float(outcomes["own_cost"].mean())
        self._judging_runs, self._runs_used = np.arange(judging), 0
        self._judged: dict[bytes, Score] = {}

    def next_runs(self, count: int) -> Ints:
        """The runs that have gone unused for longest, so that no schedule is fitted to a few."""
        first = self._runs_used
        self._runs_used += min(count, self.rehearsals.size)
        return np.arange(first, self._runs_used)

    def judged(self, schedule: Schedule) -> Judged:
        """Always on the same draws."""
        key, runs = schedule.starts.tobytes() + schedule.modes.tobytes(), self._judging_runs
        if key not in self._judged:
            outcomes = self.rehearsals.outcomes(schedule, self.tariff.own_prices, runs)
            self._judged[key] = self.tariff.verdict(outcomes, runs)
        return Judged(schedule, self._judged[key])
