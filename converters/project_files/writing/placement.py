"""What is written back for each task, whatever the format."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Literal, NamedTuple

from keelplan._plan.moment import Moment
from keelplan._plan.plan import FIXED_COST, ConstraintKind, Plan, Task, TaskMode
from keelplan._plan.problems import InputError, Problem, refuse
from keelplan._plan.record import Dates as GivenDates
from keelplan._plan.record import GivenTask, Record
from keelplan._record.task_keys import keys_of
from keelplan._result.result import PlanSchedule, Result, ScheduledTask, Span

from ..marks.record_fields import record_fields

COMPARISONS = ("stored", "baseline", "buffered")
"""The schedules that are written beside the chosen one."""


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

    @property
    def mode(self) -> TaskMode:
        return self.task.modes[self.mode_index]

    @property
    def mode_text(self) -> str | None:
        if not self.task.kind.scheduled:
            return None
        return ": ".join(filter(None, [str(self.mode_index + 1), self.mode.name]))


@dataclass(frozen=True)
class Placements:
    plan: Plan
    levelled: bool
    """If not, no constraint is added."""
    start: datetime
    finish: datetime
    tasks: dict[str, Placement]
    """By ID: the scheduled tasks and their summaries."""
    record: dict[str, dict[str, str]] = field(default_factory=dict)
    """By ID, the text fields from which the next run carries on."""
    warnings: tuple[Problem, ...] = ()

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
        ]


def place(result: Result, wanted: Literal["robust", "baseline"]) -> Placements:
    """The schedule asked for or, if that stage was not run, the latest that can be worked to."""
    chosen = (result.robust if wanted == "robust" else None) or result.baseline or result.unlevelled
    levelled = result.baseline is not None or result.robust is not None
    plan = _without_fixed_costs(result.plan)
    tasks = {task.id: task for task in plan.tasks}
    others = result.stored, _spans(result.baseline), _spans(result.buffered)
    earliest = _spans(result.unlevelled)
    days = result.period_minutes / result.plan.minutes_per_day
    buffers = {row.id: row.buffer * days for row in result.buffers}

    def comparisons(key: str) -> dict[str, WrittenDates]:
        named = zip(COMPARISONS, others, strict=True)
        return {name: _dates(spans[key]) for name, spans in named if key in spans}

    placed = {
        key: Placement(tasks[key], _dates(span), comparisons(key))
        for key, span in chosen.summaries.items()
    }
    for row in chosen.tasks:
        placed[row.id] = Placement(
            tasks[row.id],
            _dates(Span(row.start, row.finish)),
            comparisons(row.id),
            row.mode - 1,
            held=levelled and _held(row, earliest[row.id], tasks),
            buffer_days=buffers.get(row.id),
            float_days=round(row.slack * days, 2),
        )
    record: dict[str, dict[str, str]] = {}
    warnings: list[Problem] = []
    if result.record:
        record, warnings = record_fields(result.record, _given(result, result.record, chosen))
    own_start = result.plan.start if result.plan.settings.start is None else None
    start = own_start or _date(result.start)
    return Placements(plan, levelled, start, _date(chosen.finish), placed, record, tuple(warnings))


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


def _held(row: ScheduledTask, earliest: Span, tasks: dict[str, Task]) -> bool:
    task, holder = tasks[row.id], tasks.get(row.held_by.task or "")
    if task.actuals is not None:
        return False
    kinds = {constraint.kind for constraint in task.constraints}
    return (
        row.start.periods > earliest.start.periods
        or row.held_by.kind not in ("start", "date", "link")
        # The planner's program has its own idea of when running work ends.
        or bool(holder and holder.actuals and not holder.actuals.finish)
        # It would move these too, to later or to the date that they miss.
        or ConstraintKind.AS_LATE_AS_POSSIBLE in kinds
        or (row.late > 0 and bool(kinds))
    )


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
