"""The plan's links as a graph, in which a few extra nodes stand in for summaries."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from keelplan.solver.model.instance import LinkKind

from .plan import ConstraintKind, Task, TaskKind, TaskLink

START_DUES = (ConstraintKind.START_NO_LATER, ConstraintKind.MUST_START)
FINISH_DUES = (ConstraintKind.FINISH_NO_LATER, ConstraintKind.MUST_FINISH)


class Role(Enum):
    """What a node stands for. All but the first are instants of a summary."""

    TASK = "task"
    START_GATE = "earliest start"
    """No task under the summary starts before it."""
    FINISH_GATE = "earliest finish"
    """No task under the summary finishes before it."""
    FIRST_START = "start"
    LAST_FINISH = "finish"


class Node(NamedTuple):
    position: int
    """Of its task, in the plan."""
    role: Role


class Arc(NamedTuple):
    source: int
    target: int
    kind: LinkKind
    link: TaskLink | None = None
    """None between a summary and what lies under it."""


@dataclass(frozen=True)
class LinkGraph:
    nodes: Sequence[Node]
    """The scheduled tasks in input order, and then the summaries' nodes."""
    arcs: Sequence[Arc]
    parents: Sequence[int | None]
    """For each task of the plan, the position of its summary."""
    left_out: Sequence[int]
    """The positions of tasks that lose a link, because one end of it is not scheduled."""

    @cached_property
    def order_and_loops(self) -> tuple[list[int], list[list[Arc]]]:
        """As the function of that name gives them, worked out once."""
        return order_and_loops(self)


def parents_of(tasks: Sequence[Task]) -> list[int | None]:
    parents: list[int | None] = []
    above: list[int] = []
    for position, task in enumerate(tasks):
        while above and tasks[above[-1]].level >= task.level:
            above.pop()
        parents.append(above[-1] if above else None)
        if task.kind is TaskKind.SUMMARY:
            above.append(position)
    return parents


def build_network(tasks: Sequence[Task]) -> LinkGraph:
    """Links to tasks that do not exist are passed over."""
    parents = parents_of(tasks)
    present = _present(tasks, parents)
    mixed = _on_several_calendars(tasks, parents, present)
    nodes = _Nodes(tasks)
    positions = {task.id: position for position, task in enumerate(tasks)}
    scheduled = {key: nodes.of_task.get(position) for key, position in positions.items()}
    arcs, left_out = [], []
    for position, task in enumerate(tasks):
        own = nodes.of_task.get(position)
        for link in task.links:
            if own is not None and (other := scheduled.get(link.predecessor)) is not None:
                arcs.append(Arc(other, own, link.kind, link))
                continue
            source = positions.get(link.predecessor)
            if source is not None and present[source] and present[position]:
                leaves, enters = _ROLES[link.kind]
                lagged = link.lag.amount and not link.lag.elapsed
                arcs += [
                    Arc(nodes.of(source, leaves), nodes.of(target, enters), link.kind, link)
                    for target in (_opened(position, mixed) if lagged else [position])
                ]
            elif source is not None:
                left_out.append(source if present[position] else position)
    for position, (task, parent) in enumerate(zip(tasks, parents, strict=True)):
        if present[position]:
            for role in _due_roles(task):
                nodes.of(position, role)
            if parent is not None:
                arcs += nodes.arcs_with_summary(position, parent)
    return LinkGraph(nodes.all, arcs, parents, sorted(set(left_out)))


_ROLES = {
    LinkKind.FS: (Role.LAST_FINISH, Role.START_GATE),
    LinkKind.SS: (Role.FIRST_START, Role.START_GATE),
    LinkKind.FF: (Role.LAST_FINISH, Role.FINISH_GATE),
    LinkKind.SF: (Role.FIRST_START, Role.FINISH_GATE),
}


