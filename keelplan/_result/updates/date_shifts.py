"""How far each task lies from the dates that it was given.

Shifts count the working days of the calendar as it was, so that a day lost to a new holiday shows.
"""

from ..._plan.moment import Moment
from ..._record.carrying import Carried
from ..._record.given_plan import calendars_of
from ..._solve.earlier_dates import instant_at
from ..._solve.translated_plan import Translation
from ..result import PlanSchedule, Span
from ..update import Cause
from .calendar_changes import calendar_changes
from .new_record import moment_from, when_of

NOTHING = 0.005
"""Periods that round to none."""


class DateShifts:
    """All mappings are by today's ID."""

    def __init__(self, translation: Translation, carried: Carried, schedule: PlanSchedule) -> None:
        self.translation, self.match = translation, carried.match
        self.rows = {row.id: row for row in schedule.tasks}
        self.tasks = {task.id: task for task in carried.match.plan.tasks}
        self.then = {
            id: Span(*(moment_from(translation, when) for when in given.dates))
            for id, given in carried.match.given.items()
        }
        self.calendars = dict(calendar_changes(carried.match))
        self._of_resource = {each.name: each.calendar for each in carried.match.plan.resources}
        self._starts = {
            id: self._shift(id, it.start, self.rows[id].start) for id, it in self.then.items()
        }
        self._finishes = {
            id: self._shift(id, it.finish, self.rows[id].finish) for id, it in self.then.items()
        }

    def start(self, id: str) -> float:
        return self._starts.get(id, 0.0)

    def finish(self, id: str) -> float:
        return self._finishes.get(id, 0.0)

    def growth(self, id: str) -> float:
        """How much longer the task lasts than it was to, apart from time that calendars lost."""
        row = self.rows[id]
        return self.finish(id) - self.start(id) - sum(self.lost(id, row.start, row.finish).values())

    def between(self, since: Moment, until: Moment) -> float:
        periods, axis = until.periods - since.periods, self.translation.axis
        if change := self.calendars.get(self.match.plan.calendars[0].name):
            first, last = self._instant(since), self._instant(until)
            periods += (change.lost(first, last) - change.lost(last, first)) / axis.period_minutes
        return periods

    def lost(self, id: str, since: Moment, until: Moment) -> dict[Cause, float]:
        """The most periods that one of the task's calendars lost between two moments, if any."""
        if not self.calendars:
            return {}
        names = calendars_of(self.tasks[id], self.match.plan, self._of_resource)
        changes = [self.calendars[name] for name in sorted(names & self.calendars.keys())]
        span = self._instant(since), self._instant(until)
        worst = max(changes, key=lambda change: change.lost(*span), default=None)
        if worst is None or not worst.lost(*span):
            return {}
        return {worst.cause: worst.lost(*span) / self.translation.axis.period_minutes}

    def last_work_before(self, id: str) -> Moment:
        """The end of the working time that comes just before the task's start."""
        time = self.translation.frame.calendars.pace(self.tasks[id]).time
        work = time.work_before(self._instant(self.rows[id].start))
        return self.translation.axis.moment_at(time.finish_at(work))

    def _shift(self, id: str, then: Moment, now: Moment) -> float:
        """A task may also move over days on which only its own calendar works."""
        if abs(periods := self.between(then, now)) > NOTHING or then == now or now.date is None:
            return periods
        calendars = self.translation.frame.calendars
        time = calendars.pace(self.tasks[id]).time
        return time.between(self._instant(then), self._instant(now)) / calendars.period(time)

    def _instant(self, moment: Moment) -> int:
        return instant_at(when_of(moment), self.translation.frame, self.translation.axis.origin)
