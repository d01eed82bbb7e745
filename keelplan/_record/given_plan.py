"""The links and calendars that a record keeps, so that an update can say how they changed."""

from collections.abc import Mapping
from datetime import date

from .._plan.plan import Calendar, Plan, SpecialDays, Task, TaskKind
from .._plan.record import SUMMARY_MARK, GivenCalendar, GivenLink


def link_keys(plan: Plan, keys: Mapping[str, str]) -> dict[str, str]:
    """By ID, what a link calls its predecessor. A summary is not matched, so it goes by name."""
    summaries = (task for task in plan.tasks if task.kind is TaskKind.SUMMARY)
    return {**keys, **{task.id: SUMMARY_MARK + task.name for task in summaries}}


def given_links(task: Task, keys: Mapping[str, str]) -> tuple[GivenLink, ...]:
    """`keys` come from `link_keys`."""
    return tuple(
        GivenLink(
            keys[link.predecessor],
            link.kind.value,
            round(link.lag.amount),
            link.lag.percent,
            link.maximal,
        )
        for link in task.links
    )


def calendars_of(task: Task, plan: Plan, of_resource: Mapping[str, str | None]) -> set[str]:
    """The names of the calendars that may pace a task."""
    crews = (of_resource.get(each.resource) for mode in task.modes for each in mode.assignments)
    return {task.calendar or plan.calendars[0].name, *filter(None, crews)}


def given_calendars(plan: Plan, first: int, last: int) -> dict[str, GivenCalendar]:
    """The project's calendar and those of unfinished work, between two ordinals of dates."""
    of_resource = {each.name: each.calendar for each in plan.resources}
    unfinished = (task for task in plan.tasks if not (task.actuals and task.actuals.finish))
    used = {plan.calendars[0].name}.union(*(calendars_of(t, plan, of_resource) for t in unfinished))
    return {
        calendar.name: GivenCalendar(
            first,
            last,
            calendar.week,
            tuple(
                (days.first.toordinal(), days.last.toordinal(), days.hours)
                for days in calendar.special
                if days.first.toordinal() <= last and days.last.toordinal() >= first
            ),
        )
        for calendar in plan.calendars
        if calendar.name in used
    }


def as_calendar(given: GivenCalendar) -> Calendar:
    special = (
        SpecialDays(date.fromordinal(first), date.fromordinal(last), hours)
        for first, last, hours in given.special
    )
    return Calendar(week=given.week, special=tuple(special))
