"""The People and Leave sheets, and the calendar that each person works to."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from keelplan._plan.personal_calendars import on_weekdays, part_time, weekly_minutes
from keelplan._plan.plan import Availability, Calendar, Resource, ResourceKind, SpecialDays
from keelplan._plan.problems import listing
from keelplan._plan.working_time import ROUND_THE_CLOCK

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..notation.dates import moment_of, whole_day
from ..notation.working_patterns import WorkingPattern, parse_pattern
from ..words import name_key
from .read_calendars import TypedCalendars
from .read_resources import Resources
from .resource_rows import described, rows_by_resource

LEAVE = "Leave"
"""What a calendar calls such days, unless their row says."""
_ALIKE = 0.011
"""Two shares of the week that differ by less are one."""


@dataclass
class People:
    """Changes the resources and calendars that it is given."""

    resources: Resources
    calendars: TypedCalendars
    reading: Reading

    def read(self, tables: Sequence[Table]) -> None:
        """Each row is one person, who may be on the Resources sheet as well."""
        rows = [each for table in tables for each in rows_by_resource(table).items()]
        for name, (row, *others) in rows:
            known = self.resources.find(name) or Resource(name, capacity=1.0)
            person = described(known, [_without_dates(row)], self.calendars, self.reading)
            if person.capacity is None and not person.availability:
                person = replace(person, capacity=1.0)
            self.resources.add(person)
            self.resources.people.add(person.name)
            for other in others:
                rest = "is listed twice. Remove one row, or rename it."
                self.reading.report("duplicate-resource", Subject(name), rest, other.where("name"))
        self._take_namesakes()
        for name, (row, *_) in rows:
            if found := self.resources.find(name):
                self._read_pattern(found, row)
        self.resources.define_skills(self.reading)

    def read_leave(self, rows: Sequence[Row]) -> None:
        """To be called once the tasks have named their resources."""
        self._take_namesakes()
        name = ""
        for row in (row for row in rows if row.has("name", "from", "to")):
            name = row.text("name") or name
            subject, person = Subject(name), self.resources.find(name)
            ends = [self.reading.when(row, field, subject) for field in ("from", "to")]
            days = [whole_day(each) for each in ends if each]
            if person is None or person.is_skill or person.kind is not ResourceKind.WORK:
                self._warn_of_stranger(name, row)
            elif not row.has("from"):
                rest = "has leave without a first day. Give one under From."
                self.reading.report("bad-leave", subject, rest, row.where("from"))
            elif days and days[-1] < days[0]:
                rest = "has leave that ends before it starts. Swap the two dates."
                self.reading.report("bad-leave", subject, rest, row.where("to"))
            elif days:
                reason = row.text("reason") or LEAVE
                self.give_leave(person, [SpecialDays(days[0], days[-1], name=reason)])

    def give_leave(self, person: Resource, leave: Sequence[SpecialDays]) -> None:
        calendar = self.calendars.named(person.calendar)
        self.give_calendar(person, replace(calendar, special=(*calendar.special, *leave)))

    def give_calendar(self, person: Resource, calendar: Calendar) -> None:
        """As one of the person's own, so that nobody else's changes."""
        taken, name = self.calendars.by_name, person.name
        if self.resources.own_calendars.get(person.name) is None:
            while any(name_key(name) == name_key(each) for each in taken):
                name += " (own)"
        name = self.resources.own_calendars.setdefault(person.name, name)
        taken[name] = replace(calendar, name=name)
        self.resources.add(replace(person, calendar=name))

    def _take_namesakes(self) -> None:
        """A calendar that is called after someone is theirs."""
        named = {_owner(name): name for name in self.calendars.by_name}
        for person in list(self.resources.by_name.values()):
            name = named.get(name_key(person.name))
            if not name or person.calendar or person.id or person.kind is not ResourceKind.WORK:
                continue
            self.resources.add(replace(person, calendar=name))
            if name == self.calendars.project.name:
                message = (
                    f'The first calendar is the project\'s, so "{name}" holds for everyone. If it '
                    f'is for "{person.name}" alone, put a calendar for the project above it.'
                )
                self.reading.warn("personal-project-calendar", message, person.where)
            else:
                self.reading.remarks.append(
                    f'"{person.name}" names no calendar, and works to the one called "{name}".'
                )

    def _read_pattern(self, person: Resource, row: Row) -> None:
        subject, reading = Subject(person.name), self.reading
        works, available = (
            reading.value(row, field, subject, lambda c: parse_pattern(c, reading.conventions))
            or WorkingPattern()
            for field in ("works", "available")
        )
        calendar = usual = self.calendars.named(person.calendar)
        for each in (each for each in (works, available) if each.weekdays or each.hours):
            weekdays = each.weekdays or [day for day in range(7) if calendar.week[day]]
            calendar = on_weekdays(calendar, weekdays, each.hours)
        for share in (each.share for each in (works, available) if each.share is not None):
            # Mon-Wed beside 60% says one thing twice.
            so_far = weekly_minutes(calendar) / max(1, weekly_minutes(usual))
            if share == 0:
                person = replace(person, capacity=0.0, availability=())
            elif share < 1 and abs(share - so_far) > _ALIKE:
                calendar = part_time(calendar, share)
        first = works.first or available.first or reading.when(row, "from", subject)
        last = works.last or available.last or reading.when(row, "to", subject)
        if (first or last) and person.capacity:
            start = moment_of(first, ROUND_THE_CLOCK, False) if first else None
            end = moment_of(last, ROUND_THE_CLOCK, True) if last else None
            there = Availability(start, end, person.capacity)
            person = replace(person, capacity=0.0, availability=(there, *person.availability))
        self.resources.add(person)
        if calendar != usual:
            self.give_calendar(person, calendar)

    def _warn_of_stranger(self, name: str, row: Row) -> None:
        close = difflib.get_close_matches(name, self.resources.by_name, 1)
        hint = f"Did you mean {listing(close)}?" if close else "Add them to the People sheet."
        message = f'This leave was ignored, since the plan has nobody called "{name}". {hint}'
        self.reading.warn("leave-ignored", message, row.where("name"))


def _without_dates(row: Row) -> Row:
    """On this sheet, From and To are when someone joins and leaves."""
    dated = row.table.columns("from", "to")
    return replace(row, cells={at: cell for at, cell in row.cells.items() if at not in dated})


def _owner(calendar: str) -> str:
    """Ann, for the calendars Ann, Ann's and Ann's week."""
    return name_key(re.sub(r"(?i)(['’]s)?( +(calendar|week|leave))?$", "", calendar.strip()))
