"""The Calendars sheet, or a list of holidays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from keelplan._plan.limits import MAX_YEARS
from keelplan._plan.plan import OFFICE_HOURS, Calendar, Hours, SpecialDays
from keelplan._plan.problems import listing
from keelplan._plan.working_time import ROUND_THE_CLOCK

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row
from ..notation.dates import last_day, whole_day
from ..notation.hours import parse_hours, parse_weekdays
from ..words import key, name_key


@dataclass
class TypedCalendars:
    """The plan's calendars, the project's first."""

    by_name: dict[str, Calendar]
    defined: bool
    """Whether the workbook says when people work."""
    missing: dict[str, Row] = field(default_factory=dict)

    @staticmethod
    def of(calendars: Sequence[Calendar], defined: bool = True) -> "TypedCalendars":
        return TypedCalendars({calendar.name: calendar for calendar in calendars}, defined)

    @property
    def project(self) -> Calendar:
        return next(iter(self.by_name.values()))

    def named(self, name: str | None) -> Calendar:
        return self.by_name.get(name or "") or self.project

    def chosen(self, row: Row, subject: Subject, reading: Reading) -> str | None:
        """The calendar that a task or a resource names."""
        text = row.text("calendar")
        if text in self.by_name:
            return text
        if not row.has("calendar") or not reading.sound(row, "calendar", subject):
            return None
        if same := [name for name in self.by_name if name_key(name) == name_key(text)]:
            return same[0]
        if key(text) in ("24hours", "24stunden", "24heures", "24horas"):
            return self.by_name.setdefault(ROUND_THE_CLOCK.name, ROUND_THE_CLOCK).name
        if self.defined:
            rest = f'names the calendar "{text}". The calendars are {listing(self.by_name, 9)}.'
            reading.report("unknown-calendar", subject, rest, row.where("calendar"))
        else:
            self.missing.setdefault(text, row)
        return None

    def warn_of_missing(self, reading: Reading) -> None:
        if self.missing:
            reading.warn(
                "undefined-calendars",
                f"No Calendars sheet defines {listing(self.missing)}, so the project's calendar "
                "was used. Add one, as the template has.",
                next(iter(self.missing.values())).where("calendar"),
            )


def office_calendar(minutes_per_day: int) -> Calendar:
    """Monday to Friday from 08:00, with an hour off at noon, as long as a day is."""
    hours: Hours = ((480, 480 + minutes_per_day),)
    if minutes_per_day > 900:
        hours = ((1440 - minutes_per_day, 1440),)
    elif minutes_per_day > 240:
        hours = ((480, 720), (780, 540 + minutes_per_day))
    return Calendar(week=(hours,) * 5 + ((), ()))


def read_calendars(rows: Sequence[Row], reading: Reading) -> TypedCalendars:
    usual = office_calendar(reading.conventions.minutes_per_day)
    names: dict[str, str] = {}
    for row in rows:
        if row.text("calendar"):
            names.setdefault(name_key(row.text("calendar")), row.text("calendar"))
    weeks: dict[str, dict[int, Hours]] = {name: {} for name in names.values() or [usual.name]}
    special: dict[str, list[SpecialDays]] = {name: [] for name in weeks}
    current = next(iter(weeks))
    for row in rows:
        named = names.get(name_key(row.text("calendar")))
        current = named or current
        subject = Subject(row.text("name") or current)
        if row.has("from", "to"):
            days = list(_special_days(row, subject, reading))
            for name in [named] if named else special:
                special[name] += days
        elif row.has("weekdays"):
            weeks[current] |= _weekdays(row, subject, reading)
        elif row.has("hours") or (row.has("name") and reading.conventions.own):
            rest = "has neither weekdays nor a date. Give one or the other."
            reading.report("bad-calendar", subject, rest, row.where("weekdays", "from"))
    calendars = [
        replace(
            usual,
            name=name,
            week=tuple(week.get(day, ()) for day in range(7)) if week else usual.week,
            special=tuple(special[name]),
        )
        for name, week in weeks.items()
    ]
    return TypedCalendars.of(calendars, defined=bool(names) or any(weeks.values()))


def _weekdays(row: Row, subject: Subject, reading: Reading) -> dict[int, Hours]:
    hours = reading.value(row, "hours", subject, parse_hours)
    if not row.has("hours"):
        reading.warn(
            "days-without-hours",
            f"{subject} has working days without hours. They were taken as 08:00 to 12:00 and "
            "13:00 to 17:00. Type the hours, or off, to change that.",
            row.where("hours", "weekdays"),
        )
    days = reading.value(row, "weekdays", subject, parse_weekdays) or range(5)
    return dict.fromkeys(days, OFFICE_HOURS if hours is None else hours)


def _special_days(row: Row, subject: Subject, reading: Reading) -> Iterator[SpecialDays]:
    ends = [day for name in ("from", "to") if (day := reading.when(row, name, subject))]
    hours = reading.value(row, "hours", subject, parse_hours) or ()
    weekdays = reading.value(row, "weekdays", subject, parse_weekdays)
    if not ends:
        return
    first, last = whole_day(ends[0]), last_day(ends[-1])
    if last < first:
        rest = "ends before it starts. Swap the two dates."
        reading.report("bad-calendar", subject, rest, row.where("to"))
    elif weekdays is None:
        yield SpecialDays(first, last, hours, row.text("name"))
    elif last.year - first.year > MAX_YEARS:
        rest = f"runs for over {MAX_YEARS} years, which is the limit. Check the dates."
        reading.report("too-long", subject, rest, row.where("to"))
    else:
        for day in _days(first, last):
            if day.weekday() in weekdays:
                yield SpecialDays(day, day, hours, row.text("name"))


def _days(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(days=offset) for offset in range((last - first).days + 1))
