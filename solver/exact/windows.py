"""When each mode can run, and which modes can be used at all, by links, dates and budgets."""

from typing import NamedTuple

import numpy as np

from ..model.solution import Flags, Ints
from ..runtime.jit import inline, kernel
from ..scheduling.calendars import (
    NEVER,
    next_working,
    shifted,
    start_at,
    start_to_finish_at,
    unshifted,
    worked,
)
from ..scheduling.network import Network, Struct

_NARROWING_ROUNDS = 5


class Windows(NamedTuple):
    """One entry for each row of `network.modes`. Maximal lags and resource waits are ignored."""

    usable: Flags
    early_start: Ints
    early_finish: Ints
    late_start: Ints
    late_finish: Ints


def owners(network: Network) -> Ints:
    """The activity of each row of `network.modes`."""
    return np.repeat(np.arange(len(network.activities)), network.activities["mode_count"])


def least(network: Network, usable: Flags, values: Ints) -> Ints:
    """Each activity's least value among its usable modes. `values` may have columns."""
    masked = np.where(usable, values.T, np.iinfo(np.int64).max).T
    return np.minimum.reduceat(masked, network.activities["first_mode"])


def greatest(network: Network, usable: Flags, values: Ints) -> Ints:
    return -least(network, usable, -values)


def lag_table(network: Network, link: Struct) -> Ints:
    """The link's lags, with a row for each mode of its source and a column for its target's."""
    shape = network.activities["mode_count"][[link["source"], link["target"]]]
    if link["first_lag"] < 0:
        return np.full(shape, link["lag"])
    return network.mode_lags[link["first_lag"] :][: shape.prod()].reshape(shape)


def find_windows(
    network: Network, horizon: int, lateness: int = NEVER, usable: Flags | None = None
) -> Windows | None:
    """The windows of the schedules that end by `horizon` and have at most this total lateness.

    None means that there is no such schedule.
    """
    usable = (network.modes["fits"] if usable is None else usable).copy()
    windows = Windows(usable, *np.zeros((4, len(usable)), np.int64))
    for _ in range(_NARROWING_ROUNDS):
        before = usable.sum()
        _forward(network, windows)
        _backward(network, windows, horizon, lateness)
        if not _drop_unaffordable(network, usable):
            return None
        if usable.sum() == before:
            break
    return windows


def _drop_unaffordable(network: Network, usable: Flags) -> bool:
    """Returns whether every activity still has a mode."""
    first = network.activities["first_mode"]
    if len(network.limits) and np.logical_or.reduceat(usable, first).all():
        cheapest = least(network, usable, network.use)
        spare = network.limits - cheapest.sum(axis=0)
        usable &= (network.use - cheapest[owners(network)] <= spare).all(axis=1)
    return bool(np.logical_or.reduceat(usable, first).all())


@inline
def _lag(network: Network, link: Struct, source_row: int, target_row: int) -> int:
    if link.first_lag < 0:
        return int(link.lag)
    source, target = network.activities[link.source], network.activities[link.target]
    cell = (source_row - source.first_mode) * target.mode_count + target_row - target.first_mode
    return int(network.mode_lags[link.first_lag + cell])


@kernel
def _forward(network: Network, windows: Windows) -> None:
    calendars = network.calendars
    for index in network.topological:
        activity = network.activities[index]
        for row in range(activity.first_mode, activity.first_mode + activity.mode_count):
            start, finish = max(0, activity.release), activity.finish_release
            for at in range(activity.first_in, activity.end_in):
                link, bound = network.links[at], NEVER
                source = network.activities[link.source]
                ends = windows.early_finish if link.from_finish else windows.early_start
                for other in range(source.first_mode, source.first_mode + source.mode_count):
                    if windows.usable[other]:
                        lag = _lag(network, link, other, row)
                        bound = min(bound, shifted(calendars, link.calendar, ends[other], lag))
                if link.to_finish:
                    finish = max(finish, bound)
                else:
                    start = max(start, bound)
            calendar, duration = activity.calendar, network.modes[row].duration
            start = max(start, start_to_finish_at(calendars, calendar, finish, duration))
            start = (
                activity.release if activity.pinned else next_working(calendars, calendar, start)
            )
            windows.early_start[row] = start
            windows.early_finish[row] = shifted(calendars, calendar, start, duration)


@kernel
def _backward(network: Network, windows: Windows, horizon: int, lateness: int) -> None:
    calendars = network.calendars
    for index in network.topological[::-1]:
        activity = network.activities[index]
        for row in range(activity.first_mode, activity.first_mode + activity.mode_count):
            start, finish = activity.start_due + lateness, min(horizon, activity.due + lateness)
            for at in range(activity.first_out, activity.end_out):
                link, bound = network.links[network.outgoing[at]], -NEVER
                target = network.activities[link.target]
                for other in range(target.first_mode, target.first_mode + target.mode_count):
                    if windows.usable[other]:
                        end, lag = windows.late_start[other], _lag(network, link, row, other)
                        if link.to_finish:
                            end = windows.late_finish[other]
                            end = next_working(calendars, target.calendar, end)
                        bound = max(bound, unshifted(calendars, link.calendar, end, lag))
                if link.from_finish:
                    finish = min(finish, bound)
                else:
                    start = min(start, bound)
            calendar, duration = activity.calendar, network.modes[row].duration
            start = min(start, unshifted(calendars, calendar, finish, duration))
            if activity.pinned:
                start = min(start, activity.release)
            else:
                start = start_at(calendars, calendar, worked(calendars, calendar, start + 1) - 1)
            windows.usable[row] &= start >= windows.early_start[row]
            windows.late_start[row] = start
            windows.late_finish[row] = shifted(calendars, calendar, start, duration)
