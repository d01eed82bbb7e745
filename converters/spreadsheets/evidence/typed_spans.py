"""The rows that have both a start and a finish, and what their spelling shows."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import islice, pairwise
from typing import NamedTuple

from keelplan._plan.whole_days import Week

from ..finding.cell_reader import Reading
from ..finding.found_table import SAMPLE, Row, Table
from ..notation.conventions import Conventions, Unreadable
from ..notation.dates import parse_date, whole_day
from ..notation.lengths import DAYS, Length, Unit, parse_length

WEEKDAYS = range(5)
_LAST_MINUTE = time(23, 59)


class TypedSpan(NamedTuple):
    row: Row
    start: date
    finish: date
    """Either may have a time of day."""

    @property
    def days(self) -> int:
        """Both ends included."""
        return (whole_day(self.finish) - whole_day(self.start)).days + 1

    def days_among(self, weekdays: Collection[int], but_last: bool = False) -> int:
        weeks, rest = divmod(self.days - but_last, 7)
        first = self.start.weekday()
        return weeks * len(weekdays) + sum((first + day) % 7 in weekdays for day in range(rest))


def length_in(row: Row, column: int, unit: Unit, conventions: Conventions) -> Length | None:
    """What the row has in any column, if that is a length."""
    with suppress(Unreadable):
        return parse_length(row.cells.get(column), conventions, unit)
    return None


def typed_spans(table: Table, conventions: Conventions) -> list[TypedSpan]:
    """A sample of them, without those that finish before they start."""
    return [span for span in islice(_all_spans(table, conventions), SAMPLE) if span.days > 0]


def spans_between_starts(table: Table, reading: Reading) -> list[TypedSpan]:
    """Without finishes, each task may run until the next starts. Only a close fit shows that."""
    rows = table.rows[:SAMPLE] if "start" in table and "finish" not in table else []
    starts = [
        (row, day) for row in rows if row.has("duration") and (day := reading.day(row, "start"))
    ]
    pairs = pairwise(starts)
    spans = [
        TypedSpan(row, one, other - timedelta(1)) for (row, one), (_, other) in pairs if one < other
    ]
    return spans if len({span.days for span in spans}) > 1 else []


def _all_spans(table: Table, conventions: Conventions) -> Iterator[TypedSpan]:
    for row in table.rows[: 10 * SAMPLE] if "start" in table and "finish" in table else ():
        with suppress(Unreadable):
            start, finish = (parse_date(row.cell(end), conventions) for end in ("start", "finish"))
            finish = whole_day(finish, end=True) if isinstance(finish, Week) else finish
            yield TypedSpan(row, start, finish)


def use_dates_for_durations(table: Table, fault: str, reading: Reading) -> None:
    """In the rows that have both dates, but for milestones."""
    for row in table.rows:
        if reading.day(row, "start") and reading.day(row, "finish") and row.text("duration") != "0":
            row.put("duration", None)
    reading.remarks.append(f"The durations {fault}, so the dates were used where a row has both.")


def settle_date_order(table: Table, reading: Reading) -> None:
    """Where no date shows their order, only one order may make sense of the rows."""
    if reading.conventions.date_order:
        return
    faults = {
        order: _faults(table, replace(reading.conventions, date_order=order))
        for order in ("dmy", "mdy")
    }
    sound = [order for order, count in faults.items() if not count]
    if len(sound) == 1:
        reading.conventions = replace(reading.conventions, date_order=sound[0])
        first = "day" if sound == ["dmy"] else "month"
        reading.remarks.append(f"Dates have the {first} first, as only that fits the rows.")


def _faults(table: Table, conventions: Conventions) -> int:
    """The rows that finish before they start, or whose days are far more than their duration."""
    faults = 0
    for span in islice(_all_spans(table, conventions), SAMPLE):
        length = None
        if "duration" in table:
            heading = table.fields["duration"][0]
            length = length_in(span.row, heading.column, heading.unit or DAYS, conventions)
        most = 2 * length.minutes / conventions.minutes_per_day + 7 if length else span.days
        faults += not 0 < span.days <= most
    return faults


def drop_idle_times(table: Table, reading: Reading) -> None:
    """A time of day that every date has, such as 04:00 or 23:59, was added by a program."""
    spans = typed_spans(table, reading.conventions)
    starts, finishes = (
        {_clock(each.start) for each in spans},
        {_clock(each.finish) for each in spans},
    )
    same = len(starts) == 1 and starts == finishes != {None}
    for row in table.rows if same or finishes == {_LAST_MINUTE} else ():
        for field in "start", "finish":
            if day := reading.day(row, field):
                row.put(field, f"{day} A" if row.text(field).endswith(" A") else day)


def _clock(when: date) -> time | None:
    return when.time().replace(second=0) if isinstance(when, datetime) else None
