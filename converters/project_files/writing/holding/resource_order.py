"""The order in which tasks have their resources, as links.

Each task takes its units from tasks that have finished with them: from those that it follows
anyway, then from units that nobody has had, and only then from others, to which it is linked.
A task that uses its float in the planner's program then takes nobody's crew.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from keelplan._plan.link_graph import build_network, order_and_loops
from keelplan._plan.plan import TaskKind, TaskLink
from keelplan._plan.working_time import instant_of
from keelplan._result.result import ResourceUse
from keelplan._solve.task_times import Timing
from keelplan.solver.model.instance import LinkKind

from .ancestry import Ancestry
from .draft import FileDraft

MOST_LINKS = 24
"""Into one task. The note that marks them as ours has no room for more."""
_ROUNDING = 1e-6


class _Claim(NamedTuple):
    """A task's need of a resource. One without a resource is the task's start."""

    since: int
    rank: int
    resource: str
    node: int
    until: int = 0
    units: float = 0.0


class _Pool:
    """One resource's units, and which task had them last."""

    def __init__(self, use: ResourceUse) -> None:
        self._changes = [instant_of(step.since.date) for step in use.steps if step.since.date]
        self._capacities = [step.capacity or 0.0 for step in use.steps]
        self._busy: list[tuple[int, int, float]] = []
        self.idle: dict[int, float] = {}
        """By the node that had them, longest idle first."""
        self.unused = 0.0

    def advance(self, now: int) -> None:
        while self._busy and self._busy[0][0] <= now:
            _, node, units = heapq.heappop(self._busy)
            self.idle[node] = self.idle.get(node, 0) + units
        capacity = self._capacities[max(0, bisect_right(self._changes, now) - 1)]
        self.unused = capacity - sum(self.idle.values()) - sum(each[2] for each in self._busy)
        while self.unused < -_ROUNDING and self.idle:  # The capacity has fallen.
            self.unused = -self.take(next(iter(self.idle)), -self.unused)

    def take(self, giver: int, wanted: float) -> float:
        """Returns how many units are still wanted."""
        taken = min(wanted, self.idle[giver])
        self.idle[giver] -= taken
        if self.idle[giver] < _ROUNDING:
            del self.idle[giver]
        return wanted - taken

    def hold(self, claim: _Claim) -> None:
        heapq.heappush(self._busy, (claim.until, claim.node, claim.units))


def add_resource_order(draft: FileDraft, scarce: Sequence[ResourceUse]) -> None:
    """Link the tasks that hand units of these resources on."""
    if scarce:
        _Handing(draft, scarce).run()
        _break_loops(draft)


class _Handing:
    def __init__(self, draft: FileDraft, scarce: Sequence[ResourceUse]) -> None:
        recalculation = draft.recalculated()
        self._draft, self._logic = draft, recalculation.logic
        self._ancestry = Ancestry(draft, recalculation)
        self._pools = {use.name: _Pool(use) for use in scarce}

    def run(self) -> None:
        tasks = [node for node in self._logic.order if node < len(self._draft.tasks)]
        claims = (claim for rank, node in enumerate(tasks) for claim in self._claims(rank, node))
        for claim in sorted(claims):
            if claim.resource:
                self._serve(claim, self._pools[claim.resource])
            else:
                self._ancestry.visit(claim.node)
                self._follow_cause(claim.node)

    def _claims(self, rank: int, node: int) -> Iterator[_Claim]:
        timing: Timing = self._logic.timings[node]
        start, finish = self._draft.instants[node]
        yield _Claim(start, rank, "", node)
        if timing.time is None:
            return
        time, left = timing.time, timing.minutes[0]
        begun = time.work_before(finish) - left if timing.running else time.work_before(start)
        for use in self._draft.tasks[node].modes[0].assignments:
            end = left if use.minutes is None else min(left, round(use.delay + use.minutes))
            if use.resource in self._pools and use.units > 0 and end > use.delay:
                since = max(start, time.start_at(begun + round(use.delay)))
                yield _Claim(
                    since, rank, use.resource, node, time.finish_at(begun + end), use.units
                )

    def _follow_cause(self, node: int) -> None:
        """Link it to the task for whose resource it waits, even if that has not finished."""
        draft, cause = self._draft, self._draft.causes[self._draft.tasks[node].id]
        giver = draft.nodes.get(cause.task or "")
        if giver is None or not cause.resource or self._ancestry.by_start[node] >> giver & 1:
            return
        (begun, ended), start = draft.instants[giver], draft.instants[node][0]
        if ended <= start:
            self._link(giver, node)
        elif begun <= start and cause.kind == "resource" and not draft.tasks[giver].actuals:
            self._link(giver, node, LinkKind.SS)

    def _serve(self, claim: _Claim, pool: _Pool) -> None:
        pool.advance(claim.since)
        wanted = self._from_ancestors(claim.node, pool, claim.units) - max(pool.unused, 0)
        while wanted > _ROUNDING and pool.idle:
            enough = (node for node, units in pool.idle.items() if units > wanted - _ROUNDING)
            giver = next(enough, max(pool.idle, key=pool.idle.__getitem__))
            if self._draft.instants[giver][1] <= self._draft.instants[claim.node][0]:
                self._link(giver, claim.node)
            wanted = self._from_ancestors(claim.node, pool, pool.take(giver, wanted))
        pool.hold(claim)

    def _from_ancestors(self, node: int, pool: _Pool, wanted: float) -> float:
        """The latest give first, since what has been idle for longer suits more tasks."""
        before = self._ancestry.by_start[node]
        for giver in [giver for giver in reversed(pool.idle) if before >> giver & 1]:
            wanted = pool.take(giver, wanted)
        return wanted

    def _link(self, giver: int, node: int, kind: LinkKind = LinkKind.FS) -> None:
        draft, task = self._draft, self._draft.tasks[node]
        link = TaskLink(draft.tasks[giver].id, kind)
        has_room = len(draft.links_of(task)) < len(task.links) + MOST_LINKS
        if has_room and not task.actuals and giver != node and draft.can_add(task, link):
            draft.swap(task, None, link)
            if kind is LinkKind.FS:
                self._ancestry.link(giver, node)


def _break_loops(draft: FileDraft) -> None:
    """A lead or a link to a finish can lead back in time, so a new link may close a loop.

    The programs also see loops through inactive tasks and level of effort.
    """
    own = {task.id: task for task in draft.plan.tasks}
    while True:
        tasks = [
            task if task.kind is TaskKind.SUMMARY else replace(task, kind=TaskKind.TASK)
            for task in draft.with_links()
        ]
        network = build_network(tasks)
        loops = [
            [(own[tasks[network.nodes[arc.target].position].id], arc.link) for arc in loop]
            for loop in order_and_loops(network, most_loops=len(tasks))[1]
        ]
        ours = [[each for each in loop if draft.is_added(*each)] for loop in loops]
        if not any(ours):
            return
        for (task, link), *_ in filter(None, ours):
            draft.swap(task, link, None)
