"""What is written back for each task, whatever the format."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from keelplan._plan.change import Action
from keelplan._plan.changes.task_changes import is_overlapped
from keelplan._plan.moment import Moment
from keelplan._plan.plan import FIXED_COST, Lag, Plan, Task, TaskLink, TaskMode
from keelplan._plan.problems import InputError, Problem, refuse
from keelplan._plan.record import Dates as GivenDates
from keelplan._plan.record import GivenTask, Record
from keelplan._plan.settings import HoldBy
from keelplan._record.task_keys import keys_of
from keelplan._result.result import PlanSchedule, Result, Span

from ..marks.record_fields import record_fields
from .figures import FieldValues, figures_of

COMPARISONS = ("stored", "baseline", "buffered")
"""The schedules that are written beside the chosen one."""


class WriteTarget(NamedTuple):
    """What kind of file is written, and how it keeps the dates."""

    is_xer: bool
    hold_by: HoldBy
    converts: bool
    """It is MS Project XML, and the plan came from another program or a workbook."""

    @property
    def program(self) -> str:
        return "P6" if self.is_xer else "MS Project"

    @property
    def keeps_plan(self) -> bool:
        """Nothing but user fields may change."""
        return self.hold_by == "fields" and not self.converts


class WrittenDates(NamedTuple):
    start: datetime
    finish: datetime


@dataclass(frozen=True)
class Placement:
    task: Task
    dates: WrittenDates
    comparisons: dict[str, WrittenDates] = field(default_factory=dict)
    mode_index: int = 0
    held: bool = False
    """Whether it needs a constraint to stay at these dates when the plan is recalculated."""
    buffer_days: float | None = None
    float_days: float | None = None
    mode_text: str | None = None
    """The number and name of the mode that the schedule chose."""
    figures: FieldValues = field(default_factory=dict)

    @property
    def mode(self) -> TaskMode:
        return self.task.modes[self.mode_index]


@dataclass(frozen=True)
class Placements:
    plan: Plan
    target: WriteTarget
    levelled: bool
    """If not, nothing is added to keep the dates."""
    is_robust: bool
    start: datetime
    finish: datetime
    tasks: dict[str, Placement]
    """By ID: the scheduled tasks and their summaries."""
    notes: dict[str, dict[str, str]] = field(default_factory=dict)
    """By ID, the text fields that the next run reads."""
    warnings: tuple[Problem, ...] = ()
    links: dict[str, tuple[TaskLink, ...]] = field(default_factory=dict)
    """By ID, the links into every task."""
    steady: frozenset[str] = frozenset()
    """The tasks that the links are known to keep on their dates."""
    added_links: int = 0
    longer_lags: int = 0
    """On the planner's links."""

    def filed_links(self, task: Task) -> tuple[TaskLink, ...]:
        """Those in the file that was read, with any of an earlier run."""
        links = self.plan.as_filed.links.get(task.id, task.links)
        for change in self.plan.changes:  # The file has yet to get the lead of an overlap.
            if change.action is Action.OVERLAP and change.subject == task.id:
                links = tuple(
                    replace(k, lag=Lag()) if is_overlapped(k, change.other) else k for k in links
                )
        return in_file(links)

    @cached_property
    def resource_ids(self) -> dict[str, str]:
        """By name, the unique IDs of the resources that came from a project file."""
        return {resource.name: resource.id for resource in self.plan.resources if resource.id}

    def running_to_new_finish(self) -> list[Task]:
        """No constraint can hold these: they have started."""
        return [
            placed.task
            for placed in self.tasks.values()
            if placed.task.actuals
            and not placed.task.actuals.finish
            and placed.dates.finish != placed.task.stored_finish
            and placed.task.id not in self.steady
        ]


def in_file(links: tuple[TaskLink, ...]) -> tuple[TaskLink, ...]:
    return tuple(link for link in links if not link.implied)


