"""The planner's answers, shared by the Summary sheet, the page and the terminal.

Users' text passes through unchanged: whoever shows it makes it safe for their medium.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from keelplan.solver.model.options import Percentile

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, number, percent
from ..._plan.problems import counted
from ..._result.forecast import FinishForecast
from ..._result.p80_deadline import p80_deadline
from ..._result.result import Bottleneck, PlanSchedule, Result


class Figure(NamedTuple):
    """A value, and the same in words. Moments of an undated plan are numbers of periods."""

    text: str
    value: datetime | float | None
    kind: Literal["date", "period", "share", "number", "absent"]


ABSENT = Figure("–", None, "absent")
OWN_RANGES, REAL_PROJECTS = "What your own ranges give", "What projects like this have really done"
CURVE_HEADINGS = ("Even chance (P50)", "8 in 10 (P80)", "9 in 10 (P90)", "Chance of the deadline")
SURE_ENOUGH = 0.8


class Answer(NamedTuple):
    question: str
    figure: Figure
    explanation: str
    caution: bool = False


class Fact(NamedTuple):
    label: str
    figure: Figure


class Comparison(NamedTuple):
    label: str
    baseline: Figure
    robust: Figure


class FinishCurve(NamedTuple):
    """One way of forecasting the finish."""

    label: str
    p50: Figure
    p80: Figure
    p90: Figure
    chance: Figure


class Difference(NamedTuple):
    """A task whose dates, before levelling, are not those in the planner's own program."""

    id: str
    name: str
    explanation: str

    def __str__(self) -> str:
        return f"{self.name} (ID {self.id}): {self.explanation}"


@dataclass(frozen=True)
class Overview:
    """`comparison` and `facts` always hold the same rows. Stages not run give ABSENT figures."""

    title: str
    subtitle: str
    phrasing: Phrasing
    earliest: Answer
    promise: Answer
    """It has a chance of at least 80%."""
    work_to: Answer
    """The deadline."""
    curves: tuple[FinishCurve, ...]
    """Of the schedule that the planner would follow, if the forecast allows for the unplanned."""
    comparison: tuple[Comparison, ...]
    facts: tuple[Fact, ...]
    bottlenecks: tuple[Bottleneck, ...]
    """Costliest first."""
    attention: tuple[str, ...]
    """The warnings, most pressing first, without the one that `work_to` already gives."""
    assumptions: tuple[str, ...]
    differences: tuple[Difference, ...]

    def describe(self, bottleneck: Bottleneck) -> str:
        """For where there is no room for a table."""
        length, name = self.phrasing.length, bottleneck.resource
        cost = (
            f"costs {length(bottleneck.delay)}" if bottleneck.delay else "costs nothing by itself"
        )
        return f'Waiting for "{name}" {cost}; tasks wait {length(bottleneck.waited)} in all.'


def overview(result: Result) -> Overview:
    phrasing = result.phrasing
    return Overview(
        title=result.plan.name.strip() or "Untitled plan",
        subtitle=_subtitle(result),
        phrasing=phrasing,
        earliest=_earliest(result, phrasing),
        promise=_promise(result, phrasing),
        work_to=_work_to(result, phrasing),
        curves=_curves(result, phrasing),
        comparison=_comparison(result, phrasing),
        facts=_facts(result, phrasing),
        bottlenecks=tuple(each for each in result.bottlenecks if each.delay or each.waited),
        attention=tuple(str(each) for each in result.warnings if each.code != "unlikely-deadline"),
        assumptions=tuple(dict.fromkeys((*result.assumptions, *result.plan.remarks))),
        differences=_differences(result, phrasing),
    )


def last_schedule(result: Result) -> PlanSchedule:
    """The schedule that the planner would follow."""
    return result.robust or result.baseline or result.unlevelled


def last_forecast(result: Result) -> FinishForecast | None:
    return last_schedule(result).forecast


def _subtitle(result: Result) -> str:
    parts = [
        counted(len(result.unlevelled.tasks), "task"),
        counted(len(result.unlevelled.resources), "resource"),
    ]
    if result.plan.source:
        parts.append(f"from {result.plan.source.name}")
    if update := result.update:
        verb = "planned afresh, with the deadline of" if update.afresh else "carried on from"
        parts.append(f"{verb} {update.origin}")
    return " · ".join(parts)