class _Nodes:
    """Numbers the nodes, making a summary's only when they are asked for."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.all = [Node(at, Role.TASK) for at, task in enumerate(tasks) if task.kind.scheduled]
        self.of_task = {node.position: index for index, node in enumerate(self.all)}
        self._of_summary: dict[int, dict[Role, int]] = {}

    def of(self, position: int, role: Role) -> int:
        if position in self.of_task:
            return self.of_task[position]
        made = self._of_summary.setdefault(position, {})
        if role not in made:
            made[role] = len(self.all)
            self.all.append(Node(position, role))
        return made[role]

    def arcs_with_summary(self, position: int, summary: int) -> Iterator[Arc]:
        for role, outer in self._of_summary.get(summary, {}).items():
            inner = self.of(position, role)
            kind = LinkKind.SS if role in (Role.START_GATE, Role.FIRST_START) else LinkKind.FF
            is_gate = role in (Role.START_GATE, Role.FINISH_GATE)
            yield Arc(outer, inner, kind) if is_gate else Arc(inner, outer, kind)


def _present(tasks: Sequence[Task], parents: Sequence[int | None]) -> list[bool]:
    """Which tasks are scheduled, or are summaries of any that are."""
    present = [task.kind.scheduled for task in tasks]
    for position in reversed(range(len(tasks))):
        if present[position] and (parent := parents[position]) is not None:
            present[parent] = True
    return present


def _on_several_calendars(
    tasks: Sequence[Task], parents: Sequence[int | None], present: Sequence[bool]
) -> dict[int, list[int]]:
    """The summaries under which some task has another calendar, each with its children."""
    children: dict[int, list[int]] = {}
    mixed: dict[int, list[int]] = {}
    for position in reversed(range(len(tasks))):
        if present[position] and (parent := parents[position]) is not None:
            children.setdefault(parent, []).append(position)
            if position in mixed or tasks[position].calendar != tasks[parent].calendar:
                mixed[parent] = children[parent]
    return mixed


def _opened(position: int, mixed: Mapping[int, Sequence[int]]) -> list[int]:
    """What a lag into a task or summary must enter, to count on each task's own calendar."""
    if position not in mixed:
        return [position]
    return [inner for child in reversed(mixed[position]) for inner in _opened(child, mixed)]


def _due_roles(task: Task) -> Iterator[Role]:
    kinds = [constraint.kind for constraint in task.constraints]
    if any(kind in START_DUES for kind in kinds):
        yield Role.FIRST_START
    if task.deadline or any(kind in FINISH_DUES for kind in kinds):
        yield Role.LAST_FINISH


def order_and_loops(network: LinkGraph, most_loops: int = 20) -> tuple[list[int], list[list[Arc]]]:
    """The nodes with sources before targets, and the loops that stand in the way of that.

    Maximal links do not count. The loops share no node, and each lists its arcs in order.
    """
    into: list[list[Arc]] = [[] for _ in network.nodes]
    targets: list[list[int]] = [[] for _ in network.nodes]
    for arc in network.arcs:
        source, target, _, link = arc
        if link is None or not link.maximal:
            into[target].append(arc)
            targets[source].append(target)
    waiting = [len(arcs) for arcs in into]
    ready = [node for node, count in enumerate(waiting) if count == 0]
    order: list[int] = []
    loops: list[list[Arc]] = []
    while True:
        for node in ready:
            for target in targets[node]:
                waiting[target] -= 1
                if waiting[target] == 0:
                    ready.append(target)
        order += ready
        if len(order) == len(into) or len(loops) == most_loops:
            return order, loops
        loops.append(_loop_among(into, waiting))
        ready = [arc.target for arc in loops[-1]]
        for node in ready:
            waiting[node] = 0


def _loop_among(into: Sequence[Sequence[Arc]], waiting: Sequence[int]) -> list[Arc]:
    """Walk back from a node that still waits, until the walk meets itself."""
    node = next(node for node, count in enumerate(waiting) if count > 0)
    walked: dict[int, Arc] = {}
    while node not in walked:
        walked[node] = next(arc for arc in into[node] if waiting[arc.source] > 0)
        node = walked[node].source
    loop = list(walked.values())[list(walked).index(node) :][::-1]
    first = min(range(len(loop)), key=lambda index: loop[index].source)
    return loop[first:] + loop[:first]
