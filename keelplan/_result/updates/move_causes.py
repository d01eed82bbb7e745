"""The overruns and edits since the previous result, and which of them moved what.

A task that moved is followed back, through what holds each task, to the first thing that changed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..._plan.phrasing import Phrasing
from ..._plan.plan import Task
from ..._plan.record import GivenTask, State
from ..._record.carrying import Carried
from ..._record.fingerprints import surroundings
from ..._solve.translated_plan import Translation
from ..result import PlanSchedule, ScheduledTask
from ..update import Cause, CauseKind, Move
from .new_record import moment_from

NOTHING = 0.005
"""Periods that round to none."""
_EDITS: dict[CauseKind, str] = {
    "links": "has other links",
    "resources": "needs other resources",
    "dates": "has another date constraint or calendar",
    "estimate": "has another estimate",
}
_SURROUNDINGS: dict[CauseKind, str] = {
    "resource": 'What is available of "{}"',
    "calendar": 'The calendar "{}"',
    "risk": 'The risk "{}"',
}
_AFRESH = Cause("other", "Planned afresh")
_UNKNOWN = Cause("other", "Another change to the plan or its settings")


class Comparison:
    """Today's schedule beside the one that was given."""

    def __init__(
        self, translation: Translation, carried: Carried, schedule: PlanSchedule, phrasing: Phrasing
    ) -> None:
        self._translation, self._match, self._phrasing = translation, carried.match, phrasing
        self._given, self._afresh = carried.match.given, carried.match.plan.settings.afresh
        self._rows = {row.id: row for row in schedule.tasks}
        self._tasks = {task.id: task for task in carried.match.plan.tasks}
        self._then = {
            id: [moment_from(translation, when) for when in given.dates]
            for id, given in self._given.items()
        }
        self._own = {id: list(self._changes_of(id)) for id in self._rows}
        self._around = dict(self._changes_around())
        self._roots: dict[str, Cause] = {}

    @property
    def waiting(self) -> list[str]:
        """The tasks that had a date and have not started."""
        return [id for id in self._rows if id in self._given and not self._tasks[id].actuals]

    def moves(self) -> Iterator[Move]:
        for id in self.waiting:
            row, other_mode = self._rows[id], self._has_other_mode(id)
            if abs(self._start_shift(id)) > NOTHING or other_mode:
                root, hold = self._root(id), row.held_by
                reason, is_direct = [root.text], hold.kind == "link" and hold.task == root.task
                if hold.kind in ("link", "resource", "date") and not (self._afresh or is_direct):
                    reason.append(f"Held by: {row.held_by.text}")
                if other_mode:
                    reason.append(f"Now in mode {row.mode}")
                yield Move(id, row.name, self._then[id][0], row.start, ". ".join(reason))

    def causes(self, slip: float) -> list[Cause]:
        """All of them, with the `slip` of the planned finish shared out."""
        moved = Counter(
            self._root(id) for id in self.waiting if abs(self._start_shift(id)) > NOTHING
        )
        shares = self._shares(slip)
        deleted = (Cause("deleted", f'"{each.name}" was deleted') for each in self._match.deleted)
        own = (cause for causes in self._own.values() for cause in causes)
        found = dict.fromkeys((*own, *self._around.values(), *deleted, *moved, *shares))
        weighed = [replace(each, finish=shares.get(each, 0.0), moved=moved[each]) for each in found]
        return sorted(weighed, key=lambda cause: (-abs(cause.finish), -cause.moved))

    def _shares(self, slip: float) -> dict[Cause, float]:
        """Back along the chain that ends last, each task that grew answers for its growth."""
        if slip <= NOTHING or self._afresh:
            return {_AFRESH: slip} if self._afresh and abs(slip) > NOTHING else {}
        shares: dict[Cause, float] = {}
        last = max(self._rows.values(), key=lambda row: (row.finish.periods, row.start.periods))
        *chain, first = self._chain(last.id)
        for id in chain:
            if self._own[id] and (growth := min(slip, self._growth(id))) > NOTHING:
                shares[self._own[id][0]], slip = growth, slip - growth
        if slip > NOTHING:
            root = self._why(first, as_holder=True)
            shares[root] = shares.get(root, 0.0) + slip
        return shares

    def _root(self, id: str) -> Cause:
        """The nearest change that pushed this task's start."""
        if self._afresh:
            return _AFRESH
        path, cause = [], None
        for each in self._chain(id):
            if each != id and self._own[each] and self._growth(each) > NOTHING:
                cause = self._own[each][0]
            if cause := cause or self._roots.get(each):
                break
            path.append(each)
        cause = cause or self._why(path[-1], as_holder=path[-1] != id)
        self._roots |= dict.fromkeys(path[:-1] or path, cause)
        return cause

    def _chain(self, id: str | None) -> Iterator[str]:
        seen = set()
        while id is not None and id not in seen:
            seen.add(id)
            yield id
            id = self._pusher(id)

    def _pusher(self, id: str) -> str | None:
        """The task whose own slip made this one start later than it was to."""
        if id not in self._given or self._start_shift(id) <= NOTHING:
            return None
        row, task = self._rows[id], self._tasks[id]
        holders = [] if row.held_by.kind == "idle" else [row.held_by.task or ""]
        if task.actuals or row.held_by.kind == "progress":
            was_to_start = self._then[id][0].periods
            before = (self._rows.get(link.predecessor) for link in task.links)
            late = [each for each in before if each and each.finish.periods > was_to_start]
            holders = [each.id for each in sorted(late, key=lambda each: -each.finish.periods)]
        return next((each for each in holders if each in self._rows and self._slipped(each)), None)

    def _why(self, id: str, as_holder: bool) -> Cause:
        """Why a task that nothing pushed starts, or as a holder of others ends, later."""
        row, own = self._rows[id], self._own[id]
        if own and as_holder and self._growth(id) > NOTHING:
            return own[0]
        edits = [each for each in own if each.kind not in ("duration", "estimate")]
        awaited = [f"resource {row.held_by.resource}"] * (row.held_by.kind == "resource")
        names = [f"resource {each.resource}" for each in self._tasks[id].modes[0].assignments]
        edits += [self._around[key] for key in (*awaited, *names) if key in self._around]
        edits += [each for each in self._around.values() if each.kind == "calendar"]
        if row.held_by.kind == "resource":  # its crew may be taken by a task that was edited
            edits += self._own.get(row.held_by.task or "", [])
        return next(iter(edits + own), _UNKNOWN)

    def _slipped(self, id: str) -> bool:
        if id not in self._given:
            return True
        return self._rows[id].finish.periods - self._then[id][1].periods > NOTHING

    def _start_shift(self, id: str) -> float:
        return self._rows[id].start.periods - self._then[id][0].periods

    def _growth(self, id: str) -> float:
        """How much longer the task lasts than it was to."""
        row = self._rows[id]
        start, finish = self._then.get(id, (row.start, row.start))
        return row.finish.periods - row.start.periods - (finish.periods - start.periods)

    def _has_other_mode(self, id: str) -> bool:
        return self._rows[id].mode - 1 != self._match.modes[id]

    def _changes_of(self, id: str) -> Iterator[Cause]:
        task, row = self._tasks[id], self._rows[id]
        changes: list[tuple[CauseKind, str]] = [("added", "was added")]
        if id in self._given:
            changes = [*self._progress(task, row), *self._edits(task, self._given[id])]
        return (Cause(kind, f'"{task.name}" {what}', id) for kind, what in changes)

    def _progress(self, task: Task, row: ScheduledTask) -> Iterator[tuple[CauseKind, str]]:
        state, length = self._given[task.id].state, self._phrasing.length
        late, growth = self._start_shift(task.id), self._growth(task.id)
        if task.actuals and state is not State.FINISHED and growth > NOTHING:
            verb = "took" if task.actuals.finish else "is taking"
            yield "overrun", f"{verb} {length(growth)} longer"
        if state is State.WAITING and late > NOTHING and self._pusher(task.id) is None:
            if task.actuals:
                yield "late-start", f"started {length(late)} late"
            elif self._then[task.id][0].periods < self._status:
                day = self._phrasing.when(self._then[task.id][0])
                yield "late-start", f"was to start on {day}, and has not"

    def _edits(self, task: Task, given: GivenTask) -> Iterator[tuple[CauseKind, str]]:
        if task.actuals:
            return
        plan = self._match.plan
        minutes = task.modes[self._match.modes[task.id]].minutes
        change = 0.0 if given.minutes is None else minutes - given.minutes
        # Results of release 0.1 give durations in days, whose length depends on the calendar.
        if abs(change) >= 1 and (
            self._match.record.program or abs(self._growth(task.id)) > NOTHING
        ):
            period = 60 * (plan.settings.period_hours or 0) or plan.minutes_per_day
            amount = self._phrasing.length(abs(change) / period)
            yield "duration", f"was made {amount} {'longer' if change > 0 else 'shorter'}"
        if self._match.comparable:
            now = self._match.fingerprints[task.id]
            for edit, then, digest in zip(_EDITS.items(), given.fingerprint, now, strict=True):
                if then and then != digest:
                    yield edit
        if self._has_other_mode(task.id) and not self._afresh:
            yield "mode", "no longer fits a capacity or the budget in its mode"

    def _changes_around(self) -> Iterator[tuple[str, Cause]]:
        then = self._match.record.surroundings
        now = surroundings(self._match.plan) if then and self._match.comparable else then
        for key in dict.fromkeys((*now, *then)):
            verb = (
                "changed" if key in now and key in then else "is new" if key in now else "is gone"
            )
            for kind, subject in _SURROUNDINGS.items():
                name = key.removeprefix(f"{kind} ")
                matters = name != key and (verb == "changed" or kind == "risk")
                if matters and now.get(key) != then.get(key):
                    yield key, Cause(kind, f"{subject.format(name)} {verb}")

    @property
    def _status(self) -> float:
        status = self._translation.frame.status
        return self._translation.axis.moment_at(status).periods if status else 0.0
