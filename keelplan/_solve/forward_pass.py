"""Which links the solver gets, decided in one forward pass over the network.

Three things cannot be handed over as they stand. A summary's start is the least of its tasks'
starts, which no link can say, so it is tied to the task that starts first in this pass. The start
of running work is a fact, so a link from it becomes a release. And started work is free of its
links, but for those that its remaining work may have to wait for. It is pinned, and so has first
claim on its resources, unless it waits for work that has yet to be placed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from keelplan.solver.model.instance import LinkKind

from .._plan.date_frame import Frame, FramedPlan
from .._plan.held_by import HeldBy
from .._plan.link_graph import LinkGraph, Role
from .._plan.plan import Plan, Rules, Task, TaskKind
from .._plan.working_time import WorkingTime, instant_of
from .link_lags import LaggedArc, lagged_arcs
from .logic import Logic
from .task_times import (
    Release,
    Timing,
    is_as_late_as_possible,
    latest,
    overriding_release,
    timings_of,
)

_TOP_PRIORITY = HeldBy("date", "Priority 1000, which keeps its dates")


def resolve(framed: FramedPlan, as_stored: bool) -> Logic:
    """With `as_stored`, constraints win over links wherever they do in the stored plan."""
    network, timings = framed.network, timings_of(framed)
    count = len(timings)
    into: list[list[LaggedArc]] = [[] for _ in range(count)]
    maximal: list[LaggedArc] = []
    for arc in lagged_arcs(framed, timings):
        (maximal if arc.link and arc.link.maximal else into[arc.target]).append(arc)
    logic = Logic(network.order_and_loops[0], timings, into, [0] * count, [0] * count)
    forward = _ForwardPass(framed.plan, network, framed.frame, logic, as_stored)
    for node in logic.order:
        forward.visit(node)
    _cut_off_unused(network, logic)
    for arc in maximal:
        (logic.maximal if _can_hold(logic, arc) else logic.dropped).append(arc)
    return logic


def _cut_off_unused(network: LinkGraph, logic: Logic) -> None:
    """A summary's node that binds nothing must not lengthen the schedule."""
    unused = {node for node, (_, role) in enumerate(network.nodes) if role is not Role.TASK}
    for node in reversed(logic.order) if unused else ():
        if node in unused and not (logic.timings[node].start_due or logic.timings[node].due):
            logic.into[node].clear()
            logic.timings[node] = Timing()
            logic.starts[node] = logic.finishes[node] = 0
        unused.difference_update([arc.source for arc in logic.into[node]])


def _can_hold(logic: Logic, maximal: LaggedArc) -> bool:
    source, target = logic.timings[maximal.source], logic.timings[maximal.target]
    start_is_elsewhere = source.running and not source.pinned
    return target.started is None and (maximal.kind.from_finish or not start_is_elsewhere)


def _held_at(start: int, timing: Timing) -> Timing:
    """Nor may a protected task come sooner than it does before levelling."""
    own = timing.release.at if timing.release else 0
    if start <= (timing.time.next_start(own) if timing.time else own):
        return timing
    return replace(timing, release=Release(start, _TOP_PRIORITY))


