"""What needs the planner's attention in a result, most pressing first."""

from collections.abc import Iterator
from itertools import pairwise

from keelplan.solver.model.solution import NAMES, Note, Solution

from .._plan.phrasing import Phrasing, number, percent
from .._plan.plan import Resource, Rules
from .._plan.problems import Problem, counted, listing
from .._plan.skills import most_units
from .._plan.warning_words import day, grouped
from .._plan.working_time import date_of
from .._solve.translated_plan import Translation
from .._solve.unconfirmed_limits import HEAVY_LEVELLING
from .first_difference import difference_warning
from .result import Result
from .shown_instants import Miss, misses, place

_MISSES_TOLD_APART = 20


def result_warnings(
    translation: Translation, solution: Solution, result: Result
) -> tuple[Problem, ...]:
    phrasing = result.phrasing
    return (
        *_unconfirmed(result, phrasing),
        *_unlikely_dates(result, phrasing),
        *_levelling(translation, result, phrasing),
        *(_noted(translation, note) for note in solution.notes),
        *_poor_chance(result, phrasing),
        *_missed_dates(translation, solution, phrasing),
        *_moved_despite_priority(translation, solution),
        *_broken_lags(result),
        *_beyond_availability(translation, result),
        *translation.warnings,
        *difference_warning(translation, result),
    )


def _noted(translation: Translation, note: Note) -> Problem:
    names = (translation.task_of(activity).name for activity in note.activities)
    message = note.message.replace(NAMES, listing(names, 5)) if note.activities else note.message
    return Problem(note.code, message, translation.ids_of(note.activities))


def _unconfirmed(result: Result, phrasing: Phrasing) -> Iterator[Problem]:
    if found := result.plan.unconfirmed:
        yield Problem(
            "limits-not-confirmed",
            f"The limits of {listing(found.resources, 3)} look like defaults, since the file's own "
            "dates need over three times as much, so they were not levelled to; if they are real, "
            f"the work ends about {phrasing.when(found.levelled_finish)}, and --level all confirms "
            "them.",
        )


def _unlikely_dates(result: Result, phrasing: Phrasing) -> Iterator[Problem]:
    schedule = result.robust or result.baseline
    required = schedule.forecast.required if schedule and schedule.forecast else ()
    unlikely = [each for each in required if each.is_unlikely]
    for each in unlikely[:_MISSES_TOLD_APART]:
        short = f" It is planned {phrasing.length(each.short)} later." if each.short else ""
        yield Problem(
            "unlikely-date",
            f"{each.label} is required by {phrasing.when(each.required or each.planned)}, which "
            f"has a chance of {percent(each.chance or 0)}.{short} Its P80 is "
            f"{phrasing.when(each.p80)}. Ask for advice on what would bring it forward.",
            (each.id,) if each.id else (),
        )
    if rest := unlikely[_MISSES_TOLD_APART:]:
        message = f"{counted(len(rest), 'more required date')} also fall short of an 80% chance."
        yield Problem("unlikely-date", message, tuple(each.id for each in rest if each.id))


def _levelling(translation: Translation, result: Result, phrasing: Phrasing) -> Iterator[Problem]:
    """Such a resource is often there for bookkeeping, or has a capacity that nobody set."""
    baseline, unlevelled = result.baseline, result.unlevelled
    if baseline is None or translation.plan.rules is Rules.BENCHMARK:
        return
    doubled = [
        supply.resource.name
        for supply in translation.renewables
        if (rise := supply.rise) and rise.since is None and rise.needed >= 2 * rise.stated
    ]
    is_heavy = result.length(baseline) > HEAVY_LEVELLING * result.length(unlevelled) > 0
    costly = [each.resource for each in result.bottlenecks if each.delay or each.waited]
    finishes = f"from {phrasing.when(unlevelled.finish)} to {phrasing.when(baseline.finish)}"
    if is_heavy and costly:
        code, suspect = "heavy-levelling", costly[0]
        added = result.length(baseline) / result.length(unlevelled) - 1
        facts = f'Levelling moves the finish {finishes} ({added:+.0%}), above all for "{suspect}".'
        if doubled:
            facts += f" The capacity of {listing(doubled)} had to be doubled or more."
    elif doubled:
        code, suspect = "capacity-doubled", next((n for n in costly if n in doubled), doubled[0])
        facts = f"The capacity of {listing(doubled)} had to be doubled or more to fit one task. "
        if baseline.finish == unlevelled.finish:
            facts += f"The finish is {phrasing.when(baseline.finish)}, with or without levelling."
        else:
            facts += f"Levelling moves the finish {finishes}."
    else:
        return
    resource = next(each for each in translation.plan.resources if each.name == suspect)
    remedy = _remedy(resource, suspect in doubled)
    yield Problem(code, f"{facts} {remedy}", where=resource.where)


