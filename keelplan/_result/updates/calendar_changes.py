"""The calendars that changed since the previous result, and the working time that they lost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from keelplan.solver.model.solution import Ints

from ..._plan.problems import counted
from ..._plan.warning_words import day
from ..._plan.working_time import DAY, WorkingTime
from ..._record.given_plan import as_calendar
from ..._record.matching import Match
from ..update import Cause

_MOST_DAYS = 40 * 365


class CalendarChange(NamedTuple):
    cause: Cause
    then: WorkingTime
    now: WorkingTime
    days: range
    """The ordinals of the dates on which the two can be compared."""

    def lost(self, since: int, until: int) -> int:
        """The working minutes between two instants that are gone."""
        since, until = max(since, self.days.start * DAY), min(until, self.days.stop * DAY)
        if since >= until:
            return 0
        return max(0, self.then.between(since, until) - self.now.between(since, until))


def calendar_changes(match: Match) -> Iterator[tuple[str, CalendarChange]]:
    """By name. Only calendars that the record holds can be compared."""
    for calendar in match.plan.calendars:
        if given := match.record.calendars.get(calendar.name):
            days = range(given.first, min(given.last + 1, given.first + _MOST_DAYS))
            then, now = (WorkingTime.of(each, days) for each in (as_calendar(given), calendar))
            before, after = _daily_minutes(then, days), _daily_minutes(now, days)
            if (before != after).any():
                text = f'The calendar "{calendar.name}" has {_difference(before, after, days)}'
                yield calendar.name, CalendarChange(Cause("calendar", text), then, now, days)


def _daily_minutes(time: WorkingTime, days: range) -> Ints:
    return np.diff(time.work_before_each(np.arange(days.start, days.stop + 1) * DAY))


def _difference(before: Ints, after: Ints, days: range) -> str:
    changed = np.flatnonzero(before != after)
    first, last = (day(days[int(index)] * DAY) for index in changed[[0, -1]])
    if (after[changed] == 0).all():
        what, many = counted(len(changed), "new holiday"), "fewer working days"
    elif (before[changed] == 0).all():
        what, many = counted(len(changed), "more working day"), "more working days"
    else:
        what = many = "other working hours"
    if changed[-1] >= len(days) - 7:  # it goes on beyond the days that were recorded
        return f"{many} from {first} on"
    return f"{what} on {first}" if first == last else f"{what} between {first} and {last}"
