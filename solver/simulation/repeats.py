"""Making some of a forecast's runs again with one thing changed, to see how far a P80 moves."""

from collections.abc import Callable

import numpy as np

from ..model.solution import Flags, Floats, Ints

Rerun = Callable[[Ints], Floats]
"""From the numbers of runs to their watched finishes. If cancelled, it gives fewer rows."""

_FALL_MARGIN = 2.0
"""A later run is repeated if this many times the greatest fall would bring it to the band."""
_LEAST_FOR_RISKS, _SHARE_NEAR_BAND = 200, 0.3


def size_for_risks(work: int, activities: int, probabilities: Floats) -> int:
    """A sample in which these risks' runs near P80 come to about `work` simulated activities."""
    repeats = _SHARE_NEAR_BAND * max(0.1, probabilities.sum())
    return max(_LEAST_FOR_RISKS, int(work / max(1, activities) / repeats))


class RunSample:
    """Runs at evenly spaced ranks of the finish. Only the ranks within `band` are to be read."""

    def __init__(self, finishes: Floats, size: int, band: tuple[float, float]) -> None:
        size = min(len(finishes), size)
        ranks = ((np.arange(size) + 0.5) * len(finishes) / size).astype(np.int64)
        self.numbers = np.argsort(finishes[:, 0], kind="stable")[ranks]
        self.finishes, self.repeated = finishes[self.numbers], 0
        self.low, self.high = (int(rank * size) for rank in band)

    def changed(
        self, rerun: Rerun, columns: list[int], touched: Flags | None = None, rises: bool = False
    ) -> Floats:
        """These columns' finishes after a change, which only the `touched` runs feel.

        Runs are repeated from the band outwards, until the rest are too far off to bear on it.
        If the change `rises`, which is to make some runs later, then all are.
        """
        before, low, high = self.finishes[:, columns], self.low, self.high
        after, places = before.copy(), before.argsort(axis=0, kind="stable").argsort(axis=0)
        # The few runs that a rare risk strikes may all lie far out, and fall all the way.
        last = high if touched is None else len(before)
        wanted = np.asarray(((places >= low) & (places <= last)).any(axis=1) | rises)
        made = np.zeros_like(wanted) if touched is None else ~touched
        while len(rows := np.flatnonzero(wanted & ~made)):
            made[rows], self.repeated = True, self.repeated + len(rows)
            again = rerun(self.numbers[rows])
            after[rows[: len(again)]] = again[:, columns]
            bottom, top = np.sort(after, axis=0)[[low, high]]
            reach = top + _FALL_MARGIN * (before - after).max(axis=0)
            wanted = np.asarray(((before >= bottom) & (before <= reach)).any(axis=1))
        return after
