"""Calendar arithmetic. An instant is a whole number of minutes on the local clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from keelplan.solver.model.solution import Ints

from .plan import Calendar, Hours

DAY = 1440
WEEK = 7 * DAY
ROUND_THE_CLOCK = Calendar("24 hours", week=(((0, DAY),),) * 7)
_LAST_INSTANT = datetime.max.toordinal() * DAY


def instant_of(moment: datetime) -> int:
    """To the nearest minute."""
    return moment.toordinal() * DAY + moment.hour * 60 + moment.minute + (moment.second >= 30)


def date_of(instant: int) -> datetime:
    return datetime.min + timedelta(minutes=min(instant, _LAST_INSTANT) - DAY)


def dates_of(instants: Ints) -> list[datetime]:
    minutes = (np.minimum(instants, _LAST_INSTANT) - DAY).astype("timedelta64[m]")
    dates: list[datetime] = (np.datetime64(datetime.min, "m") + minutes).tolist()
    return dates


def minutes_in(hours: Hours) -> int:
    return sum(end - start for start, end in hours)


def has_working_time(calendar: Calendar) -> bool:
    days = [*calendar.week, *(special.hours for special in calendar.special)]
    return any(map(minutes_in, days))


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """A calendar laid out as sorted [start, end) intervals that do not touch.

    The last week that was laid out repeats for ever. So that every question has an answer, all
    time before the first day counts as working, and the intervals begin with one such day.
    """

    starts: Ints
    ends: Ints
    worked: Ints
    """The working minutes up to the end of each interval."""
    until: int
    """Where the days that were laid out end."""
    _work_before: dict[int, int] = field(default_factory=dict, init=False, repr=False)
    _start_at: dict[int, int] = field(default_factory=dict, init=False, repr=False)
    """Answers already given. A plan asks about the same few instants again and again."""

    @staticmethod
    def of(calendar: Calendar, days: range) -> "WorkingTime":
        """Lay a calendar out over `days`, which are ordinals of dates."""
        patterns: dict[Hours, int] = {}
        ordinals = np.arange(days.start, days.stop, dtype=np.int64)
        week = np.array([patterns.setdefault(hours, len(patterns)) for hours in calendar.week])
        pattern_of_day = week[(ordinals - 1) % 7]
        for special in calendar.special:
            first = max(0, special.first.toordinal() - days.start)
            stop = max(0, special.last.toordinal() + 1 - days.start)
            pattern_of_day[first:stop] = patterns.setdefault(special.hours, len(patterns))
        starts, ends = [(ordinals[:1] - 1) * DAY], [ordinals[:1] * DAY]
        for hours, pattern in patterns.items():
            midnights = ordinals[pattern_of_day == pattern] * DAY
            starts += [midnights + start for start, end in hours if start < end]
            ends += [midnights + end for start, end in hours if start < end]
        return _covered(starts, ends, 1, days.stop * DAY)

    @staticmethod
    def when_at_least(count: int, times: Sequence["WorkingTime"]) -> "WorkingTime":
        """The time in which this many of the calendars work. They must cover the same days."""
        starts, ends = [time.starts for time in times], [time.ends for time in times]
        return _covered(starts, ends, count, times[0].until)

    @property
    def has_work(self) -> bool:
        return self._total > DAY

    @cached_property
    def weekly(self) -> int:
        """The working minutes in the week that repeats."""
        return self._total - self.work_before(self.until - WEEK)

    @cached_property
    def _total(self) -> int:
        return int(self.worked[-1])

    def work_before(self, instant: int) -> int:
        """The working minutes up to an instant, from an arbitrary zero."""
        if instant not in self._work_before:
            self._work_before[instant] = self._count_work(instant)
        return self._work_before[instant]

    def _count_work(self, instant: int) -> int:
        if instant > self.until:
            weeks = -((self.until - instant) // WEEK)
            return self.work_before(instant - weeks * WEEK) + weeks * self.weekly
        index = int(self.ends.searchsorted(instant))
        if index == len(self.ends):
            return self._total
        counted = max(instant, int(self.starts[index])) if index else instant
        return int(self.worked[index]) - int(self.ends[index]) + counted

    def work_before_each(self, instants: Ints) -> Ints:
        """`work_before` for many instants, none before the first day."""
        weeks = np.maximum(0, -((self.until - instants) // WEEK))
        instants = np.minimum(instants - weeks * WEEK, self.ends[-1])
        index = self.ends.searchsorted(instants)
        work: Ints = np.maximum(instants, self.starts[index]) - self.ends[index]
        work += self.worked[index] + weeks * self.weekly
        return work

    def intervals_until(self, horizon: int) -> tuple[Ints, Ints]:
        """The starts and ends, with the last week repeated to the horizon. They may touch."""
        last_week = self.ends > self.until - WEEK
        offsets = np.arange(WEEK, horizon - self.until + 2 * WEEK, WEEK)[:, None]
        starts = np.maximum(self.starts[last_week], self.until - WEEK) + offsets
        return np.append(self.starts, starts), np.append(self.ends, self.ends[last_week] + offsets)

    def with_overtime(self, spells: Sequence[tuple["WorkingTime", Ints, Ints]]) -> "WorkingTime":
        """This time, and each other calendar's between the starts and ends that come with it."""
        # The week that repeats must be an ordinary one.
        horizon = max(self.until, *(int(until.max()) for *_, until in spells)) + WEEK
        starts, ends = ([np.minimum(each, horizon)] for each in self.intervals_until(horizon))
        for time, since, until in spells:
            opens, closes = time.intervals_until(horizon)
            booked = _covered([since], [until], 1, horizon)
            worked = _covered([opens, booked.starts], [closes, booked.ends], 2, horizon)
            starts.append(worked.starts)
            ends.append(worked.ends)
        return _covered(starts, ends, 1, horizon)

    def between(self, start: int, finish: int) -> int:
        """Working minutes, negative if `finish` comes first."""
        return self.work_before(finish) - self.work_before(start)

    def finish_at(self, work: int) -> int:
        """The first instant with this much work before it."""
        return self.start_at(work - 1) + 1

    def start_at(self, work: int) -> int:
        """The last instant with this much work before it: the end of time, if work runs out."""
        if work not in self._start_at:
            self._start_at[work] = self._find_start(work)
        return self._start_at[work]

    def _find_start(self, work: int) -> int:
        if work < self._total:
            index = self.worked.searchsorted(work, "right")
            return int(self.ends[index]) - int(self.worked[index]) + work
        if not self.weekly:
            return _LAST_INSTANT
        weeks = (work - self._total) // self.weekly + 1
        return self.start_at(work - weeks * self.weekly) + weeks * WEEK

    def start_at_each(self, work: Ints) -> Ints:
        """`start_at` for many amounts of work."""
        weeks = np.maximum(0, (work - self._total) // max(1, self.weekly) + 1)
        left = np.minimum(work - weeks * self.weekly, self._total - 1)
        index = self.worked.searchsorted(left, "right")
        instants = self.ends[index] - self.worked[index] + left + weeks * WEEK
        return np.where((weeks == 0) | (self.weekly > 0), instants, _LAST_INSTANT)

    def next_start(self, instant: int) -> int:
        return self.start_at(self.work_before(instant))

    def add(self, instant: int, minutes: int) -> int:
        """The nearest instant that lies this much work later, or earlier if negative."""
        if minutes == 0:
            return instant
        work = self.work_before(instant) + minutes
        return self.finish_at(work) if minutes > 0 else self.start_at(work)

    def usual_day(self, preferred: int) -> int:
        """The commonest length of a working day; `preferred` if that is common or the mean."""
        first = int(self.starts[0]) + DAY
        midnights = np.arange(first, first + 520 * WEEK + DAY, DAY)
        days = np.diff(self.work_before_each(midnights))
        lengths, counts = np.unique(days[days > 0], return_counts=True)
        if not len(lengths) or abs(np.average(lengths, weights=counts) - preferred) < 5:
            return preferred
        common = lengths[counts * 2 > counts.max()]
        return preferred if preferred in common else int(lengths[counts.argmax()])


def _covered(starts: Sequence[Ints], ends: Sequence[Ints], least: int, until: int) -> WorkingTime:
    """The time that at least `least` of these intervals cover."""
    edges = np.concatenate([*starts, *ends])
    order = edges.argsort(kind="stable")
    edges, cover = edges[order], np.where(order < len(edges) // 2, 1, -1).cumsum()
    settled = np.append(edges[1:] != edges[:-1], True)
    turns = edges[settled][np.diff(cover[settled] >= least, prepend=False)]
    opens, closes = turns[::2].copy(), turns[1::2].copy()
    return WorkingTime(opens, closes, (closes - opens).cumsum(), until)
