"""The critical-path pass over the links alone, and the paper's robustness measure on it."""

from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Ints
from ..runtime.jit import inline, inner, kernel
from .calendars import next_working, shifted, start_to_finish_at, unshifted, worked
from .network import Network, Struct, lag_of, mode_of


class Passes(NamedTuple):
    """Times are floats, since a most likely duration need not be a whole number of ticks."""

    extra: Floats
    """The input: ticks added to each mode's duration, perhaps negative."""
    early_start: Floats
    early_finish: Floats
    late_start: Floats
    late_finish: Floats
    slack: Floats
    """Total float, in ticks of the activity's own work."""


def new_passes(network: Network) -> Passes:
    return Passes(*np.zeros((len(Passes._fields), len(network.activities))))


def critical_path(network: Network, modes: Ints, extra: Floats | Ints | float = 0.0) -> Passes:
    """Both passes. Release dates count; resources, due dates and maximal lags do not."""
    passes = new_passes(network)
    passes.extra[:] = extra
    run_passes(network, modes, passes)
    return passes


def robustness(network: Network, modes: Ints, frac: float, buffers: Ints | int = 0) -> float:
    """Equation 5 for a mode list, with any buffers counted as duration."""
    return slack_measure(network, modes, critical_path(network, modes, buffers), float(frac))


def robustness_by(
    groups: Ints, network: Network, modes: Ints, frac: float, buffers: Ints
) -> Floats:
    """Equation 5 for each group of activities, numbered from 0."""
    passes, sums = critical_path(network, modes, buffers), []
    for group in range(groups.max() + 1):
        own = network.activities.copy()
        own["successors"] *= groups == group
        sums.append(slack_measure(network._replace(activities=own), modes, passes, float(frac)))
    return np.array(sums)


@kernel
def slack_measure(network: Network, modes: Ints, passes: Passes, frac: float) -> float:
    """The sum of min(float, frac * duration) * successors * renewable demand, in periods."""
    total = 0.0
    for index, activity in enumerate(network.activities):
        mode = mode_of(network, modes, index)
        useful = min(passes.slack[index], frac * (mode.duration + passes.extra[index]))
        if not activity.pinned:
            total += useful / activity.period * activity.successors * mode.whole_units
    return total


@kernel
def run_passes(network: Network, modes: Ints, passes: Passes) -> float:
    """Fill in `passes`, and return the length of the critical path."""
    length = _forward(network, modes, passes)
    _backward(network, modes, passes, length)
    return length


@inline
def _lag(network: Network, modes: Ints, passes: Passes, link: Struct) -> float:
    stretch: float = max(0.0, passes.extra[link.source]) if link.stretches else 0.0
    return lag_of(network, modes, link) + stretch


@inner
def _forward(network: Network, modes: Ints, passes: Passes) -> float:
    calendars, length = network.calendars, 0.0
    for index in network.topological:
        activity = network.activities[index]
        duration = mode_of(network, modes, index).duration + passes.extra[index]
        start, finish = float(activity.release), float(activity.finish_release)
        for at in range(activity.first_in, activity.end_in):
            link = network.links[at]
            end = (passes.early_finish if link.from_finish else passes.early_start)[link.source]
            bound = shifted(calendars, link.calendar, end, _lag(network, modes, passes, link))
            if link.to_finish:
                finish = max(finish, bound)
            else:
                start = max(start, bound)
        if not activity.pinned:
            start = max(start, start_to_finish_at(calendars, activity.calendar, finish, duration))
            start = next_working(calendars, activity.calendar, start)
        passes.early_start[index] = start
        passes.early_finish[index] = shifted(calendars, activity.calendar, start, duration)
        length = max(length, passes.early_finish[index])
    return length


@inner
def _backward(network: Network, modes: Ints, passes: Passes, length: float) -> None:
    calendars = network.calendars
    for index in network.topological[::-1]:
        activity = network.activities[index]
        duration = mode_of(network, modes, index).duration + passes.extra[index]
        start = finish = passes.early_finish[index] if activity.ends_project else length
        for at in range(activity.first_out, activity.end_out):
            link = network.links[network.outgoing[at]]
            end = passes.late_start[link.target]
            if link.to_finish:
                calendar = network.activities[link.target].calendar
                end = next_working(calendars, calendar, passes.late_finish[link.target])
            bound = unshifted(calendars, link.calendar, end, _lag(network, modes, passes, link))
            if link.from_finish:
                finish = min(finish, bound)
            else:
                start = min(start, bound)
        start = min(start, unshifted(calendars, activity.calendar, finish, duration))
        start = max(start, passes.early_start[index])
        passes.late_start[index] = start
        passes.late_finish[index] = shifted(calendars, activity.calendar, start, duration)
        early = worked(calendars, activity.calendar, passes.early_start[index])
        passes.slack[index] = worked(calendars, activity.calendar, start) - early
