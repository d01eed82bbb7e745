"""A calendar that holds a task's working time, with Saturdays added."""

from datetime import date

from ..change import Change
from ..plan import Calendar, Hours, SpecialDays
from ..working_time import DAY, WorkingTime

SATURDAY = 5


def calendar_of(name: str, time: WorkingTime, saturdays: Change | None) -> Calendar:
    """A free Saturday gets the hours of the working week's last day, so holidays stay whole."""
    days = _hours_by_day(time)
    last = max(days)
    week = [days[last - (last - 1 - weekday) % 7] for weekday in range(7)]
    if saturdays and any(week):
        ends = [day.toordinal() for day in (saturdays.first, saturdays.last) if day]
        days |= {day: week[(day - 1) % 7] for day in range(last + 1, max([last, *ends]) + 1)}
        back = next(back for back in range(1, 8) if week[SATURDAY - back])
        for day in days:
            when = date.fromordinal(day)
            within = (saturdays.first or when) <= when <= (saturdays.last or when)
            if within and when.weekday() == SATURDAY and not week[SATURDAY]:
                days[day] = days[day] or days.get(day - back, ())
        if saturdays.last is None:
            week[SATURDAY] = week[SATURDAY] or week[SATURDAY - back]
    special = (
        SpecialDays(date.fromordinal(day), date.fromordinal(day), hours)
        for day, hours in days.items()
        if hours != week[(day - 1) % 7]
    )
    return Calendar(name, tuple(week), tuple(special))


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