def _earliest(result: Result, phrasing: Phrasing) -> Answer:
    question = "When can we finish at best?"
    baseline = result.baseline
    if baseline is None:
        explanation = "By links and calendars alone. Resources were not levelled in this run."
        return Answer(question, _moment(result.unlevelled.finish, phrasing), explanation)
    sentences = [f"The baseline takes {phrasing.length(baseline.makespan)}, if nothing slips."]
    if result.robust and result.robust.makespan < baseline.makespan:
        sooner = phrasing.when(result.robust.finish)
        sentences.append(f"The search for the robust schedule did better still: {sooner}.")
    elif result.proven_optimal:
        sentences.append("It is proven that no schedule finishes sooner.")
    elif result.lower_bound and 0 < result.lower_bound.periods < baseline.makespan:
        bound = phrasing.when(result.lower_bound)
        sentences.append(f"It is the best found; none can finish before {bound}.")
    else:
        sentences.append("It is the best found, but not proven the best.")
    added = baseline.makespan - result.unlevelled.makespan
    # With a choice of modes, the difference would mix two causes.
    if added >= 0.05 and all(len(task.modes) < 2 for task in result.plan.tasks):
        sentences.append(f"Keeping within the resources adds {phrasing.length(added)}.")
    return Answer(question, _moment(baseline.finish, phrasing), " ".join(sentences))


def _promise(result: Result, phrasing: Phrasing) -> Answer:
    question = "What date can we promise?" if phrasing.dated else "What finish can we promise?"
    deadline, forecast = result.deadline, last_forecast(result)
    if deadline is None or forecast is None:
        explanation = "This run stopped before the forecast was made. Run all the stages."
        return Answer(question, ABSENT, explanation)
    date, chance = deadline, f"a chance of {percent(forecast.chance)}"
    explanation = f"The deadline is safe to promise: it has {chance}"
    if forecast.chance < SURE_ENOUGH:
        date, explanation = forecast.p80, "This is the P80 finish: it has an 8 in 10 chance"
    if allows_for_unplanned(forecast):
        explanation += ", allowing for what plans leave out"
    explanation += "."
    update = result.update
    if update and update.deadline_carried and update.promised and update.promised != deadline:
        explanation += (
            f" The date first offered, {phrasing.when(update.promised)}, now has a chance of "
            f"{percent(update.promised_chance or 0)}."
        )
    return Answer(question, _moment(date, phrasing), explanation)


def _work_to(result: Result, phrasing: Phrasing) -> Answer:
    question = "What date do we work to?" if phrasing.dated else "What finish do we work to?"
    deadline, forecast = result.deadline, last_forecast(result)
    if deadline is None:
        return Answer(question, ABSENT, "")
    if forecast is None:
        return Answer(question, _moment(deadline, phrasing), f"This is {_deadline_name(result)}.")
    explanation = f"This is {_deadline_name(result)}. Its chance is {percent(forecast.chance)}"
    if allows_for_unplanned(forecast) and percent(forecast.own.chance) != percent(forecast.chance):
        explanation += f", or {percent(forecast.own.chance)} by your own ranges alone"
    explanation += "."
    is_percentile = isinstance(result.plan.settings.deadline, Percentile)
    if result.update and result.update.late:
        explanation += f" The schedule now ends {phrasing.length(result.update.late)} after it."
    elif forecast.chance < 0.5 and not (result.update or is_percentile):
        explanation += f" To plan for P80 instead, set the deadline to {p80_deadline(result)}."
    return Answer(question, _moment(deadline, phrasing), explanation, forecast.chance < 0.5)


def allows_for_unplanned(forecast: FinishForecast) -> bool:
    return forecast.curve != forecast.own.curve


