"""The look-ahead: each crew's work in the coming weeks. Times are instants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from keelplan.solver.model.solution import Ints

from ..._plan.date_frame import Frame, frame_of
from ..._plan.phrasing import MONTHS, WEEKDAYS, number
from ..._plan.working_time import DAY, date_of, instant_of
from ..._result.result import ResourceUse, Result
from ..._result.workload import Booking
from ..shared.overview import last_schedule
from ..shared.task_links import Outline
from .jobs import CrewJob, JobWriter, short_day

_MOST_ON_A_SHEET = 18
"""More tasks without a crew than this are shared out among the plan's sections."""


_MOST_DELETED = 3


class DayColumn(NamedTuple):
    date: datetime
    begins_week: bool

    @property
    def initial(self) -> str:
        return WEEKDAYS[self.date.weekday()][0]

    @property
    def label(self) -> str:
        return f"{self.date.day} {MONTHS[self.date.month - 1]}"


@dataclass(frozen=True)
class CrewSheet:
    """A crew, a person, or a part of the work that names neither."""

    name: str
    jobs: list[CrewJob]
    """In order of time. Those that have moved out of these weeks, or to others, come last."""
    days_off: list[bool]
    load: str
    """Its hours in each week, in words."""

    @property
    def changes(self) -> int:
        return sum(bool(job.change) for job in self.jobs)


@dataclass(frozen=True)
class LookAhead:
    title: str
    period: str
    """'3 weeks: Mon 1 Mar to Sun 21 Mar 2027'."""
    compared: str
    """What the changes are counted from, or nothing if there is no earlier result."""
    days: list[DayColumn]
    crews: list[CrewSheet]
    idle: list[str]
    """The crews that have work later, but none in these weeks."""
    deleted: str
    """What has left the plan since last time. Whose work it was is no longer known."""


def look_ahead(result: Result, weeks: int) -> LookAhead:
    """Of a dated plan, from its status date or else its start."""
    frame, schedule = frame_of(result.plan), last_schedule(result)
    now = max(instant_of(result.start.date or datetime.min), frame.status or 0)
    midnights = _first_day(result, frame, now) + DAY * np.arange(7 * weeks + 1)
    writer = JobWriter(result, frame, now, midnights)
    uses = sorted(schedule.resources, key=lambda use: use.name.casefold())
    crews = [_crew(use, writer, midnights) for use in uses]
    idle = [
        use.name for use, it in zip(uses, crews, strict=True) if use.work.bookings and not it.jobs
    ]
    crews += _without_crew(result, frame, writer, midnights)
    days = [DayColumn(date_of(at), day % 7 == 0) for day, at in enumerate(midnights[:-1].tolist())]
    length = "1 week" if weeks == 1 else f"{weeks} weeks"
    return LookAhead(
        title=result.plan.name.strip() or "Untitled plan",
        period=f"{length}: {short_day(days[0].date)} to {short_day(days[-1].date, year=True)}",
        compared=_compared(result),
        days=days,
        crews=[crew for crew in crews if crew.jobs],
        idle=idle,
        deleted=_deleted(result),
    )


def _first_day(result: Result, frame: Frame, now: int) -> int:
    """The midnight before the next work."""
    first = frame.calendars.project.next_start(now)
    tasks = {task.id: task for task in result.plan.tasks}
    for row in last_schedule(result).tasks:
        if row.start.date and row.finish.date and instant_of(row.finish.date) > now:
            start = max(now, instant_of(row.start.date))
            if start < first:
                first = min(first, frame.calendars.pace(tasks[row.id]).time.next_start(start))
    return first // DAY * DAY


def _compared(result: Result) -> str:
    if result.update is None:
        return ""
    earlier = [each.status for each in result.update.history[-2:-1]]
    if earlier and isinstance(earlier[0], datetime):
        return f"Changes since {short_day(earlier[0], year=True)}"
    return "Changes since last time"


def _deleted(result: Result) -> str:
    causes = result.update.causes if result.update else ()
    texts = [f"{cause.text}." for cause in causes if cause.kind == "deleted"]
    more = len(texts) - _MOST_DELETED
    return " ".join(texts[:_MOST_DELETED] + ([f"{more:,} more went too."] if more > 0 else []))


def _crew(use: ResourceUse, writer: JobWriter, midnights: Ints) -> CrewSheet:
    work = use.work
    bookings: dict[str, list[Booking]] = {}
    for booking in (*work.bookings, *writer.milestones_of(use.name)):
        bookings.setdefault(booking.task, []).append(booking)
    jobs = writer.jobs(bookings.values(), use.name) + writer.taken_from(use.name)
    if not jobs:
        return CrewSheet(use.name, [], [], "")
    weeks = midnights[::7]
    hours = ", ".join(number(each, 0) for each in work.hours(weeks).round().tolist())
    available = work.available(midnights)
    at_work = work.minutes_at_work(midnights) if available is None else available
    return CrewSheet(use.name, jobs, (at_work == 0).tolist(), f"Hours by week: {hours}")


def _without_crew(
    result: Result, frame: Frame, writer: JobWriter, midnights: Ints
) -> Iterator[CrewSheet]:
    jobs = writer.jobs(([each] for each in writer.unstaffed()), None)
    days_off = (np.diff(frame.calendars.project.work_before_each(midnights)) == 0).tolist()
    staffed = any(use.work.bookings for use in last_schedule(result).resources)
    for section, own in _by_section(writer.outline, jobs, 0):
        name = section or "All work"
        if staffed:
            name = f"No crew named: {section}" if section else "No crew named"
        yield CrewSheet(name, own, days_off, "")


def _by_section(
    outline: Outline, jobs: Sequence[CrewJob], depth: int
) -> list[tuple[str, list[CrewJob]]]:
    """Divided at the first level of the outline at which they differ, if they are many."""
    sections: dict[int, list[CrewJob]] = {}
    for job in jobs:
        above = outline.above(job.task)
        sections.setdefault(above[depth] if depth < len(above) else -1, []).append(job)
    if len(jobs) <= _MOST_ON_A_SHEET or set(sections) == {-1}:
        return [("", list(jobs))]
    if len(sections) == 1:
        return _by_section(outline, jobs, depth + 1)
    tasks = outline.plan.tasks
    return [(tasks[at].name if at >= 0 else "Other work", sections[at]) for at in sorted(sections)]
