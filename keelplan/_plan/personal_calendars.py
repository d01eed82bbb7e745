"""A person's own calendar: a shorter week, shorter days, and leave."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta

from .plan import Calendar, Hours, SpecialDays
from .working_time import minutes_in

_LONGEST_SPLIT = 3660
"""Days of special hours that are told apart by weekday."""


def on_weekdays(calendar: Calendar, weekdays: Collection[int], hours: Hours | None) -> Calendar:
    """Monday is 0. Without `hours`, each day keeps its own, or takes the first working day's."""
    usual = next(filter(None, calendar.week), ())
    week = tuple(
        (hours or calendar.week[day] or usual) if day in weekdays else () for day in range(7)
    )
    special = (days for each in calendar.special for days in _only_on(each, weekdays))
    return replace(calendar, week=week, special=tuple(special))


def _only_on(days: SpecialDays, weekdays: Collection[int]) -> Iterator[SpecialDays]:
    """Other hours than usual do not call anyone in on their day off."""
    if not days.hours:
        yield days
        return
    for offset in range(min((days.last - days.first).days + 1, _LONGEST_SPLIT)):
        if (day := days.first + timedelta(days=offset)).weekday() in weekdays:
            yield replace(days, first=day, last=day)


def part_time(calendar: Calendar, share: float) -> Calendar:
    """With only the first part of each day."""
    special = (replace(each, hours=_first_part(each.hours, share)) for each in calendar.special)
    week = tuple(_first_part(hours, share) for hours in calendar.week)
    return replace(calendar, week=week, special=tuple(special))


def _first_part(hours: Hours, share: float) -> Hours:
    left, kept = max(1, round(minutes_in(hours) * share)), []
    for start, end in hours:
        if left > 0:
            kept.append((start, min(end, start + left)))
        left -= end - start
    return tuple(kept)


def weekly_minutes(calendar: Calendar) -> int:
    return sum(map(minutes_in, calendar.week))
