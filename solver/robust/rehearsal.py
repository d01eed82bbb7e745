"""What schedules cost in simulated runs, and which planned starts bear on that cost."""

import math
from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Ints, Schedule
from ..runtime.jit import inline, kernel
from ..scheduling.calendars import worked
from ..scheduling.network import Network, Records, lag_of, record_type
from ..simulation.execution import execute
from ..simulation.script import Script, new_script, write_script
from ..simulation.state import EVENTS, FINISH, NO_CAUSE, START, Run, new_run
from ..simulation.threads import share_out, shares
from ..simulation.timetables import timetables
from .costs import Ramp, TickWeights

_OUTCOME = record_type(
    own_cost=np.float64,  # all but what the project's finish costs
    finish=np.float64,
)
_SIGHTING = record_type(start=np.float64, cause=np.int64)
_SLOPE_UNIT = 2.0**-40
"""Slopes are summed in whole units, since sums of floats depend on how the runs are shared out."""
_LEAST_RUNS = 8
_BENEFIT_OF_DOUBT = 1.0
"""A trial goes on while its mean is within so many standard errors of paying."""


class Scratch(NamedTuple):
    """One for each thread."""

    script: Script
    run: Run
    slopes: Ints
    """Empty if not wanted."""


class Replay(NamedTuple):
    schedules: Ints
    """Each is a `Schedule`'s four rows."""
    prices: TickWeights
    rows: Ints
    """Of `draws`."""
    draws: Floats


class Race(NamedTuple):
    """When to give up on a schedule. With no `costs`, never."""

    costs: Floats
    """Those to beat, run by run."""
    margins: Floats
    """For each schedule, the mean gain that it must show."""
    gains: Floats
    """Filled in: each schedule's mean gain beyond its margin, in the runs that it got."""


_NO_RACE = Race(*np.zeros((3, 0)))
_NO_SIGHTINGS = np.zeros((0, 0), _SIGHTING)


class Rehearsals:
    """Runs of schedules on one store of draws. `runs` are numbers of rows, and wrap around."""

    def __init__(self, network: Network, draws: Floats, length: int, workers: int) -> None:
        """`length` is about that of the schedules, in ticks."""
        self._tables = timetables(network.calendars, length)
        self.size = len(draws)
        self._network, self._draws, self._workers = network, draws, workers
        self._scratches: dict[int, Scratch] = {}

    def outcomes(self, schedule: Schedule, prices: TickWeights, runs: Ints) -> Records:
        return self._shared_out(schedule, prices, runs)[0]

    def slopes(self, schedule: Schedule, prices: TickWeights, runs: Ints) -> tuple[Records, Floats]:
        """The outcomes, and how the mean cost rises with each planned start."""
        outcomes, slopes, _ = self._shared_out(schedule, prices, runs, with_slopes=True)
        return outcomes, slopes.sum(axis=0) * _SLOPE_UNIT / len(runs)

    def sightings(self, schedule: Schedule, runs: Ints) -> Records:
        """Each activity's `start` and the event that was its `cause`, with a row for each run."""
        return self._shared_out(schedule, TickWeights(), runs, with_sightings=True)[2]

    def race(self, thread: int, trials: Ints, prices: TickWeights, runs: Ints, race: Race) -> None:
        """Set stacked schedules against known costs, on this thread."""
        outcomes, scratch = np.zeros(len(runs), _OUTCOME), self._scratch(thread)
        job = Replay(trials, prices, runs % self.size, self._draws)
        _rehearse(self._network, job, scratch, race, outcomes, _NO_SIGHTINGS)

    def _scratch(self, thread: int) -> Scratch:
        if thread not in self._scratches:
            network = self._network
            self._scratches[thread] = Scratch(
                new_script(network, self._tables), new_run(network), np.zeros(0, np.int64)
            )
        return self._scratches[thread]

    def _shared_out(
        self,
        schedule: Schedule,
        prices: TickWeights,
        runs: Ints,
        *,
        with_slopes: bool = False,
        with_sightings: bool = False,
    ) -> tuple[Records, Ints, Records]:
        count, rows, stacked = len(schedule.order), runs % self.size, np.array([schedule])
        ranges = shares(range(len(runs)), count, self._workers)
        outcomes = np.zeros(len(runs), _OUTCOME)
        slopes = np.zeros((len(ranges), count * with_slopes), np.int64)
        sightings = np.zeros((len(runs), count * with_sightings), _SIGHTING)

        def work(thread: int, own: slice) -> None:
            job = Replay(stacked, prices, rows[own], self._draws)
            scratch = self._scratch(thread)._replace(slopes=slopes[thread])
            _rehearse(self._network, job, scratch, _NO_RACE, outcomes[own], sightings[own])

        share_out(ranges, work, self._workers)
        return outcomes, slopes, sightings


