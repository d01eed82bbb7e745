"""Single changes to order, modes and starts, each kept only if it measurably pays.

A round races promising changes side by side against the schedule, on the same draws. Those that
come through are then tested one after the other, on other draws. The seed picks only the draws.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.solution import Flags, Floats, Ints, Schedule
from ..scheduling.network import Records
from ..simulation.charges import Race, TickWeights
from ..simulation.simulator import Outcomes
from ..simulation.state import TOLERANCE
from ..simulation.threads import share_out, shares
from .costs import run_costs
from .effort import Phase
from .moves import Walk, new_walk
from .problem import RobustProblem
from .suggestions import Suggestions
from .trials import KEEP_STARTS, EditKind, make_trials


class Manner(NamedTuple):
    """How much proof a change needs."""

    round_work: int
    """A round simulates about so many activities."""
    race_runs: int
    test_runs: int
    certainty: float
    """A gain counts when it is so many standard errors above its margin."""
    leniency: float
    """The loss that is accepted at first, as a share of the baseline's start delay."""


_CAREFUL = Manner(round_work=600_000, race_runs=64, test_runs=256, certainty=1.5, leniency=0.0)
_ROVING = Manner(round_work=150_000, race_runs=16, test_runs=32, certainty=0.0, leniency=0.015)
_LENIENT_UNTIL = 0.7
"""From this share of the rounds on, only gains are accepted."""
_TRIAL_RUNS = 16
"""About what a trial takes, on average."""
_FIRST_LOOK = 0.25
"""The share of a test's runs after which a trial must show half its margin."""
_BATCH = 8
"""The trials that a thread takes at once."""
_SHIFT_MARGIN, _ORDER_MARGIN = 0.0003, 0.0006
"""The least gains, as shares of the baseline's start delay."""
_MOVE_WEIGHT = 0.01
"""On top of that, what it costs to move the mean start by a period."""
_WORTH_ANOTHER_PASS = 0.002
"""The share of the baseline's start delay that a pass over all suggestions must have gained."""


class _Trials(NamedTuple):
    changes: Records
    schedules: Ints
    margins: Floats

    def only(self, which: Flags | list[int]) -> "_Trials":
        return _Trials(self.changes[which], self.schedules[which], self.margins[which])


def rearranged(problem: RobustProblem, schedule: Schedule, rounds: int, effort: Phase) -> Schedule:
    """The schedule with the changes that pay. What they do not touch keeps its start."""
    return _Rearrangement(problem, schedule, _CAREFUL, KEEP_STARTS, effort).run(rounds)


def roved(
    problem: RobustProblem, padded: Schedule, padding: float, rounds: int, effort: Phase
) -> Schedule:
    """Where a walk ends that may lose a little on the way, to reach modes that pay only together.

    Each trial is packed as tightly as durations that are longer by the share `padding` allow, so
    that what follows a change moves with it.
    """
    return _Rearrangement(problem, padded, _ROVING, padding, effort).run(rounds)


