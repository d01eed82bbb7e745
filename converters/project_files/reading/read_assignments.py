"""MPXJ's assignments: how much of each resource a task needs, and for which part of its work."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from keelplan._plan.plan import Assignment, Resource, ResourceKind, Task

from ..bridge import java

_ROUNDING_SHARE, _MOST_ROUNDING = 0.01, 30
"""A gap of up to this share of the task, but of no more minutes than this, is only rounding."""


class _Span(NamedTuple):
    """When the remaining work of a task or an assignment is stored to be done."""

    start: datetime | None
    finish: datetime | None


def has_readable_units(assignment: java.Object) -> bool:
    """Units that were worked out from no duration are infinite, or not a number."""
    return math.isfinite(java.number(assignment.getUnits()))


@dataclass(frozen=True)
class AssignmentReader:
    """Reads the assignments of one task, which has all else that the file says of it."""

    task: Task
    source: java.Object
    properties: java.Object
    primavera: bool

    def read(
        self, assignments: Sequence[java.Object], resources: dict[str, Resource]
    ) -> tuple[Assignment, ...]:
        """Those of one resource for the same part of the task add up."""
        by_resource: dict[str, list[Assignment]] = {}
        for assignment in assignments:
            resource = resources.get(str(assignment.getResourceUniqueID()))
            if resource and has_readable_units(assignment):
                use = self._use(assignment, resource)
                by_resource.setdefault(resource.name, []).append(use)
        return tuple(use for uses in by_resource.values() for use in _added_up(uses))

    def _use(self, assignment: java.Object, resource: Resource) -> Assignment:
        actuals = self.task.actuals
        use = Assignment(resource.name, _rounded(self._amount(assignment, resource.kind)))
        if resource.kind is not ResourceKind.WORK or (actuals and actuals.finish):
            return use
        if actuals and self._is_done(assignment):
            return replace(use, minutes=0) if use.units else use
        if actuals and self.primavera:
            rate = java.number(assignment.getRemainingUnits()) / 100
            use = replace(use, units=_rounded(rate)) if 0 < rate < math.inf else use
        whole = self.task.modes[0].minutes
        total = whole if actuals is None or actuals.remaining is None else actuals.remaining
        return self._placed(use, assignment, total) if use.units and total else use

    def _amount(self, assignment: java.Object, kind: ResourceKind) -> float:
        if kind is ResourceKind.MONEY:
            return java.number(assignment.getCost())
        if kind is ResourceKind.MATERIAL and assignment.getWork() is not None:
            return self._minutes(assignment.getWork()) / 60  # A quantity is kept as hours.
        return java.number(assignment.getUnits()) / 100

    def _is_done(self, assignment: java.Object) -> bool:
        """In MS Project XML, no remaining work may only mean that the file does not give any."""
        left = assignment.getRemainingWork()
        used_up = left is not None and not self._minutes(left)
        worked = self.primavera or self._minutes(assignment.getActualWork()) > 0
        return assignment.getActualFinish() is not None or (used_up and worked)

    def _placed(self, use: Assignment, assignment: java.Object, total: float) -> Assignment:
        """The use, with its part of the `total` minutes that the task has still to work."""
        outer, own = self._span(self.source), self._span(assignment)
        lag = 0 if self.task.actuals else max(self._minutes(assignment.getDelay()), 0)
        if own == outer and not lag:
            return use
        work = assignment.getRemainingWork() if self.task.actuals else assignment.getWork()
        needed = self._minutes(work) / use.units
        rounding = min(max(total * _ROUNDING_SHARE, 1), _MOST_ROUNDING)
        before = self._gap(outer.start, own.start, assignment, rounding)
        after = self._gap(own.finish, outer.finish, assignment, rounding)
        if own == outer and lag:  # It has no dates, so MPXJ has given it the task's.
            before, after = lag, max(total - lag - needed, 0) if needed else 0
        # Gaps may take in a split, and dates may be stale, but the work must still fit.
        length = math.ceil(round(max(total - before - after, needed, 0), 2))
        if length >= total - rounding:
            return use
        # Running work may wait before it goes on, so there it is the finish that tells.
        room = total - length - (after if self.task.actuals else 0)
        delay = math.floor(max(min(before, room), 0)) if length else 0
        to_the_end = delay + length >= total - rounding
        return replace(use, delay=delay, minutes=None if to_the_end else length)

    def _span(self, thing: java.Object) -> _Span:
        if self.primavera:
            start, finish = thing.getRemainingEarlyStart(), thing.getRemainingEarlyFinish()
        else:
            start, finish = thing.getResume() if self.task.actuals else None, None
        return _Span(
            java.moment(start or thing.getStart()), java.moment(finish or thing.getFinish())
        )

    def _gap(
        self, start: datetime | None, end: datetime | None, assignment: java.Object, rounding: float
    ) -> float:
        """The task's minutes of work in this time, unless the resource is simply off then."""
        if start is None or end is None or end <= start:
            return 0
        if self.task.elapsed:
            gap = (end - start) / timedelta(minutes=1)
            return gap if gap > rounding else 0
        gap = java.worked(self.source.getEffectiveCalendar(), start, end)
        own = assignment.getResource().getCalendar() if self.task.resource_calendars else None
        idle = gap if own is None else java.worked(own, start, end)
        return gap if min(gap, idle) > rounding else 0

    def _minutes(self, duration: java.Object) -> float:
        return java.minutes(duration, self.properties)


def _added_up(uses: list[Assignment]) -> Iterator[Assignment]:
    parts: dict[tuple[float, float | None], float] = {}
    for use in uses:
        parts[use.delay, use.minutes] = parts.get((use.delay, use.minutes), 0.0) + use.units
    for (delay, minutes), units in parts.items():
        yield Assignment(uses[0].resource, _rounded(units), delay, minutes)


def _rounded(amount: float) -> float:
    return max(round(amount, 6), 0.0)
