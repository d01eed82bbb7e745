"""Plans of `dated_plans` in which tasks name skills."""

from keelplan._plan.plan import Resource
from support.dated_plans import plan


def person(name, skills, **more):
    return Resource(name, **{"capacity": 1} | more, skills=tuple(skills.split()))


def office(people, *tasks, **more):
    skills = dict.fromkeys(skill for each in people for skill in each.skills)
    resources = (*people, *(Resource(skill, is_skill=True) for skill in skills))
    return plan(*tasks, resources=resources, **more)


def teams(schedule):
    return {row.id: sorted(place.resource for place in row.assigned) for row in schedule.tasks}
