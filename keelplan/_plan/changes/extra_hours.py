"""Saturdays, longer days and second shifts: which tasks can have them, and their calendars."""

from dataclasses import replace
from datetime import date
from hashlib import blake2b

from keelplan.solver.model.instance import LinkKind

from ..change import Action, Change
from ..plan import Calendar, Hours, LagCalendar, Plan, SpecialDays, Task
from ..working_time import DAY, WorkingTime, minutes_in
from .subjects import has_work_left, is_waiting, uses

SATURDAY = 5
CALENDAR_PREFIX = "Keelplan "
"""Of the name of each calendar that a change makes."""
_LONGEST_SHIFT = 11 * 60
"""A longer day is taken to have its overtime, or its second shift, already."""
_LAST_MINUTE = 23 * 60
_LONGEST_NAME = 50
"""That MS Project takes."""


def able_to_work_more(plan: Plan, crew: str | None) -> list[Task]:
    """The crew's tasks, or anyone's, but for waits: more hours would shorten those on paper only.

    A task whose people are yet to be chosen must keep to their calendars.
    """
    skills, waits = {each.name for each in plan.resources if each.is_skill}, _counting_lags(plan)
    return [
        task
        for task in plan.tasks
        if crew is None or uses(task, crew)
        if has_work_left(task) and not is_waiting(plan, task) and task.id not in waits
        if not any(each.resource in skills for mode in task.modes for each in mode.assignments)
    ]


def _counting_lags(plan: Plan) -> set[str]:
    """The IDs of the tasks on whose calendar a wait after some finish is counted."""
    return {
        task.id if whose is LagCalendar.SUCCESSOR else link.predecessor
        for task in plan.tasks
        for link in task.links
        if link.kind is LinkKind.FS and link.lag.amount > 0 and not link.lag.elapsed
        if (whose := plan.owner(task).lag_calendar)
        in (LagCalendar.SUCCESSOR, LagCalendar.PREDECESSOR)
    }


def calendar_of(time: WorkingTime, change: Change | None) -> Calendar:
    """The working time, with the hours that the change adds. Only equal calendars share a name."""
    days = _hours_by_day(time)
    last = max(days)
    week = [days[last - (last - 1 - weekday) % 7] for weekday in range(7)]
    if change and any(week):
        ends = [day.toordinal() for day in (change.first, change.last) if day]
        days |= {day: week[(day - 1) % 7] for day in range(last + 1, max([last, *ends]) + 1)}
        within = range(
            (change.first or date.min).toordinal(), (change.last or date.max).toordinal() + 1
        )
        if change.action is Action.SATURDAYS:
            _add_saturdays(days, week, within, change)
        else:
            days |= {day: _longer(hours, change) for day, hours in days.items() if day in within}
            week = week if change.last else [_longer(hours, change) for hours in week]
    special = (
        SpecialDays(date.fromordinal(day), date.fromordinal(day), hours)
        for day, hours in days.items()
        if hours != week[(day - 1) % 7]
    )
    calendar = Calendar("", tuple(week), tuple(special))
    digest = blake2b(repr(calendar).encode(), digest_size=3).hexdigest()
    name = f"{CALENDAR_PREFIX}{digest} {change.subject if change else ''}"
    return replace(calendar, name=name[:_LONGEST_NAME].strip())


def _add_saturdays(
    days: dict[int, Hours], week: list[Hours], within: range, change: Change
) -> None:
    """A free Saturday gets the hours of the working week's last day, so holidays stay whole."""
    if week[SATURDAY]:
        return
    back = next(back for back in range(1, 8) if week[SATURDAY - back])
    for day in days:
        if day in within and (day - 1) % 7 == SATURDAY:
            days[day] = days[day] or days.get(day - back, ())
    if change.last is None:
        week[SATURDAY] = week[SATURDAY - back]


def _longer(hours: Hours, change: Change) -> Hours:
    """The day ends later. What does not fit before 23:00 comes before its start."""
    worked = minutes_in(hours)
    if not 0 < worked <= _LONGEST_SHIFT:
        return hours
    more = worked if change.action is Action.SHIFT else round(60 * (change.amount or 0))
    spells = list(hours)
    later = max(0, min(more, _LAST_MINUTE - spells[-1][1]))
    spells[-1] = spells[-1][0], spells[-1][1] + later
    spells[0] = max(0, spells[0][0] - more + later), spells[0][1]
    return tuple(spells)


def _hours_by_day(time: WorkingTime) -> dict[int, Hours]:
    """By the ordinal of each day that is laid out."""
    days: dict[int, Hours] = dict.fromkeys(range(time.starts[0] // DAY + 1, time.until // DAY), ())
    for start, end in zip(time.starts.tolist(), time.ends.tolist(), strict=True):
        for day in range(start // DAY, (end - 1) // DAY + 1):
            if day in days:
                days[day] += ((max(0, start - day * DAY), min(DAY, end - day * DAY)),)
    return days


def rests_on_saturdays(time: WorkingTime) -> bool:
    """In the week that repeats."""
    last = time.until // DAY - 1
    saturday = (last - (last - 1 - SATURDAY) % 7) * DAY
    return time.between(saturday, saturday + DAY) == 0
