"""What makes a plan's risks or weather impossible to simulate."""

from collections.abc import Iterator

from .limits import MAX_YEARS
from .plan import Plan, TaskKind
from .problems import Problem
from .register import MONTHS, PlanRisk, chances_by_task
from .working_time import DAY

_LONGEST = MAX_YEARS * 366 * DAY
_GREATEST_SHARE = 100
_WORST_YEAR = 0.95
"""A task that loses more of its days than this may not finish within any calendar."""


def register_problems(plan: Plan) -> Iterator[Problem]:
    summaries = {task.id for task in plan.tasks if task.kind is TaskKind.SUMMARY}
    for risk in plan.risks:
        for fault in _faults(risk, summaries):
            yield Problem("bad-risk", f'The risk "{risk.name}" {fault}', where=risk.where)
    yield from _weather_problems(plan)


def unknown_tasks(plan: Plan) -> Iterator[str]:
    """A sentence for each task that is named and does not exist."""
    ids = {task.id for task in plan.tasks}
    named = [(f'The risk "{risk.name}"', risk.tasks) for risk in plan.risks]
    for subject, tasks in dict.fromkeys([*named, *(("Weather", r.tasks) for r in plan.weather)]):
        for key in () if ids.issuperset(tasks) else tasks:
            if key not in ids:
                yield f"{subject} names task {key}, which does not exist."


def _faults(risk: PlanRisk, summaries: set[str]) -> Iterator[str]:
    states = [(risk, "")] + [(risk.mitigated(), " after mitigation")] * risk.can_be_mitigated
    for state, when in states:
        low, likely, high = state.impact
        if not 0 <= state.probability <= 1:
            yield f"needs a probability from 0% to 100%{when}."
        if not low <= likely <= high:
            yield f"needs impacts{when} in the order optimistic, most likely, pessimistic."
        elif risk.relative and max(high, -low) > _GREATEST_SHARE:
            yield f"has an impact of over {_GREATEST_SHARE:,.0%}{when}. Check the unit."
        elif max(high, -low) > _LONGEST:
            yield f"costs over {MAX_YEARS} years{when}, which is the limit. Check the unit."
    for key in sorted(summaries.intersection(risk.tasks)):
        yield f"hits task {key}, which is a summary. Name the tasks under it."


def _weather_problems(plan: Plan) -> Iterator[Problem]:
    months = set(range(1, len(MONTHS) + 1))
    unsound = [r for r in plan.weather if not (0 <= r.chance <= 1 and months >= set(r.months))]
    for row in unsound:
        message = "Weather needs months from 1 to 12, and a chance from 0% to 100%."
        yield Problem("bad-weather", message, where=row.where)
    for key, chances in ({} if unsound else chances_by_task(plan.weather)).items():
        if sum(chances) > _WORST_YEAR * len(MONTHS):
            message = (
                f"Task {key} would lose over {_WORST_YEAR:.0%} of the year's working days to "
                "weather. Under Chance, give the chance that a day is lost, not that it is worked."
            )
            where = next(row.where for row in plan.weather if key in row.tasks)
            yield Problem("bad-weather", message, (key,), where)
            return
