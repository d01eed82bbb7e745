"""Work resources of one name are one resource, whatever the plans say of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._plan.phrasing import number
from .._plan.plan import Calendar, Plan, Resource
from .._plan.problems import Problem
from .._plan.projects import joint_name

DISAGREEMENT = "resources-differ"
LIMIT, CALENDAR = "Its limit", "Its working time"
_MOST_QUOTED = 6


class Claim(NamedTuple):
    """What one project says of a resource, in the portfolio's names."""

    project: str
    resource: Resource
    project_calendar: Calendar
    states_a_limit: bool


def settled(
    claims: Sequence[Claim], calendars: Mapping[str, Calendar]
) -> tuple[Resource, list[Problem]]:
    """The lowest limit that a plan states, and the first calendar that is not a project's own."""
    if len(claims) == 1:
        return claims[0].resource, []
    stated = [each for each in claims if each.states_a_limit] or claims[:1]
    lowest = min(stated, key=lambda each: _peak(each.resource))
    calendar, calendar_problems = _calendar(claims, calendars)
    resources = [each.resource for each in claims]
    resource = replace(
        lowest.resource,
        level=any(each.resource.level for each in stated),
        calendar=calendar,
        rate=next((each.rate for each in resources if each.rate is not None), None),
        skills=tuple(dict.fromkeys(skill for each in resources for skill in each.skills)),
        is_skill=any(each.is_skill for each in resources),
    )
    return resource, [*_limit_problems(stated, lowest), *calendar_problems]


def without_disagreements(plan: Plan, resources: Collection[str], about: str = "") -> Plan:
    """Once the planner has settled them: all, or those `about` the LIMIT or the CALENDAR."""
    openings = tuple(f"{_opening(name)} {about}" for name in resources)
    kept = (each for each in plan.warnings if not each.message.startswith(openings))
    return replace(plan, warnings=tuple(kept))


def _opening(resource: str) -> str:
    return f'The plans differ on "{resource}".'


def with_pool(plan: Plan, pool: Plan, name: str) -> Plan:
    """A resource pool has the last word on its resources' limits and calendars."""
    pooled = {each.name.casefold(): each for each in pool.resources}

    def settled_by_pool(resource: Resource) -> Resource:
        if (own := pooled.get(resource.name.casefold())) is None or own.kind is not resource.kind:
            return resource
        usual = replace(pool.calendars[0], name="")
        its = next((each for each in pool.calendars if each.name == own.calendar), None)
        calendar = joint_name(name, its.name) if its and replace(its, name="") != usual else None
        return replace(
            resource,
            capacity=own.capacity,
            availability=own.availability,
            level=own.level,
            calendar=calendar or resource.calendar,
        )

    known = {each.name for each in plan.calendars}
    calendars = (replace(each, name=joint_name(name, each.name)) for each in pool.calendars)
    return replace(
        without_disagreements(
            plan, [r.name for r in plan.resources if r.name.casefold() in pooled]
        ),
        resources=tuple(map(settled_by_pool, plan.resources)),
        calendars=(*plan.calendars, *(each for each in calendars if each.name not in known)),
    )


def _peak(resource: Resource) -> float:
    return max([resource.capacity or 0.0, *(row.units for row in resource.availability)])


def _limit_problems(stated: Sequence[Claim], lowest: Claim) -> list[Problem]:
    limits = {(each.resource.capacity, each.resource.availability): each for each in stated[::-1]}
    if len(limits) < 2:
        return []
    quoted = [
        f"{_limit(each.resource)} in {each.project}" for each in stated if each in limits.values()
    ]
    message = (
        f"{_opening(lowest.resource.name)} {LIMIT} is {', '.join(quoted[:_MOST_QUOTED])}. The "
        f"lowest, from {lowest.project}, holds for all projects together. To settle it, give its "
        "Capacity on a Resources sheet, with --with."
    )
    return [Problem(DISAGREEMENT, message)]


def _limit(resource: Resource) -> str:
    return f"{'up to ' * bool(resource.availability)}{number(_peak(resource), 2)}"


def _calendar(
    claims: Sequence[Claim], calendars: Mapping[str, Calendar]
) -> tuple[str | None, list[Problem]]:
    """A resource that works when its project does has no calendar of its own."""

    def hours(calendar: Calendar) -> object:
        return calendar.week, frozenset(
            (day.first, day.last, day.hours) for day in calendar.special
        )

    worked = [
        hours(
            calendars[each.resource.calendar] if each.resource.calendar else each.project_calendar
        )
        for each in claims
    ]
    own = [
        each
        for each, its in zip(claims, worked, strict=True)
        if its != hours(each.project_calendar)
    ]
    if len(set(worked)) == 1:
        return (own or claims)[0].resource.calendar, []
    name = claims[0].resource.name
    if not own:
        outcome = "It works by the calendar of whichever project it is on"
    else:
        outcome = f'"{own[0].resource.calendar}" holds for all projects'
    other = next(each for each, its in zip(claims, worked, strict=True) if its != worked[0])
    message = (
        f"{_opening(name)} {CALENDAR} in {claims[0].project} is not that in {other.project}. "
        f"{outcome}. To settle it, give its Calendar on a Resources sheet, with --with."
    )
    return (own[0].resource.calendar if own else None), [Problem(DISAGREEMENT, message)]
