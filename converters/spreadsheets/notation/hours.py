"""Working hours and days of the week: 08:00-12:00, 13:00-17:00 and Mon-Fri."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from keelplan._plan.plan import Hours

from ..grid import Cell, cell_text
from ..words import key, plain
from .conventions import Unreadable
from .dates import WEEKDAYS

OFF = "off"
_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_CLOCK = r"([0-9]{1,2})(?:[:.h]([0-5][0-9])?)? ?(am|pm)?"
_SHIFT = re.compile(rf"{_CLOCK} ?(?:-|to) ?{_CLOCK}")


def _items(cell: Cell) -> list[str]:
    return [" ".join(item.split()) for item in re.split(r"[,;\n]", plain(cell_text(cell)))]


def _minute(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return hours * 60 + int(minute or 0)


def parse_hours(cell: Cell) -> Hours:
    if key(cell_text(cell)) in (OFF, "0", "holiday", "closed", "nonworking"):
        return ()
    shifts = []
    for item in _items(cell):
        if not (found := _SHIFT.fullmatch(item)):
            reason = "which are not working hours. Type them as 08:00-12:00, 13:00-17:00."
            raise Unreadable("bad-hours", reason)
        shifts.append((_minute(*found.groups()[:3]), _minute(*found.groups()[3:]) or 1440))
    if not all(start < end <= 1440 for start, end in shifts):
        reason = (
            "where a shift ends before it starts. Use the 24-hour clock, and split a night shift "
            "at midnight: 00:00-06:00, 22:00-24:00."
        )
        raise Unreadable("bad-hours", reason)
    if any(before[1] > after[0] for before, after in pairwise(sorted(shifts))):
        raise Unreadable("bad-hours", "where two shifts overlap. Join them.")
    return tuple(sorted(shifts))


def spell_hours(hours: Hours) -> str:
    return ", ".join(f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in hours)


def parse_weekdays(cell: Cell) -> list[int]:
    """Monday is 0. A range may run over the weekend, as Sun-Thu does."""
    days = []
    for item in _items(cell):
        ends = [WEEKDAYS.get(key(word), -1) for word in re.split("-| to ", item)]
        if len(ends) > 2 or -1 in ends:
            reason = "which are not days of the week. Type them as Mon-Fri, or Mon, Wed."
            raise Unreadable("bad-weekdays", reason)
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def spell_week(week: Sequence[Hours]) -> list[tuple[str, str]]:
    """(days, hours) for each run of like working days."""
    runs = []
    for hours, run in groupby(range(7), key=week.__getitem__):
        days = [_NAMES[day] for day in run]
        if hours:
            runs.append(("-".join(dict.fromkeys([days[0], days[-1]])), spell_hours(hours)))
    return runs or [("Mon-Sun", OFF)]
