"""The time axis of charts. A position is a day number as Excel counts them, or a period."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count, pairwise
from typing import NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import MONTHS, WEEKDAYS
from ..._result.result import Result

_DAY_ZERO = datetime(1899, 12, 30)
_DAY = timedelta(days=1)


def day_number(date: datetime) -> float:
    return (date - _DAY_ZERO) / _DAY


def position(moment: Moment) -> float:
    return moment.periods if moment.date is None else day_number(moment.date)


class Band(NamedTuple):
    """One labelled stretch of the axis."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Timescale:
    bands: tuple[Band, ...]
    groups: tuple[Band, ...]
    """The upper tier of labels, such as months over weeks."""
    divisions: Sequence[int]
    """The numbers of equal slices into which a band divides naturally."""
    full_labels: tuple[str, ...]
    """The bands' labels for an axis that has no upper tier."""

    @property
    def start(self) -> float:
        return self.bands[0].start

    @property
    def end(self) -> float:
        return self.bands[-1].end

    def edges(self, most: int) -> list[float]:
        """The edges of at most `most` slices, the same number in each band."""
        each = max(parts for parts in (1, *self.divisions) if parts * len(self.bands) <= most)
        starts = (
            band.start + (band.end - band.start) * part / each
            for band in self.bands
            for part in range(each)
        )
        return [*starts, self.end]

    def share(self, at: float) -> float:
        """How far along the axis a position lies, from 0 to 1."""
        return min(1.0, max(0.0, (at - self.start) / (self.end - self.start)))


def slice_at(edges: Sequence[float], at: float) -> int:
    """The slice that holds a position. One that lies on an edge belongs to the later slice."""
    return min(max(bisect_right(edges, at + 1e-5) - 1, 0), len(edges) - 2)


def extent(result: Result) -> tuple[Moment, Moment]:
    """The first and last moments of the levelled schedules, and the deadline if it is near."""
    schedules = filter(None, (result.unlevelled, result.baseline, result.buffered, result.robust))
    first = min(
        (task.start for task in result.unlevelled.tasks), key=position, default=result.start
    )
    last = max((schedule.finish for schedule in schedules), key=position)
    if result.deadline and last.periods < result.deadline.periods <= 1.5 * last.periods:
        last = result.deadline
    return min(first, last, key=position), last


CHARTED = slice(2, 98)
"""The percentiles that set a chart's range. Beyond them, real projects have very long tails."""


def timescale(first: Moment, last: Moment, most: int) -> Timescale:
    """The finest scale that passes both moments in at most `most` bands."""
    if first.date is None or last.date is None:
        return _period_scale(first.periods, last.periods, most)
    for tier in _TIERS:
        if tier.unit.number(last.date) - tier.unit.number(first.date) < most:
            break
    dates = tier.unit.dates(first.date, last.date)
    groups = tier.group.dates(dates[0], dates[-1] - timedelta(minutes=1))
    groups[0], groups[-1] = dates[0], dates[-1]
    full_labels = tuple(_label(tier.full_label, date) for date in dates[:-1])
    return Timescale(
        _bands(dates, tier.label), _bands(groups, tier.group_label), tier.divisions, full_labels
    )


def round_steps() -> Iterator[int]:
    """1, 2, 5, 10, 20, 50 and so on."""
    return (digit * 10**power for power in count() for digit in (1, 2, 5))


def _period_scale(first: float, last: float, most: int) -> Timescale:
    step = next(step for step in round_steps() if last // step - first // step < most)
    starts = range(int(first // step) * step, int(last) + 1, step)
    bands = tuple(Band(start, start + step, f"{start:,}") for start in starts)
    divisions = [parts for parts in range(1, 41) if step % parts == 0 or parts % step == 0]
    whole = Band(bands[0].start, bands[-1].end, "Periods")
    return Timescale(bands, (whole,), divisions, tuple(band.label for band in bands))


def _bands(dates: Sequence[datetime], pattern: str) -> tuple[Band, ...]:
    return tuple(Band(day_number(a), day_number(b), _label(pattern, a)) for a, b in pairwise(dates))


def _label(pattern: str, date: datetime) -> str:
    return pattern.format(
        hour=date.hour,
        weekday=WEEKDAYS[date.weekday()],
        day=date.day,
        month=MONTHS[date.month - 1],
        quarter=(date.month + 2) // 3,
        year=date.year,
    )


class _Unit(NamedTuple):
    """A calendar unit, whose instances are numbered consecutively."""

    number: Callable[[datetime], int]
    date: Callable[[int], datetime]

    def dates(self, first: datetime, last: datetime) -> list[datetime]:
        """The edges of the instances that hold these dates, and of those between."""
        return [self.date(number) for number in range(self.number(first), self.number(last) + 2)]


def _hours(hours: int) -> _Unit:
    monday, length = datetime.min, timedelta(hours=hours)
    return _Unit(lambda date: (date - monday) // length, lambda number: monday + number * length)


def _months(months: int) -> _Unit:
    return _Unit(
        lambda date: (date.year * 12 + date.month - 1) // months,
        lambda number: datetime(number * months // 12, number * months % 12 + 1, 1),
    )


class _Tier(NamedTuple):
    unit: _Unit
    label: str
    group: _Unit
    group_label: str
    full_label: str
    divisions: Sequence[int] = range(1, 31)


_BY_HOUR = ("{hour}h", _hours(24), "{weekday} {day} {month}", "{weekday} {hour}:00")
_BY_DAY = ("{day}", _months(1), "{month} {year}", "{day} {month}")
_TIERS = (
    _Tier(_hours(1), *_BY_HOUR, (2, 4, 6, 12)),
    _Tier(_hours(3), *_BY_HOUR, (3, 6, 12)),
    _Tier(_hours(6), *_BY_HOUR, (6, 12)),
    _Tier(_hours(24), *_BY_DAY, (6, 8, 12, 24)),
    _Tier(_hours(2 * 24), *_BY_DAY, (6, 8, 12, 24)),
    _Tier(_hours(7 * 24), *_BY_DAY, (7, 14, 28)),
    _Tier(_hours(14 * 24), *_BY_DAY, (7, 14, 28)),
    _Tier(_months(1), "{month}", _months(12), "{year}", "{month} {year}"),
    _Tier(_months(3), "Q{quarter}", _months(12), "{year}", "{month} {year}"),
    _Tier(_months(6), "{month}", _months(12), "{year}", "{month} {year}"),
    *(
        _Tier(_months(12 * years), "{year}", _months(12 * 1000), "", "{year}")
        for years in (1, 2, 5, 10, 20, 50)
    ),
)
