"""What a date without a time of day stands for."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from .plan import OFFICE_HOURS, Calendar, Plan


def moment_of(when: date, calendar: Calendar, end: bool = False) -> datetime:
    """A whole day stands for the moment at which work begins on it, or with `end`, stops."""
    if isinstance(when, datetime):
        return when
    hours = calendar.week[when.weekday()] or next(filter(None, calendar.week), OFFICE_HOURS)
    return datetime.combine(when, time()) + timedelta(minutes=hours[-1][1] if end else hours[0][0])


def with_status_date(plan: Plan) -> Plan:
    """The plan with the status date that its settings give. A day means that day's end."""
    if (given := plan.settings.status_date) is None:
        return plan
    return replace(plan, status_date=moment_of(given, plan.calendars[0], end=True))
