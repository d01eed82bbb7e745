"""How much searching is allowed, and how much of it is done.

Work is counted in nominal seconds: what one core of a laptop is expected to need, judged by the
instance's size alone. So it is the same on every machine and at any number of workers.
"""

import math
from bisect import bisect_right
from operator import itemgetter

from ...runtime.control import Control

Rank = tuple[float, float]
"""The total lateness and the makespan."""

_UNTIMED_LANES = 8
_MOST_SECONDS = 18.0
_PLANNED_SECONDS = 2.4
"""A larger instance gets more than this only while its search still gains."""
_RECENT_SECONDS, _WORTHWHILE_GAIN = 1.2, 0.004
"""It gains while that much work lessens the lateness or the makespan by that share."""
_PATIENCE = 10
"""A search is stagnant once it has run this many times as long as its last success took."""
_LEAST_SHARE = 0.2


def default_seconds(activities: int) -> float:
    return min(_MOST_SECONDS, _PLANNED_SECONDS * math.pow(activities / 120, 0.6))


def lanes_for(control: Control, workers: int) -> int:
    """How many jobs of a kind run side by side. Without a time limit the workers have no say."""
    return workers if control.timed else _UNTIMED_LANES


class ColonyEffort:
    def __init__(
        self, control: Control, workers: int, activities: int, asked: float | None = None
    ) -> None:
        """`asked` is work that the user chose, which a time limit may still cut short."""
        self._control, self._seconds, self._asked = control, control.seconds_left, asked
        self.lanes = lanes_for(control, workers)
        self._counted = not (control.timed or asked)
        available = min(asked or math.inf, self._seconds * workers)
        self.most = default_seconds(activities) if self._counted else available
        self.planned = min(self.most, _PLANNED_SECONDS) if self._counted else available
        self.spent = self._rounded = 0.0
        self._successes: list[tuple[float, Rank]] = []
        """The work spent when each better schedule was found, and its rank."""

    @property
    def done(self) -> float:
        """The share of the planned work that is done, to the nearest round, which may be long."""
        counted = self._rounded / (self._asked or self.planned or 1)
        if not self._control.timed:
            return counted
        timed = 1 - self._control.seconds_left / self._seconds if self._seconds else 1.0
        return max(timed, counted) if self._asked else timed

    @property
    def stagnant(self) -> bool:
        """Never with a time limit or chosen work: those are used in full."""
        if not (self._counted and self._successes):
            return False
        return self.spent >= max(_LEAST_SHARE * self.most, _PATIENCE * self._successes[-1][0])

    @property
    def deserves_more(self) -> bool:
        """Whether to go on beyond the planned work."""
        if not self._counted or self._rounded >= self.most:
            return False
        earlier = bisect_right(self._successes, self.spent - _RECENT_SECONDS, key=itemgetter(0))
        if not earlier:
            return True
        before, now = self._successes[earlier - 1][1], self._successes[-1][1]
        return any(new < (1 - _WORTHWHILE_GAIN) * old for old, new in zip(before, now, strict=True))

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        self._rounded = max(self._rounded, self.spent + seconds / 2)

    def note_success(self, rank: Rank) -> None:
        self._successes.append((self.spent, rank))