def _curves(result: Result, phrasing: Phrasing) -> tuple[FinishCurve, ...]:
    forecast = last_forecast(result)
    if forecast is None or not allows_for_unplanned(forecast):
        return ()
    return tuple(
        FinishCurve(
            label,
            _moment(each.p50, phrasing),
            _moment(each.p80, phrasing),
            _moment(each.p90, phrasing),
            Figure(percent(each.chance), each.chance, "share") if result.deadline else ABSENT,
        )
        for label, each in ((OWN_RANGES, forecast.own), (REAL_PROJECTS, forecast))
    )


def _deadline_name(result: Result) -> str:
    if result.update and result.update.deadline_carried:
        return "the deadline that was set earlier"
    chosen = result.plan.settings.deadline
    if isinstance(chosen, Percentile):
        return f"the baseline's P{chosen.percent:g} finish"
    return "the entropy deadline" if chosen == "entropy" else "your deadline"


def _comparison(result: Result, phrasing: Phrasing) -> tuple[Comparison, ...]:
    schedules = (result.baseline, result.robust)

    def planned(label: str, figure: Callable[[PlanSchedule], Figure]) -> Comparison:
        return Comparison(label, *(figure(each) if each else ABSENT for each in schedules))

    def simulated(label: str, figure: Callable[[FinishForecast], Figure]) -> Comparison:
        return planned(label, lambda each: figure(each.forecast) if each.forecast else ABSENT)

    def chance(share: float, text: str) -> Figure:
        return Figure(text, share, "share") if result.deadline else ABSENT

    return (
        planned("Planned finish", lambda each: _moment(each.finish, phrasing)),
        simulated("Even chance (P50)", lambda each: _moment(each.p50, phrasing)),
        simulated("8 in 10 chance (P80)", lambda each: _moment(each.p80, phrasing)),
        simulated("9 in 10 chance (P90)", lambda each: _moment(each.p90, phrasing)),
        simulated(
            "Chance of meeting the deadline", lambda each: chance(each.chance, percent(each.chance))
        ),
        simulated(
            "Its sampling error, ±",
            lambda each: chance(each.chance_error, f"{each.chance_error:.1%}"),
        ),
        simulated(f"Mean start delay, {phrasing.units}", lambda each: _number(each.start_delay)),
        planned("Slack measure (RM)", lambda each: _number(each.robustness)),
    )


def _facts(result: Result, phrasing: Phrasing) -> tuple[Fact, ...]:
    finishes = (span.finish for span in result.stored.values())
    stored = max(finishes, key=lambda finish: finish.periods, default=None)
    bound = result.lower_bound if result.lower_bound and result.lower_bound.periods else None
    moments = {
        "Project start": result.start,
        "Finish in the stored plan": stored,
        "Finish before levelling": result.unlevelled.finish,
        "No schedule can finish before": bound,
        "Entropy deadline": result.entropy_deadline,
        "Deadline used": result.deadline,
    }
    length = result.baseline.makespan if result.baseline else None
    return (
        *(Fact(label, _moment(moment, phrasing)) for label, moment in moments.items()),
        Fact(f"Baseline length, {phrasing.units}", _number(length)),
        Fact("Project entropy", _number(result.entropy)),
    )


def _differences(result: Result, phrasing: Phrasing) -> tuple[Difference, ...]:
    names = {task.id: task.name for task in result.plan.tasks}
    differences = []
    for each in result.differences:
        verb, shift = ("Starts", each.start_shift)
        if abs(each.finish_shift) > abs(each.start_shift):
            verb, shift = ("Finishes", each.finish_shift)
        amount = f"{phrasing.length(abs(shift))} {'later' if shift > 0 else 'earlier'}"
        moved = f"{verb} {amount}. " if abs(shift) >= 0.005 else ""
        reason = capitalised(each.reason).rstrip(".")
        differences.append(Difference(each.id, names[each.id], f"{moved}{reason}."))
    return tuple(differences)


def _moment(moment: Moment | None, phrasing: Phrasing) -> Figure:
    if moment is None:
        return ABSENT
    text = capitalised(phrasing.when(moment))
    if moment.date is None:
        return Figure(text, moment.periods, "period")
    return Figure(text, moment.date, "date")


def _number(value: float | None) -> Figure:
    return ABSENT if value is None else Figure(number(value, 2), value, "number")
