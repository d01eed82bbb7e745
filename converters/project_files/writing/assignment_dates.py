"""When an assignment that lasts for only part of its task starts and finishes, on the new dates."""

from datetime import datetime
from functools import cached_property

from keelplan._plan.plan import Assignment
from keelplan._plan.working_time import ROUND_THE_CLOCK, WorkingTime, date_of, instant_of

from .placement import Placement, Placements, WrittenDates

_SPARE_DAYS = 366
"""Calendars are laid out this far beyond all dates, as finding the next working day needs."""


class TaskClocks:
    """Counts each task's minutes of work on its own calendar."""

    def __init__(self, placements: Placements) -> None:
        self._placements = placements
        self._times: dict[str, WorkingTime] = {}

    def remaining(self, placement: Placement) -> float:
        """The minutes that the task has still to work."""
        actuals, whole = placement.task.actuals, placement.mode.minutes
        if actuals is None or actuals.finish:
            return 0 if actuals else whole
        if actuals.remaining is not None:
            return actuals.remaining
        status = self._placements.plan.status_date
        return max(whole - self.between(placement, actuals.start, status), 0)

    def between(self, placement: Placement, start: datetime | None, end: datetime | None) -> int:
        """0 unless both are known, and in this order."""
        if start is None or end is None or end <= start:
            return 0
        return self._time(placement).between(instant_of(start), instant_of(end))

    def dates_of(self, use: Assignment, placement: Placement) -> WrittenDates:
        """Those of the assignment's remaining work."""
        left, before = self.remaining(placement), use.delay
        after = 0 if use.minutes is None else left - use.delay - use.minutes
        if placement.task.actuals and not placement.task.actuals.finish:
            before += self.between(placement, *placement.dates) - left
        return self.inside(placement, before, after)

    def inside(self, placement: Placement, before: float, after: float) -> WrittenDates:
        """The task's dates, less so many minutes of its work at either end."""
        time, (start, finish) = self._time(placement), placement.dates
        if before > 0:
            work = time.work_before(instant_of(start)) + round(before)
            start = min(date_of(time.start_at(work)), finish)
        if after > 0:
            finish = date_of(time.finish_at(time.work_before(instant_of(finish)) - round(after)))
        return WrittenDates(start, max(start, finish))

    def _time(self, placement: Placement) -> WorkingTime:
        task, calendars = placement.task, self._placements.plan.calendars
        own = next((each for each in calendars if each.name == task.calendar), calendars[0])
        name = "" if task.elapsed else own.name
        if name not in self._times:
            self._times[name] = WorkingTime.of(own if name else ROUND_THE_CLOCK, self._days)
        return self._times[name]

    @cached_property
    def _days(self) -> range:
        days = [
            moment.toordinal()
            for placed in self._placements.tasks.values()
            for moment in (*placed.dates, placed.task.stored_start, placed.task.stored_finish)
            if moment
        ]
        return range(max(min(days) - _SPARE_DAYS, 2), max(days) + _SPARE_DAYS)


def is_partial(use: Assignment) -> bool:
    return bool(use.delay) or use.minutes is not None


def minutes_of(use: Assignment, remaining: float) -> float:
    """For how much of the task's remaining work the resource is needed."""
    rest = max(remaining - use.delay, 0)
    return rest if use.minutes is None else min(use.minutes, rest)


def by_resource(placement: Placement) -> dict[str, list[Assignment]]:
    uses: dict[str, list[Assignment]] = {}
    for use in placement.mode.assignments:
        uses.setdefault(use.resource, []).append(use)
    return uses
