"""The dated plan that every reader produces. Amounts of time are minutes; dates are local."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from keelplan.solver.model.instance import Estimate, LinkKind

from .change import Change
from .moment import Moment
from .problems import Problem, Where
from .record import Previous
from .register import LostDays, PlanRisk
from .settings import Settings

Hours = tuple[tuple[int, int], ...]
"""A day's working time: sorted (from, to) in minutes after midnight, at most 1440."""

OFFICE_HOURS: Hours = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))


@dataclass(frozen=True, slots=True)
class SpecialDays:
    """Days, `first` to `last` inclusive, that differ from the week. No hours means a holiday."""

    first: date
    last: date
    hours: Hours = ()
    name: str = ""


@dataclass(frozen=True, slots=True)
class Calendar:
    """Self-contained: readers fold parent calendars, work weeks and recurrences into it."""

    name: str = "Standard"
    week: tuple[Hours, ...] = (OFFICE_HOURS,) * 5 + ((), ())
    """Monday first."""
    special: tuple[SpecialDays, ...] = ()
    """Where two overlap, the later one in this list wins."""


class ResourceKind(StrEnum):
    WORK = "work"
    """People and equipment: renewable."""
    MATERIAL = "material"
    MONEY = "money"


FIXED_COST = "Fixed cost"
"""The name and the ID of the money resource that stands for the fixed costs and expenses of a
project file's tasks."""


@dataclass(frozen=True, slots=True)
class Availability:
    """A capacity from `start` until `end`. None is open-ended."""

    start: datetime | None
    end: datetime | None
    units: float


@dataclass(frozen=True, slots=True)
class Resource:
    name: str
    """Unique in the plan, ignoring case. Readers tell namesakes apart by their ID."""
    kind: ResourceKind = ResourceKind.WORK
    capacity: float | None = None
    """Units (1.0 is 100%) outside the `availability` rows; for materials and money, the budget.
    With None and no rows, the resource is reported but does not constrain."""
    availability: tuple[Availability, ...] = ()
    level: bool = True
    calendar: str | None = None
    id: str = ""
    """The unique ID in a project file."""
    rate: float | None = None
    """What one unit costs for an hour of work; for materials, what one unit costs."""
    where: Where | None = field(default=None, compare=False)
    skills: tuple[str, ...] = ()
    """The skills whose places it can fill, each the name of a resource that `is_skill`."""
    is_skill: bool = False
    """It stands for whoever has this skill. A task that needs it gets people chosen for it."""


@dataclass(frozen=True, slots=True)
class Assignment:
    resource: str
    """A `Resource.name`. A mode names a resource twice only for different parts of the task."""
    units: float = 1.0
    """Units held; for materials and money, the amount used."""
    delay: float = 0.0
    """Minutes of the task's work that pass before the resource is needed. In started work they
    count from where the remaining work begins."""
    minutes: float | None = None
    """Minutes of the task's work for which it is then needed. None: until the task finishes.
    0: not at all, as for a finished assignment of running work."""
    skill: str = ""
    """Set if the resource fills one place for this skill."""
    chosen: bool = False
    """keelplan chose the resource for that place, and a new run may choose again."""


@dataclass(frozen=True, slots=True)
class TaskMode:
    minutes: float
    assignments: tuple[Assignment, ...] = ()
    name: str = ""


@dataclass(frozen=True, slots=True)
class Lag:
    amount: float = 0.0
    """Minutes, or percent of the predecessor's duration."""
    percent: bool = False
    elapsed: bool = False


@dataclass(frozen=True, slots=True)
class TaskLink:
    """A link into the task that holds it."""

    predecessor: str
    kind: LinkKind = LinkKind.FS
    lag: Lag = Lag()
    maximal: bool = False
    """The lag is the most that may pass, not the least."""
    mode_lags: tuple[tuple[float, ...], ...] | None = None
    """Minutes in place of `lag`: a row per mode of the predecessor, a column per own mode."""
    stretches: bool = False
    """The predecessor's buffer or overrun adds to the lag (ProGen/max files)."""
    where: Where | None = field(default=None, compare=False)
    implied: bool = field(default=False, compare=False)
    """It is not in the file, but stands for a chain of links across inactive tasks."""


class ConstraintKind(StrEnum):
    START_NO_EARLIER = "Start no earlier than"
    FINISH_NO_EARLIER = "Finish no earlier than"
    START_NO_LATER = "Start no later than"
    FINISH_NO_LATER = "Finish no later than"
    MUST_START = "Must start on"
    MUST_FINISH = "Must finish on"
    AS_LATE_AS_POSSIBLE = "As late as possible"


