"""An instance as a CP-SAT model. It allows all the schedules that the verifier accepts.

It allows no others, unless `supplies` leaves out a protected activity.
"""

from functools import cache
from itertools import pairwise, product

import numpy as np

from ..model.solution import Flags, Ints, Schedule
from ..scheduling.calendars import ALWAYS, NEVER
from ..scheduling.network import Network, Struct
from .sat import Expression, Literal, Model, SatAnswer, is_installed
from .sat_calendars import Clocks, TickVariable, TooLarge
from .supply import FreeCapacity, longest_span, supplies, work_until
from .windows import Windows, greatest, lag_table, least, owners

MOST_ACTIVITIES = 1000
"""Beyond this, CP-SAT does not shorten a schedule in any time that a planner would wait."""


class ModeChoice:
    """A literal for each usable mode. Each activity has one mode."""

    def __init__(self, model: Model, network: Network, usable: Flags) -> None:
        self._model, self._network = model, network
        self.literals: list[dict[int, Literal]] = []
        """For each activity, by row of `network.modes`."""
        for first, count in network.activities[["first_mode", "mode_count"]].tolist():
            rows = [row for row in range(first, first + count) if usable[row]]
            self.literals.append(dict(zip(rows, model.one_of(len(rows)), strict=True)))

    def total(self, values: Ints) -> Expression:
        """The sum of the chosen rows' values."""
        listed = values.tolist()
        terms = ((listed[row], x) for own in self.literals for row, x in own.items())
        return self._model.total(terms)

    def value(self, activity: int, values: Ints) -> Expression:
        """The value of the activity's chosen row."""
        own = self.literals[activity]
        return self._model.selected(values[list(own)].tolist(), list(own.values()))

    def keep_budget(self, budget: int) -> None:
        limit = int(self._network.limits[budget])
        self._model.require(self.total(self._network.use[:, budget]) <= limit)

    def hint(self, modes: Ints) -> None:
        rows = (self._network.activities["first_mode"] + modes).tolist()
        for chosen, own in zip(rows, self.literals, strict=True):
            for row, literal in own.items():
                self._model.hint(literal, row == chosen)

    def read(self, answer: SatAnswer) -> Ints:
        rows = [row for own in self.literals for row, x in own.items() if answer.value(x)]
        modes: Ints = np.array(rows, np.int64) - self._network.activities["first_mode"]
        return modes


