"""The largest tick that fits a plan, and the instance in those ticks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from keelplan.solver.model.instance import (
    Activity,
    Budget,
    Estimate,
    Instance,
    Link,
    Mode,
    Part,
    Renewable,
    WorkCalendar,
)
from keelplan.solver.model.options import Options, Spread

from .._plan.date_frame import FramedPlan
from .._plan.governing_calendars import GoverningCalendars
from .._plan.link_graph import Role
from .._plan.partial_needs import Need, is_partial, needs_by_resource
from .._plan.plan import USUAL_PRIORITY, Plan, Rules, Task, TaskMode
from .._plan.working_time import WEEK, WorkingTime
from .link_lags import LaggedArc
from .logic import Logic
from .register_builder import RegisterBuilder
from .supplies import Supply
from .task_times import Due, Release, Timing
from .time_axis import Axis, shifts_within


def largest_tick(
    time: WorkingTime,
    origin: int,
    calendars: GoverningCalendars,
    logic: Logic,
    instants: set[int],
    amounts: set[int],
) -> int:
    """The most minutes that divide durations, lags, periods, shifts and `amounts`, and reach
    `instants`.

    Due dates do not count: rounding one down to a tick changes no schedule's punctuality.
    """
    amounts, instants = {calendars.period(calendars.project), *amounts}, set(instants)
    for timing, start in zip(logic.timings, logic.starts, strict=True):
        amounts.update(timing.minutes)
        instants.update([each.at for each in (timing.release, timing.finish_release) if each])
        if timing.pinned:
            instants.update(filter(None, (timing.started, timing.finished, start)))
    for arc in logic.arcs():
        if arc.time:
            amounts.update(*(arc.mode_lags or [[arc.lag]]))
    for each in {*logic.times, *chain(*calendars.choices.values())}:
        amounts.add(calendars.period(each))
        if each is not time:
            edges = shifts_within(time, origin, each, each.until + 2 * WEEK).ravel()
            amounts.add(int(np.gcd.reduce(edges[:-1])))  # the last is only where the list stops
    amounts.update(max(0, time.between(origin, instant)) for instant in instants)
    return math.gcd(*amounts)


def done_before(timing: Timing, resumes: int) -> int:
    """The minutes between the start of pinned running work and where it resumes."""
    if timing.pinned and timing.time and timing.started:
        return timing.time.between(timing.started, resumes)
    return 0


Needs = Mapping[tuple[int, int], Mapping[str, Sequence[Need]]]
"""By node and mode, for the modes that do not hold the same throughout."""


def partial_needs_of(tasks: Sequence[Task], logic: Logic) -> Needs:
    found = {}
    for node, (task, timing) in enumerate(zip(tasks, logic.timings, strict=False)):
        done = done_before(timing, logic.starts[node])
        past = done and min(done, done_before(timing, timing.stopped or 0))
        for number, (mode, length) in enumerate(zip(task.modes, timing.minutes, strict=False)):
            if not timing.finished and (past < done or any(map(is_partial, mode.assignments))):
                found[node, number] = needs_by_resource(mode, length, past, done)
    return found


def edges_of(needs: Needs, supplies: Sequence[Supply]) -> set[int]:
    """Where needs begin and end. Those that no task waits for are not worth a shorter tick."""
    levelled = {each.resource.name for each in supplies if each.constrains and each.renewable}
    steps = (own for mode in needs.values() for name, own in mode.items() if name in levelled)
    return {int(edge) for own in steps for need in own for edge in need[:2]}


@dataclass
class InstanceBuilder:
    framed: FramedPlan
    logic: Logic
    axis: Axis
    renewables: Sequence[Supply]
    budgets: Sequence[Supply]
    needs: Needs
    _numbers: dict[WorkingTime, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.plan, self.network = self.framed.plan, self.framed.network
        self._renewables = _numbered(self.renewables)
        self._budgets = _numbered(self.budgets)

    def build(self) -> Instance:
        activities = tuple(self._activity(node) for node in range(len(self.network.nodes)))
        links = tuple(map(self._link, self.logic.arcs()))
        calendar = self._calendar(self.axis.project)
        register = RegisterBuilder(self.framed, self.logic, self.axis)
        return Instance(
            activities=activities,
            links=links,
            renewables=tuple(map(self._renewable, self.renewables)),
            budgets=tuple(
                Budget(each.resource.name, each.scaled(each.steps[0][1]), each.unit)
                for each in self.budgets
            ),
            calendars=tuple(map(self._work_calendar, self._numbers)),
            risks=tuple(register.risks()),
            weather=register.weather(),
            period=self.axis.period_minutes // self.axis.tick_minutes,
            calendar=calendar,
        )

    def _activity(self, node: int) -> Activity:
        position, role = self.network.nodes[node]
        task, timing = self.plan.tasks[position], self.logic.timings[node]
        is_task = role is Role.TASK
        is_dummy = self.plan.rules is Rules.BENCHMARK and position in (0, len(self.plan.tasks) - 1)
        release, durations = self._extent(node)
        start_due = self._due(timing.start_due)
        if timing.protected:
            release = self.axis.tick_at(self.logic.starts[node])
            start_due = release if start_due is None else min(start_due, release)
        return Activity(
            name=task.name if is_task else f"{task.name} ({role.value})",
            modes=tuple(self._modes(node, task, durations)) if is_task else (Mode(0),),
            calendar=self._calendar(timing.time) if any(durations) or not timing.pinned else None,
            release=release,
            finish_release=0 if timing.pinned else self._release(timing.finish_release),
            start_due=start_due,
            due=self._due(timing.due),
            pinned=timing.pinned,
            estimate=self._estimate(task, timing, durations[0]) if is_task else None,
            auxiliary=not is_task or (is_dummy and not any(durations)),
            protected=timing.protected,
            priority=task.priority - USUAL_PRIORITY,
        )

    def _extent(self, node: int) -> tuple[int, list[int]]:
        """The release and the durations. Pinned work spans from its actual start."""
        timing, axis = self.logic.timings[node], self.axis
        if timing.started and timing.finished:
            start = axis.tick_at(timing.started)
            return start, [axis.tick_at(timing.finished) - start]
        done = done_before(timing, self.logic.starts[node])
        durations = [(done + minutes) // axis.tick_minutes for minutes in timing.minutes]
        if timing.pinned and timing.started and timing.time:
            start = timing.time.next_start(timing.started) if durations[0] else timing.started
            return axis.tick_at(start), durations
        return self._release(timing.release), durations

    def _estimate(self, task: Task, timing: Timing, duration: int) -> Estimate | None:
        """Only what remains of started work is uncertain."""
        tick = self.axis.tick_minutes
        if timing.started is None:
            return task.estimate.scaled(1 / tick) if task.estimate else None
        remaining, whole = timing.minutes[0] // tick, task.modes[0].minutes
        if task.estimate and whole:
            ahead = task.estimate.scaled(remaining / whole)
        elif timing.pinned:
            low, high = spread_of(self.plan)
            ahead = Estimate(remaining * low / 100, remaining, remaining * high / 100)
        else:
            return None
        return Estimate(*(duration - remaining + each for each in ahead))

    def _modes(self, node: int, task: Task, durations: Sequence[int]) -> Iterator[Mode]:
        for number, (mode, duration) in enumerate(zip(task.modes, durations, strict=False)):
            use, needs = _amounts(mode, self._budgets), self.needs.get((node, number))
            timing, tick = self.logic.timings[node], self.axis.tick_minutes
            done = (
                duration
                if timing.finished
                else done_before(timing, self.logic.starts[node]) // tick
            )
            if not duration or needs is None:
                yield Mode(
                    duration, _amounts(mode, self._renewables) if duration else (), use, (), done
                )
                continue
            held = sorted(self._parts(needs))
            demand = tuple(part[:2] for part in held if part.until - part.since == duration)
            parts = tuple(part for part in held if part.until - part.since < duration)
            yield Mode(duration, demand, use, parts, done)

    def _parts(self, needs: Mapping[str, Sequence[Need]]) -> Iterator[Part]:
        """Exact for the resources that constrain, and rounded outwards for the others."""
        tick = self.axis.tick_minutes
        for name in needs.keys() & self._renewables.keys():
            (index, supply), reached = self._renewables[name], 0
            for need in needs[name]:
                since, until = max(reached, int(need.since // tick)), math.ceil(need.until / tick)
                if since < until:
                    yield Part(index, supply.scaled(need.units), since, until)
                    reached = until

    def _release(self, release: Release | None) -> int:
        return max(0, self.axis.tick_at(release.at)) if release else 0

    def _due(self, due: Due | None) -> int | None:
        return max(0, self.axis.tick_at(due.at)) if due else None

    def _link(self, arc: LaggedArc) -> Link:
        if arc.time is None and not (arc.link and arc.link.stretches):
            return Link(arc.source, arc.target, arc.kind)
        tick, lags = self.axis.tick_minutes, arc.mode_lags
        return Link(
            arc.source,
            arc.target,
            arc.kind,
            arc.lag // tick,
            None if arc.time is self.axis.time else self._calendar(arc.time),
            arc.link is not None and arc.link.maximal,
            tuple(tuple(lag // tick for lag in row) for row in lags) if lags else None,
            arc.link is not None and arc.link.stretches,
        )

    def _calendar(self, time: WorkingTime | None) -> int | None:
        if time is None or (time is self.axis.time and self._own_period(time) is None):
            return None
        return self._numbers.setdefault(time, len(self._numbers))

    def _own_period(self, time: WorkingTime) -> int | None:
        minutes = self.framed.frame.calendars.period(time)
        return None if minutes == self.axis.period_minutes else minutes // self.axis.tick_minutes

    def _work_calendar(self, time: WorkingTime) -> WorkCalendar:
        horizon = self.framed.frame.calendars_end(self.axis.origin)
        return WorkCalendar(self.axis.ticks_worked(time, horizon), self._own_period(time))

    def _renewable(self, supply: Supply) -> Renewable:
        steps = capacity_in_ticks(supply, self.axis)
        capacity = tuple((tick, supply.scaled(units)) for tick, units in steps)
        return Renewable(supply.resource.name, capacity if supply.constrains else None, supply.unit)


def spread_of(plan: Plan) -> Spread:
    return Options(estimates=plan.settings.estimates).spread


def capacity_in_ticks(supply: Supply, axis: Axis) -> list[tuple[int, float]]:
    return [(max(0, axis.tick_at(since)), units) for since, units in supply.steps]


def _numbered(supplies: Sequence[Supply]) -> dict[str, tuple[int, Supply]]:
    return {supply.resource.name: (index, supply) for index, supply in enumerate(supplies)}


def _amounts(
    mode: TaskMode, supplies: Mapping[str, tuple[int, Supply]]
) -> tuple[tuple[int, int], ...]:
    amounts: dict[int, int] = {}
    for each in mode.assignments if supplies else ():
        if each.units > 0 and each.resource in supplies:
            index, supply = supplies[each.resource]
            amounts[index] = amounts.get(index, 0) + supply.scaled(each.units)
    return tuple(sorted(amounts.items()))
