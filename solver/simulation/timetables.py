"""The calendars tick by tick, as far as runs are likely to get, so that a look-up is one read.

The functions give what their namesakes in `scheduling.calendars` do, and call those further out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.jit import inline, inner
from ..scheduling import calendars as general
from ..scheduling.calendars import ALWAYS, PackedCalendars

_REACH = 2
"""The tables cover so many times a schedule's length."""
_MOST_ENTRIES = 2_000_000
"""Larger tables would cost more to make than they save, so there are none."""


class Timetables(NamedTuple):
    """A row for each calendar."""

    work_before: NDArray[np.int32]
    """A column for each tick."""
    working_ticks: NDArray[np.int32]
    """Column k has the working tick with k before it, or -1 where that lies further out."""
    calendars: PackedCalendars


def timetables(calendars: PackedCalendars, length: int) -> Timetables:
    count, ticks = len(calendars.first) - 1, _REACH * length + 2
    ticks = ticks if count * ticks <= _MOST_ENTRIES else 0
    work_before = np.zeros((count, ticks), np.int32)
    working_ticks = np.full((count, ticks), -1, np.int32)
    for calendar in range(count if ticks else 0):
        spans = calendars.intervals[calendars.first[calendar] : calendars.first[calendar + 1], :2]
        starts, ends = spans[spans[:, 0] < ticks].clip(0, ticks).T
        changes = np.bincount(starts, minlength=ticks + 1) - np.bincount(ends, minlength=ticks + 1)
        is_working = changes.cumsum()[:ticks]
        work_before[calendar] = is_working.cumsum() - is_working
        working_ticks[calendar, : is_working.sum()] = np.flatnonzero(is_working)
    return Timetables(work_before, working_ticks, calendars)


@inline
def worked(tables: Timetables, calendar: int, tick: float) -> float:
    if calendar == ALWAYS:
        return tick
    if not 0 <= tick < tables.work_before.shape[1] - 1:
        return _worked(tables.calendars, calendar, tick)
    whole = int(tick)
    before, after = tables.work_before[calendar, whole], tables.work_before[calendar, whole + 1]
    return float(before + (tick - whole) * (after - before))


@inline
def start_at(tables: Timetables, calendar: int, work: float) -> float:
    return work if calendar == ALWAYS else _tick_at(tables, calendar, work, math.floor(work))


@inline
def finish_at(tables: Timetables, calendar: int, work: float) -> float:
    return work if calendar == ALWAYS else _tick_at(tables, calendar, work, math.ceil(work) - 1)


@inline
def shifted(tables: Timetables, calendar: int, tick: float, amount: float) -> float:
    if calendar == ALWAYS or amount == 0:
        return tick + amount
    work = worked(tables, calendar, tick) + amount
    return _tick_at(tables, calendar, work, math.ceil(work) - 1 if amount > 0 else math.floor(work))


@inline
def _tick_at(tables: Timetables, calendar: int, work: float, whole: int) -> float:
    """Where `work` is done, within the working tick that has `whole` before it."""
    inside = 0 <= whole < tables.working_ticks.shape[1]
    tick = tables.working_ticks[calendar, whole] if inside else -1
    if tick < 0:
        tick = _working_tick(tables.calendars, calendar, whole)
    return float(tick + (work - whole))


@inner
def _worked(calendars: PackedCalendars, calendar: int, tick: float) -> float:
    return general.worked(calendars, calendar, tick)


@inner
def _working_tick(calendars: PackedCalendars, calendar: int, work: int) -> int:
    return general.start_at(calendars, calendar, work)