@dataclass(frozen=True, slots=True)
class Constraint:
    kind: ConstraintKind
    date: datetime | None = None
    cause: str = field(default="", compare=False)
    """Said before the date in place of the kind, where it stands for another project's link."""


@dataclass(frozen=True, slots=True)
class Actuals:
    """Work that has started."""

    start: datetime
    finish: datetime | None = None
    remaining: float | None = None
    """Minutes still to work, if unfinished. None: whatever of the duration lies ahead."""
    resume: datetime | None = None
    """When the remaining work goes on, where the plan says."""


@dataclass(frozen=True, slots=True)
class SavedBaseline:
    """A task in the baseline that the planner saved in MS Project or P6. Never one of ours."""

    start: datetime
    finish: datetime


USUAL_PRIORITY, TOP_PRIORITY = 500, 1000

CODE_STEP = " > "
"""Parts the steps of a code's value that lies under others, as in "North > Annex"."""

DAYS_OFF = "days off"
"""The quirk of a task whose own program ignores its people's days off, so that its stored dates
are no sign that these do not count."""
EARLIER_RUN = "earlier run"
"""The quirk of a task whose stored dates are those that keelplan wrote back."""


class TaskKind(StrEnum):
    TASK = "task"
    """Also MS Project's milestones: tasks of no duration."""
    START_MILESTONE = "start milestone"
    FINISH_MILESTONE = "finish milestone"
    SUMMARY = "summary"
    INACTIVE = "inactive"
    LEVEL_OF_EFFORT = "level of effort"
    """Also P6's WBS summary activities. Like inactive tasks, left out of the network."""

    @cached_property
    def scheduled(self) -> bool:
        return self in (TaskKind.TASK, TaskKind.START_MILESTONE, TaskKind.FINISH_MILESTONE)


@dataclass(frozen=True, slots=True)
class Task:
    id: str
    """The unique ID in a project file, the typed ID in a sheet, the job number in a benchmark."""
    name: str
    modes: tuple[TaskMode, ...] = ()
    """At least one, if the task is scheduled."""
    links: tuple[TaskLink, ...] = ()
    kind: TaskKind = TaskKind.TASK
    level: int = 1
    """Outline depth. A task belongs to the nearest summary above it with a lower level."""
    code: str = ""
    """What the planner calls it besides: MS Project's row number, P6's activity ID, a WBS code."""
    calendar: str | None = None
    """The task's own calendar, if it has one."""
    resource_calendars: bool = True
    """Whether the calendars of its resources pace the task."""
    elapsed: bool = False
    """Its durations run round the clock."""
    estimate: Estimate | None = None
    """Of the whole task, in its first mode."""
    constraints: tuple[Constraint, ...] = ()
    deadline: datetime | None = None
    manual: bool = False
    """Manually scheduled: `stored_start` is a release date."""
    actuals: Actuals | None = None
    stored_start: datetime | None = None
    stored_finish: datetime | None = None
    """The dates that the planner's own program holds."""
    former_start: datetime | None = None
    """Where it lay before the project's start, until an earlier run of ours delayed it."""
    baseline: SavedBaseline | None = None
    priority: int = USUAL_PRIORITY
    """From 0 to 1000, as in MS Project. The higher goes first where that costs no time, and
    levelling never moves a task of TOP_PRIORITY."""
    quirks: tuple[str, ...] = ()
    """What is approximated, and may explain other dates: "split", "contour", "levelling delay"."""
    where: Where | None = field(default=None, compare=False)
    codes: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """Its activity codes and custom fields, as (name, value). They serve only to name groups."""
    project: int = 0
    """In a portfolio, its place in `Plan.projects`."""


class Rules(StrEnum):
    """Whose scheduling conventions the plan follows."""

    MS_PROJECT = "MS Project"
    PRIMAVERA = "Primavera"
    BENCHMARK = "benchmark"
    """Capacities never rise, and the first and the last task are dummies."""


class LagCalendar(StrEnum):
    SUCCESSOR = "successor"
    PREDECESSOR = "predecessor"
    PROJECT = "project"
    ELAPSED = "24 hours"


class LinkedFile(NamedTuple):
    """What a task of an MS Project file stands for: a task of another file, or all of it."""

    path: str
    """As stored, which may be on another computer."""
    whole: bool
    id: str = ""
    row: str = ""


