"""Which skill to hire, and which to teach to whom."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from keelplan.solver.model.solution import Floats, Hold, HoldKind

from .._plan.change import Action, Change
from .._plan.changes import with_changes
from .._plan.changes.costs import MINUTES_PER_HOUR
from .._plan.changes.subjects import has_work_left
from .._plan.working_time import DAY
from .._result.resource_use import resource_use
from .._result.result import ResourceUse, Span
from .advice import Step
from .bench import Bench, Trial

WAIT_WEIGHT = 10
"""A critical task that waits for a resource speaks this much more for it than one that uses it."""
_SKILLS_TAUGHT, _PUPILS = 3, 2


def more_people(
    bench: Bench, trial: Trial, critical: Floats, holds: Sequence[Hold]
) -> Iterator[Step]:
    """The skills that critical work waits for most. Those with most time to spare are taught."""
    translation, scores = trial.translation, defaultdict[str, float](float)
    for node, task in enumerate(translation.tasks):
        weight = WAIT_WEIGHT if holds[node].kind is HoldKind.RESOURCE else 1
        for each in task.modes[0].assignments if has_work_left(task) else ():
            if each.chosen:
                scores[each.skill] += weight * (critical[node] + 1 / bench.effort.runs)
    if not scores:
        return
    busy = Counter[str]()
    for use in resource_use(translation, trial.schedules[0]):
        busy[use.name] = sum(
            each.time.between(each.since, each.until) for each in use.work.bookings
        )
    hired = {each.name for each in bench.plan.resources}
    people = [each for each in translation.plan.resources if each.skills and each.name in hired]
    people.sort(key=lambda person: busy[person.name])
    for place, skill in enumerate(sorted(scores, key=lambda s: -scores[s])[: bench.effort.ideas]):
        yield Step(kind="hire", changes=(Change(Action.HIRE, skill, 1),), skill=skill, units=1)
        pupils = [person.name for person in people if skill not in person.skills]
        for name in pupils[: _PUPILS if place < _SKILLS_TAUGHT else 0]:
            changes = (Change(Action.TEACH, name, other=skill),)
            yield Step(kind="teach", changes=changes, resource=name, skill=skill)


def with_engagement(bench: Bench, step: Step, uses: Sequence[ResourceUse]) -> Step:
    """Those who are hired are paid from their first day of work in a schedule to their last."""
    hires = with_changes(bench.plan, step.changes).resources[len(bench.plan.resources) :]
    names = {each.name for each in hires}
    engagements = [
        (min(each.since for each in bookings), max(each.until for each in bookings))
        for use in uses
        if use.name in names and (bookings := use.work.bookings)
    ]
    if not engagements:
        return step
    minutes = sum(
        bench.axis.project.between(first // DAY * DAY, -(-last // DAY) * DAY)
        for first, last in engagements
    )
    firsts, lasts = zip(*engagements, strict=True)
    hours, rate = minutes / MINUTES_PER_HOUR, hires[0].rate
    needed = Span(bench.axis.moment_at(min(firsts)), bench.axis.moment_at(max(lasts)))
    return replace(step, needed=needed, hours=hours, cost=rate and rate * hours)
