"""The solver's word that there is no schedule, with the places that the planner knows."""

from keelplan.solver.model.errors import NoSchedule

from .._plan.problems import Problem
from .translated_plan import Translation


def no_schedule(translation: Translation, failure: NoSchedule) -> Problem:
    budgets = [supply.resource for supply in translation.consumables if supply.constrains]
    places = [budgets[budget].where for budget in failure.budgets]
    places += [translation.task_of(activity).where for activity in failure.activities]
    return Problem(
        "over-budget" if failure.budgets else "no-schedule",
        str(failure),
        translation.ids_of(failure.activities),
        next(filter(None, places), None),
    )
