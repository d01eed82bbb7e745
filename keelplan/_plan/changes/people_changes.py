"""More people with a skill: by hiring them, or by teaching it."""

from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import count, islice
from statistics import mean

from ..change import SHEET, Change
from ..plan import Availability, Plan, Resource, ResourceKind
from ..problems import Where
from .subjects import Unfit, resource_of


def with_hires(plan: Plan, change: Change) -> Plan:
    """They have this one skill, keep to their tasks' calendars, and earn its holders' mean rate."""
    skill, taken = _skill(plan, change.subject), {each.name.casefold() for each in plan.resources}
    names = (f"New {skill} {number}" for number in count(1))
    rates = [each.rate for each in plan.resources if skill in each.skills and each.rate]
    since = datetime.combine(change.first, time()) if change.first else None
    until = datetime.combine(change.last + timedelta(days=1), time()) if change.last else None
    rows = (Availability(since, until, 1.0),) if since or until else ()
    hires = (
        Resource(
            name,
            capacity=0.0 if rows else 1.0,
            availability=rows,
            rate=mean(rates) if rates else None,
            where=change.where or Where(SHEET),
            skills=(skill,),
        )
        for name in names
        if name.casefold() not in taken
    )
    return replace(plan, resources=(*plan.resources, *islice(hires, round(change.amount or 1))))


def with_taught_skill(plan: Plan, change: Change) -> Plan:
    person, skill = resource_of(plan, change), _skill(plan, change.other)
    if person.is_skill or person.kind is not ResourceKind.WORK:
        raise Unfit(f'"{person.name}" is not a person or a crew')
    if skill in person.skills:
        raise Unfit(f'"{person.name}" has the skill "{skill}" already')
    taught = replace(person, skills=(*person.skills, skill))
    return replace(plan, resources=tuple(taught if r is person else r for r in plan.resources))


def _skill(plan: Plan, name: str) -> str:
    for resource in plan.resources:
        if resource.is_skill and resource.name.strip().casefold() == name.strip().casefold():
            return resource.name
    raise Unfit(f'the plan has no skill "{name}"')
