"""The plan as the written file will hold it, while links and constraints are being chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from keelplan._plan.date_frame import FramedPlan, frame_of
from keelplan._plan.held_by import HeldBy
from keelplan._plan.link_graph import build_network
from keelplan._plan.plan import Constraint, ConstraintKind, Plan, Rules, Task, TaskLink
from keelplan._plan.working_time import instant_of
from keelplan._solve.forward_pass import resolve
from keelplan._solve.logic import Logic
from keelplan.solver.model.instance import LinkKind


@dataclass(frozen=True)
class Recalculation:
    """What links and constraints alone make of a plan. Node i is the i-th scheduled task."""

    framed: FramedPlan
    logic: Logic

    @staticmethod
    def of(plan: Plan) -> "Recalculation":
        framed = FramedPlan(plan, build_network(plan.tasks), frame_of(plan))
        return Recalculation(framed, resolve(framed, as_stored=False))

    @cached_property
    def nodes(self) -> dict[str, int]:
        """By the IDs of the scheduled tasks."""
        scheduled = (task for task in self.framed.plan.tasks if task.kind.scheduled)
        return {task.id: node for node, task in enumerate(scheduled)}

    def task(self, node: int) -> Task:
        """The task, or for a summary's node the summary."""
        return self.framed.plan.tasks[self.framed.network.nodes[node].position]


@dataclass
class FileDraft:
    plan: Plan
    """Each task has only its chosen mode, and the dates to be kept as its stored ones."""
    causes: Mapping[str, HeldBy]
    """By ID, what holds each scheduled task in the schedule."""
    pinned: set[str] = field(default_factory=set)
    """The tasks that get a constraint."""
    links: dict[str, tuple[TaskLink, ...]] = field(default_factory=dict)
    """All the links of the tasks that have gained a link or a lag."""

    @cached_property
    def tasks(self) -> list[Task]:
        """The scheduled ones, by node."""
        return [task for task in self.plan.tasks if task.kind.scheduled]

    @cached_property
    def nodes(self) -> dict[str, int]:
        return {task.id: node for node, task in enumerate(self.tasks)}

    @cached_property
    def instants(self) -> list[tuple[int, int]]:
        """The start and the finish to be kept, by node."""
        return [
            (instant_of(task.stored_start), instant_of(task.stored_finish))
            for task in self.tasks
            if task.stored_start and task.stored_finish
        ]

    def links_of(self, task: Task) -> tuple[TaskLink, ...]:
        return self.links.get(task.id, task.links)

    def is_added(self, task: Task, link: TaskLink | None) -> bool:
        """Whether it is a link of ours into this task, and not one of the planner's."""
        if link is None or link not in self.links.get(task.id, ()):
            return False
        return all(
            (own.predecessor, own.kind) != (link.predecessor, link.kind) for own in task.links
        )

    def can_add(self, task: Task, link: TaskLink) -> bool:
        """MS Project has one link between two tasks, and P6 one of each kind."""
        kinds = [link.kind] if self.plan.rules is Rules.PRIMAVERA else list(LinkKind)
        return not any(
            other.predecessor == link.predecessor and other.kind in kinds
            for other in self.links_of(task)
        )

    def swap(self, task: Task, old: TaskLink | None, new: TaskLink | None) -> None:
        """Add a link, remove one, or put one in another's place."""
        links = [new if link == old else link for link in self.links_of(task)]
        self.links[task.id] = tuple(filter(None, links if old else [*links, new]))

    def with_links(self) -> tuple[Task, ...]:
        return tuple(
            replace(task, links=self.links[task.id]) if task.id in self.links else task
            for task in self.plan.tasks
        )

    def recalculated(self) -> Recalculation:
        tasks = (_pinned(task) if task.id in self.pinned else task for task in self.with_links())
        return Recalculation.of(replace(self.plan, tasks=tuple(tasks)))


def _pinned(task: Task) -> Task:
    pin = Constraint(ConstraintKind.START_NO_EARLIER, task.stored_start)
    return replace(task, constraints=(pin,))
