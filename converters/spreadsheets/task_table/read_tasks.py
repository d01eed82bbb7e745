"""Turning the drafts of a task table into tasks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from keelplan._plan.plan import (
    TOP_PRIORITY,
    USUAL_PRIORITY,
    Calendar,
    Task,
    TaskKind,
    TaskLink,
    TaskMode,
)
from keelplan._plan.whole_days import WEEK_NUMBERS
from keelplan._plan.working_time import ROUND_THE_CLOCK

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..grid import Cell, cell_text
from ..notation import keywords
from ..notation.conventions import Unreadable
from ..notation.lengths import Length
from ..other_tables.read_calendars import TypedCalendars
from ..other_tables.read_modes import ESTIMATES, read_estimate, read_length, read_modes
from ..other_tables.read_resources import Resources
from ..words import key, vocabulary
from .read_dates import EVENTS, is_marked_actual, progress_in, stored_dates, with_dates
from .task_rows import DraftTask
from .typed_dates import Spans, is_driven_by_dates

_Dates = tuple[datetime | None, datetime | None]
_NONE: _Dates = None, None
_OPEN_ENDED = vocabulary(
    {True: "ongoing, continuous, throughout, recurring, as needed, as required, laufend, continu"}
)
_TIMING = ("start", "finish", "stored start", "stored finish")
_RARE = ("calendar", "ignore resource calendars", "priority", "code", "approximated")


class TaskRowReader:
    """Passes over the groups of columns that a row leaves empty, which in a large plan is most."""

    def __init__(
        self, table: Table, calendars: TypedCalendars, resources: Resources, reading: Reading
    ) -> None:
        self.calendars, self.resources, self.reading = calendars, resources, reading
        self.lengthless: list[DraftTask] = []
        """The tasks that became milestones, as nothing says how long they take."""
        self.unstarted: list[DraftTask] = []
        """The tasks that have progress, but no date to place it."""
        self._spans = Spans()
        self._in_percent = table.in_percent("% complete")
        self._timing, self._rare, self._estimates, self._progress, self._events = (
            table.columns(*fields)
            for fields in (_TIMING, _RARE, ESTIMATES, ("status", "% complete"), EVENTS)
        )

    def read(self, draft: DraftTask, links: Sequence[TaskLink]) -> Task:
        row, subject, reading = draft.row, draft.subject, self.reading
        details = self._details(row, subject) if row.fills(self._rare) else {}
        calendar = self.calendars.named(details.get("calendar"))
        dates = stored_dates(row, subject, calendar, reading) if row.fills(self._timing) else _NONE
        if any(dates) and (reading.is_week(row, "start") or reading.is_week(row, "finish")):
            details["quirks"] = (*details.get("quirks", ()), WEEK_NUMBERS)
        modes, elapsed = self._modes(draft, bool(links), dates, calendar)
        estimate = None
        if modes and row.fills(self._estimates):
            estimate = read_estimate(row, subject, Length(modes[0].minutes, elapsed), reading)
        if modes and not modes[0].minutes and row.has("start", "finish"):
            dates = _at_one_moment(dates, evening=bool(links))
        task = Task(
            draft.id,
            draft.name,
            modes,
            tuple(links),
            draft.kind,
            draft.level,
            elapsed=elapsed,
            estimate=estimate,
            deadline=dates[1] if not dates[0] and row.has("finish") else None,
            stored_start=dates[0],
            stored_finish=dates[1],
            where=row.where("name", "id"),
            **details,
        )
        return self._with_events(task, draft, calendar)

    def _details(self, row: Row, subject: Subject) -> dict[str, Any]:
        reading = self.reading
        unpaced = reading.value(row, "ignore resource calendars", subject, keywords.yes_or_no)
        priority = reading.optional(row, "priority", _parse_priority)
        return {
            "code": row.text("code"),
            "calendar": self.calendars.chosen(row, subject, reading),
            "resource_calendars": not unpaced,
            "priority": USUAL_PRIORITY if priority is None else priority,
            "quirks": tuple(filter(None, map(str.strip, row.text("approximated").split(";")))),
        }

    def _with_events(self, task: Task, draft: DraftTask, calendar: Calendar) -> Task:
        row, done = draft.row, 0.0
        if task.modes and row.fills(self._progress):
            done = progress_in(row, self._in_percent, self.reading)
        dated = task.stored_start or task.stored_finish
        if not (done or row.fills(self._events) or (dated and is_marked_actual(row))):
            return task
        if done >= 1 and task.stored_start and not task.stored_finish:
            clock = ROUND_THE_CLOCK if task.elapsed else calendar
            finish = self._spans.finish(task.stored_start, task.modes[0].minutes, clock)
            task = replace(task, stored_finish=finish)
        task = with_dates(task, row, calendar, done, self.reading)
        if done and not task.actuals:
            self.unstarted.append(draft)
        return task

    def _modes(
        self, draft: DraftTask, linked: bool, dates: _Dates, calendar: Calendar
    ) -> tuple[tuple[TaskMode, ...], bool]:
        """The modes, and whether they are in elapsed time."""
        row, subject, reading = draft.row, draft.subject, self.reading
        if draft.kind is TaskKind.SUMMARY:
            if draft.mode_rows:
                rest = "is a summary, so it can have no modes. Give them to a task under it."
                reading.report("bad-mode", subject, rest, draft.mode_rows[0].where("task"))
            return (), False
        length = self._duration(draft, linked, dates, calendar)
        like = length or Length(0)
        own = self.resources.assignments(row, subject, reading, like.elapsed)
        modes = read_modes(draft.mode_rows, subject, like, self.resources, reading)
        if length is not None:
            modes.insert(0, TaskMode(length.minutes, own, row.text("mode")))
        elif not modes and draft.kind.scheduled and not row.has("duration", "most likely"):
            self._report_no_duration(draft, dates)
        return tuple(modes), like.elapsed

    def _duration(
        self, draft: DraftTask, linked: bool, dates: _Dates, calendar: Calendar
    ) -> Length | None:
        row, reading, (start, finish) = draft.row, self.reading, dates
        cell = row.cell("duration")
        open_ended = isinstance(cell, str) and key(cell) in _OPEN_ENDED
        for name in "duration", "most likely":
            if row.has(name) and not open_ended:
                return read_length(row, name, draft.subject, reading)
        flagged = reading.value(row, "milestone", draft.subject, keywords.yes_or_no)
        dash = row.text("duration") in ("-", "–", "—")
        spanned = start and finish and row.has("start") and row.has("finish")
        if (flagged or "milestone" in row.text("type").lower()) or (dash and not spanned):
            return Length(0.0)
        if start and finish and spanned and start <= finish:
            return Length(self._spans.minutes(start, finish, calendar))
        # Where durations and links make the plan, one that is missing would change it.
        loose = is_driven_by_dates(row.table) or not (linked or draft.bare)
        if open_ended or (loose and not (spanned or reading.conventions.own or draft.mode_rows)):
            self.lengthless.append(draft)
            return Length(0.0)
        return None

    def _report_no_duration(self, draft: DraftTask, dates: _Dates) -> None:
        row = draft.row
        rest = "has no duration. Give it one such as 5d, or 0 for a milestone."
        if row.has("start") and row.has("finish"):
            if not all(dates):
                return  # The date that could not be read has been reported.
            rest = "finishes before it starts. Correct one of the dates."
        where = row.where("duration", "most likely", "finish")
        self.reading.report("no-duration", draft.subject, rest, where)


def _parse_priority(cell: Cell) -> int:
    text = cell_text(cell)
    if text in keywords.priority:
        return keywords.priority(text)
    if not (text.isdecimal() and float(text) <= TOP_PRIORITY):
        raise Unreadable("bad-priority", "which is no priority. Give 0 to 1000, High or Low.")
    return int(text)


def _at_one_moment(dates: _Dates, evening: bool) -> _Dates:
    """A milestone's day: its evening if it follows other work, and else its morning."""
    start, finish = dates[0] or dates[1], dates[1] or dates[0]
    if start and finish and start.date() == finish.date():
        return (finish, finish) if evening else (start, start)
    return dates
