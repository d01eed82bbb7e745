"""What each activity and risk costs: how far a P80 falls when the same runs lack its overrun."""

import numpy as np

from ..model.solution import Driver, Floats, Ints, Schedule
from ..runtime.control import Control
from .simulator import Simulator
from .state import TOLERANCE
from .tally import Tally

MOST_ACTIVITIES, MOST_RISKS = 15, 30
_FEW = 5
"""So many activities, and as many risks, are tried for each watched activity."""
_SAMPLE_WORK, _LEAST_SAMPLE, _GREATEST_SAMPLE = 100_000, 50, 2000
_MORE_WORK = 1_000_000
"""The activities that may be simulated for suspects of the watched activities alone."""
_BAND = 0.77, 0.83
"""A fall is the mean over these ranks, since one rank alone is too noisy to subtract."""
_FALL_MARGIN = 2.0
"""A later run is repeated if this many times the greatest fall would bring it to the band."""


def rank_drivers(
    simulator: Simulator, schedule: Schedule, finishes: Floats, tally: Tally, control: Control
) -> tuple[tuple[Driver, ...], ...]:
    """Costliest first, for each column of `finishes`: that of all, and each watched activity's."""
    count, suspects = len(schedule.order), _suspects(simulator, tally)
    sample = _Sample(simulator, schedule, finishes, control)
    drivers: list[list[Driver]] = [[] for _ in range(finishes.shape[1])]
    enough = np.inf
    for spared, columns in suspects.items():
        if columns[0]:  # those of the finish of all are done
            enough = min(enough, sample.repeated + _MORE_WORK // count)
        if control.cancelled() or sample.repeated > enough:
            break
        is_risk = spared >= count
        for column, cost in zip(columns, sample.falls(spared, columns).tolist(), strict=True):
            if cost > TOLERANCE:
                drivers[column].append(Driver(spared - count * is_risk, is_risk, cost))
    return tuple(tuple(sorted(each, key=lambda driver: -driver.cost)) for each in drivers)


def _suspects(simulator: Simulator, tally: Tally) -> dict[int, list[int]]:
    """What adds most to the chains, numbered as `draw` spares it, with the columns that it hits.

    Those of the finish of all come first, then each other column's first, and so on.
    """
    uncertainty, chains = simulator.uncertainty, tally.chains
    ranges, risks, count = uncertainty.ranges, uncertainty.risks, chains.shape[1]
    modes, impacts = np.split(ranges, [len(ranges) - len(risks)])
    first_modes = simulator.network.activities["first_mode"]
    can_overrun = np.logical_or.reduceat(
        modes["low"] + modes["width"] > modes["planned"], first_modes
    )
    size = risks["probability"] * (impacts["low"] + impacts["width"] / 2)
    on_chain = np.zeros(len(modes), np.int64)  # once for each activity, however many modes it has
    ranked: list[tuple[int, int, int]] = []
    for column, chain in enumerate(chains):
        on_chain[first_modes] = chain["critical"]
        critical = np.append(0, on_chain[uncertainty.hits].cumsum())
        harm = (critical[risks["end_hit"]] - critical[risks["first_hit"]]) * size
        activities = _greatest(chain["overrun"] * can_overrun, _FEW if column else MOST_ACTIVITIES)
        for found in (count + _greatest(harm, _FEW if column else MOST_RISKS), activities):
            ranked += [(column and rank + 1, column, at) for rank, at in enumerate(found.tolist())]
    suspects: dict[int, list[int]] = {}
    for _, column, spared in sorted(ranked):
        suspects.setdefault(spared, []).append(column)
    return suspects


def _greatest(scores: Floats | Ints, most: int) -> Ints:
    found = np.flatnonzero(scores > 0)
    return found[np.argsort(-scores[found], kind="stable")[:most]]


class _Sample:
    """Runs at evenly spaced ranks of the finish, to be repeated."""

    def __init__(
        self, simulator: Simulator, schedule: Schedule, finishes: Floats, control: Control
    ) -> None:
        self._simulator, self._schedule, self._control = simulator, schedule, control
        size = max(_LEAST_SAMPLE, _SAMPLE_WORK // max(1, len(schedule.order)))
        size = min(len(finishes), _GREATEST_SAMPLE, size)
        ranks = ((np.arange(size) + 0.5) * len(finishes) / size).astype(np.int64)
        self._numbers = np.argsort(finishes[:, 0], kind="stable")[ranks]
        self._finishes, self.repeated = finishes[self._numbers], 0

    def falls(self, spared: int, columns: list[int]) -> Floats:
        """Repeat the runs from P80 outwards, until the rest are too far off to bear on it."""
        before = self._finishes[:, columns]
        after, places = before.copy(), before.argsort(axis=0, kind="stable").argsort(axis=0)
        low, high = (int(rank * len(before)) for rank in _BAND)
        # The few runs that a rare risk strikes may all lie far out, and fall all the way.
        last = len(before) if spared >= len(self._schedule.order) else high
        wanted = np.asarray(((places >= low) & (places <= last)).any(axis=1))
        made = np.zeros_like(wanted)
        while len(rows := np.flatnonzero(wanted & ~made)):
            made[rows], self.repeated = True, self.repeated + len(rows)
            again = self._simulator.outcomes(
                self._schedule, self._numbers[rows], spared=spared, control=self._control
            ).watched
            after[rows[: len(again)]] = again[:, columns]
            bottom, top = np.sort(after, axis=0)[[low, high]]
            reach = top + _FALL_MARGIN * (before - after).max(axis=0)
            wanted = np.asarray(((before >= bottom) & (before <= reach)).any(axis=1))
        falls = (np.sort(before, axis=0) - np.sort(after, axis=0))[low : high + 1]
        return np.asarray(falls.mean(axis=0))
