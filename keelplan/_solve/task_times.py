"""Each node's durations and dates, before its links are looked at. Times are instants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from .._plan.date_frame import Frame, FramedPlan
from .._plan.governing_calendars import CalendarChoice, TaskCalendar
from .._plan.held_by import HeldBy
from .._plan.link_graph import FINISH_DUES, START_DUES, Role
from .._plan.plan import (
    EARLIER_RUN,
    TOP_PRIORITY,
    Actuals,
    ConstraintKind,
    Plan,
    Rules,
    Task,
    TaskKind,
)
from .._plan.warning_words import day
from .._plan.working_time import WorkingTime, instant_of

PROJECT_START = HeldBy("start", "The project's start")
_START_RELEASES = (ConstraintKind.START_NO_EARLIER, ConstraintKind.MUST_START)
_FINISH_RELEASES = (ConstraintKind.FINISH_NO_EARLIER, ConstraintKind.MUST_FINISH)
_MANDATORY = (ConstraintKind.MUST_START, ConstraintKind.MUST_FINISH)


class Release(NamedTuple):
    at: int
    held_by: HeldBy


class Due(NamedTuple):
    at: int
    name: str
    """What the planner set: "Deadline", "Must start on"."""


@dataclass(frozen=True, slots=True)
class Timing:
    minutes: tuple[int, ...] = (0,)
    """The work still to do, in each mode."""
    time: WorkingTime | None = None
    """None for finished work, and for a milestone that may fall outside working time."""
    basis: CalendarChoice = CalendarChoice.OWN
    release: Release | None = None
    finish_release: Release | None = None
    start_due: Due | None = None
    due: Due | None = None
    started: int | None = None
    finished: int | None = None
    stopped: int | None = None
    """Of running work: until when it has had its resources. They are free until it resumes."""
    pinned: bool = False
    protected: bool = False
    """Levelling must leave it where its links and dates put it."""

    @property
    def running(self) -> bool:
        return self.started is not None and self.finished is None


def latest(*releases: Release | None) -> Release | None:
    """The first of those that come last."""
    last = None
    for release in releases:
        if release and (last is None or release.at > last.at):
            last = release
    return last


def timings_of(framed: FramedPlan) -> list[Timing]:
    plan, network = framed.plan, framed.network
    inherited = _inherited(plan, network.parents)
    timings = []
    for position, role in network.nodes:
        task = plan.tasks[position]
        if role is Role.TASK:
            timings.append(_task_timing(framed, task, inherited[position]))
        elif role is Role.FIRST_START:
            timings.append(Timing(release=_typed_start(task), start_due=_start_due(task)))
        elif role is Role.LAST_FINISH:
            timings.append(Timing(release=_typed_finish(task), due=_finish_due(task)))
        else:
            timings.append(Timing())
    return timings


class _Inherited(NamedTuple):
    """What a task's own dates, and those of the summaries above it, ask of it."""

    release: Release | None = None
    finish_release: Release | None = None
    placed: bool = False
    """A link or a date, rather than the project's start, decides where it goes."""


def _inherited(plan: Plan, parents: Sequence[int | None]) -> list[_Inherited]:
    found: list[_Inherited] = []
    typed_starts: list[Release | None] = []
    for task, parent in zip(plan.tasks, parents, strict=True):
        above = _Inherited() if parent is None else found[parent]
        typed = latest(_typed_start(task), None if parent is None else typed_starts[parent])
        typed_starts.append(typed)
        if not (typed or task.constraints or task.manual or task.quirks):
            found.append(above._replace(placed=True) if task.links and not above.placed else above)
            continue
        starts = [above.release, *_releases(task, _START_RELEASES)]
        if task.kind.scheduled:
            # A manual summary holds only the tasks that the planner has not put before it.
            stored = instant_of(task.stored_start) if task.stored_start else None
            before = typed and stored is not None and stored < typed.at
            starts.append(_typed_start(task) if before else typed)
            starts += [
                None if plan.owner(task).from_finish else _late_start(task),
                _kept_delay(task),
            ]
        finishes = [above.finish_release, *_releases(task, _FINISH_RELEASES)]
        placed = above.placed or bool(task.links or task.constraints or task.manual)
        found.append(_Inherited(latest(*starts), latest(*finishes), placed))
    return found


def _releases(task: Task, kinds: Sequence[ConstraintKind]) -> Iterator[Release]:
    for constraint in task.constraints:
        if constraint.kind in kinds and constraint.date:
            yield _dated(task, instant_of(constraint.date), constraint.cause or constraint.kind)


def _typed_start(task: Task) -> Release | None:
    if not (task.manual and task.stored_start):
        return None
    return _dated(task, instant_of(task.stored_start), "Manually scheduled for")


def _typed_finish(summary: Task) -> Release | None:
    if not (summary.manual and summary.stored_finish):
        return None
    return _dated(summary, instant_of(summary.stored_finish), "Manually scheduled to finish")


def _late_start(task: Task) -> Release | None:
    """As late as possible is taken to mean no earlier than its own program put it."""
    for constraint in task.constraints:
        start = constraint.date or task.stored_start
        if constraint.kind is ConstraintKind.AS_LATE_AS_POSSIBLE and start:
            return _dated(task, instant_of(start), "As late as possible, stored as")
    return None