def place(result: Result, chosen: PlanSchedule, target: WriteTarget) -> Placements:
    """With fields, the tasks keep their unlevelled dates, and the chosen ones become figures."""
    plan, beside = _without_fixed_costs(result.plan), target.hold_by == "fields"
    written = result.unlevelled if beside else chosen
    tasks = {task.id: task for task in plan.tasks}
    others = result.stored, _spans(result.baseline), _spans(result.buffered)
    figures = figures_of(chosen) if beside else {}
    days = result.period_minutes / result.plan.minutes_per_day
    buffers = {row.id: row.buffer * days for row in result.buffers}

    def comparisons(key: str) -> dict[str, WrittenDates]:
        named = zip(COMPARISONS, others, strict=True)
        return {name: _dates(spans[key]) for name, spans in named if key in spans and not beside}

    placed = {
        key: Placement(tasks[key], _dates(span), comparisons(key), figures=figures.get(key, {}))
        for key, span in _spans(written).items()
    }
    for row in chosen.tasks:
        mode = tasks[row.id].modes[row.mode - 1]
        placed[row.id] = replace(
            placed[row.id],
            mode_index=0 if beside else row.mode - 1,
            buffer_days=buffers.get(row.id),
            float_days=round(row.slack * days, 2),
            mode_text=": ".join(filter(None, [str(row.mode), mode.name])),
        )
    record: dict[str, dict[str, str]] = {}
    warnings: list[Problem] = []
    if result.record:
        record, warnings = record_fields(result.record, _given(result, result.record, chosen))
    own_start = result.plan.start if result.plan.settings.start is None else None
    return Placements(
        plan,
        target,
        levelled=written is not result.unlevelled,
        is_robust=chosen is result.robust,
        start=own_start or _date(result.start),
        finish=_date(written.finish),
        tasks=placed,
        notes=record,
        warnings=tuple(warnings),
    )


def _without_fixed_costs(plan: Plan) -> Plan:
    """They stay in the file as they are. The resource that stands for them is not the file's."""
    money = next((each for each in plan.resources if each.id == FIXED_COST), None)
    if money is None:
        return plan

    def without(mode: TaskMode) -> TaskMode:
        uses = tuple(use for use in mode.assignments if use.resource != money.name)
        return replace(mode, assignments=uses)

    tasks = tuple(replace(task, modes=tuple(map(without, task.modes))) for task in plan.tasks)
    resources = tuple(each for each in plan.resources if each is not money)
    return replace(plan, tasks=tasks, resources=resources)


def _given(result: Result, record: Record, chosen: PlanSchedule) -> dict[str, GivenTask]:
    """By ID. The record has the robust dates, but the planner works to the written ones."""
    keys, recorded = keys_of(result.plan), {task.key: task for task in record.tasks}
    given = {id: recorded[key] for id, key in keys.items() if key in recorded}
    if result.robust is None or chosen is result.robust:
        return {row.id: given[row.id] for row in chosen.tasks if row.id in given}
    modes = {task.id: task.modes for task in result.plan.tasks}
    return {
        row.id: replace(
            given[row.id],
            dates=GivenDates(_date(row.start), _date(row.finish)),
            mode=row.mode,
            minutes=modes[row.id][row.mode - 1].minutes,
            fingerprint=given[row.id].fingerprint._replace(resources=""),
        )
        for row in chosen.tasks
    }


def _spans(schedule: PlanSchedule | None) -> dict[str, Span]:
    if schedule is None:
        return {}
    return schedule.summaries | {row.id: Span(row.start, row.finish) for row in schedule.tasks}


def _dates(span: Span) -> WrittenDates:
    return WrittenDates(_date(span.start), _date(span.finish))


def _date(moment: Moment) -> datetime:
    if moment.date is None:
        raise undated()
    return moment.date.replace(second=0, microsecond=0)


def undated() -> InputError:
    return refuse(
        "undated",
        "MS Project needs dates, and this plan has no start. Give one, such as --start 2027-03-01.",
    )


def changed_since(name: str) -> InputError:
    return refuse("input-changed", f"{name} has changed since it was read. Run it again.")
