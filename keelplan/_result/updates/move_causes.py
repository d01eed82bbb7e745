"""Which overrun or edit moved what.

A task inherits the delay of the task that pushed it, cause by cause, and adds what it lost itself.
So the parts of each shift add up, and those of the last finish explain the project's.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, number
from ..._plan.record import State
from ..._plan.task_names import named
from ..._plan.working_time import instant_of
from ..update import Cause, Move
from .date_shifts import NOTHING, DateShifts
from .plan_edits import PlanEdits, about
from .pushers import Push, Pushers

Delay = dict[Cause, float]
"""Periods by cause, the nearest cause last. Tasks share these, so none is ever changed."""

_AFRESH = Cause("other", "Planned afresh")
_MOST_NAMED = 3


class MoveCauses:
    def __init__(self, shifts: DateShifts, phrasing: Phrasing) -> None:
        self._shifts, self._phrasing = shifts, phrasing
        self._edits, self._pushers = PlanEdits(shifts, phrasing), Pushers(shifts)
        self._afresh = shifts.match.plan.settings.afresh
        self._at_start: dict[str, Delay] = {}
        self._at_finish: dict[str, Delay] = {}
        self._late_starts: list[Cause] = []
        for id in shifts.rows:
            self._follow(id)
        self.waiting = [id for id in shifts.then if not shifts.tasks[id].actuals]
        """The tasks that had a date and have not started."""

    def moves(self) -> Iterator[Move]:
        shifts = self._shifts
        for id in self.waiting:
            row, shift = shifts.rows[id], shifts.start(id)
            if abs(shift) > NOTHING or self._edits.has_other_mode(id):
                reason = ". ".join(self._reasons(id))
                yield Move(id, row.name, shifts.then[id].start, row.start, shift, reason)

    def causes(self, finish_before: Moment) -> list[Cause]:
        """All of them, costliest first, with the slip of the planned finish shared out."""
        shifts = self._shifts
        moved = Counter(self._main(id) for id in self.waiting if abs(shifts.start(id)) > NOTHING)
        last = max(shifts.rows.values(), key=lambda row: (row.finish.periods, row.start.periods))
        slip = shifts.between(finish_before, last.finish)
        shares = _cut(self._at_finish[last.id], slip)
        if self._afresh:
            shares = {_AFRESH: slip} if abs(slip) > NOTHING else {}
        elif shares:
            shares = _plus(shares, {_largest(shares): slip - sum(shares.values())})
        found = dict.fromkeys((*self._edits, *self._late_starts, *moved, *shares))
        weighed = [replace(each, finish=shares.get(each, 0.0), moved=moved[each]) for each in found]
        return sorted(weighed, key=lambda cause: (-abs(cause.finish), -cause.moved))

    def _reasons(self, id: str) -> Iterator[str]:
        row, delay, main = self._shifts.rows[id], self._at_start[id], self._main(id)
        if self._afresh or len(delay) < 2:
            yield main.text
        else:
            for cause in sorted(_nearest_first(delay), key=lambda it: -delay[it])[:_MOST_NAMED]:
                yield f"{cause.text} (+{number(delay[cause])})"
        hold = row.held_by
        is_said = hold.kind == "link" and main.task in (hold.task, id)
        if hold.kind in ("link", "resource", "date") and not (self._afresh or is_said):
            yield f"Held by: {self._hold_of(id)}"
        if self._edits.has_other_mode(id):
            yield f"Now in mode {row.mode}"

    def _hold_of(self, id: str) -> str:
        hold = self._shifts.rows[id].held_by
        holder = self._shifts.tasks.get(hold.task or "")
        return hold.text.replace(f'"{holder.name}"', named(holder)) if holder else hold.text

    def _main(self, id: str) -> Cause:
        if self._afresh:
            return _AFRESH
        if delay := self._at_start[id]:
            return _largest(delay)
        return self._edits.first(id, "mode") or self._own_cause(id, None)

    def _follow(self, id: str) -> None:
        """Work out a task's delay, and first that of each task on the chain that pushed it."""
        chain: dict[str, Push | None] = {}
        while id not in self._at_finish:
            chain[id] = None
            chain[id] = push = next(
                (it for it in self._pushers.of(id) if it.task not in chain), None
            )
            if push is None:
                break
            id = push.task
        for id, push in reversed(chain.items()):
            self._at_start[id] = self._start_delay(id, push)
            self._at_finish[id] = self._finish_delay(id)

    def _start_delay(self, id: str, push: Push | None) -> Delay:
        shifts, passed_on = self._shifts, self._passed_on(push)
        if id not in shifts.then:
            return passed_on
        if (shift := shifts.start(id)) <= NOTHING:
            return {}
        allowed = shifts.between(shifts.then[id].start, push.until) if push else 0.0
        is_held = push is not None and push.until == shifts.rows[id].start
        delay = _plus(_cut(passed_on, shift if is_held else allowed), self._lost_before(id))
        if (rest := shift - sum(delay.values())) > NOTHING:
            if self._is_late(id):
                cause = self._late_start(id, rest)
            else:
                cause = self._own_cause(id, _largest(passed_on) if passed_on else None)
            delay = _plus(delay, {cause: rest})
        return _cut(delay, shift)

    def _passed_on(self, push: Push | None) -> Delay:
        if push is None:
            return {}
        delay = (self._at_finish if push.by_finish else self._at_start)[push.task]
        if delay or (early := -self._shifts.start(push.task)) <= NOTHING:
            return delay
        text = f"started {self._phrasing.length(early)} early, with resources meant for other work"
        return {about(self._shifts.tasks[push.task], "early-start", text): early}

    def _lost_before(self, id: str) -> Delay:
        """To new holidays just before its start, or within the lag that holds it."""
        shifts, row = self._shifts, self._shifts.rows[id]
        if not shifts.calendars:
            return {}
        since = max(shifts.then[id].start, shifts.last_work_before(id))
        if row.held_by.kind == "link" and (holder := shifts.rows.get(row.held_by.task or "")):
            since = min(since, holder.finish)
        return shifts.lost(id, since, row.start)

    def _finish_delay(self, id: str) -> Delay:
        shifts, row, delay = self._shifts, self._shifts.rows[id], self._at_start[id]
        if added := self._edits.first(id, "added"):
            return delay | {added: max(2 * NOTHING, row.finish.periods - row.start.periods)}
        if (shift := shifts.finish(id)) <= NOTHING:
            return {}
        delay = _plus(delay, shifts.lost(id, row.start, row.finish))
        if (growth := max(shifts.growth(id), shift - sum(delay.values()))) > NOTHING:
            cause = self._edits.first(id, "overrun", "duration", "mode", "dates", "resources")
            cause = cause or self._unknown_calendar or (_largest(delay) if delay else None)
            delay = _plus(delay, {cause or about(shifts.tasks[id], "other", "ends later"): growth})
        return _cut(delay, shift)

    def _is_late(self, id: str) -> bool:
        """Whether the site, rather than the schedule, has set its start."""
        return (
            bool(self._shifts.tasks[id].actuals) or self._shifts.rows[id].held_by.kind == "progress"
        )

    def _late_start(self, id: str, periods: float) -> Cause:
        shifts, task = self._shifts, self._shifts.tasks[id]
        is_all = periods > shifts.start(id) - NOTHING
        text = f"started {self._phrasing.length(periods)} "
        text += "late" if is_all else "later than it could have"
        if not task.actuals:
            text = f"was to start on {self._phrasing.when(shifts.then[id].start)}, and has not"
        cause = about(task, "late-start", text)
        if shifts.match.given[id].state is State.WAITING:
            self._late_starts.append(cause)
        return cause

    def _own_cause(self, id: str, passed_on: Cause | None) -> Cause:
        """Why a task moved further than it was pushed. It may only have lost its turn."""
        edits, task, hold = self._edits, self._shifts.tasks[id], self._shifts.rows[id].held_by
        likely = [
            edits.of_link.get((hold.task or "", id)),
            edits.of_link.get((id, hold.task or "")),
        ]
        if hold.kind == "date":
            likely.append(edits.first(id, "dates"))
        if hold.kind == "start":
            likely.append(Cause("dates", "The project's start was moved"))
        if hold.kind == "resource":
            likely.append(edits.around.get(f"resource {hold.resource}"))
            likely.append(edits.first(id, "resources", "mode", "duration"))
        likely += passed_on, edits.first(id, "links", "dates", "resources", "mode", "duration")
        likely += [edits.around.get(f"resource {it.resource}") for it in task.modes[0].assignments]
        likely += (
            self._unknown_calendar,
            edits.first(hold.task, "resources", "mode", "links", "dates"),
        )
        status = self._shifts.translation.frame.status
        if status and (given := self._shifts.then[id].start.date) and instant_of(given) < status:
            return next(filter(None, likely), None) or self._late_start(id, self._shifts.start(id))
        as_held = about(task, "other", f"no longer fits its date. {self._hold_of(id)}")
        return next(filter(None, likely), as_held)

    @property
    def _unknown_calendar(self) -> Cause | None:
        """A calendar that has changed, where the record does not say how."""
        changed = (each for each in self._edits.around.values() if each.kind == "calendar")
        return None if self._shifts.match.record.calendars else next(changed, None)


def _nearest_first(delay: Delay) -> Iterator[Cause]:
    return reversed(delay)


def _largest(delay: Delay) -> Cause:
    return max(_nearest_first(delay), key=lambda cause: round(delay[cause], 2))


def _plus(delay: Delay, more: Delay) -> Delay:
    return (
        delay | {it: delay.get(it, 0.0) + periods for it, periods in more.items()}
        if more
        else delay
    )


def _cut(delay: Delay, periods: float) -> Delay:
    """What is left when idle time has absorbed the rest: lost days, and then the nearest causes."""
    if sum(delay.values()) <= periods + NOTHING:
        return delay
    left = {}
    for cause in sorted(_nearest_first(delay), key=lambda cause: cause.kind != "calendar"):
        if periods > NOTHING:
            left[cause] = min(periods, delay[cause])
            periods -= left[cause]
    return {cause: left[cause] for cause in delay if cause in left}