def _kept_delay(task: Task) -> Release | None:
    """MS Project does not clear the levelling delay of a task that levelling may not move."""
    delayed = "levelling delay" in task.quirks and EARLIER_RUN not in task.quirks
    if delayed and task.priority >= TOP_PRIORITY and task.stored_start:
        return _dated(task, instant_of(task.stored_start), "Priority 1000, stored as")
    return None


def is_as_late_as_possible(task: Task) -> bool:
    return any(each.kind is ConstraintKind.AS_LATE_AS_POSSIBLE for each in task.constraints)


def overriding_release(plan: Plan, frame: Frame, task: Task) -> Release | None:
    """The stored start of a task that sits on a date which its program lets override links."""
    if frame.moved or not (task.stored_start and task.stored_finish):
        return None
    start, finish = instant_of(task.stored_start), instant_of(task.stored_finish)
    overriding = _MANDATORY if plan.rules is Rules.PRIMAVERA else (*START_DUES, *FINISH_DUES)
    for due in _dues(task, overriding):
        end = start if due.name in START_DUES else finish
        if frame.calendars.own(task).between(due.at, end) == 0 and start >= (frame.status or 0):
            return Release(start, _dated(task, due.at, due.name).held_by)
    return None


def _dated(task: Task, at: int, cause: str) -> Release:
    if task.kind is TaskKind.SUMMARY:
        return Release(at, HeldBy("date", f'{cause} {day(at)}, on "{task.name}"', task.id))
    return Release(at, HeldBy("date", f"{cause} {day(at)}"))


def _dues(task: Task, kinds: Sequence[ConstraintKind]) -> list[Due]:
    return [
        Due(instant_of(constraint.date), constraint.kind)
        for constraint in task.constraints
        if constraint.kind in kinds and constraint.date
    ]


def _start_due(task: Task) -> Due | None:
    return min(_dues(task, START_DUES), default=None) if task.constraints else None


def _finish_due(task: Task) -> Due | None:
    if not (task.deadline or task.constraints):
        return None
    deadline = [Due(instant_of(task.deadline), "Deadline")] if task.deadline else []
    return min(_dues(task, FINISH_DUES) + deadline, default=None)


def _task_timing(framed: FramedPlan, task: Task, inherited: _Inherited) -> Timing:
    frame = framed.frame.of(task)
    if task.actuals and task.actuals.finish:
        return _finished(instant_of(task.actuals.start), instant_of(task.actuals.finish))
    if task.actuals:
        return _running(framed, task, task.actuals, inherited)
    minutes = tuple(_whole(mode.minutes) for mode in task.modes)
    pace = None
    if any(minutes) or (task.estimate and task.estimate.high):
        pace = frame.calendars.pace(task)
    elif task.kind is TaskKind.START_MILESTONE:
        pace = TaskCalendar(frame.calendars.own(task))
    elif framed.plan.owner(task).rules is Rules.MS_PROJECT:
        pace = frame.calendars.pace_of_milestone(task)
    floor = Release(_floor(frame, task, inherited), PROJECT_START)
    return Timing(
        minutes=minutes,
        time=pace.time if pace else None,
        basis=pace.basis if pace else CalendarChoice.OWN,
        release=latest(inherited.release, floor, _status(frame.status)),
        finish_release=inherited.finish_release,
        start_due=_start_due(task),
        due=_finish_due(task),
        protected=task.priority >= TOP_PRIORITY,
    )


def _whole(minutes: float) -> int:
    """To the nearest minute, though work never becomes a milestone."""
    return max(round(minutes), minutes > 0.01)


def _floor(frame: Frame, task: Task, inherited: _Inherited) -> int:
    """The project's start, unless the planner has put the task before it."""
    if frame.moved or not (task.stored_start or task.constraints):
        return frame.start
    if inherited.placed and task.stored_start:
        return min(frame.start, instant_of(task.former_start or task.stored_start))
    return min([frame.start, *(each.at for each in _releases(task, [ConstraintKind.MUST_START]))])


@lru_cache(1)
def _status(status: int | None) -> Release | None:
    if status is None:
        return None
    return Release(status, HeldBy("progress", f"The status date, {day(status)}"))


def _finished(start: int, finish: int) -> Timing:
    release = Release(start, HeldBy("progress", "Finished"))
    return Timing(release=release, started=start, finished=finish, pinned=True)


def _running(framed: FramedPlan, task: Task, actuals: Actuals, inherited: _Inherited) -> Timing:
    """Only what remains, released where it resumes."""
    frame = framed.frame.of(task)
    time, basis = frame.calendars.pace(task)
    start, whole = instant_of(actuals.start), _whole(task.modes[0].minutes)
    resume = max(start, frame.status or start)
    if actuals.remaining is None:
        remaining = max(0, whole - time.between(start, resume))
    else:
        remaining = _whole(actuals.remaining)
    stopped = resume
    if framed.plan.owner(task).rules is not Rules.PRIMAVERA or frame.status is None:
        stopped = max(resume, time.add(start, max(0, whole - remaining)))
    resume = max(resume, instant_of(actuals.resume)) if actuals.resume else stopped
    return Timing(
        minutes=(remaining,),
        time=time,
        basis=basis,
        release=Release(resume, HeldBy("progress", f"In progress since {day(start)}")),
        finish_release=inherited.finish_release,
        due=_finish_due(task),
        started=start,
        stopped=min(stopped, resume),
    )
