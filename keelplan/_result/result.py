"""The result in a planner's terms, as every writer takes it. Amounts of time are periods."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from .._plan.held_by import HeldBy
from .._plan.moment import Moment
from .._plan.phrasing import Phrasing
from .._plan.plan import Plan
from .._plan.problems import Problem
from .._plan.record import Record
from .._plan.skills import Place
from .forecast import FinishForecast
from .health import Health
from .project_standing import ProjectStanding
from .update import Update

if TYPE_CHECKING:  # it needs numpy, which `--help` does without
    from .workload import Workload

_SHORT_PLAN_MINUTES = 5 * 8 * 60


@dataclass(frozen=True, slots=True)
class ScheduledTask:
    id: str
    name: str
    mode: int
    """From 1, in input order."""
    order: int
    """Its place, from 1, in the activity list that was decoded."""
    start: Moment
    finish: Moment
    duration: float
    """Work from start to finish. In the buffered schedule it includes the buffer."""
    slack: float
    """Total float, with resource waits as links."""
    critical: bool
    held_by: HeldBy
    moved: float | None = None
    """How much later it starts than in the stored plan, if that has dates."""
    late: float = 0.0
    """How far it misses its required date."""
    assigned: tuple[Place, ...] = ()
    """The skill and the person in each of its places."""


class Span(NamedTuple):
    start: Moment
    finish: Moment


class UseStep(NamedTuple):
    """Demand and capacity, in whole units, from this moment until the next step."""

    since: Moment
    demand: float
    capacity: float | None


@dataclass(frozen=True, slots=True)
class ResourceUse:
    name: str
    levelled: bool
    steps: tuple[UseStep, ...]
    """From the project's start. The last has no demand."""
    work: "Workload" = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class BudgetUse:
    name: str
    used: float
    limit: float | None


@dataclass(frozen=True)
class PlanSchedule:
    finish: Moment
    robustness: float
    tasks: tuple[ScheduledTask, ...]
    """The scheduled tasks, in input order."""
    summaries: dict[str, Span]
    """By ID, for each summary with a scheduled task under it."""
    resources: tuple[ResourceUse, ...]
    """The work resources that any mode uses, in the same order in every schedule."""
    budgets: tuple[BudgetUse, ...]
    forecast: FinishForecast | None = None

    @property
    def makespan(self) -> float:
        return self.finish.periods


@dataclass(frozen=True, slots=True)
class TaskBuffer:
    """One row of stage II: l, m, u, s, E, S and the buffer."""

    id: str
    low: float
    likely: float
    high: float
    slack: float
    excess: float
    entropy: float
    buffer: int
    """ceil(entropy), or 0 where a maximal lag left no room."""
    assumed: bool


@dataclass(frozen=True, slots=True)
class Bottleneck:
    """A resource that delays the baseline."""

    resource: str
    delay: float
    """How much sooner the baseline would finish with this resource unlimited."""
    waited: float
    """How long tasks wait for it, in all."""


@dataclass(frozen=True, slots=True)
class DateDifference:
    """A task whose unlevelled dates are not the stored ones."""

    id: str
    start_shift: float
    finish_shift: float
    reason: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """Stages that were not run are None."""

    plan: Plan
    """With the settings that were used."""
    start: Moment
    work_begins: Moment = Moment(0)
    """The status date, or the first work if that is later."""
    period_minutes: int
    unlevelled: PlanSchedule
    stored: dict[str, Span]
    """The dates in the input, by ID, for the tasks and summaries that have them."""
    differences: tuple[DateDifference, ...] = ()
    baseline: PlanSchedule | None = None
    lower_bound: Moment | None = None
    proven_optimal: bool = False
    bottlenecks: tuple[Bottleneck, ...] = ()
    """Costliest first."""
    buffered: PlanSchedule | None = None
    buffers: tuple[TaskBuffer, ...] = ()
    """In step with the schedules' tasks."""
    entropy: float | None = None
    entropy_deadline: Moment | None = None
    deadline: Moment | None = None
    """The entropy deadline, unless the settings chose another."""
    robust: PlanSchedule | None = None
    assumptions: tuple[str, ...] = ()
    """Sentences for the planner."""
    warnings: tuple[Problem, ...] = ()
    """Most pressing first."""
    health: Health | None = None
    """None for a benchmark file."""
    update: Update | None = None
    """Set if the result carries on from a previous one."""
    record: Record | None = None
    """For the next run to carry on from."""
    projects: tuple["Result", ...] = ()
    """In a portfolio's result, each project's own, from the same schedules and runs."""
    standing: ProjectStanding | None = None
    """Set in each of those."""

    @property
    def stored_finish(self) -> Moment | None:
        finishes = (span.finish for span in self.stored.values())
        return max(finishes, key=lambda finish: finish.periods, default=None)

    def length(self, schedule: PlanSchedule) -> float:
        """Of the work that remains."""
        return max(0.0, schedule.makespan - self.work_begins.periods)

    @property
    def phrasing(self) -> Phrasing:
        """How it speaks of time."""
        if self.start.date is None:
            return Phrasing(dated=False, timed=False, unit="period")
        minutes = self.period_minutes
        length = (self.baseline or self.unlevelled).makespan * minutes
        short = length <= _SHORT_PLAN_MINUTES
        if self.plan.settings.period_hours is None:
            return Phrasing(dated=True, timed=short, unit="working day")
        timed = short or minutes < self.plan.minutes_per_day
        return Phrasing(dated=True, timed=timed, unit="hour" if minutes == 60 else "period")
