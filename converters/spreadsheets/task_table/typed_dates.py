"""What Start and Finish say in a sheet that is driven by dates, as Gantt templates are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

from keelplan._plan.limits import MAX_YEARS
from keelplan._plan.plan import Calendar, Task, TaskKind
from keelplan._plan.problems import listing
from keelplan._plan.working_time import DAY, WorkingTime, date_of, instant_of

from ..finding.cell_reader import Reading, brief
from ..finding.found_table import Row, Table, is_blank
from ..grid import UNCALCULATED, Cell, is_error
from ..notation.conventions import Unreadable
from ..notation.dates import parse_date

_LONGEST = MAX_YEARS * 366 * DAY


@dataclass
class Spans:
    """Measures the working time between two dates."""

    _laid_out: dict[tuple[str, int, int], WorkingTime] = field(default_factory=dict)

    def minutes(self, start: datetime, finish: datetime, calendar: Calendar) -> float:
        if finish.year - start.year > MAX_YEARS:
            return (finish - start) / timedelta(minutes=1)
        time = self._working_time(start, finish, calendar)
        return float(time.between(instant_of(start), instant_of(finish)))

    def finish(self, start: datetime, minutes: float, calendar: Calendar) -> datetime:
        """Beyond the days that are laid out, their last week repeats."""
        time = self._working_time(start, start, calendar)
        return date_of(time.add(instant_of(start), round(min(minutes, _LONGEST))))

    def _working_time(self, start: datetime, finish: datetime, calendar: Calendar) -> WorkingTime:
        decades = calendar.name, start.year // 10, finish.year // 10
        if decades not in self._laid_out:
            first, last = date(decades[1] * 10, 1, 1), date(decades[2] * 10 + 9, 12, 31)
            days = range(first.toordinal(), last.toordinal() + 1)
            self._laid_out[decades] = WorkingTime.of(calendar, days)
        return self._laid_out[decades]


def is_driven_by_dates(table: Table) -> bool:
    return "duration" not in table and "most likely" not in table


def set_aside_unreadable(table: Table, reading: Reading) -> None:
    """A word for a date, or a date that the rest of its row makes up for, is no cause to refuse."""
    linked = bool(table.texts("predecessors"))
    unread = []
    for name in filter(table.__contains__, ("start", "finish")):
        cells = table.cells(name)
        faulty = {cell for cell in set(cells) if not is_blank(cell) and _is_no_date(cell, reading)}
        for row in (row for row, cell in zip(table.rows, cells, strict=True) if cell in faulty):
            worded = not (re.search(r"\d", row.text(name)) or row.cell(name) == UNCALCULATED)
            if worded or (row.has("duration", "most likely") and (linked or name == "finish")):
                unread.append(row.where(name))
                row.put(name, None)
    if unread:
        reading.warn(
            "dates-ignored",
            f"The start or finish in {listing(each.cell for each in unread)} is no date, or a "
            "formula saved without its value, and was ignored. Type dates such as 2027-03-01.",
            unread[0],
        )


def _is_no_date(cell: Cell, reading: Reading) -> bool:
    try:
        parse_date(cell, reading.conventions)
    except Unreadable as fault:
        return fault.code == "bad-date" and (cell == UNCALCULATED or not is_error(cell))
    return False


def keep_typed_starts(
    tasks: Sequence[Task], rows: Sequence[Row], start: datetime | None, reading: Reading
) -> list[Task]:
    """A task that waits for nothing, yet starts after the project does, is held by its date."""
    kept, held = [], []
    linked_at: list[int] = []
    outside = {row.number for row, _ in reading.passed_over.get("predecessors", ())}
    for task, row in zip(tasks, rows, strict=True):
        linked_at = [level for level in linked_at if level < task.level]
        free = not (task.links or linked_at) or row.number in outside
        later = free and start and task.stored_start and task.stored_start > start
        placed = task.actuals or task.manual or not task.kind.scheduled
        if later and not placed and row.has("start", "finish") and not row.has("constraint"):
            task = replace(task, manual=True)
            held.append(brief(task.name))
        linked_at += [task.level] * (bool(task.links) and task.kind is TaskKind.SUMMARY)
        kept.append(task)
    if held:
        reading.remarks.append(
            f"Tasks that wait for no other start no earlier than typed: {listing(held)}."
        )
    return kept