@dataclass(frozen=True)
class AsFiled:
    """What a project file holds beside the planner's plan. Reading takes keelplan's marks off."""

    links: Mapping[str, tuple[TaskLink, ...]] = field(default_factory=dict)
    constraints: Mapping[str, tuple[Constraint, ...]] = field(default_factory=dict)
    """These two are by ID, for the tasks where the file's are not the planner's own."""
    spare_fields: int | None = None
    """How many of MS Project's text fields keelplan could use. None where that is plenty."""
    linked: Mapping[str, LinkedFile] = field(default_factory=dict)
    """By ID, its subprojects and external tasks."""
    pool: str = ""
    """The path of its resource pool, as stored."""


@dataclass(frozen=True)
class Project:
    """One of a portfolio's plans."""

    name: str
    plan: "Plan"
    """As it was read. `projects.own_plans` gives it with what has been laid over the portfolio."""
    priority: int = USUAL_PRIORITY
    """A project is never made later to help one with a lower number."""
    weight: float = 1.0
    """What a day of its lateness counts for."""
    common: frozenset[str] = frozenset()
    """The materials and money whose budget it shares with the other projects of its workbook."""
    has_due_date: bool = False
    """If not, it counts as due when links alone would let it end."""


@dataclass(frozen=True, slots=True)
class Unconfirmed:
    """Limits that look like defaults, and are not levelled to."""

    resources: tuple[str, ...]
    levelled_finish: Moment
    """About when the plan would end if they were."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A project as its planner sees it. Every reference in it resolves: readers see to that."""

    name: str
    tasks: tuple[Task, ...]
    """In outline order, summaries included."""
    resources: tuple[Resource, ...] = ()
    calendars: tuple[Calendar, ...] = (Calendar(),)
    """The first is the project calendar. Names are unique."""
    risks: tuple[PlanRisk, ...] = ()
    weather: tuple[LostDays, ...] = ()
    start: datetime | None = None
    """None for an undated plan, whose results are in periods alone."""
    status_date: datetime | None = None
    due: datetime | None = None
    """The moment by which the whole project is required: P6's Must Finish By. As in P6, a time of
    00:00 is the start of that day, so the work must end on the day before."""
    minutes_per_day: int = 480
    minutes_per_week: int = 2400
    days_per_month: int = 20
    rules: Rules = Rules.MS_PROJECT
    lag_calendar: LagCalendar = LagCalendar.SUCCESSOR
    from_finish: bool = False
    """Its own program schedules it backwards from a finish date."""
    retained_logic: bool = False
    """As in P6: what follows work done out of sequence still waits for that work's predecessors.
    Under Primavera's rules, False is Progress Override: started work goes on without waiting."""
    actual_dates: bool = False
    """P6's Actual Dates: retained logic, but work that has finished passes no wait on."""
    lag_from_actual_start: bool = False
    """Under retained logic, a start-to-start lag runs from the actual start, even while what
    remains of the predecessor has to wait."""
    settings: Settings = field(default_factory=Settings)
    """The defaults, overridden by the Settings sheet and then by what `read` was given."""
    warnings: tuple[Problem, ...] = field(default=(), compare=False)
    remarks: tuple[str, ...] = field(default=(), compare=False)
    """How the input was understood, such as the columns used and ignored. Nothing to mend."""
    changes: tuple[Change, ...] = field(default=(), compare=False)
    """What a Changes sheet took. They have been made already."""
    previous: Previous | None = field(default=None, compare=False)
    """The result that came with the plan, or that the settings name."""
    as_filed: AsFiled = field(default_factory=AsFiled, compare=False)
    source: Path | None = field(default=None, compare=False)
    projects: tuple[Project, ...] = ()
    """Set in a portfolio, which holds the tasks of them all. See projects.py."""
    unconfirmed: Unconfirmed | None = field(default=None, compare=False)
    """What a run found. Later runs of this very plan keep to it, unless `level` is set."""

    @property
    def level_only(self) -> tuple[str, ...]:
        """The resources that the setting `level` names. "all" only confirms every limit."""
        names = self.settings.level
        is_all = [name.casefold() for name in names] == ["all"]
        return (
            ()
            if is_all and all(each.name.casefold() != "all" for each in self.resources)
            else names
        )

    def owner(self, task: Task) -> "Plan":
        """The plan whose start, status date and rules hold for the task."""
        return self.projects[task.project].plan if self.projects else self