def _remedy(resource: Resource, is_doubled: bool) -> str:
    """Not to level a person would only hide that they are overbooked."""
    name = f'"{resource.name}"'
    unset = (
        f"If {name} is only for bookkeeping, or nobody set its capacity, correct that or run with "
        f"--no-level {name}."
    )
    if resource.skills and not is_doubled:
        return "There is more work than people. Who does what shows which skills are short."
    if is_doubled or most_units(resource) > 1:
        return unset
    overbooked = (
        f"{name} is overbooked. Give some of that work to someone else, name a skill in place of "
        "the person, or raise the capacity if there are more."
    )
    return overbooked if resource.where and not resource.id else f"{overbooked} {unset}"


def _poor_chance(result: Result, phrasing: Phrasing) -> Iterator[Problem]:
    schedule = result.robust or result.baseline
    forecast = schedule.forecast if schedule else None
    is_missed = result.update and result.update.late  # which has a warning of its own
    is_chosen = result.plan.settings.deadline != "entropy"
    if forecast and result.deadline and forecast.chance < 0.5 and is_chosen and not is_missed:
        yield Problem(
            "unlikely-deadline",
            f"The deadline, {phrasing.when(result.deadline)}, has less "
            f"than an even chance ({percent(forecast.chance)}). The P80 finish is "
            f"{phrasing.when(forecast.p80)}: promise that, or run with "
            "--deadline P80.",
        )


def _missed_dates(
    translation: Translation, solution: Solution, phrasing: Phrasing
) -> Iterator[Problem]:
    """The worst are told one by one. Only in an update may robust dates miss by more."""
    kept = solution.robust if translation.carried else None
    schedule = (kept or solution.baseline or solution.unlevelled).schedule
    found = misses(translation, place(translation, schedule))
    found.sort(key=lambda miss: -miss.periods)
    for miss in found[:_MISSES_TOLD_APART]:
        yield _missed_date(translation, miss, phrasing)
    rest = [translation.task_of(miss.activity) for miss in found[_MISSES_TOLD_APART:]]
    yield from grouped(
        "missed-date", rest, "These tasks also miss their required dates, by no more"
    )


def _missed_date(translation: Translation, miss: Miss, phrasing: Phrasing) -> Problem:
    task, logic = translation.task_of(miss.activity), translation.logic
    by_links = (logic.starts if miss.is_start else logic.finishes)[miss.activity]
    if translation.axis.time.between(miss.due.at, by_links) > 0:
        remedy = "Even unlimited resources would not meet it: move the date, or shorten the work."
    else:
        remedy = "Move the date, or add to the resources that it waits for."
    return Problem(
        "missed-date",
        f'"{task.name}" {"starts" if miss.is_start else "finishes"} on '
        f"{phrasing.day(date_of(miss.at))}, {phrasing.length(miss.periods)} late "
        f"({miss.due.name.lower()} {phrasing.day(date_of(miss.due.at))}). {remedy}",
        (task.id,),
        task.where,
    )


def _moved_despite_priority(translation: Translation, solution: Solution) -> list[Problem]:
    if solution.baseline is None:
        return []
    later = (solution.baseline.schedule.starts > solution.unlevelled.schedule.starts).nonzero()[0]
    activities = translation.instance.activities
    return grouped(
        "priority-moved",
        (translation.task_of(at) for at in later.tolist() if activities[at].protected),
        "These tasks have priority 1000, but follow work that levelling had to delay",
        "Give that work priority 1000 too, or more resources.",
    )


def _broken_lags(result: Result) -> Iterator[Problem]:
    schedule = result.robust or result.baseline
    if schedule and schedule.forecast and schedule.forecast.broken_lags:
        yield Problem(
            "broken-maximal-lags",
            f"The schedule keeps every maximal lag, but delays break at least one in "
            f"{percent(schedule.forecast.broken_lags)} of simulated runs. Widen the tightest.",
        )


def _beyond_availability(translation: Translation, result: Result) -> Iterator[Problem]:
    """So that there is always a schedule, work may go on after a resource's last day."""
    schedules = [each for each in (result.baseline, result.robust) if each]
    for index, supply in enumerate(translation.renewables):
        if not (supply.rise and supply.rise.since):
            continue
        name, stated, since = supply.resource.name, supply.rise.stated, supply.rise.since
        if any(
            step.demand > stated and following.since.date and following.since.date > date_of(since)
            for schedule in schedules
            for step, following in pairwise(schedule.resources[index].steps)
        ):
            yield Problem(
                "beyond-availability",
                f'From {day(since)} "{name}" has a capacity of {number(stated, 2)}, '
                f"but its work is not done by then, so up to {number(supply.rise.needed, 2)} was "
                "allowed. Extend its availability, or give the work to another resource.",
                tuple(task.id for task in supply.rise.tasks),
                supply.resource.where,
            )
