"""What a result rests on, in sentences for the planner."""

from collections.abc import Iterator

from .._plan.phrasing import number
from .._plan.plan import Rules
from .._plan.problems import counted, listing
from .._plan.warning_words import day
from .._solve.translated_plan import Translation
from .result import Result

_DISTRIBUTIONS = {"triangular": "triangular", "pert": "PERT", "uniform": "uniform"}
_STARTS = {
    "planned": "Tasks wait for their planned starts, unless the whole project is ahead.",
    "early": "Every task starts as soon as it can.",
}


def assumptions(translation: Translation, result: Result) -> tuple[str, ...]:
    return (
        *_estimates(translation, result),
        *_simulation(translation, result),
        *_time(translation),
        *_resources(translation),
    )


def _estimates(translation: Translation, result: Result) -> Iterator[str]:
    if not result.buffers:
        return
    options = translation.options
    low, high = map(number, options.spread)
    spread = f"{low}% / 100% / {high}%"
    if options.estimates == "modes":
        yield (
            "Buffers come from the least, median and greatest of each task's mode durations. "
            f"The simulation takes {spread} of the duration where a task has no estimates."
        )
    elif assumed := sum(each.assumed for each in result.buffers):
        yield (
            f"Estimates were assumed for {counted(assumed, 'task')} with none: optimistic, most "
            f"likely and pessimistic are {spread} of the duration."
        )
    else:
        yield "Every task with work ahead has its own three-point estimate."
    yield f"Buffers assume that progress is checked every {_periods(options.checkpoint)}."


def _periods(amount: float) -> str:
    return "period" if amount == 1 else f"{number(amount, 3)} periods"


def _simulation(translation: Translation, result: Result) -> Iterator[str]:
    if not (result.baseline and result.baseline.forecast):
        return
    options = translation.options
    risks = [risk for risk in translation.instance.risks if risk.activities]
    yield (
        f"The forecast simulates {counted(result.baseline.forecast.runs, 'run')}, with "
        f"{_DISTRIBUTIONS[options.distribution]} durations and "
        f"{counted(len(risks), 'risk event') if risks else 'no risk events'}. "
        f"{_STARTS[options.starts]}"
    )
    yield (
        f"Overruns go together with a correlation of {options.correlation:g} "
        "(0 is independent, 1 is all at once)."
    )
    yield from _register(translation)
    if options.unplanned:
        scaled = "" if options.unplanned == 1 else f", scaled by {options.unplanned:g}"
        yield (
            "Each run also goes at a pace of its own, which stands for what plans leave out, as "
            f"measured on real finished projects{scaled}. The setting unplanned at 0 ends that."
        )
    if options.unplanned and any(options.status.earned):
        given = translation.carried.match.given.values() if translation.carried else ()
        first = any(task.first_baseline for task in given)
        mark = "the first result" if first else "the saved baseline"
        yield f"The pace takes account of progress so far, against {mark}."


def _register(translation: Translation) -> Iterator[str]:
    instance = translation.instance
    if any(len(risk.activities) > 1 for risk in instance.risks):
        yield "A risk is drawn once in each run, and that draw holds for all its tasks."
    if any(risk.mitigation for risk in instance.risks):
        when = "after" if translation.plan.settings.mitigated else "before"
        yield f"The schedule and its forecast take each risk as it is {when} mitigation."
    if instance.weather:
        exposed = sum(len(each.activities) for each in instance.weather.exposures)
        yield (
            f"Weather can stop {counted(exposed, 'task')}. Each run draws its lost days, one day "
            "independently of the next, and the tasks share them."
        )
    if instance.weather and translation.options.unplanned:
        yield (
            "The usual loss to weather counts in full. Days lost beyond it are taken to be part "
            "of a slow pace, so a task suffers the greater of the two and not both."
        )


def _time(translation: Translation) -> Iterator[str]:
    plan, frame = translation.plan, translation.frame
    if plan.rules is Rules.BENCHMARK:
        yield "A period is one time unit of the file."
        return
    hours = f"{number(translation.axis.period_minutes / 60, 2)} h"
    length = f"{hours} of work" if plan.settings.period_hours else f"one working day of {hours}"
    if not frame.dated:
        yield f"A period is {length}. The plan has no start date, so times are given in periods."
        return
    yield f'A period is {length}, on the calendar "{plan.calendars[0].name}".'
    if frame.status is not None:
        yield f"No remaining work is placed before the status date, {day(frame.status)}."
    elif any(task.actuals for task in translation.tasks):
        yield "The plan has progress but no status date, so work not done may lie in the past."
    elif plan.status_date:
        yield "No task has started, so the status date is not used."


def _resources(translation: Translation) -> Iterator[str]:
    free = [supply for supply in translation.renewables if not supply.constrains]
    if unconfirmed := translation.plan.unconfirmed:  # which has a warning
        free = [supply for supply in free if supply.resource.name not in unconfirmed.resources]
    if unlimited := [supply.resource.name for supply in free if not supply.steps]:
        yield f"No capacity is given for {listing(unlimited)}, so no task waits for that."
    if switched_off := [supply.resource.name for supply in free if supply.steps]:
        yield f"Levelling is off for {listing(switched_off)}, so no task waits for that."
    if not translation.renewables:
        yield "No task uses people or equipment, so there is nothing to level."
