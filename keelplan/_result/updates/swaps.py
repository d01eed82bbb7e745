"""The places that an update gives to other people than the previous result did."""

from collections import Counter
from collections.abc import Iterator

from ..._plan.plan import Plan, Resource
from ..._plan.skills import Place
from ..._record.carrying import Carried
from ..result import PlanSchedule
from ..update import Swap


def swaps_of(carried: Carried, plan: Plan, schedule: PlanSchedule) -> Iterator[Swap]:
    resources, tasks = {r.name: r for r in plan.resources}, {t.id: t for t in plan.tasks}
    for row in schedule.tasks if carried.record.people else ():
        given = carried.match.given.get(row.id)
        before = [
            Place(*each) for each in carried.record.people.get(given.key if given else "", ())
        ]
        chosen = {a.resource for a in tasks[row.id].modes[row.mode - 1].assignments if a.chosen}
        named = {a.resource for a in tasks[row.id].modes[row.mode - 1].assignments} - chosen
        gone = Counter(each.resource for each in before)
        new = Counter(each.resource for each in row.assigned)
        gone, new = gone - new, new - gone
        coming = [each for each in row.assigned if each.resource in new]
        for place in before:
            if gone[place.resource] and place.resource not in named and coming:
                gone[place.resource] -= 1
                other = min(coming, key=lambda each: each.skill != place.skill)
                coming.remove(other)
                reason = _reason(place, resources.get(place.resource), plan)
                if other.resource in named:
                    reason = f"The plan now names {other.resource}"
                yield Swap(row.id, row.name, place.skill, place.resource, other.resource, reason)


def _reason(place: Place, person: Resource | None, plan: Plan) -> str:
    if person is None:
        return f"{place.resource} is no longer in the plan"
    if place.skill not in person.skills:
        return f"{place.resource} no longer has the skill"
    if plan.settings.afresh:
        return "Planned afresh"
    if not person.capacity and not any(row.units and not row.end for row in person.availability):
        return f"{place.resource} is not there for long enough"
    return "To keep a required date, or miss it by less"
