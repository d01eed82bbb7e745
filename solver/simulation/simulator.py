"""Runs of schedules, on threads, for the forecast and for stage III alike.

A run is known by its number, and no result depends on how the runs are shared out.
"""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from ..model.solution import Flags, Floats, Ints, Schedule
from ..runtime.control import Control
from ..runtime.jit import kernel
from ..scheduling.network import Network, Records, record_type
from .charges import (
    NO_RACE,
    SLOPE_UNIT,
    Race,
    TickWeights,
    add_delay_slopes,
    breaches,
    is_lost,
    ramp_costs,
    watched_event,
)
from .draws import NOTHING, WEATHER, Uncertainty, draw, drawn
from .execution import execute
from .script import Script, new_script, write_script
from .state import EVENTS, START, Run, new_run
from .tally import NO_TALLY, Tally, add_up, count_finishes, count_run, new_tally
from .threads import share_out, shares
from .timetables import timetables
from .weather import FAIR, working_days

_SLICE_WORK = 200_000
"""Activities that a thread simulates between two looks at the control."""
_MOST_WATCHED_CELLS = 20_000_000
_SIGHTING = record_type(start=np.float64, cause=np.int64)
_FREE, _GO_ON = TickWeights(), Control()


class Outcomes(NamedTuple):
    """An entry for each run."""

    finish: Floats
    cost: Floats
    """At the prices given, without their ramps. By default it is the mean start delay."""
    broke_lag: Flags
    watched: Floats
    """The finish of all, then that of each watched activity. Past 20 million such finishes, the
    later runs have no row."""

    def part(self, runs: slice) -> "Outcomes":
        return Outcomes(
            self.finish[runs], self.cost[runs], self.broke_lag[runs], self.watched[runs]
        )

    def followed_by(self, more: "Outcomes") -> "Outcomes":
        return Outcomes._make(np.concatenate(pair) for pair in zip(self, more, strict=True))


class _Order(NamedTuple):
    """What is to be run."""

    schedules: Ints
    """Each is a `Schedule`'s four rows."""
    numbers: Ints
    spared: int = NOTHING
    prices: TickWeights = _FREE
    race: Race = NO_RACE


class _Notes(NamedTuple):
    """What is to be noted besides the outcomes. An empty array is not wanted."""

    finishes: Floats = np.zeros((0, 0))
    """Of every activity, with a row for each run. A tally needs them."""
    sightings: Records = np.zeros((0, 0), _SIGHTING)
    slopes: Ints = np.zeros(0, np.int64)
    tally: Tally = NO_TALLY


class _Bench(NamedTuple):
    """One for each thread."""

    script: Script
    run: Run
    amounts: Floats
    store: Floats
    watched: Ints