@dataclass
class _ForwardPass:
    plan: Plan
    network: LinkGraph
    frame: Frame
    logic: Logic
    as_stored: bool
    _visited: int = 0
    _fixed: set[int] = field(default_factory=set)
    """The nodes that no schedule can move."""
    _unmet: dict[int, list[LaggedArc]] = field(default_factory=dict)
    """For finished tasks under retained logic, the links from work that is still to be done."""

    def visit(self, node: int) -> None:
        logic, role = self.logic, self.network.nodes[node].role
        self._visited = node
        timing, arcs = logic.timings[node], logic.into[node]
        if role is not Role.TASK and timing.release:
            timing, arcs = self._as_typed(node, timing, arcs)
        elif role is Role.FIRST_START:
            arcs = [self._first_to_start(node, arcs)]
        elif timing.running and self._overrides_progress:
            arcs = [arc for arc in arcs if arc.kind.to_finish]
        retained = self._retained(arcs) if self._has_progress and self._owner.retained_logic else []
        if timing.started and timing.finished:
            self._finish(node, timing.started, timing.finished, arcs + retained)
            return
        if self._has_progress:
            timing, arcs = self._without_facts(timing, arcs, retained)
        if timing.running:
            arcs = [arc for arc in arcs if self._may_hold_back(arc, timing)]
            timing = replace(timing, pinned=not arcs or self._keeps_resources(node, arcs))
        elif role is Role.TASK and (timing.start_due or timing.due):
            timing, arcs = self._with_override(node, timing, arcs)
        elif timing.time and not any(timing.minutes):
            timing = self._yielding_milestone(node, timing, arcs)
        logic.timings[node], logic.into[node] = timing, arcs
        logic.starts[node], logic.finishes[node] = logic.earliest(timing, arcs)
        if timing.protected:
            logic.timings[node] = _held_at(logic.starts[node], timing)
        if timing.pinned or role is not Role.TASK:
            known = [arc for arc in arcs if arc.source in self._fixed]
            if timing.pinned and arcs:
                logic.starts[node] = logic.earliest(timing, known)[0]
            if len(known) == len(arcs):
                self._fixed.add(node)

    @property
    def _owner(self) -> Plan:
        """The plan whose rules hold for the node that is being visited."""
        return self.plan.owner(self._task(self._visited))

    @property
    def _dates(self) -> Frame:
        return self.frame.of(self._task(self._visited))

    @cached_property
    def _has_progress(self) -> bool:
        return any(timing.started for timing in self.logic.timings)

    @property
    def _overrides_progress(self) -> bool:
        """P6's Progress Override: work that has started goes on without waiting."""
        return self._owner.rules is Rules.PRIMAVERA and not self._owner.retained_logic

    def _without_facts(
        self, timing: Timing, arcs: Sequence[LaggedArc], retained: Sequence[LaggedArc]
    ) -> tuple[Timing, list[LaggedArc]]:
        """Links from where running work started, or is pinned to resume, become releases."""
        kept = []
        for arc in arcs:
            if self._leaves_a_running_start(arc):
                timing = self._released_by(arc, self._begun(arc), timing)
            else:
                kept.append(arc)
        for arc in retained:
            if self._leaves_a_running_start(arc) and self.logic.timings[arc.source].pinned:
                timing = self._released_by(arc, self._end(arc), timing)
            else:
                kept.append(arc)
        return timing, kept

    def _keeps_resources(self, node: int, arcs: Sequence[LaggedArc]) -> bool:
        """Whether running work has resources, and it is known when it goes on with them."""
        return bool(self._task(node).modes[0].assignments) and all(
            arc.kind.to_finish or arc.source in self._fixed for arc in arcs
        )

    def _finish(self, node: int, start: int, finish: int, arcs: Sequence[LaggedArc]) -> None:
        logic = self.logic
        logic.starts[node], logic.finishes[node], logic.into[node] = start, finish, []
        self._fixed.add(node)
        if not self.plan.actual_dates:
            self._unmet[node] = [arc for arc in arcs if self._is_ahead(arc)]

    def _task(self, node: int) -> Task:
        return self.plan.tasks[self.network.nodes[node].position]

    def _end(self, arc: LaggedArc) -> int:
        return (self.logic.finishes if arc.kind.from_finish else self.logic.starts)[arc.source]

    def _begun(self, arc: LaggedArc) -> int:
        return self.logic.timings[arc.source].started or self.logic.starts[arc.source]

    def _first_to_start(self, node: int, arcs: Sequence[LaggedArc]) -> LaggedArc:
        first = min(arcs, key=self._begun)
        inside = {arc.source for arc in arcs}
        could_lead = sum(
            not any(arc.source in inside for arc in self.logic.into[source]) for source in inside
        )
        has_begun = first.source in self._fixed or self.logic.timings[first.source].started
        if could_lead > 1 and not has_begun:
            self.logic.guessed.append(node)
        return first

    def _as_typed(
        self, node: int, timing: Timing, arcs: list[LaggedArc]
    ) -> tuple[Timing, list[LaggedArc]]:
        """A link leaves a manual summary at its typed date, wherever the tasks under it are.

        The levelled schedules also wait for those tasks, or no delay among them would be felt.
        """
        summary, time = self._task(node), self.frame.calendars.of_project(self._task(node))
        typed = timing.release.at if timing.release else 0
        if self.network.nodes[node].role is Role.FIRST_START:
            first = min(arcs, key=self._begun)
            if self.logic.timings[first.source].started:
                return replace(timing, release=None), [first]
            if not summary.links and time.between(typed, self._begun(first)) > 0:
                return timing, []
            arcs = [self._first_to_start(node, arcs)]
        kept = [arc for arc in arcs if time.between(typed, self._end(arc)) <= 0]
        if len(kept) == len(arcs) or node not in self._linked_from:
            return timing, arcs
        self.logic.overriding.append(node)
        return timing, kept if self.as_stored else arcs

    @cached_property
    def _linked_from(self) -> set[int]:
        return {arc.source for arc in self.network.arcs if arc.link}

    def _leaves_a_running_start(self, arc: LaggedArc) -> bool:
        return self.logic.timings[arc.source].running and not arc.kind.from_finish

    def _is_ahead(self, arc: LaggedArc) -> bool:
        """Whether the end that it leaves has yet to come."""
        source, waits = self.logic.timings[arc.source], bool(self.logic.into[arc.source])
        return not source.pinned or waits or (source.running and arc.kind.from_finish)

    def _released_by(self, arc: LaggedArc, start: int, timing: Timing) -> Timing:
        source = self._task(arc.source)
        held_by = HeldBy("link", f'Link from the start of "{source.name}"', source.id)
        release = Release(arc.after(start), held_by)
        if arc.kind.to_finish:
            return replace(timing, finish_release=latest(timing.finish_release, release))
        return replace(timing, release=latest(timing.release, release))

    def _retained(self, arcs: Sequence[LaggedArc]) -> list[LaggedArc]:
        """What work done out of sequence should have waited for, its successors still wait for."""
        found: dict[tuple[int, LinkKind, int], LaggedArc] = {}
        for arc in arcs:
            if self.plan.lag_from_actual_start and arc.kind is LinkKind.SS:
                continue
            carried = [
                unmet._replace(
                    target=arc.target, kind=LinkKind(unmet.kind[0] + arc.kind[1]), mode_lags=None
                )
                for unmet in self._unmet.get(arc.source, ())
            ]
            if self._leaves_a_running_start(arc) and self._is_ahead(arc):
                carried.append(self._from_remaining_work(arc))
            found.update(((each.source, each.kind, each.lag), each) for each in carried)
        return list(found.values())

    def _from_remaining_work(self, arc: LaggedArc) -> LaggedArc:
        """The link from where the work resumes, with what is left of its lag."""
        started = self._begun(arc)
        passed = arc.time.between(started, self._dates.status or started) if arc.time else 0
        return arc._replace(lag=max(0, arc.lag - max(0, passed)), mode_lags=None)

    def _may_hold_back(self, arc: LaggedArc, running: Timing) -> bool:
        return arc.source not in self._fixed or (
            self.logic.earliest(running, [arc]) > self.logic.earliest(running, [])
        )

    def _with_override(
        self, node: int, timing: Timing, arcs: list[LaggedArc]
    ) -> tuple[Timing, list[LaggedArc]]:
        release = overriding_release(self._owner, self._dates, self._task(node))
        kept = [arc for arc in arcs if not (release and self._is_broken_as_stored(arc))]
        if len(kept) == len(arcs):
            return timing, arcs
        self.logic.overriding.append(node)
        return (replace(timing, release=release), kept) if self.as_stored else (timing, arcs)

    def _yielding_milestone(self, node: int, timing: Timing, arcs: Sequence[LaggedArc]) -> Timing:
        """A start milestone that is as late as possible holds up no successor.

        P6 shows it on Monday morning even if one starts on Saturday. To its own calendar Friday
        evening is the same moment, so it is put there, unless something else holds it.
        """
        task, time, release = self._task(node), timing.time, timing.release
        is_late = len(task.constraints) == 1 and is_as_late_as_possible(task)
        if not (is_late and time and release and task.kind is TaskKind.START_MILESTONE):
            return timing
        evening = time.finish_at(time.work_before(release.at))
        by_links = self.logic.earliest(replace(timing, release=None), arcs)[0]
        is_free = max(by_links, self._dates.start, self._dates.status or 0) <= evening
        if is_free and self._times_after.get(node, set()) - {time, None}:
            return replace(timing, time=None, release=release._replace(at=evening))
        return timing

    @cached_property
    def _times_after(self) -> dict[int, set[WorkingTime | None]]:
        """For each node, the calendars of its successors and of the lags to them."""
        times: dict[int, set[WorkingTime | None]] = {}
        for arc in self.logic.arcs():
            times.setdefault(arc.source, set()).update(
                (arc.time, self.logic.timings[arc.target].time)
            )
        return times

    def _is_broken_as_stored(self, arc: LaggedArc) -> bool:
        source, target = self._task(arc.source), self._task(arc.target)
        leaves = source.stored_finish if arc.kind.from_finish else source.stored_start
        enters = target.stored_finish if arc.kind.to_finish else target.stored_start
        bound = arc.after(instant_of(leaves) if leaves and arc.link else self._end(arc))
        own = self.frame.calendars.own(target)
        return enters is not None and own.between(instant_of(enters), bound) > 0
