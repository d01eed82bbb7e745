"""What a date without a time of day stands for."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from .plan import OFFICE_HOURS, Calendar, Plan

WEEK_NUMBERS = "week numbers"
"""The quirk of a task whose stored dates are known only to the week."""


class Week(date):
    """A whole week, given by its number. As a date it is the Monday."""

    __slots__ = ()

    def working_day(self, calendar: Calendar, last: bool) -> date:
        """Its first working day, or its `last`."""
        days = [day for day, hours in enumerate(calendar.week) if hours] or [0]
        return date.fromordinal(self.toordinal() + days[-1 if last else 0])


def moment_of(when: date, calendar: Calendar, end: bool = False) -> datetime:
    """A whole day stands for the moment at which work begins on it, or with `end`, stops."""
    if isinstance(when, datetime):
        return when
    if isinstance(when, Week):
        when = when.working_day(calendar, end)
    hours = calendar.week[when.weekday()] or next(filter(None, calendar.week), OFFICE_HOURS)
    return datetime.combine(when, time()) + timedelta(minutes=hours[-1][1] if end else hours[0][0])


def with_status_date(plan: Plan) -> Plan:
    """The plan with the status date that its settings give. A day means that day's end."""
    if (given := plan.settings.status_date) is None:
        return plan
    return replace(plan, status_date=moment_of(given, plan.calendars[0], end=True))
