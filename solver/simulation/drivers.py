"""What each activity and risk costs: how far a P80 falls when the same runs lack its overrun."""

from functools import cache, cached_property

import numpy as np

from ..model.solution import Driver, Floats, Ints, Schedule
from ..runtime.control import Control
from .draws import WEATHER, impacts, mean_overruns
from .repeats import RunSample, size_for_risks
from .risk_hits import exposures
from .simulator import Simulator
from .state import TOLERANCE
from .tally import TRACED_RUNS, Tally
from .weather import SHELTERED

MOST_ACTIVITIES, MOST_RISKS = 15, 30
_FEW = 5
"""So many activities, and as many risks, are tried for each watched activity."""
_SAMPLE_WORK, _LEAST_SAMPLE, _GREATEST_SAMPLE = 100_000, 50, 2000
_FEW_COLUMNS, _SHARED_SAMPLE = 3, 500
"""With more finishes than this, far more of a sample is repeated, so it is smaller."""
_RISK_WORK = 3_000_000
"""A risk strikes only some runs, so risks need a larger sample."""
_MORE_WORK = 300_000
"""The activities that may be simulated for suspects of the watched activities alone."""
_BAND = 0.77, 0.83
"""A fall is the mean over these ranks, since one rank alone is too noisy to subtract."""


