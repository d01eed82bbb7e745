"""When a person works, and from when until when: 60%, Mon-Thu, 3 days, until 30 June 2027."""

import re
from datetime import date
from typing import NamedTuple

from keelplan._plan.plan import Hours

from ..grid import Cell, cell_text
from ..words import key, plain
from .conventions import Conventions, Unreadable
from .dates import date_range, is_date, parse_date
from .hours import parse_hours, parse_weekdays
from .numbers import parse_amount

_SHARES = dict.fromkeys(("fulltime", "full", "ft", "yes", "always", "now"), 1.0) | {
    "halftime": 0.5,
    "half": 0.5,
    "no": 0.0,
}
_AMOUNT = re.compile(r"([0-9.,]+) ?(%|fte|d|days?|h|hrs?|hours?)?(?: ?(?:/|a|per) ?w(?:ee)?k?)?")
_SPAN = re.compile(r"(?i)(?:from +(?P<first>.+?))?(?:(?:^|,? +)(?:until|till|to) +(?P<last>.+))?")
_LEAST_SERIAL = 20_000
"""A greater number is a date that has lost its format."""
_HOW = (
    "which says neither when nor how much. Type days such as Mon-Thu or Mon-Fri 09:00-13:00, a "
    "share such as 60% or 3 days, or dates such as from 2027-03-01 until 2027-06-30."
)


class WorkingPattern(NamedTuple):
    """None where the cell does not say."""

    weekdays: list[int] | None = None
    hours: Hours | None = None
    share: float | None = None
    """Of the usual week."""
    first: date | None = None
    last: date | None = None


def parse_pattern(cell: Cell, conventions: Conventions) -> WorkingPattern:
    text = cell_text(cell)
    if key(text) in _SHARES:
        return WorkingPattern(share=_SHARES[key(text)])
    span = _SPAN.fullmatch(text)
    if ends := [span["first"], span["last"]] if span else date_range(cell):
        first, last = (parse_date(each, conventions) if each else None for each in ends)
        return WorkingPattern(first=first, last=last)
    if is_date(cell) or (isinstance(cell, float) and cell > _LEAST_SERIAL):
        return WorkingPattern(first=parse_date(cell, conventions))
    if found := _AMOUNT.fullmatch(plain(text)):
        return WorkingPattern(share=_share(found[1], found[2] or "", conventions))
    days, hours = re.split(r"(?=[0-9])|$", text, maxsplit=1)
    days = re.sub(r"[/&+]| and |(?<=[a-z]{3})(?<! to) (?!to )(?=[a-z])", ",", plain(days))
    try:
        weekdays = parse_weekdays(days.strip(" ,:")) if days else None
    except Unreadable:
        raise Unreadable("bad-pattern", _HOW) from None
    return WorkingPattern(weekdays, parse_hours(hours) if hours else None)


def _share(number: str, unit: str, conventions: Conventions) -> float:
    amount, week = parse_amount(number, conventions), conventions.minutes_per_week
    if unit.startswith("d"):
        amount *= conventions.minutes_per_day / week
    elif unit.startswith("h"):
        amount *= 60 / week
    elif unit == "%":
        amount /= 100
    elif amount > 1:
        raise Unreadable("bad-pattern", "which needs its unit. Type 60%, 3 days or 24 hours.")
    if amount > 1 + 1e-9:
        reason = "which is more than full time. Give the days and hours, as in Mon-Sat 08:00-18:00."
        raise Unreadable("bad-pattern", reason)
    return amount
