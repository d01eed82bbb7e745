"""A schedule's resource waits written as links, so that its starts can move without a clash."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..exact.supply import FreeCapacity, held_spans, supplies
from ..exact.windows import Windows, find_windows, owners
from ..model.instance import Instance, Link
from ..model.solution import Flags, Ints, Schedule
from ..scheduling.decoding import without_capacities
from ..scheduling.network import Network, pack
from ..scheduling.ordering import order_by
from .open_ends import as_links, room_in
from .terms import Terms

_CAPACITY = -1
"""In place of an activity: units that arrive or leave."""
_GIVE, _TAKE = 0, 1
_TETHER_ROUNDS = 50


class Chained(NamedTuple):
    network: Network
    """With each handover of units as a link, and no capacities."""
    order: Ints
    latest_starts: Ints
    """No start up to these makes another activity pass its terms, maximal lags aside."""


def chained(instance: Instance, network: Network, schedule: Schedule, terms: Terms) -> Chained:
    rows = network.activities["first_mode"] + schedule.modes
    in_use = np.zeros(len(network.modes), bool)
    in_use[rows] = True
    owner, order = owners(network), order_by(network, schedule.starts)
    as_planned = Windows(in_use, *(ends[owner] for ends in schedule[2:] * 2))
    chains = _Chains(instance, network, schedule, terms)
    for supply in supplies(network, as_planned):
        chains.follow(supply, owner[supply.rows])
    # A handover against the list would close a loop with a link that has a lead.
    places = np.argsort(order).tolist()
    links = [
        Link(giver, taker, lag=lag)
        for (giver, taker), lag in sorted(chains.lags.items())
        if places[giver] < places[taker]
    ]
    links += as_links(terms.tethers)
    linked = without_capacities(pack(replace(instance, links=(*instance.links, *links))))
    linked.activities["start_due"], linked.activities["due"] = terms.latest_starts, chains.dues
    linked.activities["release"] = chains.releases
    return Chained(linked, order, _latest_starts(linked, schedule, terms, in_use))


def _latest_starts(linked: Network, schedule: Schedule, terms: Terms, in_use: Flags) -> Ints:
    """A tether that they would break becomes a date, and that may tighten others."""
    activities, tethers = linked.activities, terms.tethers
    for _ in range(_TETHER_ROUNDS):
        windows = find_windows(linked, terms.deadline, 0, in_use)
        if windows is None:
            return schedule.starts
        starts, finishes = windows.late_start[in_use], windows.late_finish[in_use]
        # Without idle time of their own, these stay where they are.
        starts, finishes = (
            np.where(activities["protected"], planned, late)
            for planned, late in ((schedule.starts, starts), (schedule.finishes, finishes))
        )
        if not len(broken := tethers[room_in(tethers, starts, finishes) < 0]):
            break
        for loose, anchor, by_start in broken.tolist():
            dates = activities["start_due" if by_start else "due"]
            dates[loose] = min(dates[loose], finishes[anchor] - by_start)
    return starts


class _Chains:
    def __init__(
        self, instance: Instance, network: Network, schedule: Schedule, terms: Terms
    ) -> None:
        self._network, self._schedule = network, schedule
        self.lags: dict[tuple[int, int], int] = {}
        """For each giver and taker. It is negative where either holds the units for a part only."""
        self.dues = terms.latest_finishes.copy()
        self.releases = network.activities["release"].copy()
        self._waits_for: dict[int, list[int]] = {}
        for link in instance.links:
            if link.kind == "FS" and link.lag >= 0 and not link.maximal:
                self._waits_for.setdefault(link.target, []).append(link.source)

    def follow(self, supply: FreeCapacity, users: Ints) -> None:
        """Pass one renewable's units on: from a predecessor if it can be, else the longest idle."""
        idle: dict[int, int] = {}
        queue: deque[int] = deque()
        arrival, tails = 0, {}
        for tick, action, index, units, spare in self._events(supply, users):
            if action == _GIVE:
                arrival, tails[index] = tick if index == _CAPACITY else arrival, spare
                idle[index] = idle.get(index, 0) + units
                (queue.appendleft if index == _CAPACITY else queue.append)(index)
                continue
            preferred = [giver for giver in self._waits_for.get(index, ()) if giver in idle]
            while units and (preferred or queue):
                giver = preferred.pop() if preferred else queue[0]
                taken = min(units, idle[giver])
                units, idle[giver] = units - taken, idle[giver] - taken
                if taken and index == _CAPACITY != giver:
                    self.dues[giver] = min(self.dues[giver], tick + tails[giver])
                elif taken and giver != _CAPACITY:
                    lag = -tails[giver] - spare
                    self.lags[giver, index] = max(lag, self.lags.get((giver, index), lag))
                elif taken and index != _CAPACITY:
                    self.releases[index] = max(self.releases[index], arrival - spare)
                while queue and not idle[queue[0]]:
                    queue.popleft()

    def _events(self, supply: FreeCapacity, users: Ints) -> list[list[int]]:
        """Rows of tick, action, activity, units, and the ticks to the activity's nearer end."""
        changes = np.diff(supply.free, prepend=0)
        starts, finishes = self._schedule.starts[users], self._schedule.finishes[users]
        parts = supply.rows, supply.since, supply.until
        taken, given = held_spans(self._network, *parts, starts, finishes)
        columns: list[tuple[Ints | int, ...]] = [
            (given, _GIVE, users, supply.units, finishes - given),
            (taken, _TAKE, users, supply.units, taken - starts),
            (supply.ticks, np.where(changes > 0, _GIVE, _TAKE), _CAPACITY, np.abs(changes), 0),
        ]
        table = np.hstack([np.broadcast_arrays(*each) for each in columns])
        events: list[list[int]] = table[:, np.lexsort(table[::-1])].T.tolist()
        return events
