"""One line of a look-ahead: what, when, after what, and what changed. Times are instants."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np

from keelplan.solver.model.instance import LinkKind
from keelplan.solver.model.solution import Ints

from ..._plan.date_frame import Frame
from ..._plan.moment import Moment
from ..._plan.phrasing import MONTHS, WEEKDAYS, number
from ..._plan.plan import Task, TaskLink
from ..._plan.working_time import DAY, WorkingTime, date_of, instant_of
from ..._result.result import Result, Span
from ..._result.workload import Booking
from ..shared.overview import last_schedule
from ..shared.task_links import Outline, critical_chain, lag_length

JobState = Literal["", "Under way", "Milestone", "Moved out", "Reassigned"]
DayMark = Literal["", "work", "milestone", "was"]
"""The last: the task had this day last time, and has it no longer."""

_MOST_NAMED = 3
_NOTHING = 0.005
"""Periods that round to none."""
_EDITS = {"resources": "Its crews changed", "mode": "To be done another way"}


@dataclass(frozen=True)
class CrewJob:
    """A task, as far as one crew works on it."""

    task: str
    code: str
    name: str
    place: str
    """The summaries that it lies under, which tell namesakes apart."""
    start: datetime
    finish: datetime
    when: tuple[str, str]
    """The two in words."""
    state: JobState
    critical: bool
    team: str
    """The crew's units, and who else is on it."""
    after: list[str]
    change: str
    days: list[DayMark]


def short_day(date: datetime, year: bool = False) -> str:
    """'Tue 2 Mar'."""
    day = f"{WEEKDAYS[date.weekday()]} {date.day} {MONTHS[date.month - 1]}"
    return f"{day} {date.year}" if year else day