class Simulator:
    def __init__(
        self,
        network: Network,
        uncertainty: Uncertainty,
        length: int,
        workers: int,
        watched: Ints = _FREE.dated,
        stored: int = 0,
    ) -> None:
        """`length` is about that of the schedules, in ticks. If so many runs' draws are `stored`,
        which pays when they are gone over many times, the runs' numbers wrap around."""
        self.network, self.uncertainty, self.watched = network, uncertainty, watched
        self._tables, self._store = (
            timetables(network.calendars, length),
            drawn(uncertainty, np.arange(stored)),
        )
        self._days = working_days(network, uncertainty.climate, length)
        self._workers, self._size = workers, len(network.activities) + len(network.links) // 4 + 1
        self._benches: dict[int, _Bench] = {}

    def with_risks(self, uncertainty: Uncertainty) -> "Simulator":
        """One for an uncertainty that differs in its risks' figures alone. Use one at a time."""
        twin = copy(self)
        twin.uncertainty = uncertainty
        return twin

    def single(self, schedule: Schedule, number: int) -> Run:
        """The state that one run leaves, good until the next is made."""
        self.outcomes(schedule, np.array([number]))
        return self._benches[0].run

    def outcomes(
        self,
        schedule: Schedule,
        runs: Ints,
        prices: TickWeights = _FREE,
        spared: int = NOTHING,
        control: Control = _GO_ON,
    ) -> Outcomes:
        """They are fewer if cancelled, but never none. `spared` is as for `draw`."""
        order = _Order(np.array([schedule]), runs, spared, prices)
        return self._shared_out(order, lambda thread, own: _Notes(), control)

    def slopes(
        self, schedule: Schedule, runs: Ints, prices: TickWeights
    ) -> tuple[Outcomes, Floats]:
        """The outcomes, and how the mean cost rises with each planned start."""
        slopes = np.zeros((self._workers, len(schedule.order)), np.int64)
        order = _Order(np.array([schedule]), runs, prices=prices)
        outcomes = self._shared_out(order, lambda thread, own: _Notes(slopes=slopes[thread]))
        return outcomes, slopes.sum(axis=0) * SLOPE_UNIT / len(runs)

    def sightings(self, schedule: Schedule, runs: Ints) -> Records:
        """Each activity's `start` and the event that was its `cause`, with a row for each run."""
        seen = np.zeros((len(runs), len(schedule.order)), _SIGHTING)
        order = _Order(np.array([schedule]), runs)
        self._shared_out(order, lambda thread, own: _Notes(sightings=seen[own]))
        return seen

    def finishes(self, schedule: Schedule, runs: Ints, spared: int = NOTHING) -> Floats:
        """Each activity's, with a row for each run."""
        finishes = np.zeros((len(runs), len(schedule.order)))
        order = _Order(np.array([schedule]), runs, spared)
        self._shared_out(order, lambda thread, own: _Notes(finishes[own]))
        return finishes

    def tallied(
        self, schedule: Schedule, runs: Ints, edges: Floats, control: Control
    ) -> tuple[Outcomes, Tally]:
        """The outcomes, with the tally over them. It reports its progress."""
        tallies: dict[int, Tally] = {}

        def notes(thread: int, own: slice) -> _Notes:
            if thread not in tallies:
                tallies[thread] = new_tally(edges, len(self.watched))
            if not thread:
                control.report(own.start / len(runs))
            return _Notes(np.empty((own.stop - own.start, len(edges))), tally=tallies[thread])

        outcomes = self._shared_out(_Order(np.array([schedule]), runs), notes, control)
        total, *others = tallies.values()
        for tally in others:
            add_up(total, tally)
        return outcomes, total

    def race(self, thread: int, trials: Ints, runs: Ints, prices: TickWeights, race: Race) -> None:
        """Set stacked schedules against known costs, on this thread."""
        order = _Order(trials, runs, prices=prices, race=race)
        self._run(thread, order, self._empty(len(runs)), _Notes())

    def _empty(self, runs: int) -> Outcomes:
        columns = 1 + len(self.watched)
        watched = np.zeros((min(runs, _MOST_WATCHED_CELLS // columns), columns))
        return Outcomes(np.zeros(runs), np.zeros(runs), np.zeros(runs, np.bool_), watched)

    def _shared_out(
        self, order: _Order, notes: Callable[[int, slice], _Notes], control: Control = _GO_ON
    ) -> Outcomes:
        runs, done = len(order.numbers), 0
        outcomes, at_once = self._empty(runs), self._workers * max(1, _SLICE_WORK // self._size)

        def work(thread: int, own: slice) -> None:
            share = order._replace(numbers=order.numbers[own])
            self._run(thread, share, outcomes.part(own), notes(thread, own))

        while done < runs and not (done and control.cancelled()):
            end = min(runs, done + at_once)
            share_out(shares(range(done, end), self._size, self._workers), work, self._workers)
            done = end
        return outcomes.part(slice(done))

    def _run(self, thread: int, order: _Order, outcomes: Outcomes, notes: _Notes) -> None:
        network, store = self.network, self._store
        if thread not in self._benches:
            script = new_script(network, self._tables, self._days.for_thread(), self.uncertainty)
            amounts = np.zeros(store.shape[1])
            self._benches[thread] = _Bench(script, new_run(network), amounts, store, self.watched)
        _make_runs(network, self.uncertainty, self._benches[thread], order, outcomes, notes)


@kernel
def _make_runs(
    network: Network,
    uncertainty: Uncertainty,
    bench: _Bench,
    order: _Order,
    outcomes: Outcomes,
    notes: _Notes,
) -> None:
    """Run each schedule. The outcomes and the notes are the last one's."""
    script, run, prices, race = bench.script, bench.run, order.prices, order.race
    for place in range(len(order.schedules)):
        lists = order.schedules[place]
        write_script(network, Schedule(lists[0], lists[1], lists[2], lists[3]), script)
        idle = total = squares = 0.0
        for index in range(len(script.parts)):
            idle += prices.idle * script.parts[index].weight * script.parts[index].planned_work
        for at in range(len(order.numbers)):
            number, amounts = order.numbers[at], bench.amounts
            if len(bench.store):
                amounts = bench.store[number % len(bench.store)]
            else:
                draw(uncertainty, number, order.spared, run.random, amounts)
            run.totals[0].weather = FAIR if order.spared == WEATHER else number
            execute(script, run, amounts)
            outcomes.finish[at] = run.totals[0].finish
            for column in range(outcomes.watched.shape[1] if at < len(outcomes.watched) else 0):
                event = watched_event(bench.watched, run, column)
                outcomes.watched[at, column] = run.progress[event // EVENTS].finish
            for index in range(notes.finishes.shape[1]):
                notes.finishes[at, index] = run.progress[index].finish
            for index in range(notes.sightings.shape[1]):
                notes.sightings[at, index].start = run.progress[index].start
                notes.sightings[at, index].cause = run.causes[EVENTS * index + START]
            if len(notes.tally.edges):
                count_run(script.parts, bench.watched, run, number, notes.tally)
            add_delay_slopes(script, prices, run, notes.slopes)
            cost = (
                idle + run.totals[0].delay + breaches(network, lists[1], prices, run, notes.slopes)
            )
            outcomes.cost[at], outcomes.broke_lag[at] = cost, run.totals[0].broke_lag
            cost += ramp_costs(prices, bench.watched, run, notes.slopes)
            if len(race.costs):
                gain = race.costs[at] - cost - race.margins[place]
                total, squares = total + gain, squares + gain**2
                race.gains[place] = total / (at + 1)
                if is_lost(total, squares, at + 1, len(order.numbers)):
                    break
    count_finishes(notes.finishes, notes.tally)