class Formulation:
    """Modes, budgets, dates and links. The caller adds the renewables and the objective."""

    def __init__(self, network: Network, windows: Windows) -> None:
        if not is_installed():
            raise TooLarge
        self.model = Model()
        self.choice = ModeChoice(self.model, network, windows.usable)
        self._network, self._windows = network, windows
        self._clocks = Clocks(self.model, network)
        self._supplies = supplies(network, windows)
        self._starts = self._moments(windows.early_start, windows.late_start)
        self._finishes = self._moments(windows.early_finish, windows.late_finish)
        calendars = network.activities["calendar"].tolist()
        self._clocks.check_size(2 * calendars, self._starts + self._finishes)
        self._spans = [self._add_activity(index) for index in range(len(network.activities))]
        for budget in range(len(network.limits)):
            self.choice.keep_budget(budget)
        for link in network.links:
            self._add_link(link, maximal=False)
        for link in network.maximal:
            self._add_link(link, maximal=True)
        self.makespan = self._add_makespan()
        self.lateness = self._add_lateness()

    def limit_energy(self) -> None:
        """Each renewable's total work fits before the makespan. `limit_capacity` implies this."""
        windows = self._windows
        horizon = max(finish.most for finish in self._finishes)
        earliest = max(finish.least for finish in self._finishes)
        for supply in self._supplies:
            energy = supply.work(len(windows.usable)).astype(np.int64)
            head = int(windows.early_start[supply.rows].min())
            tail = 0
            if not len(self._network.calendars.intervals) and not self._has_dues:
                tail = horizon - int(windows.late_finish[supply.rows].max())
            idle, peak = min(head + tail, earliest), int(supply.free.max())
            self.model.require(self.choice.total(energy) <= peak * (self.makespan - idle))

    def limit_capacity(self) -> None:
        owner, durations = owners(self._network), self._network.modes["duration"]
        horizon = max(finish.most for finish in self._finishes)
        whole_interval, part_interval = cache(self._whole_interval), cache(self._part_interval)
        for supply in self._supplies:
            whole = supply.until - supply.since == durations[supply.rows]
            units = np.zeros_like(owner)
            units[supply.rows[whole]] = supply.units[whole]
            demands = self._closures(supply, horizon)
            for index in np.unique(owner[supply.rows[whole]]).tolist():
                demands.append((whole_interval(index), self.choice.value(index, units)))
            parts = owner[supply.rows], supply.rows, supply.since, supply.until, supply.units
            for *part, amount in np.column_stack(parts)[~whole].tolist():
                demands.append((part_interval(*part), amount))
            self.model.cumulative(demands, int(supply.free.max()))

    def _whole_interval(self, index: int) -> int:
        start, finish = self._starts[index], self._finishes[index]
        return self.model.interval(start.tick, self._spans[index], finish.tick)

    def _part_interval(self, index: int, row: int, since: int, until: int) -> int:
        """Between two amounts of the activity's work, if it has the mode in this row."""
        model, clocks, chosen = self.model, self._clocks, self.choice.literals[index][row]
        start, finish = self._starts[index], self._finishes[index]
        calendar = int(self._network.activities["calendar"][index])
        if calendar == ALWAYS:
            return model.interval(start.tick + since, until - since, start.tick + until, chosen)

        def after(work: int, offset: int) -> Expression:
            moment = clocks.moment(start.least, finish.most)
            model.require(
                clocks.work(calendar, moment) == clocks.work(calendar, start) + work, chosen
            )
            clocks.require_working(calendar, moment, offset, chosen)
            return moment.tick

        first = after(since, 0) if since else start.tick
        end = after(until, -1) if until < self._network.modes["duration"][row] else finish.tick
        span = model.integer(until - since, finish.most - start.least)
        model.require(first + span == end, chosen)
        return model.interval(first, span, end, chosen)

    def keep_order(self, schedule: Schedule, kept: Flags) -> None:
        """Kept activities that follow each other on a renewable still do."""
        network, pairs = self._network, set()
        owner, rows = owners(network), network.activities["first_mode"] + schedule.modes
        for supply in self._supplies:
            users = owner[np.intersect1d(supply.rows, rows[kept])]
            starts, finishes = schedule.starts[users], schedule.finishes[users]
            follows = finishes[:, None] <= starts
            last_start = np.where(follows, starts[:, None], -1).max(axis=0, initial=-1)
            earlier, later = np.nonzero(follows & (finishes[:, None] > last_start))
            pairs |= set(zip(users[earlier].tolist(), users[later].tolist(), strict=True))
        for first, second in sorted(pairs):
            self.model.require(self._finishes[first].tick <= self._starts[second].tick)

    def hint(self, schedule: Schedule) -> None:
        self.choice.hint(schedule.modes)
        for start, tick in zip(self._starts, schedule.starts.tolist(), strict=True):
            self.model.hint(start.tick, min(max(tick, start.least), start.most))

    def starts(self, answer: SatAnswer) -> Ints:
        return np.array([answer.value(start.tick) for start in self._starts], np.int64)

    @property
    def _has_dues(self) -> bool:
        activities = self._network.activities
        return bool(np.minimum(activities["due"], activities["start_due"]).min() < NEVER)

    def _moments(self, early: Ints, late: Ints) -> list[TickVariable]:
        network, usable = self._network, self._windows.usable
        ends = least(network, usable, early).tolist(), greatest(network, usable, late).tolist()
        return [self._clocks.moment(*each) for each in zip(*ends, strict=True)]

    def _add_activity(self, index: int) -> Expression:
        """Tie its finish to its start, and return the ticks between them."""
        model, clocks, network = self.model, self._clocks, self._network
        activity, start, finish = (
            network.activities[index],
            self._starts[index],
            self._finishes[index],
        )
        if activity["pinned"]:
            return finish.least - start.least
        calendar, durations = int(activity["calendar"]), network.modes["duration"]
        duration = self.choice.value(index, durations)
        work_at_finish = clocks.work(calendar, finish)
        model.require(clocks.work(calendar, start) + duration == work_at_finish)
        if activity["finish_release"]:
            release = work_until(network, calendar, activity["finish_release"])
            model.require(work_at_finish >= int(release))
        if calendar == ALWAYS:
            return duration
        clocks.require_working(calendar, start, 0)
        for row, literal in self.choice.literals[index].items():
            if durations[row]:
                clocks.require_working(calendar, finish, -1, literal)
            else:
                model.require(finish.tick == start.tick, literal)
        span = model.integer(0, finish.most - start.least)
        model.require(start.tick + span == finish.tick)
        model.require(span >= duration)
        return span

    def _add_link(self, link: Struct, *, maximal: bool) -> None:
        source, target, calendar = int(link["source"]), int(link["target"]), int(link["calendar"])
        since = (self._finishes if link["from_finish"] else self._starts)[source]
        until = (self._finishes if link["to_finish"] else self._starts)[target]
        work, require = self._clocks.work, self.model.require
        if link["to_finish"] and not maximal:
            own = int(self._network.activities["calendar"][target])
            until = self._clocks.next_working(own, until)
        for lag, when in self._lags(link, maximal):
            if maximal:
                require(work(calendar, until) - work(calendar, since) <= lag, *when)
            elif calendar == ALWAYS or lag == 0:
                require(until.tick - since.tick >= lag, *when)
            elif lag > 0:
                require(work(calendar, until) - work(calendar, since) >= lag, *when)
            else:
                after = TickVariable(until.tick + 1, until.least + 1, until.most + 1, {})
                require(work(calendar, after) - work(calendar, since) > lag, *when)

    def _lags(self, link: Struct, maximal: bool) -> list[tuple[Expression, tuple[Literal, ...]]]:
        """The link's lags, each with the modes in which it applies."""
        if link["first_lag"] < 0:
            return [(int(link["lag"]), ())]
        ends, table = [link["source"], link["target"]], lag_table(self._network, link).tolist()
        first_row, first_column = self._network.activities["first_mode"][ends].tolist()
        sources, targets = (self.choice.literals[end].items() for end in ends)
        lags = [
            (table[row - first_row][column - first_column], (one, other))
            for (row, one), (column, other) in product(sources, targets)
        ]
        loosest = (max if maximal else min)(lag for lag, _ in lags)
        return [(loosest, ()), *(each for each in lags if each[0] != loosest)]

    def _add_makespan(self) -> Expression:
        finishes, links = self._finishes, self._network.links
        makespan = self.model.integer(max(f.least for f in finishes), max(f.most for f in finishes))
        plain = links["from_finish"] & ~links["to_finish"] & (links["first_lag"] < 0)
        followed = set(links["source"][plain & (links["lag"] >= 0)].tolist())
        for index, finish in enumerate(finishes):
            if index not in followed:
                self.model.require(finish.tick <= makespan)
        return makespan

    def _add_lateness(self) -> Expression:
        activities, misses, most = self._network.activities, [], 0
        dues = [*activities["start_due"].tolist(), *activities["due"].tolist()]
        for moment, due in zip(self._starts + self._finishes, dues, strict=True):
            if moment.most > due:
                misses.append(self.model.integer(0, moment.most - due))
                self.model.require(misses[-1] >= moment.tick - due)
                most += moment.most - due
        lateness = self.model.integer(0, most)
        self.model.require(lateness == sum(misses))
        return lateness

    def _closures(self, supply: FreeCapacity, horizon: int) -> list[tuple[int, Expression]]:
        """Fixed intervals that take up what a renewable lacks of its peak."""
        periods = pairwise([*supply.ticks.tolist(), horizon])
        lacking = (supply.free.max() - supply.free).tolist()
        return [
            (self.model.interval(since, until - since, until), units)
            for (since, until), units in zip(periods, lacking, strict=True)
            if units and since < horizon
        ]


def safe_horizon(network: Network) -> int:
    """Some best schedule ends by then: all work and all lags in a row, after every date.

    That is not certain where maximal lags meet calendars, which can force any wait.
    """
    activities, links = network.activities, np.concatenate([network.links, network.maximal])
    longest = np.maximum.reduceat(network.modes["duration"], activities["first_mode"])
    lags = np.abs(links["lag"])
    for at in np.flatnonzero(links["first_lag"] >= 0):
        lags[at] = np.abs(lag_table(network, links[at])).max()
    calendars = np.append(activities["calendar"], links["calendar"][lags > 0])
    pieces = np.column_stack([calendars, np.append(longest, lags[lags > 0])])
    distinct, counts = np.unique(pieces, axis=0, return_counts=True)
    spans = [longest_span(network, calendar, work) for calendar, work in distinct.tolist()]
    dates = activities["release"], activities["finish_release"], network.capacity["tick"]
    return int(np.concatenate(dates).max() + counts @ spans)


def horizon_is_certain(network: Network) -> bool:
    return not (len(network.maximal) and len(network.calendars.intervals))