class JobWriter:
    """Words the tasks of the schedule to work to, for the days between `midnights`."""

    def __init__(self, result: Result, frame: Frame, now: int, midnights: Ints) -> None:
        self._result, self._calendars = result, frame.calendars
        self._now, self._midnights, self._end = now, midnights, int(midnights[-1])
        schedule, update = last_schedule(result), result.update
        self.outline = Outline.of(result.plan)
        self._rows = {row.id: row for row in schedule.tasks}
        self._spans = schedule.summaries | {r.id: Span(r.start, r.finish) for r in schedule.tasks}
        self._chain = critical_chain(result, schedule)
        self._given = update.given if update else {}
        self._given_to = update.given_to if update else {}
        self._causes = {(it.task, it.kind) for it in update.causes} if update else set()
        self._crews: dict[str, dict[str, None]] = {}
        for use in schedule.resources:
            for booking in use.work.bookings:
                self._crews.setdefault(booking.task, {})[use.name] = None
        self._milestones: dict[str, list[str]] = {}
        names = {use.name for use in schedule.resources}
        for row in schedule.tasks:
            if not row.duration and self._is_open(row.id):
                for each in self._task(row.id).modes[row.mode - 1].assignments:
                    if each.resource in names:
                        self._milestones.setdefault(each.resource, []).append(row.id)
                        self._crews.setdefault(row.id, {})[each.resource] = None

    def milestones_of(self, crew: str) -> list[Booking]:
        return [self._whole(id) for id in self._milestones.get(crew, ())]

    def unstaffed(self) -> Iterator[Booking]:
        """The work of these weeks, now or last time, that names no crew."""
        for id, row in self._rows.items():
            soon = _instant(row.start) < self._end or self._was_due(id)
            if soon and id not in self._crews and self._is_open(id):
                yield self._whole(id)

    def jobs(self, tasks: Iterable[Sequence[Booking]], crew: str | None) -> list[CrewJob]:
        """Of these tasks' bookings, those that lie in these weeks or did so last time."""
        found = (
            self._job(own, crew)
            for own in tasks
            if min(each.since for each in own) < self._end or self._has_moved_out(own[0].task)
        )
        return sorted(found, key=lambda job: (job.start, job.finish))

    def taken_from(self, crew: str) -> list[CrewJob]:
        """What the crew had in these weeks last time, and others now have."""
        jobs = []
        for id, names in self._given_to.items():
            now = self._crews.get(id, {})
            if crew in names and now and crew not in now and self._was_due(id):
                whole = self._whole(id)
                then = self._worked(whole.time, *map(_instant, self._given[id]))
                job = self._job([whole], crew)
                days: list[DayMark] = ["was" if day in then else "" for day in range(len(job.days))]
                change = f"No longer yours: now {_some(list(now), _MOST_NAMED)}"
                gone = replace(job, state="Reassigned", critical=False, team="", after=[])
                jobs.append(replace(gone, change=change, days=days))
        return jobs

    def _job(self, bookings: Sequence[Booking], crew: str | None) -> CrewJob:
        task, time = self._task(bookings[0].task), bookings[0].time
        since, until = min(it.since for it in bookings), max(it.until for it in bookings)
        first = self._words(since, time, is_start=True)
        last = first if since == until else self._words(until, time, is_start=False)
        state: JobState = ""
        if since >= self._end:
            state = "Moved out"
        elif task.actuals:
            state = "Under way"
        elif since == until:
            state, first, last = "Milestone", *[self._day(date_of(since))] * 2
        return CrewJob(
            task=task.id,
            code=task.code or task.id,
            name=task.name or "(no name)",
            place=self._place(task.id),
            start=date_of(since if since == until else time.next_start(since)),
            finish=date_of(until - (since < until and until % DAY == 0)),
            when=(first, last),
            state=state,
            critical=task.id in self._chain,
            team=self._team(bookings, crew),
            after=self._after(task, crew),
            change=self._change(task, crew),
            days=self._days(bookings),
        )

    def _task(self, id: str) -> Task:
        return self._result.plan.tasks[self.outline.positions[id]]

    def _is_open(self, id: str) -> bool:
        actuals = self._task(id).actuals
        return not (actuals and actuals.finish)

    def _whole(self, id: str) -> Booking:
        task, (start, finish) = self._task(id), map(_instant, self._spans[id])
        if task.actuals:
            resume = instant_of(task.actuals.resume) if task.actuals.resume else 0
            start = min(finish, max(start, self._now, resume))
        return Booking(id, 1, start, finish, self._calendars.pace(task).time)

    def _was_due(self, id: str) -> bool:
        return id in self._given and _instant(self._given[id][0]) < self._end

    def _has_moved_out(self, id: str) -> bool:
        return self._was_due(id) and _instant(self._rows[id].start) >= self._end

    def _day(self, date: datetime) -> str:
        return short_day(date, year=abs(instant_of(date) - self._now) > 180 * DAY)

    def _words(self, at: int, time: WorkingTime, is_start: bool) -> str:
        """With the time of day, unless that is when the day's work begins or ends."""
        at = time.next_start(at) if is_start else at
        midnight = (at if is_start else at - 1) // DAY * DAY
        rest = time.between(midnight, at) if is_start else time.between(at, midnight + DAY)
        day = self._day(date_of(midnight))
        return f"{day} {date_of(at):%H:%M}" if rest else day

    def _place(self, id: str) -> str:
        tasks = self._result.plan.tasks
        above = self.outline.above(id)
        if above[:1] == [0] and self.outline.parents.count(None) == 1:  # The project itself.
            above = above[1:]
        return " › ".join(tasks[position].name for position in above[-2:])

    def _team(self, bookings: Sequence[Booking], crew: str | None) -> str:
        units = max(each.units for each in bookings)
        others = [name for name in self._crews.get(bookings[0].task, ()) if name != crew]
        share = f"{units:.0%} of one" if units < 1 else f"{number(units, 2)} needed"
        parts = [share] if units != 1 else []
        return ", ".join(parts + ([f"with {_some(others, 2)}"] if others else []))

    def _after(self, task: Task, crew: str | None) -> list[str]:
        """What is not yet done of all that it waits for, the last first."""
        waits = dict(
            filter(None, (self._wait(task, it) for it in self.outline.links_into(task.id)))
        )
        after = sorted(waits, key=waits.__getitem__, reverse=True)
        if len(after) > _MOST_NAMED:
            after[_MOST_NAMED - 1 :] = [f"and {len(after) - _MOST_NAMED + 1} earlier tasks"]
        hold = self._rows[task.id].held_by
        if hold.resource not in (None, crew) and hold.task in self._spans:
            assert hold.task
            after.insert(0, f"{hold.resource} is free from {self._task(hold.task).name}")
        elif hold.kind == "date":
            after.insert(0, hold.text)
        return after

    def _wait(self, task: Task, link: TaskLink) -> tuple[str, int] | None:
        """A link in words, with the instant that it waits for. None once that is past."""
        span, starts = self._spans.get(link.predecessor), link.kind in (LinkKind.SS, LinkKind.SF)
        to_finish = link.kind in (LinkKind.FF, LinkKind.SF)
        if span is None or link.maximal or (task.actuals and not to_finish):
            return None
        other, at = self._task(link.predecessor), _instant(span.start if starts else span.finish)
        done = other.id in self._rows and other.actuals and (starts or other.actuals.finish)
        if done or at < self._now:
            return None
        verb = "on" if span.start == span.finish else "starts" if starts else "ends"
        notes = [f"{verb} {self._day(date_of(at))}"]
        if link.lag.amount:
            notes[0] += (
                f", {'plus' if link.lag.amount > 0 else 'less'} {lag_length(link, self._result)}"
            )
        if crews := list(self._crews.get(other.id, ())):
            notes.insert(0, _some(crews, 1))
        return f"{'To finish: ' if to_finish else ''}{other.name} ({'; '.join(notes)})", at

    def _change(self, task: Task, crew: str | None) -> str:
        if (task.id, "added") in self._causes:
            return "New"
        if task.id not in self._given:
            return ""
        (start, finish), now = self._given[task.id], self._spans[task.id]
        changes = [] if task.actuals else self._shift("Starts", start, now.start)
        growth = (now.finish.periods - now.start.periods) - (finish.periods - start.periods)
        if not changes or abs(growth) >= 1:
            changes += self._shift("Ends", finish, now.finish)
        if crew and task.id in self._given_to and crew not in self._given_to[task.id]:
            return ". ".join(["New to you", *changes])
        changes += (text for kind, text in _EDITS.items() if (task.id, kind) in self._causes)
        return ". ".join(changes)

    def _shift(self, verb: str, then: Moment, now: Moment) -> list[str]:
        assert then.date
        assert now.date
        shift, same_day = now.periods - then.periods, then.date.date() == now.date.date()
        if same_day and abs(shift) <= _NOTHING:
            return []
        length = f"{self._result.phrasing.length(abs(shift))} " if abs(shift) > _NOTHING else ""
        was = f"{then.date:%H:%M}" if same_day else self._day(then.date)
        return [f"{verb} {length}{'later' if now.date > then.date else 'earlier'} (was {was})"]

    def _days(self, bookings: Sequence[Booking]) -> list[DayMark]:
        id, _, since, until, time = bookings[0]
        marks: list[DayMark] = [""] * (len(self._midnights) - 1)
        if id in self._given:
            then, now = (
                self._worked(time, *map(_instant, it[id])) for it in (self._given, self._spans)
            )
            for day in then - now:
                marks[day] = "was"
        for booking in bookings:
            for day in self._worked(time, booking.since, booking.until):
                marks[day] = "work"
        if since == until < self._end:
            marks[max(0, (since - int(self._midnights[0])) // DAY)] = "milestone"
        return marks

    def _worked(self, time: WorkingTime, since: int, until: int) -> set[int]:
        """The numbers of the days with work between two instants."""
        edges = np.clip(self._midnights, max(since, self._now), max(until, self._now))
        return set(np.flatnonzero(np.diff(time.work_before_each(edges))).tolist())


def _instant(moment: Moment) -> int:
    assert moment.date
    return instant_of(moment.date)


def _some(names: Sequence[str], most: int) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")
