"""Which working time governs each task and each lag."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

from .plan import DAYS_OFF, Calendar, LagCalendar, Plan, ResourceKind, Rules, Task
from .projects import project_calendar
from .working_time import ROUND_THE_CLOCK, WorkingTime, instant_of

_Crew = frozenset[WorkingTime]


class CalendarChoice(Enum):
    """Why a task works when it does."""

    OWN = auto()
    """Its own calendar, or the project's."""
    ALL_RESOURCES = auto()
    ANY_RESOURCE = auto()
    RESOURCES_IGNORED = auto()


class TaskCalendar(NamedTuple):
    time: WorkingTime
    basis: CalendarChoice = CalendarChoice.OWN


class GoverningCalendars:
    """The plan's calendars, laid out on demand. Equal working times are the same object."""

    def __init__(self, plan: Plan, days: range, dated: bool) -> None:
        self._plan, self._days, self._dated = plan, days, dated
        self._defined = {calendar.name: calendar for calendar in plan.calendars}
        self._of_resource = {
            each.name: each.calendar for each in plan.resources if each.kind is ResourceKind.WORK
        }
        self._by_name: dict[str, WorkingTime] = {}
        self._by_content: dict[Calendar, WorkingTime] = {}
        self._by_digest: dict[bytes, WorkingTime] = {}
        self._combined: dict[tuple[_Crew, bool], WorkingTime] = {}
        self._periods: dict[WorkingTime, int] = {}
        self.choices: dict[str, list[WorkingTime]] = {}
        """By ID, when a task could work with each person and in each mode, while those are yet to
        be chosen. It then works whenever any of them would let it."""
        self.project = self._named(plan.calendars[0].name)

    @cached_property
    def round_the_clock(self) -> WorkingTime:
        return self._laid_out(ROUND_THE_CLOCK)

    def own(self, task: Task) -> WorkingTime:
        return self._named(task.calendar) if task.calendar else self.of_project(task)

    def of_project(self, task: Task) -> WorkingTime:
        """The project calendar or, in a portfolio, that of the task's own project."""
        plan = self._plan
        return self._named(project_calendar(plan, task)) if plan.projects else self.project

    def of_resource(self, name: str) -> WorkingTime | None:
        """A work resource's own calendar, if it has one."""
        calendar = self._of_resource[name]
        return self._named(calendar) if calendar else None

    def of_lag(self, predecessor: Task, successor: Task) -> WorkingTime:
        match self._plan.owner(successor).lag_calendar:
            case LagCalendar.SUCCESSOR:
                return self.own(successor)
            case LagCalendar.PREDECESSOR:
                return self.own(predecessor)
            case LagCalendar.PROJECT:
                return self.of_project(successor)
            case LagCalendar.ELAPSED:
                return self.round_the_clock

    def pace(self, task: Task) -> TaskCalendar:
        """A task works when all its resources do, unless its stored dates show otherwise."""
        if task.elapsed:
            return TaskCalendar(self.round_the_clock)
        if task.id in self.choices:
            return TaskCalendar(self.when_any(self.choices[task.id]))
        own, crew = self.own(task), self._crew(task)
        if crew <= {own}:
            return TaskCalendar(own)
        possible = (pace for pace in self._paces(task, crew) if pace.time.has_work)
        chosen = next(possible, TaskCalendar(own))
        is_staffed = any(each.chosen for each in task.modes[0].assignments)
        is_telling = task.stored_start and DAYS_OFF not in task.quirks and not is_staffed
        if is_telling and not _explains_stored_dates(task, chosen.time):
            chosen = next(
                (each for each in possible if _explains_stored_dates(task, each.time)), chosen
            )
        return TaskCalendar(own) if chosen == (own, CalendarChoice.ALL_RESOURCES) else chosen

    def pace_of_milestone(self, task: Task) -> TaskCalendar | None:
        """It waits for its own or its resources' working time only if it was stored in that."""
        if task.elapsed or task.stored_start is None:
            return None
        pace = self.pace(task)
        waits = pace.time is not self.of_project(task) and _explains_stored_dates(task, pace.time)
        return pace if waits else None

    def period(self, time: WorkingTime) -> int:
        """The minutes of this calendar's work that make one period."""
        plan = self._plan
        if plan.settings.period_hours:
            return max(1, round(plan.settings.period_hours * 60))
        if time is self.project and not self._dated:
            return plan.minutes_per_day
        if time not in self._periods:
            self._periods[time] = time.usual_day(plan.minutes_per_day)
        return self._periods[time]

    def when_any(self, times: Sequence[WorkingTime]) -> WorkingTime:
        return self._combine(frozenset(times), needs_all=False)

    def _crew(self, task: Task) -> _Crew:
        """The calendars of its first mode's resources. A mode that differs is chosen beforehand."""
        if not task.resource_calendars:
            return frozenset()
        names = {
            self._of_resource[each.resource]
            for mode in task.modes[:1]
            for each in mode.assignments
            if each.resource in self._of_resource and each.units > 0 and each.minutes != 0
        }
        return frozenset(self._named(name) if name else self.own(task) for name in names)

    def _paces(self, task: Task, crew: _Crew) -> Iterator[TaskCalendar]:
        # MS Project lays a task's own calendar over its resources'. P6 sets it aside.
        binds = task.calendar is not None and self._plan.owner(task).rules is not Rules.PRIMAVERA
        for basis in (CalendarChoice.ALL_RESOURCES, CalendarChoice.ANY_RESOURCE):
            time = self._combine(crew, needs_all=basis is CalendarChoice.ALL_RESOURCES)
            if binds:
                time = self._combine(frozenset([time, self.own(task)]), needs_all=True)
            yield TaskCalendar(time, basis)
        yield TaskCalendar(self.own(task), CalendarChoice.RESOURCES_IGNORED)

    def _combine(self, times: _Crew, needs_all: bool) -> WorkingTime:
        if len(times) == 1:
            return next(iter(times))
        if (times, needs_all) not in self._combined:
            time = WorkingTime.when_at_least(len(times) if needs_all else 1, list(times))
            self._combined[times, needs_all] = self._shared(time)
        return self._combined[times, needs_all]

    def _named(self, name: str) -> WorkingTime:
        if name not in self._by_name:
            self._by_name[name] = self._laid_out(self._defined[name])
        return self._by_name[name]

    def _laid_out(self, calendar: Calendar) -> WorkingTime:
        content = replace(calendar, name="", special=calendar.special if self._dated else ())
        if content not in self._by_content:
            self._by_content[content] = self._shared(WorkingTime.of(content, self._days))
        return self._by_content[content]

    def _shared(self, time: WorkingTime) -> WorkingTime:
        digest = blake2b(time.starts.tobytes() + time.ends.tobytes()).digest()
        return self._by_digest.setdefault(digest, time)


def _explains_stored_dates(task: Task, time: WorkingTime) -> bool:
    """Whether work on this calendar, begun at the stored start, ends at the stored finish."""
    if task.stored_start is None or task.stored_finish is None:
        return False
    start, finish = instant_of(task.stored_start), instant_of(task.stored_finish)
    return time.next_start(start) == start and (
        time.add(start, round(task.modes[0].minutes)) == finish
    )
