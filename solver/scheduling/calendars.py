"""Working-time arithmetic on the axis, for kernels. Ticks may be integers or floats."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..model.instance import WorkCalendar
from ..model.solution import Floats, Ints
from ..runtime.jit import inline, inner

Ticks = TypeVar("Ticks", int, float)

ALWAYS = -1
"""The calendar in which every tick is working."""
NEVER = 2**40
"""Later than any tick, yet exact as a float and safe to add to."""
_USUAL_SPAN = 4
"""A look-up halves at least so many intervals, so that the processor can foresee its length."""


class PackedCalendars(NamedTuple):
    """Calendar c owns the intervals from `first[c]` up to `first[c + 1]`."""

    first: Ints
    intervals: NDArray[Any]
    """Rows of start, end, and the work done from tick 0 to the start."""
    scales: Floats
    """For each calendar, and by start or by work: the origin and the number of buckets in a tick.
    A calendar has as many buckets as intervals, all of one width."""
    guides: Ints
    """For each bucket, and by start or by work: the last interval that begins in an earlier one."""


def pack_calendars(calendars: Sequence[WorkCalendar]) -> PackedCalendars:
    tables = [np.zeros((0, 3), np.int64)]
    for calendar in calendars:
        spans = np.fromiter(chain((-NEVER, 0), *calendar.intervals), np.int64).reshape(-1, 2)
        spans[-1, 1] = 4 * NEVER
        lengths = spans[:, 1] - spans[:, 0]
        tables.append(np.column_stack([spans, lengths.cumsum() - lengths - NEVER]))
    return indexed(np.cumsum([len(table) for table in tables]), np.concatenate(tables))


def indexed(first: Ints, intervals: Ints) -> PackedCalendars:
    """Calendars in which the time of a look-up does not grow with the number of intervals."""
    scales, guides = np.zeros((len(first) - 1, 2, 2)), np.zeros((len(intervals), 2), np.int64)
    for calendar, (low, end) in enumerate(pairwise(first.tolist())):
        for side, values in enumerate(intervals[low + 1 : end, ::2].T):
            if len(values) > 1:
                scales[calendar, side] = values[0], (len(values) - 1) / max(1, np.ptp(values))
            origin, scale = scales[calendar, side]
            buckets = ((values - origin) * scale).astype(np.int64)
            guides[low:end, side] = low + np.searchsorted(buckets, np.arange(end - low))
    return PackedCalendars(first, intervals, scales, guides)


@inner
def _last_interval(calendars: PackedCalendars, calendar: int, column: int, value: float) -> int:
    """The calendar's last interval with at most `value` in the column."""
    first, end, side = calendars.first[calendar], calendars.first[calendar + 1], column >> 1
    place = (value - calendars.scales[calendar, side, 0]) * calendars.scales[calendar, side, 1]
    bucket = first + max(0, min(int(place), end - first - 2))
    low, high = calendars.guides[bucket, side], calendars.guides[min(bucket + 1, end - 1), side]
    count = min(max(high + 1 - low, _USUAL_SPAN), end - low)
    while count > 1:
        half = count >> 1
        low += half if calendars.intervals[low + half, column] <= value else 0
        count -= half
    return int(low)


@inline
def worked(calendars: PackedCalendars, calendar: int, tick: Ticks) -> Ticks:
    """The working time from 0 to `tick`."""
    if calendar == ALWAYS:
        return tick
    rows, at = calendars.intervals, _last_interval(calendars, calendar, 0, tick)
    work: Ticks = rows[at, 2] + min(tick, rows[at, 1]) - rows[at, 0]
    return work


@inline
def start_at(calendars: PackedCalendars, calendar: int, work: Ticks) -> Ticks:
    """The latest tick with `work` done: where the next piece of work starts."""
    if calendar == ALWAYS:
        return work
    rows, at = calendars.intervals, _last_interval(calendars, calendar, 2, work)
    tick: Ticks = rows[at, 0] + work - rows[at, 2]
    return tick


@inline
def finish_at(calendars: PackedCalendars, calendar: int, work: Ticks) -> Ticks:
    """The earliest tick with `work` done: where the last piece of work ends."""
    if calendar == ALWAYS:
        return work
    rows, at = calendars.intervals, _last_interval(calendars, calendar, 2, work)
    if rows[at, 2] == work and at > calendars.first[calendar]:
        at -= 1
    tick: Ticks = rows[at, 0] + work - rows[at, 2]
    return tick


@inline
def next_working(calendars: PackedCalendars, calendar: int, tick: Ticks) -> Ticks:
    """The first working tick from `tick` on."""
    return start_at(calendars, calendar, worked(calendars, calendar, tick))


@inline
def next_rest(calendars: PackedCalendars, calendar: int, tick: int) -> int:
    """Where the work that goes on at this working tick next stops."""
    if calendar == ALWAYS:
        return NEVER
    return int(calendars.intervals[_last_interval(calendars, calendar, 0, tick), 1])


@inline
def shifted(calendars: PackedCalendars, calendar: int, tick: Ticks, amount: Ticks) -> Ticks:
    """The tick that lies a signed amount of work from `tick`: a finish, or the end of a lag."""
    if calendar == ALWAYS or amount == 0:
        return tick + amount
    work = worked(calendars, calendar, tick) + amount
    if amount > 0:
        return finish_at(calendars, calendar, work)
    return start_at(calendars, calendar, work)


@inline
def unshifted(calendars: PackedCalendars, calendar: int, limit: Ticks, amount: Ticks) -> Ticks:
    """The latest tick that, shifted by `amount`, lies at or before `limit`."""
    if calendar == ALWAYS or amount == 0:
        return limit - amount
    work = worked(calendars, calendar, limit)
    if amount < 0 and start_at(calendars, calendar, work) > limit:
        work -= 1
    return start_at(calendars, calendar, work - amount)


@inline
def start_to_finish_at(
    calendars: PackedCalendars, calendar: int, finish: Ticks, duration: Ticks
) -> Ticks:
    """The start from which `duration` ends at `finish`, or with no work in between."""
    return start_at(calendars, calendar, worked(calendars, calendar, finish) - duration)
