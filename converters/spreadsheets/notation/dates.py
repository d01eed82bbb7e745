"""Dates in their usual spellings. A `date` is a whole day, and a `datetime` has a time of day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from keelplan._plan.plan import Calendar
from keelplan._plan.whole_days import Week
from keelplan._plan.whole_days import moment_of as moment_of

from ..grid import Cell, cell_text
from ..words import key, plain, vocabulary
from .conventions import Conventions, Unreadable
from .weeks import parse_week

EPOCH = datetime(1899, 12, 30)
"""Day 0 of spreadsheets' serial numbers."""
SERIALS = (20_000, 110_000)
"""Plain numbers in this range, 1954 to 2201, are taken for dates."""

WEEKDAYS = vocabulary(
    {
        0: "mon, monday, mo, montag, lun, lundi, lunes",
        1: "tue, tuesday, tues, tu, di, die, dienstag, mar, mardi, martes",
        2: "wed, wednesday, we, mi, mit, mittwoch, mer, mercredi, mié, miércoles",
        3: "thu, thursday, thur, thurs, th, do, don, donnerstag, jeu, jeudi, jue, jueves",
        4: "fri, friday, fr, fre, freitag, ven, vendredi, vie, viernes",
        5: "sat, saturday, sa, sam, samstag, samedi, sáb, sábado",
        6: "sun, sunday, su, so, son, sonntag, dim, dimanche, dom, domingo",
    }
)
_MONTHS = (
    "jan|ene|gen",
    "fe[bv]",
    "ma[re]|mrz|mrt|maa",
    "a[pvb]r",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[ck]t|out|ott",
    "nov",
    "de[cz]|dic",
)
_HALVES = vocabulary(
    {
        0: "am, sa, 上午, 午前, 오전, ص, πμ, öö, vorm, dop, de, ap, fm, pg",
        12: "pm, ch, 下午, 午後, 오후, م, μμ, ös, nachm, odp, du, ip, em, ptg",
    }
)
"""The hour at which each half of the day begins, by what Windows calls it in some language."""
_TIME = re.compile(
    r"(?:(?<=[0-9])t| at | )(?P<before>上午|下午|午前|午後|오전|오후)? ?"
    r"(?P<hour>[0-9]{1,2})[:h](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:\.[0-9]+)?)? ?"
    r"(?P<after>[ap]\. ?m\.?|[^\W\d][^ \d(+-]*)?"
    r"(?: ?\(?(?:[a-z]{1,5} ?)?(?:[+-][0-9]{1,2}:?(?:[0-9]{2})?)?\)?)$"
)
_ZONES = ("", "z", "uhr", "h", "hrs", "gmt", "utc")
_UNIX_TIME = re.compile(r"([12][0-9]{9})(?:[0-9]{3})?")
_RANGE = re.compile(r" (?:[-–—→~]|->|to|bis|au) |[→~–]")
_WEEKDAY = r"(?:(?P<weekday>[^\W\d]+)[., ]+)?"
_YEAR = r"'?(?P<year>[0-9]{4}|[0-9]{2})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_NAMED = r"(?P<month>[a-z]{3,10})"
_SPELLINGS = tuple(
    re.compile(_WEEKDAY + pattern)
    for pattern in (
        r"(?P<year>[0-9]{4})[-/.年년 ] ?(?P<month>[0-9]{1,2}|[a-z]{3,10})[-/.月월 ] ?"
        + _DAY
        + "[.日일]?",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        _DAY + r"(?: de | of |[-/. ]*)" + _NAMED + r"(?: de |[-/., ]*)" + _YEAR,
        _DAY + r" thang (?P<month>[0-9]{1,2})(?: nam |[, ]+)" + _YEAR,
        _NAMED + r"[-/. ]+" + _DAY + r"[-/, ]+" + _YEAR,
    )
)
_NUMERIC = re.compile(
    _WEEKDAY + r"(?P<one>[0-9]{1,2})(?P<mark>[-/.]) ?(?P<two>[0-9]{1,2})(?P=mark) ?" + _YEAR
)
_LONGEST = 60
_UNKNOWN = Conventions()


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The day and the time of day, without Primavera's A and * or a weekday in brackets."""
    text = re.sub(r" a$|\*$| ?\([^\W\d]+\)$", "", " ".join(plain(text[:_LONGEST]).split())).strip()
    clock = _TIME.search(text)
    return (text[: clock.start()].rstrip(", ") if clock else text), clock


def month_named(word: str) -> int:
    """From 1 to 12 for a `plain` word that begins as a month's name does, and else 0."""
    return next((number for number, names in enumerate(_MONTHS, 1) if re.match(names, word)), 0)