class _Rearrangement:
    def __init__(
        self,
        problem: RobustProblem,
        schedule: Schedule,
        manner: Manner,
        padding: float,
        effort: Phase,
    ) -> None:
        self._problem, self._schedule, self._manner = problem, schedule, manner
        self._padding, self._effort = padding, effort
        self._gain = self._leniency = 0.0
        self._walks: dict[int, Walk] = {}

    def run(self, rounds: int) -> Schedule:
        slices = self._effort.slices(rounds, extensible=True)
        for done, changes in zip(slices, self._rounds(), strict=False):
            self._leniency = self._manner.leniency * max(0.0, 1 - done / _LENIENT_UNTIL) ** 2
            self._try_out(changes)
        return self._schedule

    def _rounds(self) -> Iterator[Records]:
        """The changes for each round, until a careful pass over them all gains too little."""
        suggestions = Suggestions(self._problem, with_shifts=self._padding == KEEP_STARTS)
        size = 1 + self._manner.round_work // (_TRIAL_RUNS * len(self._schedule.order))
        enough = _WORTH_ANOTHER_PASS * self._problem.baseline_delay
        while len(changes := suggestions.for_schedule(self._schedule)):
            self._gain = 0.0
            yield from np.array_split(changes, math.ceil(len(changes) / size))
            if self._gain <= enough and not self._leniency:
                return

    def _try_out(self, changes: Records) -> None:
        problem, trials = self._problem, _distinct(self._trials_on_threads(changes))
        race_runs = problem.next_runs(self._manner.race_runs)
        runs = problem.next_runs(self._manner.test_runs)
        now = problem.simulator.outcomes(self._schedule, runs, problem.tariff.own_prices)
        prices = problem.tariff.prices(now.watched, runs)
        gains = self._raced(trials, prices, race_runs)
        for at in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)].tolist():
            if self._effort.should_stop():
                return
            again = self._trials(0, trials.changes[at : at + 1])
            for lists, margin in zip(again.schedules, again.margins, strict=True):
                now = self._tested(Schedule(*lists), margin, prices, runs, now)

    def _raced(self, trials: _Trials, prices: TickWeights, runs: Ints) -> Floats:
        simulator, gains = self._problem.simulator, np.zeros(len(trials.margins))
        costs = run_costs(prices, simulator.outcomes(self._schedule, runs, prices))

        def work(thread: int, own: slice) -> None:
            if thread or not self._effort.should_stop():
                race = Race(costs, trials.margins[own], gains[own])
                simulator.race(thread, trials.schedules[own], runs, prices, race)

        share_out(_batches(len(gains)), work, self._problem.workers)
        return gains

    def _tested(
        self, trial: Schedule, margin: float, prices: TickWeights, runs: Ints, now: Outcomes
    ) -> Outcomes:
        """Adopt the trial if it pays. `now` and the result are the current schedule's outcomes."""
        simulator, tariff = self._problem.simulator, self._problem.tariff
        first, rest = np.split(runs, [max(_TRIAL_RUNS, int(_FIRST_LOOK * len(runs)))])
        costs, then = run_costs(prices, now), simulator.outcomes(trial, first, prices)
        if (costs[: len(first)] - run_costs(prices, then)).mean() <= min(margin, margin / 2):
            return now
        then = then.followed_by(simulator.outcomes(trial, rest, prices))
        doubt = self._manner.certainty * (costs - run_costs(prices, then)).std() / len(runs) ** 0.5
        before, after = tariff.score(now, runs), tariff.score(then, runs)
        gain = before.cost - after.cost
        if after.shortfall > before.shortfall or gain <= margin + doubt:
            return now
        self._schedule, self._gain = trial, self._gain + gain
        return then

    def _trials_on_threads(self, changes: Records) -> _Trials:
        parts: dict[int, _Trials] = {}

        def work(thread: int, own: slice) -> None:
            parts[own.start] = self._trials(thread, changes[own])

        count, workers = len(self._schedule.order), self._problem.workers
        share_out(shares(range(len(changes)), count, workers), work, workers)
        return _Trials(*map(np.concatenate, zip(*(parts[at] for at in sorted(parts)), strict=True)))

    def _trials(self, thread: int, changes: Records) -> _Trials:
        """Those of the changes that can be made, with their schedules."""
        problem, schedule = self._problem, self._schedule
        if thread not in self._walks:
            self._walks[thread] = new_walk(problem.network, schedule, np.zeros(1, np.uint64))
        walk = self._walks[thread]._replace(current=schedule)
        schedules = np.empty((len(changes), len(schedule), len(schedule.order)), np.int64)
        moved = np.zeros(len(changes))
        make_trials(problem.network, problem.terms, walk, self._padding, changes, schedules, moved)
        margins = self._margins(changes["kind"], moved) + TOLERANCE
        return _Trials(changes, schedules, margins).only(moved >= 0)

    def _margins(self, kinds: Ints, moved: Floats) -> Floats:
        """The gains that changes must show."""
        delay, tasks = self._problem.baseline_delay, len(self._problem.terms.movable)
        if self._manner.leniency:
            return np.where(kinds == EditKind.MODES, -self._leniency, _ORDER_MARGIN) * delay
        least = np.where(kinds <= EditKind.SHIFT_ONWARD, _SHIFT_MARGIN, _ORDER_MARGIN)
        return least * delay + _MOVE_WEIGHT * moved / tasks


def _distinct(trials: _Trials) -> _Trials:
    """The first of those that give the same modes and times."""
    firsts: dict[bytes, int] = {}
    for at, lists in enumerate(trials.schedules):
        firsts.setdefault(lists[1:].tobytes(), at)
    return trials.only(list(firsts.values()))


def _batches(count: int) -> list[slice]:
    return [slice(first, first + _BATCH) for first in range(0, count, _BATCH)]
