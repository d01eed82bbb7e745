"""MPXJ's calendars, with parents, work weeks and recurring exceptions folded in."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from keelplan._plan.limits import MAX_YEARS
from keelplan._plan.plan import OFFICE_HOURS, Calendar, Hours, SpecialDays
from keelplan._plan.problems import Problem, listing

from ..bridge import java

_DAY = timedelta(days=1)
_FOR_EVER = date(2049, 12, 31)
"""The last date that older versions of MS Project take."""


class CalendarCollector:
    """Collects the calendars that the plan refers to, the project's first."""

    def __init__(self, project_calendar: java.Object, start: date) -> None:
        self._first = date(max(start.year - MAX_YEARS, 1), 1, 1)
        self._last = date(min(start.year + MAX_YEARS, 9998), 12, 31)
        self._start = date(start.year, start.month, start.day)
        self._flattened: dict[java.Object, Calendar] = {}
        self._without_hours: set[str] = set()
        self._never_working: list[str] = []
        self._running_out: list[str] = []
        self.used: dict[str, Calendar] = {}
        if self.name(project_calendar) is None:
            self.used[Calendar().name] = Calendar()

    def name(self, calendar: java.Object) -> str | None:
        """Take a calendar into the plan, and return its name there."""
        if calendar is None:
            return None
        flat = self._flatten(calendar)
        if flat.name not in self.used:
            self.used[flat.name] = _lasting(flat, self._start)
            self._running_out += [flat.name] * (self.used[flat.name] != flat)
        return flat.name

    def resource_calendar(self, calendar: java.Object) -> str | None:
        """Each resource has a calendar of its own, which seldom differs from its base."""
        if calendar is not None and not _ever_works(flat := self._flatten(calendar)):
            self._never_working.append(flat.name)
            return None
        if calendar is not None and (base := calendar.getParent()) is not None:
            own, inherited = self._flatten(calendar), self._flatten(base)
            if (own.week, own.special) == (inherited.week, inherited.special):
                return self.name(base)
        return self.name(calendar)

    def warnings(self) -> Iterator[Problem]:
        if names := [name for name in self.used if name in self._without_hours]:
            yield Problem(
                "days-without-hours",
                f"The calendar {listing(names)} has working days without hours. They were taken as "
                "08:00 to 12:00 and 13:00 to 17:00. Set the working times to change that.",
            )
        if self._never_working:
            yield Problem(
                "no-working-time",
                f"The resource calendar {listing(dict.fromkeys(self._never_working))} has no "
                "working time, so it was ignored. Give it working days.",
            )
        if self._running_out:
            yield Problem(
                "calendar-runs-out",
                f"The calendar {listing(self._running_out)} has no working time, or none after "
                "some day. From then on a usual week was assumed, so that all work finds a place. "
                "Check the tasks that use it.",
            )

    def _flatten(self, calendar: java.Object) -> Calendar:
        if calendar not in self._flattened:
            name, lineage = self._free_name(calendar), _lineage(calendar)
            week = Calendar().week  # for days that the most basic calendar leaves at "default"
            for ancestor in lineage:
                week = self._week(ancestor, week, name)
            self._flattened[calendar] = Calendar(name, week, self._special(lineage, week, name))
        return self._flattened[calendar]

    def _free_name(self, calendar: java.Object) -> str:
        name = str(calendar.getName() or "").strip() or "Calendar"
        taken = {known.name.casefold() for known in self._flattened.values()}
        while name.casefold() in taken:
            name = f"{name} ({calendar.getUniqueID()})"
        return name

    def _week(
        self, days: java.Object, inherited: tuple[Hours, ...], name: str
    ) -> tuple[Hours, ...]:
        week = list(inherited)
        for index, weekday in enumerate(java.load("java.time.DayOfWeek").values()):
            kind = java.label(days.getCalendarDayType(weekday))
            if kind == "NON_WORKING":
                week[index] = ()
            elif kind == "WORKING":
                hours = _hours(days.getCalendarHours(weekday))
                if not hours:
                    self._without_hours.add(name)
                week[index] = hours or OFFICE_HOURS
        return tuple(week)

    def _special(
        self, lineage: list[java.Object], week: tuple[Hours, ...], name: str
    ) -> tuple[SpecialDays, ...]:
        """Exceptions win over work weeks, and a calendar's own over its parent's."""
        days: dict[date, tuple[Hours, str]] = {}
        for other in (other for calendar in lineage for other in calendar.getWorkWeeks()):
            other_week, span = self._week(other, week, name), other.getDateRange()
            title = str(other.getName() or "")
            for day in self._days(span.getStart(), span.getEnd()):
                days.pop(day, None)
                if other_week[day.weekday()] != week[day.weekday()]:
                    days[day] = other_week[day.weekday()], title
        for calendar in lineage:
            for exception in calendar.getExpandedCalendarExceptions():
                entry = _hours(exception), str(exception.getName() or "")
                span = self._days(exception.getFromDate(), exception.getToDate())
                days.update(dict.fromkeys(span, entry))
        return _runs(days)

    def _days(self, first: java.Object, last: java.Object) -> Iterator[date]:
        start = self._first if first is None else max(java.day(first), self._first)
        end = self._last if last is None else min(java.day(last), self._last)
        return (start + offset * _DAY for offset in range((end - start).days + 1))


def _ever_works(calendar: Calendar) -> bool:
    return any(calendar.week) or any(days.hours for days in calendar.special)


def _lasting(calendar: Calendar, start: date) -> Calendar:
    """The calendar, with a usual week from where it would never work again."""
    special = calendar.special
    if not any(calendar.week):
        worked = [days for days in special if days.hours]
        if worked:
            special = (SpecialDays(min(start, worked[0].first), worked[-1].last), *worked)
        return replace(calendar, week=Calendar().week, special=special)
    lasting = (days for days in special if days.hours or not _is_endless(days))
    return replace(calendar, special=tuple(lasting))


def _is_endless(days: SpecialDays) -> bool:
    return days.last >= _FOR_EVER and (days.last - days.first).days > 366


def _lineage(calendar: java.Object) -> list[java.Object]:
    """The calendar and those that it derives from, the most basic first."""
    lineage: list[java.Object] = []
    while calendar is not None and calendar not in lineage:
        lineage.insert(0, calendar)
        calendar = calendar.getParent()
    return lineage


def _hours(ranges: java.Object) -> Hours:
    spans: list[tuple[int, int]] = []
    for shift in ranges or ():
        if shift.getStart() is not None and shift.getEnd() is not None:
            start = shift.getStart().toSecondOfDay() // 60
            end = shift.getEnd().toSecondOfDay() // 60 or 1440
            spans += [(start, end)] if start <= end else [(0, end), (start, 1440)]
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


def _runs(days: dict[date, tuple[Hours, str]]) -> tuple[SpecialDays, ...]:
    runs: list[SpecialDays] = []
    for day, (hours, name) in sorted(days.items()):
        if runs and (runs[-1].last + _DAY, runs[-1].hours, runs[-1].name) == (day, hours, name):
            runs[-1] = replace(runs[-1], last=day)
        else:
            runs.append(SpecialDays(day, day, hours, name))
    return tuple(runs)
