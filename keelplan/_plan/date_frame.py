"""The dates within which a plan is scheduled."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from operator import is_

from .governing_calendars import GoverningCalendars
from .limits import MAX_YEARS
from .link_graph import LinkGraph
from .plan import ConstraintKind, Plan, Rules, Task
from .problems import InputError, Problem
from .projects import is_head, own_settings
from .warning_words import day, grouped
from .whole_days import with_status_date
from .working_time import DAY, WorkingTime, instant_of

_YEAR = 365 * DAY + DAY // 4
_SPARE_YEARS = 20
_CHECK_THE_UNITS = (
    "Check the units of durations and lags, the years in dates, and that calendars have enough "
    "working time."
)
_UNDATED_START = datetime(2001, 1, 1)
"""A Monday. An undated plan is worked out from it, and its dates are never shown."""


@dataclass(frozen=True)
class Frame:
    """All are instants."""

    calendars: GoverningCalendars
    dated: bool
    start: int
    """The project's start."""
    status: int | None
    """No remaining work is placed before it."""
    moved: bool
    """The settings replace the plan's own start."""
    years: int
    """How long the plan may run."""
    projects: tuple["Frame", ...] = ()
    """In a portfolio, each project's own dates on the same calendars."""

    far_enough: int | None = None
    """Where a schedule is known already, an instant that no overrun of it will pass."""

    def of(self, task: Task) -> "Frame":
        return self.projects[task.project] if self.projects else self

    def horizon_after(self, origin: int) -> int:
        return origin + self.years * _YEAR + DAY

    def calendars_end(self, origin: int) -> int:
        """Calendars run past the horizon, so that buffers and overruns still get true dates."""
        end = self.horizon_after(origin) + _SPARE_YEARS * _YEAR
        return min(end, self.far_enough or end)


@dataclass(frozen=True)
class FramedPlan:
    """A checked plan, with its network and the dates within which it is scheduled."""

    plan: Plan
    network: LinkGraph
    frame: Frame


def frame_of(plan: Plan) -> Frame:
    given = plan.settings.start or plan.start
    start = instant_of(_as_datetime(given or _UNDATED_START))
    calendars = GoverningCalendars(plan, _days_to_lay_out(plan, start), dated=given is not None)
    # With no dates to keep in range, the longest chain of tasks may take a week for each.
    years = MAX_YEARS if given else max(MAX_YEARS, len(plan.tasks) // 50)
    whole = _frame(plan, calendars, calendars.project, years)
    heads = [task for task in plan.tasks if is_head(plan, task)] if plan.projects else []
    frames = [
        _frame(
            with_status_date(replace(each.plan, settings=own_settings(plan, each))),
            calendars,
            calendars.of_project(head),
            years,
        )
        for each, head in zip(plan.projects, heads, strict=True)
    ]
    if not frames:
        return whole
    tracked = any(each.status for each in frames)
    return replace(
        whole,
        start=min(each.start for each in frames),
        status=min(each.status or each.start for each in frames) if tracked else None,
        projects=tuple(frames),
    )


def _frame(plan: Plan, calendars: GoverningCalendars, project: WorkingTime, years: int) -> Frame:
    given = plan.settings.start or plan.start
    start = instant_of(_as_datetime(given or _UNDATED_START))
    if start % DAY == 0:  # a date with no time of day
        start = project.next_start(start)
    named = plan.settings.status_date is not None
    tracked = (
        named
        or plan.rules is Rules.PRIMAVERA
        or any(task.actuals for task in plan.tasks if task.kind.scheduled)
    )
    status = instant_of(plan.status_date) if given and plan.status_date and tracked else None
    return Frame(
        calendars, given is not None, start, status, plan.settings.start is not None, years
    )


def _days_to_lay_out(plan: Plan, start: int) -> range:
    """From the earliest date that matters, until every calendar has settled into its week."""
    earliest = min([start, *map(instant_of, _past_dates(plan))])
    first = max(earliest, start - MAX_YEARS * _YEAR) // DAY
    special = (each.last.toordinal() for calendar in plan.calendars for each in calendar.special)
    last = min(max([start // DAY, *special]), (start + (MAX_YEARS + _SPARE_YEARS) * _YEAR) // DAY)
    return range(first - 7, last + 8)


def _as_datetime(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _past_dates(plan: Plan) -> Iterator[datetime]:
    """The dates that may lie before the project's start."""
    for task in plan.tasks:
        yield from filter(None, (task.stored_start, task.actuals and task.actuals.start))
        yield from (constraint.date for constraint in task.constraints if constraint.date)


def without_dates(plan: Plan) -> Plan:
    """A plan with no start cannot place a date, so its dates are dropped, with a warning."""
    dated = [task for task in plan.tasks if _has_binding_dates(task) and not is_head(plan, task)]
    warnings = grouped(
        "dates-without-start",
        dated,
        "The plan has no start date, so the dates of these tasks were ignored",
        "Give the project's start in the plan, or with --start.",
    )
    tasks = tuple(
        _undated(task)
        if (task.stored_start or task.stored_finish or _has_binding_dates(task))
        and not is_head(plan, task)
        else task
        for task in plan.tasks
    )
    resources = tuple(replace(resource, availability=()) for resource in plan.resources)
    if resources != plan.resources:
        message = "The plan has no start date, so availability over time was ignored. Give one."
        warnings.append(Problem("dates-without-start", message))
    if all(map(is_, tasks, plan.tasks)):
        tasks = plan.tasks
    return replace(plan, tasks=tasks, resources=resources, warnings=(*plan.warnings, *warnings))


def _has_binding_dates(task: Task) -> bool:
    kinds = {constraint.kind for constraint in task.constraints}
    return bool(task.deadline or task.actuals or kinds - {ConstraintKind.AS_LATE_AS_POSSIBLE})


def _undated(task: Task) -> Task:
    constraints = tuple(each for each in task.constraints if each.date is None)
    return replace(
        task,
        constraints=constraints,
        deadline=None,
        actuals=None,
        stored_start=None,
        stored_finish=None,
    )


def too_long(frame: Frame, origin: int, task: Task, remedy: str = _CHECK_THE_UNITS) -> InputError:
    """The error for a task that ends beyond the horizon."""
    since = f" on {day(origin)}" if frame.dated else ""
    message = (
        f'"{task.name}" would finish over {frame.years} years after the plan\'s start{since}, '
        f"which is the limit. {remedy}"
    )
    return InputError(Problem("too-long", message, (task.id,), task.where))
