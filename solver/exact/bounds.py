"""Quick lower bounds on the makespan and the lateness, without CP-SAT.

Each test tries to refute that a schedule can end by a given tick. The bound is the first tick that
none of them refutes.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np

from ..model.instance import Instance
from ..model.solution import Ints, Schedule
from ..scheduling.calendars import ALWAYS, NEVER
from ..scheduling.decoding import lateness
from ..scheduling.network import Network
from .prices import priced_modes
from .supply import FreeCapacity, supplies
from .windows import Windows, find_windows, least, owners

FAR = NEVER // 16
"""A horizon that every schedule keeps."""
_CUTS = 48
"""How many first and last ticks the energy test combines into periods."""
_PRICE_ROUNDS = 30
_MOST_PRICED_CELLS = 200_000
_TOLERANCE = 1 + 1e-12

_Test = Callable[[Windows, int], bool]


def lower_bound(instance: Instance, network: Network) -> int:
    """No schedule ends earlier, whatever its lateness. See `claimable` before reporting it."""
    windows_by = lru_cache(2)(partial(find_windows, network))
    if not instance.activities or (widest := windows_by(FAR)) is None:
        return 0

    def refutes(test: _Test, horizon: int) -> bool:
        windows = windows_by(horizon)
        return windows is None or test(windows, horizon)

    bound = int(least(network, widest.usable, widest.early_finish).max())
    for test in _tests(network, widest):
        bound = _first_unrefuted(partial(refutes, test), bound)
    return bound


def least_lateness(network: Network) -> int:
    """No schedule has less total lateness."""
    if (windows := find_windows(network, FAR)) is None:
        return 0
    activities = network.activities[owners(network)]
    late = np.maximum(0, windows.early_start - activities["start_due"])
    late += np.maximum(0, windows.early_finish - activities["due"])
    return int(least(network, windows.usable, late).sum())


def claimable(network: Network, schedule: Schedule, bound: int) -> int:
    """The bound, kept below the schedule's makespan unless its lateness is known to be least."""
    late = lateness(network, schedule)
    return min(bound, schedule.makespan - (late > 0 and late > least_lateness(network)))


def _first_unrefuted(refutes: Callable[[int], bool], bound: int) -> int:
    step = 1
    while refutes(bound + step - 1):
        if step > FAR:  # there is no schedule at all, which is for others to explain
            return 0
        bound, step = bound + step, 2 * step
    while step := step // 2:
        if refutes(bound + step - 1):
            bound += step
    return bound


def _tests(network: Network, windows: Windows) -> Iterator[_Test]:
    """The busiest renewable comes first, so that the others seldom need a search of their own."""
    owner, scarce = owners(network), supplies(network, windows)
    scarce.sort(key=lambda each: -each.work(len(owner)).sum() / max(1, each.free.max()))
    yield lambda windows, horizon: False  # the windows alone may refute a horizon
    for supply in scarce:
        calendars = network.activities["calendar"][owner[supply.rows]]
        for calendar in np.unique(np.append(calendars, ALWAYS)).tolist():
            counted = (calendars == calendar) | (calendar == ALWAYS)
            for units in _weightings(supply):
                yield _EnergyTest(network, owner, supply._replace(units=units * counted), calendar)
    cells = len(owner) * (len(scarce) + len(network.limits))
    if len(owner) > len(network.activities) and 0 < cells <= _MOST_PRICED_CELLS:
        yield partial(_overpriced, network, scarce)


def _weightings(supply: FreeCapacity) -> Iterator[Ints]:
    """The demands; and, as no two above half the capacity overlap, those as all of it."""
    yield supply.units
    peak = supply.free.max()
    large = 2 * supply.units > peak
    if (supply.free[supply.free > 0] == peak).all() and (supply.units[large] < peak).any():
        yield peak * large


class _EnergyTest:
    """Is there a period that offers less of a renewable than the activities inside it need?"""

    def __init__(self, network: Network, owner: Ints, supply: FreeCapacity, calendar: int) -> None:
        self._offered = partial(supply.energy_until, network, calendar)
        users = network.activities[np.unique(owner[supply.rows])]
        counts = users["mode_count"]
        self._first = counts.cumsum() - counts
        self._rows = np.repeat(users["first_mode"] - self._first, counts) + np.arange(counts.sum())
        self._energy = supply.work(len(owner))[self._rows]

    def __call__(self, windows: Windows, horizon: int) -> bool:
        rows, usable = self._rows, windows.usable[self._rows]
        energy = np.minimum.reduceat(np.where(usable, self._energy, np.inf), self._first)
        since = np.minimum.reduceat(np.where(usable, windows.early_start[rows], FAR), self._first)
        until = np.maximum.reduceat(np.where(usable, windows.late_finish[rows], 0), self._first)
        firsts, lasts = _cuts(since), _cuts(until)
        inside = np.zeros((len(firsts), len(lasts)))
        cells = np.searchsorted(firsts, since, "right") - 1, np.searchsorted(lasts, until)
        np.add.at(inside, cells, energy)
        needed = inside[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        before = self._offered(firsts)[:, None]
        exceeds = before + needed > self._offered(lasts) * _TOLERANCE
        return bool((exceeds & (needed > 0)).any())


def _cuts(ticks: Ints) -> Ints:
    """Some of the ticks, sorted, with the first and the last among them."""
    distinct = np.unique(ticks)
    if len(distinct) <= _CUTS:
        return distinct
    return distinct[np.arange(_CUTS) * (len(distinct) - 1) // (_CUTS - 1)]


def _overpriced(
    network: Network, scarce: list[FreeCapacity], windows: Windows, horizon: int
) -> bool:
    """Can no mode list keep the budgets and each renewable's total energy together?"""
    energy = np.zeros((len(network.modes), len(scarce)))
    offered = np.zeros(len(scarce))
    for column, supply in enumerate(scarce):
        energy[:, column] = supply.work(len(energy))
        period = windows.early_start[supply.rows].min(), horizon
        since, until = supply.energy_until(network, ALWAYS, np.array(period))
        offered[column] = max(0, until - since)
    use = np.hstack([energy, network.use])
    limits = np.append(offered, network.limits.astype(float))
    rounds = priced_modes(network, windows.usable, use, limits, _PRICE_ROUNDS)
    return any(priced.refuted for priced in rounds)