def rank_drivers(
    simulator: Simulator,
    schedule: Schedule,
    finishes: Floats,
    tally: Tally,
    control: Control,
    thorough: bool,
) -> tuple[tuple[Driver, ...], ...]:
    """Costliest first, for each column of `finishes`: that of all, and each watched activity's.

    Unless `thorough`, a large plan gives risks no larger a sample than activities.
    """
    count, suspects = len(schedule.order), _suspects(simulator, tally)
    risks = [at - count for at, columns in suspects.items() if at >= count and not columns[0]]
    wider = size_for_risks(_RISK_WORK, count, simulator.uncertainty.risks["probability"][risks])
    trial = _Sparing(simulator, schedule, finishes, control, wider * thorough)
    drivers: list[list[Driver]] = [[] for _ in range(finishes.shape[1])]
    enough, rough = np.inf, _RoughCosts(simulator, tally, len(finishes))
    for spared, columns in suspects.items():
        if columns[0]:  # those of the finish of all are done
            enough = min(enough, trial.repeated + _MORE_WORK // count)
        if control.cancelled():
            break
        is_rough, is_risk = trial.repeated > enough and spared != WEATHER, not 0 <= spared < count
        costs = rough.of(spared, columns) if is_rough else trial.falls(spared, columns)
        last = len(simulator.uncertainty.risks)
        position = last if spared == WEATHER else spared - count * is_risk
        for column, cost in zip(columns, costs.tolist(), strict=True):
            if cost > TOLERANCE or (cost < -TOLERANCE and trial.may_save(spared)):
                drivers[column].append(Driver(position, is_risk, cost, is_rough))
    return tuple(tuple(sorted(each, key=lambda driver: -driver.cost)) for each in drivers)


def chain_exposures(simulator: Simulator, critical: Ints) -> Floats:
    """For each risk, what a unit of impact adds to a chain, in the runs that `critical` counts."""
    uncertainty = simulator.uncertainty
    on_chain = np.zeros(len(uncertainty.ranges))  # once for each activity, whatever its modes
    on_chain[simulator.network.activities["first_mode"]] = critical
    return exposures(uncertainty.risks, uncertainty.hits, on_chain)


def _suspects(simulator: Simulator, tally: Tally) -> dict[int, list[int]]:
    """What adds most to the chains, numbered as `draw` spares it, with the columns that it hits.

    Those of the finish of all come first, then each other column's first, and so on.
    """
    uncertainty, chains = simulator.uncertainty, tally.chains
    ranges, risks, count = uncertainty.ranges, uncertainty.risks, chains.shape[1]
    modes, spans = np.split(ranges, [len(ranges) - len(risks)])
    can_overrun = np.logical_or.reduceat(
        modes["low"] + modes["width"] > modes["planned"], simulator.network.activities["first_mode"]
    )
    size = risks["probability"] * (abs(spans["low"]) + abs(spans["low"] + spans["width"])) / 2
    outdoors = np.flatnonzero(uncertainty.climate.rows != SHELTERED)
    ranked: list[tuple[int, int, int]] = []
    for column, chain in enumerate(chains):
        harm = chain_exposures(simulator, chain["critical"]) * size if len(risks) else size
        activities = _greatest(chain["overrun"] * can_overrun, _FEW if column else MOST_ACTIVITIES)
        for found in (count + _greatest(harm, _FEW if column else MOST_RISKS), activities):
            ranked += [(column and rank + 1, column, at) for rank, at in enumerate(found.tolist())]
        if chain["critical"][outdoors].any():
            ranked.append((0, column, WEATHER))
    suspects: dict[int, list[int]] = {}
    for _, column, spared in sorted(ranked):
        suspects.setdefault(spared, []).append(column)
    return suspects


def _greatest(scores: Floats | Ints, most: int) -> Ints:
    found = np.flatnonzero(scores > 0)
    return found[np.argsort(-scores[found], kind="stable")[:most]]


class _RoughCosts:
    """For the suspects that there is no time to try: what each adds to a chain, on average."""

    def __init__(self, simulator: Simulator, tally: Tally, runs: int) -> None:
        self._simulator, self._critical = simulator, tally.chains["critical"]
        self._runs = min(runs, TRACED_RUNS)
        self._exposures = cache(lambda column: chain_exposures(simulator, self._critical[column]))

    @cached_property
    def _means(self) -> Floats:
        return mean_overruns(self._simulator.uncertainty)

    def of(self, spared: int, columns: list[int]) -> Floats:
        uncertainty, count = self._simulator.uncertainty, self._critical.shape[1]
        if spared < count:
            row = self._simulator.network.activities["first_mode"][spared]
            return np.asarray(self._critical[columns, spared] * self._means[row] / self._runs)
        exposed = np.array([self._exposures(column)[spared - count] for column in columns])
        row = len(uncertainty.ranges) - len(uncertainty.risks) + spared - count
        return np.asarray(exposed * self._means[row] / self._runs)


class _Sparing:
    """Repeats runs without one activity's overrun, one risk, or the weather."""

    def __init__(
        self,
        simulator: Simulator,
        schedule: Schedule,
        finishes: Floats,
        control: Control,
        wider: int,
    ) -> None:
        """`wider` is the size of the sample for risks."""
        self._simulator, self._schedule, self._control = simulator, schedule, control
        self._count = count = len(schedule.order)
        most = _GREATEST_SAMPLE if finishes.shape[1] <= _FEW_COLUMNS else _SHARED_SAMPLE
        size = min(most, max(_LEAST_SAMPLE, _SAMPLE_WORK // max(1, count)))
        self._sample = RunSample(finishes, size, _BAND)
        self._wider = RunSample(finishes, min(_GREATEST_SAMPLE, max(size, wider)), _BAND)
        self._impacts = impacts(simulator.uncertainty, self._wider.numbers)

    @property
    def repeated(self) -> int:
        return self._sample.repeated + self._wider.repeated

    def may_save(self, spared: int) -> bool:
        """Whether it is a risk that is an opportunity in some runs."""
        return spared >= self._count and bool((self._impacts[:, spared - self._count] < 0).any())

    def falls(self, spared: int, columns: list[int]) -> Floats:
        def rerun(runs: Ints) -> Floats:
            given = self._schedule, runs
            return self._simulator.outcomes(*given, spared=spared, control=self._control).watched

        is_risk = spared >= self._count
        sample = self._wider if is_risk else self._sample
        touched = self._impacts[:, spared - self._count] != 0 if is_risk else None
        after = sample.changed(rerun, columns, touched, self.may_save(spared))
        falls = np.sort(sample.finishes[:, columns], axis=0) - np.sort(after, axis=0)
        return np.asarray(falls[sample.low : sample.high + 1].mean(axis=0))
