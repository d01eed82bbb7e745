"""What calendars and renewables offer over time, for code outside the kernels."""

from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Ints
from ..scheduling.calendars import ALWAYS, NEVER
from ..scheduling.network import Network
from .windows import Windows, owners

_EVERY_TICK = np.array([[-NEVER, 4 * NEVER, -NEVER]])


def working_spans(network: Network, calendar: int) -> Ints:
    """Rows of start, end, and the work done from tick 0 to the start."""
    if calendar == ALWAYS:
        return _EVERY_TICK
    first = network.calendars.first
    return network.calendars.intervals[first[calendar] : first[calendar + 1]]


def work_until(network: Network, calendar: int, ticks: Ints | int) -> Ints:
    starts, ends, before = working_spans(network, calendar).T
    at = np.searchsorted(starts, ticks, "right") - 1
    work: Ints = before[at] + np.minimum(ticks, ends[at]) - starts[at]
    return work


def held_spans(
    network: Network, rows: Ints, since: Ints, until: Ints, starts: Ints, finishes: Ints
) -> tuple[Ints, Ints]:
    """The ticks between which demands are held, as `profiles.held_span` gives them to kernels.

    Each has its mode's row, its own `since` and `until`, and its activity's start and finish.
    """
    modes, firsts, ends = network.modes[rows], starts.copy(), finishes.copy()
    for calendar in np.unique(modes["calendar"][modes["in_parts"]]).tolist():
        own = modes["in_parts"] & (modes["calendar"] == calendar)
        planned, done = modes["duration"][own], modes["done"][own]
        begun = work_until(network, calendar, starts[own])
        buffers = work_until(network, calendar, finishes[own]) - begun - planned
        work = np.array([since[own], until[own]])
        ahead = np.maximum(0, work - done) * buffers // np.maximum(1, planned - done)
        work += begun + np.where(work == planned, buffers, ahead)
        firsts[own] = np.where(since[own], _working_tick(network, calendar, work[0]), starts[own])
        ends[own] = _working_tick(network, calendar, work[1] - 1) + 1
    return firsts, ends


def _working_tick(network: Network, calendar: int, work: Ints) -> Ints:
    """The working ticks that have these amounts of work before them."""
    starts, _, before = working_spans(network, calendar).T
    at = np.searchsorted(before, work, "right") - 1
    ticks: Ints = starts[at] + work - before[at]
    return ticks


def longest_span(network: Network, calendar: int, work: int) -> int:
    """The most ticks that can pass until this much work is done and work could go on."""
    starts, ends, before = working_spans(network, calendar).T
    goal = before[1:] + work
    at = np.searchsorted(before, goal, "right") - 1
    return int((starts[at] + goal - before[at] - ends[:-1]).max(initial=work))


class FreeCapacity(NamedTuple):
    """One renewable, less what is held by work that cannot move, and the other demands on it."""

    ticks: Ints
    free: Ints
    """Units from each of `ticks` to the next."""
    rows: Ints
    """In `network.modes`, in order. A mode that has several parts comes up several times."""
    units: Ints
    since: Ints
    until: Ints
    """As in `network.demands`."""

    def work(self, count: int) -> Floats:
        """For each of the `count` modes, its units times the ticks of work that it holds them."""
        work = self.units * (self.until - self.since).astype(float)
        return np.bincount(self.rows, work, count).astype(float)

    def energy_until(self, network: Network, calendar: int, ticks: Ints) -> Floats:
        """Free units times the calendar's working ticks, from 0 to each tick."""
        work = work_until(network, calendar, self.ticks).astype(float)
        before = np.append(0, np.cumsum(np.diff(work) * self.free[:-1]))
        at = np.searchsorted(self.ticks, ticks, "right") - 1
        energy: Floats = before[at] + self.free[at] * (
            work_until(network, calendar, ticks) - work[at]
        )
        return energy


def supplies(network: Network, windows: Windows) -> list[FreeCapacity]:
    """One for each renewable that some activity may have to wait for.

    A protected activity that the windows do not fix is left out wherever it might overload the
    renewable, as it may, so that no schedule is ruled out wrongly.
    """
    modes, demands, owner = network.modes, network.demands, owners(network)
    rows = np.repeat(np.arange(len(modes)), modes["end_demand"] - modes["first_demand"])
    pinned, protected = (network.activities[name][owner] for name in ("pinned", "protected"))
    settled = np.bincount(owner, windows.usable)[owner] == 1
    settled &= windows.usable & (windows.early_start == windows.late_start)
    fixed, usable = (pinned | (protected & settled))[rows], windows.usable[rows]
    insists = (pinned | protected)[rows]
    times = (
        demands["since"],
        demands["until"],
        windows.early_start[rows],
        windows.early_finish[rows],
    )
    firsts, ends = held_spans(network, rows, *times)
    by_resource = np.argsort(demands["resource"], kind="stable")
    cuts = np.searchsorted(demands["resource"][by_resource], np.arange(len(network.resources)) + 1)
    found = []
    for resource, own in zip(network.resources, np.split(by_resource, cuts), strict=False):
        held, wanted = own[fixed[own]], own[~fixed[own] & usable[own]]
        steps = network.capacity[resource["first_step"] : resource["end_step"]]
        if demands["units"][own[insists[own]]].sum() > steps["units"].min():
            wanted = wanted[~insists[wanted]]
        units, others = demands["units"][held], demands[wanted]
        ticks = np.concatenate([steps["tick"], firsts[held], ends[held]])
        changes = np.concatenate([np.diff(steps["units"], prepend=0), -units, units])
        distinct, at = np.unique(np.maximum(0, ticks), return_inverse=True)
        free = np.maximum(0, np.bincount(at, changes).cumsum()).astype(np.int64)
        if others["units"].sum() > free.min():
            columns = (others[name].copy() for name in ("units", "since", "until"))
            found.append(FreeCapacity(distinct, free, rows[wanted], *columns))
    return found