@kernel
def _rehearse(
    network: Network,
    job: Replay,
    scratch: Scratch,
    race: Race,
    outcomes: Records,
    sightings: Records,
) -> None:
    """Run each schedule on those rows of the draws."""
    script, run, slopes = scratch.script, scratch.run, scratch.slopes
    prices = job.prices
    for number in range(len(job.schedules)):
        lists = job.schedules[number]
        write_script(network, Schedule(lists[0], lists[1], lists[2], lists[3]), script)
        idle = total = squares = 0.0
        for index in range(len(script.parts)):
            idle += prices.idle * script.parts[index].weight * script.parts[index].planned_work
        for at in range(len(job.rows)):
            execute(script, run, job.draws[job.rows[at]])
            outcome = outcomes[at]
            for index in range(sightings.shape[1]):
                sightings[at, index].start = run.progress[index].start
                sightings[at, index].cause = run.causes[EVENTS * index + START]
            for index in range(len(slopes)):
                weight = script.parts[index].weight / _SLOPE_UNIT
                slopes[_origin(run.causes, EVENTS * index + START)] += int(weight)
                slopes[index] -= int((1 - prices.idle) * weight)
            outcome.finish = run.totals[0].finish
            outcome.own_cost = idle + run.totals[0].delay
            outcome.own_cost += _breaches(network, lists[1], prices, run, slopes)
            cost = outcome.own_cost + _finish_cost(prices.tail, run, slopes)
            cost += _finish_cost(prices.miss, run, slopes)
            if len(race.costs):
                gain = race.costs[at] - cost - race.margins[number]
                total, squares = total + gain, squares + gain**2
                race.gains[number] = total / (at + 1)
                if _is_lost(total, squares, at + 1, len(job.rows)):
                    break


@inline
def _is_lost(total: float, squares: float, made: int, runs: int) -> bool:
    """Whether the mean gain over all the runs is unlikely to be above zero."""
    mean = total / made
    error = math.sqrt(max(0.0, squares / made - mean**2) * (1 / made - 1 / runs))
    return made >= _LEAST_RUNS and mean + _BENEFIT_OF_DOUBT * error <= 0


@inline
def _origin(causes: Ints, event: int) -> int:
    """The activity that started as planned at the head of the event's chain of causes."""
    head = event
    while causes[head] != NO_CAUSE:
        head = causes[head]
    while event != head:  # shorten the chain for the next one to ask
        cause, causes[event] = causes[event], head
        event = cause
    return head // EVENTS


@inline
def _charge(causes: Ints, slopes: Ints, event: int, excess: float, weight: float) -> float:
    """The cost of an event that comes `excess` too late."""
    if excess <= 0:
        return 0.0
    if len(slopes):
        slopes[_origin(causes, event)] += int(weight / _SLOPE_UNIT)
    return weight * excess


@inline
def _finish_cost(ramp: Ramp, run: Run, slopes: Ints) -> float:
    totals = run.totals[0]
    if totals.finish >= ramp.end:
        return ramp.price * (ramp.end - ramp.start)
    return _charge(run.causes, slopes, totals.last, totals.finish - ramp.start, ramp.price)


@inline
def _breaches(network: Network, modes: Ints, prices: TickWeights, run: Run, slopes: Ints) -> float:
    progress, causes, weight, cost = run.progress, run.causes, prices.breach, 0.0
    for index in prices.dated:
        activity, times, event = network.activities[index], progress[index], EVENTS * index
        cost += _charge(causes, slopes, event + START, times.start - activity.start_due, weight)
        cost += _charge(causes, slopes, event + FINISH, times.finish - activity.due, weight)
    for at in range(len(network.maximal)):
        link = network.maximal[at]
        source, target = progress[link.source], progress[link.target]
        since = source.finish if link.from_finish else source.start
        until = target.finish if link.to_finish else target.start
        excess = worked(network.calendars, link.calendar, until) - lag_of(network, modes, link)
        excess -= worked(network.calendars, link.calendar, since)
        cost += _charge(causes, slopes, EVENTS * link.target + link.to_finish, excess, weight)
        _charge(causes, slopes, EVENTS * link.source + link.from_finish, excess, -weight)
    return cost
