"""What a run costs at stage III's prices, and which planned starts bear on that cost."""

import math
from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Ints
from ..runtime.jit import inline
from ..scheduling.calendars import worked
from ..scheduling.network import Network, Records, lag_of, record_type
from .script import Script
from .state import EVENTS, FINISH, NO_CAUSE, START, TOLERANCE, Run

RAMP = record_type(column=np.int64, start=np.float64, end=np.float64, price=np.float64)
"""A run pays `price` for each tick of a watched finish that lies between `start` and `end`."""
SLOPE_UNIT = 2.0**-40
"""Slopes are summed in whole units, since sums of floats depend on how the runs are shared out."""
_LEAST_RUNS = 8
_BENEFIT_OF_DOUBT = 1.0
"""A trial goes on while its mean is within so many standard errors of paying."""


class TickWeights(NamedTuple):
    """The prices for each tick. With none, a run costs its start delay."""

    ramps: Records = np.zeros(0, RAMP)
    idle: float = 0.0
    breach: float = 0.0
    dated: Ints = np.zeros(0, np.int64)
    """The activities with a due date."""


class Race(NamedTuple):
    """When to give up on a schedule. With no `costs`, never."""

    costs: Floats
    """Those to beat, run by run."""
    margins: Floats
    """For each schedule, the mean gain that it must show."""
    gains: Floats
    """Filled in: each schedule's mean gain beyond its margin, in the runs that it got."""


NO_RACE = Race(*np.zeros((3, 0)))


@inline
def is_lost(total: float, squares: float, made: int, runs: int) -> bool:
    """Whether the mean gain over all the runs is unlikely to be above zero."""
    mean = total / made
    error = math.sqrt(max(0.0, squares / made - mean**2) * (1 / made - 1 / runs))
    return made >= _LEAST_RUNS and mean + _BENEFIT_OF_DOUBT * error <= 0


@inline
def add_delay_slopes(script: Script, prices: TickWeights, run: Run, slopes: Ints) -> None:
    for index in range(len(slopes)):
        weight = script.parts[index].weight
        slopes[index] += int(prices.idle * weight / SLOPE_UNIT)
        if run.progress[index].delay > TOLERANCE:
            slopes[index] -= int(weight / SLOPE_UNIT)
            _blame(run, slopes, EVENTS * index + START, weight)


@inline
def ramp_costs(prices: TickWeights, watched: Ints, run: Run, slopes: Ints) -> float:
    cost = 0.0
    for at in range(len(prices.ramps)):
        ramp = prices.ramps[at]
        event = watched_event(watched, run, ramp.column)
        finish = run.progress[event // EVENTS].finish
        if finish >= ramp.end:
            cost += ramp.price * (ramp.end - ramp.start)
        else:
            cost += _charge(run, slopes, event, finish - ramp.start, ramp.price)
    return cost


@inline
def watched_event(watched: Ints, run: Run, column: int) -> int:
    """Column 0 is the finish of all, and the others are those of the watched activities."""
    return int(EVENTS * watched[column - 1] + FINISH if column else run.totals[0].last)


@inline
def breaches(network: Network, modes: Ints, prices: TickWeights, run: Run, slopes: Ints) -> float:
    """The cost of missed due dates and broken maximal lags. The run's totals tell of the latter."""
    progress, weight, cost = run.progress, prices.breach, 0.0
    for index in prices.dated:
        activity, times, event = network.activities[index], progress[index], EVENTS * index
        cost += _charge(run, slopes, event + START, times.start - activity.start_due, weight)
        cost += _charge(run, slopes, event + FINISH, times.finish - activity.due, weight)
    run.totals[0].broke_lag = False
    for at in range(len(network.maximal)):
        link = network.maximal[at]
        source, target = progress[link.source], progress[link.target]
        since = source.finish if link.from_finish else source.start
        until = target.finish if link.to_finish else target.start
        excess = worked(network.calendars, link.calendar, until) - lag_of(network, modes, link)
        excess -= worked(network.calendars, link.calendar, since)
        run.totals[0].broke_lag |= excess > TOLERANCE
        cost += _charge(run, slopes, EVENTS * link.target + link.to_finish, excess, weight)
        _charge(run, slopes, EVENTS * link.source + link.from_finish, excess, -weight)
    return cost


@inline
def _charge(run: Run, slopes: Ints, event: int, excess: float, weight: float) -> float:
    """The cost of an event that comes `excess` too late."""
    if excess <= 0:
        return 0.0
    if len(slopes):
        _blame(run, slopes, event, weight)
    return weight * excess


@inline
def _blame(run: Run, slopes: Ints, event: int, weight: float) -> None:
    """Charge the activity that started as planned at the head of the event's chain of causes."""
    causes, head = run.causes, event
    while causes[head] != NO_CAUSE:
        head = causes[head]
    while event != head:  # shorten the chain for the next one to ask
        cause, causes[event] = causes[event], head
        event = cause
    pull = min(1.0, run.progress[head // EVENTS].pace)
    slopes[head // EVENTS] += int(weight * pull / SLOPE_UNIT)
