"""What a task needs of each resource as its work goes on, where that is not the same throughout."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from .plan import Assignment, TaskMode


class Need(NamedTuple):
    """Units held between two amounts of a task's work."""

    since: float
    until: float
    units: float


def is_partial(assignment: Assignment) -> bool:
    return bool(assignment.delay) or assignment.minutes is not None


def need_of(assignment: Assignment, length: float) -> Need:
    """In whole minutes of the `length` that is still to be worked. It may be empty."""
    since, minutes = min(max(0, round(assignment.delay)), length), assignment.minutes
    if minutes is None:
        return Need(since, length, assignment.units)
    until = max(round(assignment.delay + minutes), since + (minutes > 0))
    return Need(since, min(until, length), assignment.units)


def added_up(needs: Iterable[Need]) -> list[Need]:
    """Needs of one resource as steps: in order, not overlapping, and none of them empty."""
    needs = [need for need in needs if need.since < need.until]
    steps: list[Need] = []
    for since, until in pairwise(sorted({edge for need in needs for edge in need[:2]})):
        units = sum(need.units for need in needs if need.since <= since < need.until)
        if steps and steps[-1][1:] == (since, units):
            steps[-1] = steps[-1]._replace(until=until)
        elif units:
            steps.append(Need(since, until, units))
    return steps


def peak_needs(mode: TaskMode) -> dict[str, float]:
    """The most units that the mode holds at once, by resource. A milestone holds none."""
    if not mode.minutes:
        return {}
    peaks = {each.resource: each.units for each in mode.assignments if each.minutes != 0}
    if len(peaks) < len(mode.assignments):
        for name in peaks:
            own = (need_of(each, math.inf) for each in mode.assignments if each.resource == name)
            peaks[name] = max((step.units for step in added_up(own)), default=0.0)
    return peaks


def needs_by_resource(mode: TaskMode, length: int, past: int, done: int) -> dict[str, list[Need]]:
    """The steps of each resource, in minutes of work from the task's start.

    Running work has `length` to go after `done`. What it needs first, it also held for the `past`
    minutes before it stopped. Between the two it holds nothing.
    """
    needs: dict[str, list[Need]] = {}
    for each in mode.assignments:
        since, until, units = need_of(each, length)
        own = needs.setdefault(each.resource, [])
        own.append(Need(done + since, done + until, units))
        if not each.delay and each.minutes != 0:
            own.append(Need(0, past, units))
    return {name: added_up(own) for name, own in needs.items()}