def _day(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    with suppress(ValueError):
        return date(
            century + int(year), int(month) if month.isdigit() else month_named(month), int(day)
        )
    return None


def _orders(found: re.Match[str]) -> dict[str, date]:
    """The days that 03/04/2027 may be, by order. A weekday in front may rule one out."""
    year, one, two = found["year"], found["one"], found["two"]
    both = {"dmy": _day(year, two, one), "mdy": _day(year, one, two)}
    days = {order: day for order, day in both.items() if day}
    weekday = WEEKDAYS.get(key(found["weekday"] or ""))
    return {order: day for order, day in days.items() if day.weekday() == weekday} or days


def date_order(texts: Iterable[str]) -> str | None:
    """The order that these dates show, if they agree. Dotted dates are day first by custom."""
    found = [each for text in set(texts) if (each := _NUMERIC.fullmatch(_split(text)[0]))]
    shown = {next(iter(orders)) for orders in map(_orders, found) if len(orders) == 1}
    if not shown and found and all(each["mark"] == "." for each in found):
        return "dmy"
    return shown.pop() if len(shown) == 1 else None


def has_either_order(text: str) -> bool:
    """Whether it is spelled like 03/04/2027, whatever the numbers."""
    return _NUMERIC.fullmatch(_split(text)[0]) is not None


def _parse_day(text: str, order: str | None) -> date | None:
    if not (numeric := _NUMERIC.fullmatch(text)):
        found = filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS))
        return next(filter(None, (_day(f["year"], f["month"], f["day"]) for f in found)), None)
    days = _orders(numeric)
    if order and days and order not in days:
        first = "day" if order == "dmy" else "month"
        reason = f"which is not a date with the {first} first. Correct it, or change --date-order."
        raise Unreadable("bad-date", reason)
    if order is None and len(set(days.values())) > 1:
        one, other = (f"{day.day} {day:%B}" for day in days.values())
        raise Unreadable(
            "ambiguous-date",
            f"which could be {one} or {other}. Say which, with --date-order dmy or "
            "--date-order mdy or on the Settings sheet.",
        )
    return days.get(order or "") or next(iter(days.values()), None)


def from_serial(days: float, epoch: datetime = EPOCH) -> datetime:
    return epoch + timedelta(seconds=round(days * 86_400))


@lru_cache(maxsize=4096, typed=True)
def parse_date(cell: Cell, conventions: Conventions) -> date:
    """Midnight is taken for a whole day, unless it is typed as text in our own workbook."""
    text = cell_text(cell)
    found = cell if isinstance(cell, date) else None
    if re.fullmatch(r"[0-9]{5,6}([.,][0-9]+)?", text):
        serial = float(text.replace(",", "."))
        found = from_serial(serial) if SERIALS[0] <= serial <= SERIALS[1] else None
    elif unix := _UNIX_TIME.fullmatch(text):
        found = date(1970, 1, 1) + timedelta(seconds=int(unix[1]))
    elif found is None and len(text) < _LONGEST:
        text, clock = _split(text)
        found = _parse_day(text, conventions.date_order) or parse_week(text)
        if found and clock:
            found = _at(found, clock)
            if found and conventions.own:
                return found
    if found is None or not 1900 < found.year < 9999:
        raise Unreadable("bad-date", "which is not a date. Type one such as 2027-03-01.")
    if not isinstance(found, datetime):
        return found
    found = (found + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
    return found.date() if found.time() == time() else found


def _at(day: date, clock: re.Match[str]) -> date | None:
    """A word that may mean either half of the day leaves only the day."""
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    word = key(clock["before"] or clock["after"] or "")
    if word in _HALVES:
        hour = hour % 12 + _HALVES[word]
    elif word not in _ZONES and hour <= 12:
        return day
    if hour * 60 + minute > 1440 or minute > 59 or second > 59 or day.year > 9998:
        return None
    return datetime.combine(day, time()) + timedelta(hours=hour, minutes=minute, seconds=second)


def is_date(cell: Cell) -> bool:
    """Whether it can only be a date, in one order or the other. A plain number need not be."""
    if not isinstance(cell, str) or re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell.strip()):
        return isinstance(cell, date)
    try:
        parse_date(cell, _UNKNOWN)
    except Unreadable as fault:
        return fault.code == "ambiguous-date"
    return True


def date_range(cell: Cell) -> list[str]:
    """The two dates in "2027-03-01 - 2027-03-05", or none."""
    ends = _RANGE.split(cell[: 2 * _LONGEST]) if isinstance(cell, str) else []
    return [end.strip() for end in ends] if len(ends) == 2 and all(map(is_date, ends)) else []


def whole_day(when: date, end: bool = False) -> date:
    """A week stands for its Monday, or with `end` for its Friday."""
    if isinstance(when, Week):
        return when.working_day(Calendar(), end)
    return when.date() if isinstance(when, datetime) else when


def last_day(when: date) -> date:
    """The end of a range of days. A week runs to its Sunday."""
    return whole_day(when) + timedelta(days=6 * isinstance(when, Week))


def spell_moment(
    moment: datetime | None, calendar: Calendar, end: bool = False
) -> date | str | None:
    """The cell that `parse_date` and `moment_of` turn back into this moment."""
    if moment is None:
        return None
    for day in moment.date(), moment.date() - timedelta(days=1):
        if moment_of(day, calendar, end) == moment:
            return day
    return moment.isoformat(" ", "minutes") if moment.time() == time() else moment
