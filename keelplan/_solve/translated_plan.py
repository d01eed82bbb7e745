"""A plan in the solver's terms, with what it takes to read the solver's answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from keelplan.solver.model.instance import Instance, Part
from keelplan.solver.model.options import Options

from .._plan.date_frame import FramedPlan
from .._plan.plan import Task
from .._plan.problems import Problem
from .._plan.settings import Settings
from .._record.carrying import Carried
from .logic import Logic
from .supplies import Supply
from .task_times import Due
from .time_axis import Axis


@dataclass(frozen=True)
class PeopleChosen:
    """What choosing the people has settled. The plan to solve has those tasks in one mode each."""

    tasks: Mapping[str, Task]
    """By ID, with all their modes, and with the people in the one that was chosen."""
    settings: Settings
    """As they were given."""
    modes: Mapping[str, int]
    """By ID, from 0, where that is not the first."""
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Translation(FramedPlan):
    """Activities are the scheduled tasks in input order, and then any auxiliary nodes."""

    instance: Instance
    options: Options
    warnings: tuple[Problem, ...] = ()
    axis: Axis
    logic: Logic
    renewables: Sequence[Supply]
    """In step with the instance's."""
    consumables: Sequence[Supply]
    """Materials and money. Those that constrain are the instance's budgets, in order."""
    ends: Mapping[int, int] = field(default_factory=dict)
    """For running work whose finish waits for a link, the auxiliary node at which it ends."""
    due: Due | None = None
    """When the whole project is required to end."""
    carried: Carried | None = None
    """Set if the plan carries on from a previous result."""
    staffing: PeopleChosen | None = None
    as_stored: "Translation | None" = None
    """Set where the planner's own program bends links that the instance keeps. It gives the
    unlevelled dates, which are there to be compared with that program's."""

    others: Mapping[int, Task] = field(default_factory=dict)
    """For one project of a portfolio, the tasks of the others that its solution names."""

    @cached_property
    def tasks(self) -> tuple[Task, ...]:
        """The scheduled tasks: task i is activity i."""
        return tuple(task for task in self.plan.tasks if task.kind.scheduled)

    @cached_property
    def activity_of(self) -> Mapping[str, int]:
        """By task ID."""
        return {task.id: activity for activity, task in enumerate(self.tasks)}

    @cached_property
    def fixed_modes(self) -> Mapping[str, int]:
        """By ID, the planner's number, from 0, of a later mode that is the task's only one here."""
        started = self.carried.started_modes if self.carried else {}
        return {**(self.staffing.modes if self.staffing else {}), **started}

    @property
    def time_limit(self) -> float | None:
        """What choosing the people has left of it."""
        limit = self.plan.settings.time_limit
        return max(limit / 20, limit - self.staffing.seconds) if limit and self.staffing else limit

    def task_of(self, activity: int) -> Task:
        """The task, or for a summary's node the summary."""
        return self.others.get(activity) or self.plan.tasks[self.network.nodes[activity].position]

    def end_of(self, activity: int) -> int:
        """The activity whose finish is this one's task's."""
        return self.ends.get(activity, activity)

    def held(self, activity: int, mode: int, start: int, finish: int) -> list[Part]:
        """What an activity holds between these ticks, with each part in ticks of the axis."""
        chosen, axis = self.instance.activities[activity].modes[mode], self.axis
        time = self.logic.timings[activity].time if chosen.parts else None
        if time is None:
            return [Part(*each, start, finish) for each in chosen.demand]
        tick, begun = axis.tick_minutes, time.work_before(axis.start_instant(start))
        duration = (time.work_before(axis.finish_instant(finish)) - begun) // tick
        return [
            part._replace(
                since=axis.tick_at(time.start_at(begun + part.since * tick)),
                until=axis.tick_at(time.finish_at(begun + part.until * tick)),
            )
            for part in chosen.held(duration - chosen.duration)
        ]

    def ids_of(self, activities: Sequence[int]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.task_of(activity).id for activity in activities))
