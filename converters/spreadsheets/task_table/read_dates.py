"""A task's dates: those stored with it, its constraints and its progress."""

import re
from dataclasses import replace
from datetime import date, datetime

from keelplan._plan.plan import Actuals, Calendar, Constraint, ConstraintKind, SavedBaseline, Task

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row
from ..grid import Cell, cell_text
from ..notation import keywords
from ..notation.dates import moment_of, parse_date
from ..notation.lengths import Length
from ..notation.progress import DONE, parse_progress, state_in
from ..other_tables.read_modes import read_minutes

ON_FINISH = (
    ConstraintKind.FINISH_NO_EARLIER,
    ConstraintKind.FINISH_NO_LATER,
    ConstraintKind.MUST_FINISH,
)
"""For these, a date without a time means the end of that day."""

EVENTS = (
    "manual", "constraint", "constraint date", "deadline", "baseline start", "baseline finish",
    "actual start", "actual finish", "former start",
)  # fmt: skip
"""Without these and without progress, `with_dates` has nothing to add to a task."""


def is_marked_actual(row: Row) -> bool:
    cells = row.cell("start"), row.cell("finish")
    return any(isinstance(cell, str) and cell.rstrip().endswith(" A") for cell in cells)


def stored_dates(
    row: Row, subject: Subject, calendar: Calendar, reading: Reading
) -> tuple[datetime | None, datetime | None]:
    start, finish = (name if row.has(name) else f"stored {name}" for name in ("start", "finish"))
    return (
        reading.moment(row, start, subject, calendar),
        reading.moment(row, finish, subject, calendar, end=True),
    )


def progress_in(row: Row, in_percent: bool, reading: Reading) -> float:
    """From 0 to 1. `in_percent` says how the column % Complete is typed."""
    if state_in(row.cell("status")) == DONE:
        return 1.0
    done = reading.optional(
        row, "% complete", lambda cell: parse_progress(cell, in_percent, reading.conventions)
    )
    return done or 0.0


def with_dates(task: Task, row: Row, calendar: Calendar, done: float, reading: Reading) -> Task:
    subject = Subject(task.name, task.id)
    manual = reading.value(row, "manual", subject, keywords.is_manual)
    due = reading.optional(row, "deadline", lambda cell: parse_date(cell, reading.conventions))
    return replace(
        task,
        constraints=_constraints(row, subject, calendar, reading),
        deadline=moment_of(due, calendar, end=True) if due else task.deadline,
        manual=bool(manual and task.stored_start),
        former_start=reading.moment(row, "former start", subject, calendar),
        baseline=_baseline(row, calendar, reading),
        actuals=_actuals(task, row, calendar, done, reading) if task.modes else None,
    )


def _baseline(row: Row, calendar: Calendar, reading: Reading) -> SavedBaseline | None:
    """One date stands for both, as Primavera gives a milestone only one."""
    ends = [
        moment_of(when, calendar, end=name == "baseline finish")
        for name in ("baseline start", "baseline finish")
        if (when := reading.optional(row, name, lambda cell: parse_date(cell, reading.conventions)))
    ]
    return SavedBaseline(ends[0], ends[-1]) if ends else None


def _constraints(
    row: Row, subject: Subject, calendar: Calendar, reading: Reading
) -> tuple[Constraint, ...]:
    beside = reading.when(row, "constraint date", subject)

    def parse(cell: Cell) -> list[tuple[ConstraintKind | None, date | None]]:
        found = []
        for item in filter(str.strip, cell_text(cell).split(";")):
            words = re.split(r"\d", item)[0]
            typed = item[len(words) :]
            when = parse_date(typed, reading.conventions) if typed else beside
            found.append((keywords.constraint_kind(words), when))
        return found

    rules = reading.value(row, "constraint", subject, parse) or []
    if beside and not row.has("constraint"):
        rules = [(ConstraintKind.START_NO_EARLIER, beside)]
    return tuple(
        Constraint(kind, moment_of(when, calendar, kind in ON_FINISH) if when else None)
        for kind, when in rules
        if kind
    )


def _actuals(
    task: Task, row: Row, calendar: Calendar, done: float, reading: Reading
) -> Actuals | None:
    """Progress makes the stored dates actual ones, and so does Primavera's A after a date."""
    subject, duration = Subject(task.name, task.id), Length(task.modes[0].minutes, task.elapsed)
    start = reading.moment(row, "actual start", subject, calendar)
    finish = reading.moment(row, "actual finish", subject, calendar, end=True)
    if done >= 1 or row.text("finish").endswith(" A"):
        finish = finish or task.stored_finish
    if done > 0 or finish or row.text("start").endswith(" A"):
        start = start or task.stored_start
        if finish and not row.has("actual start"):
            start = min(start or finish, finish)
    if start is None:
        return None
    if finish:
        return Actuals(start, finish)
    remaining = read_minutes(row, "remaining", subject, reading, duration)
    if remaining is None and done > 0:
        remaining = float(round(duration.minutes * max(1 - done, 0)))
    return Actuals(start, None, remaining, reading.moment(row, "resume", subject, calendar))
