"""The solver's failures, with the places and dates that the planner knows."""

from keelplan.solver.model.errors import DeadlineTooEarly, NoSchedule

from .._plan.phrasing import Phrasing, number
from .._plan.problems import InputError, Problem
from .._plan.projects import of_project
from .._solve.refusals import no_schedule
from .._solve.translated_plan import Translation


def explain_failure(translation: Translation, failure: NoSchedule | DeadlineTooEarly) -> InputError:
    if isinstance(failure, DeadlineTooEarly):
        problem = _deadline_too_early(translation, failure)
        if failure.activity is not None:
            problem = of_project(translation.task_of(failure.activity).name, problem)
        return InputError(problem)
    return InputError(no_schedule(translation, failure))


def _deadline_too_early(translation: Translation, failure: DeadlineTooEarly) -> Problem:
    finish = translation.axis.finish(failure.earliest)
    earliest = f"period {number(finish.periods, 3)}"
    if finish.date:
        when = Phrasing(dated=True, timed=True, unit="period").day(finish.date)
        earliest = f"{when} ({finish.date:%Y-%m-%d}, {earliest})"
    return Problem(
        "deadline-too-early",
        f"The deadline is before the earliest finish {'possible' if failure.proven else 'found'}, "
        f"which is {earliest}. A deadline is a hard limit. For the chance of a date that may be "
        "missed, give it with --due instead. Or add resources, or shorten the work.",
    )
