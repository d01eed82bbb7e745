"""Reading cells while collecting what is wrong with them, so that all is reported at once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple, TypeVar

from keelplan._plan.plan import Calendar
from keelplan._plan.problems import InputError, Problem, Where, counted
from keelplan._plan.whole_days import Week

from ..grid import UNCALCULATED, Cell, is_error
from ..notation.conventions import Conventions, Unreadable
from ..notation.dates import moment_of, parse_date, whole_day
from ..notation.numbers import parse_amount
from .found_table import Row

MOST_PROBLEMS = 1000
_MOST_HINTS = 30
_SAID_ONCE = ("ambiguous-date", "ambiguous-number")
"""One setting mends every cell that has these."""
_T = TypeVar("_T")


class Subject(NamedTuple):
    """What a row is about, for messages."""

    name: str
    task: str | None = None

    def __str__(self) -> str:
        return f'"{brief(self.name)}"'


def brief(text: str) -> str:
    return text if len(text) <= 80 else text[:77] + "..."


@dataclass
class Reading:
    conventions: Conventions = field(default_factory=Conventions)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    passed_over: dict[str, list[tuple[Row, Unreadable]]] = field(default_factory=dict)
    """By field, the cells that could not be read and that the schedule can do without."""

    @property
    def hints(self) -> bool:
        """Whether a search for what was meant is still worth its time."""
        return len(self.problems) < _MOST_HINTS

    def report(self, code: str, subject: Subject, rest: str, where: Where | None) -> None:
        if code in _SAID_ONCE and any(known.code == code for known in self.problems):
            return
        tasks = () if subject.task is None else (subject.task,)
        self.problems.append(Problem(code, f"{subject} {rest}", tasks, where))
        if len(self.problems) > MOST_PROBLEMS:
            self.raise_problems()

    def warn(
        self, code: str, message: str, where: Where | None = None, tasks: tuple[str, ...] = ()
    ) -> None:
        self.warnings.append(Problem(code, message, tasks, where))

    def raise_problems(self) -> None:
        if len(self.problems) > MOST_PROBLEMS:
            more = Problem("more-problems", "There are more problems. Mend these, and check again.")
            raise InputError(*self.problems[:MOST_PROBLEMS], more)
        if self.problems:
            raise InputError(*self.problems)

    def reject(self, row: Row, name: str, subject: Subject, fault: Unreadable) -> None:
        found = f'has "{brief(row.text(name))}" under {row.table.heading(name)}, {fault.reason}'
        self.report(fault.code, subject, found, row.where(name))

    def sound(self, row: Row, name: str, subject: Subject) -> bool:
        """Whether the cell holds no error value. One that does is reported."""
        cell = row.cell(name)
        if not is_error(cell):
            return True
        heading = row.table.heading(name)
        rest = f"has the error {row.text(name)} under {heading}. Mend the formula, or type a value."
        if cell == UNCALCULATED:
            rest = (
                f"has a formula under {heading} that was saved without its value. Open the file "
                "in Excel or LibreOffice, recalculate it and save it."
            )
        self.report("error-cell", subject, rest, row.where(name))
        return False

    def value(
        self, row: Row, name: str, subject: Subject, parse: Callable[[Cell], _T]
    ) -> _T | None:
        """The cell's meaning. None if it is empty, or cannot be read and has been reported."""
        if not row.has(name) or not self.sound(row, name, subject):
            return None
        try:
            return parse(row.cell(name))
        except Unreadable as fault:
            self.reject(row, name, subject, fault)
            return None

    def optional(self, row: Row, name: str, parse: Callable[[Cell], _T]) -> _T | None:
        """The meaning of a cell that is no reason to refuse the plan."""
        try:
            return parse(row.cell(name)) if row.has(name) else None
        except Unreadable as fault:
            self.passed_over.setdefault(name, []).append((row, fault))
            return None

    def warn_of_passed_over(self) -> None:
        for name, ((row, fault), *others) in self.passed_over.items():
            more = f" So was the like in {counted(len(others), 'more row')}." if others else ""
            self.warn(
                "cells-ignored",
                f'Under {row.table.heading(name)} is "{brief(row.text(name))}", {fault.reason} '
                f"It was ignored.{more}",
                row.where(name),
            )

    def amount(self, row: Row, name: str, subject: Subject) -> float | None:
        return self.value(row, name, subject, lambda cell: parse_amount(cell, self.conventions))

    def share(self, row: Row, name: str, subject: Subject, in_percent: bool) -> float | None:
        """With `in_percent`, a plain 50 is a half."""
        amount = self.amount(row, name, subject)
        return amount / 100 if amount and in_percent and "%" not in row.text(name) else amount

    def when(self, row: Row, name: str, subject: Subject) -> date | None:
        return self.value(row, name, subject, lambda cell: parse_date(cell, self.conventions))

    def day(self, row: Row, name: str) -> date | None:
        """The cell's day if it has one, for guesses. Nothing is reported."""
        with suppress(Unreadable):
            return whole_day(parse_date(row.cell(name), self.conventions), name == "finish")
        return None

    def is_week(self, row: Row, name: str) -> bool:
        """Whether the cell has a week's number for a date."""
        if isinstance(cell := row.cell(name), str):
            with suppress(Unreadable):
                return isinstance(parse_date(cell, self.conventions), Week)
        return False

    def moment(
        self, row: Row, name: str, subject: Subject, calendar: Calendar, end: bool = False
    ) -> datetime | None:
        when = self.when(row, name, subject)
        return moment_of(when, calendar, end) if when else None
