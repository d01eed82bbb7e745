"""Which changes are worth trying: those to tasks that are seen to wait for each other's crews."""

import numpy as np

from ..model.solution import Ints, Schedule
from ..scheduling.network import Records
from ..simulation.state import EVENTS, NO_CAUSE, WORK_END
from .problem import RobustProblem
from .trials import CHANGE, EditKind

LARGE = 500
"""Above this many activities, too few changes of order or start could be tried to matter."""
_RUNS, _LEAST_CLASHES = 128, 2
"""Two tasks are rivals if one waited for the other's resources so often in so many runs."""
_FOR_THE_FIRST = EditKind.FOLLOW, EditKind.PRECEDE
_FOR_THE_SECOND = EditKind.OVERTAKE, EditKind.SWAP, EditKind.FOLLOW
_SHIFTS = (
    (EditKind.SHIFT, 1),
    (EditKind.SHIFT, 3),
    (EditKind.SHIFT, -1),
    (EditKind.SHIFT_ALONGSIDE, 1),
    (EditKind.SHIFT_ONWARD, -1),
)
_MODE_TRIES = 3
"""For each mode that is not in use."""


class Suggestions:
    def __init__(self, problem: RobustProblem, *, with_shifts: bool) -> None:
        self._problem, self._with_shifts, self._mode_changes = problem, with_shifts, 0

    def for_schedule(self, schedule: Schedule) -> Records:
        """The changes for one pass, with each kind spread evenly through it."""
        rivals = self._rivals(schedule).tolist() if len(schedule.order) <= LARGE else []
        involved = list(dict.fromkeys(index for pair in rivals for index in pair))
        orders = []
        for first, second in rivals:
            orders += [(kind, first, second) for kind in _FOR_THE_FIRST]
            orders += [(kind, second, first) for kind in _FOR_THE_SECOND]
        shifts = [(kind, index, steps) for index in involved for kind, steps in _SHIFTS]
        lists = [orders, shifts * self._with_shifts, self._modes()]
        places = np.concatenate([np.linspace(0, 1, len(each)) for each in lists])
        changes = np.array([change for each in lists for change in each], CHANGE)
        return changes[np.argsort(places, kind="stable")]

    def _modes(self) -> list[tuple[EditKind, int, int]]:
        network, first = self._problem.network, self._mode_changes
        self._mode_changes += _MODE_TRIES * (len(network.modes) - len(network.activities))
        return [(EditKind.MODES, 0, state) for state in range(first, self._mode_changes)]

    def _rivals(self, schedule: Schedule) -> Ints:
        """Pairs that may move, each in its planned order. Those that clash most come first."""
        problem = self._problem
        causes = problem.simulator.sightings(schedule, problem.next_runs(_RUNS))["cause"]
        waited = (causes != NO_CAUSE) & (causes % EVENTS == WORK_END)
        pairs = np.array([causes[waited] // EVENTS, np.nonzero(waited)[1]])
        pairs = np.where(schedule.starts[pairs[0]] <= schedule.starts[pairs[1]], pairs, pairs[::-1])
        count = len(schedule.order)
        codes, clashes = np.unique(pairs[0] * count + pairs[1], return_counts=True)
        codes = codes[np.argsort(-clashes, kind="stable")[: np.sum(clashes >= _LEAST_CLASHES)]]
        rivals: Ints = np.column_stack(np.divmod(codes, count))
        return rivals[np.isin(rivals, problem.terms.movable).all(axis=1)]
