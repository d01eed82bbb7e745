"""The planner's answers, shared by the Summary sheet, the page and the terminal.

Users' text passes through unchanged: whoever shows it makes it safe for their medium.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, percent
from ..._plan.problems import Problem, counted
from ..._result.answers import BESIDE_THE_ANSWER
from ..._result.forecast import FinishForecast
from ..._result.result import Bottleneck, PlanSchedule, Result
from .figures import ABSENT, Figure, moment_figure, number_figure
from .headline import Headline, headline

OWN_RANGES, REAL_PROJECTS = "What your own ranges give", "What projects like this have really done"
CURVE_HEADINGS = ("Even chance (P50)", "8 in 10 (P80)", "9 in 10 (P90)", "Chance of the deadline")


class Fact(NamedTuple):
    label: str
    figure: Figure


class Comparison(NamedTuple):
    label: str
    baseline: Figure
    robust: Figure


class CurveRow(NamedTuple):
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
    headline: Headline
    best_finish: Figure
    curve: tuple[Moment, ...]
    """The finish at each percentile, of the schedule that the planner would follow."""
    curves: tuple[CurveRow, ...]
    """Of the schedule that the planner would follow, if the forecast allows for the unplanned."""
    comparison: tuple[Comparison, ...]
    facts: tuple[Fact, ...]
    bottlenecks: tuple[Bottleneck, ...]
    """Costliest first."""
    attention: tuple[str, ...]
    """The warnings, most pressing first, without those that the headline gives."""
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
    phrasing, forecast = result.phrasing, last_forecast(result)
    return Overview(
        title=result.plan.name.strip() or "Untitled plan",
        subtitle=_subtitle(result),
        phrasing=phrasing,
        headline=headline(result),
        best_finish=moment_figure((result.baseline or result.unlevelled).finish, phrasing),
        curve=forecast.curve if forecast else (),
        curves=_curves(result, phrasing),
        comparison=_comparison(result, phrasing),
        facts=_facts(result, phrasing),
        bottlenecks=tuple(each for each in result.bottlenecks if each.delay or each.waited),
        attention=tuple(map(str, beyond_the_headline(result))),
        assumptions=tuple(dict.fromkeys((*result.assumptions, *result.plan.remarks))),
        differences=_differences(result, phrasing),
    )


def beyond_the_headline(result: Result) -> list[Problem]:
    """The warnings that the table of required dates does not give already."""
    warnings = (each for each in result.warnings if each.code != "unlikely-date")
    return sorted(warnings, key=lambda each: each.code not in BESIDE_THE_ANSWER)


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


def allows_for_unplanned(forecast: FinishForecast) -> bool:
    return forecast.curve != forecast.own.curve


def _curves(result: Result, phrasing: Phrasing) -> tuple[CurveRow, ...]:
    forecast = last_forecast(result)
    if forecast is None or not allows_for_unplanned(forecast):
        return ()
    return tuple(
        CurveRow(
            label,
            moment_figure(each.p50, phrasing),
            moment_figure(each.p80, phrasing),
            moment_figure(each.p90, phrasing),
            Figure(percent(each.chance), each.chance, "share") if result.deadline else ABSENT,
        )
        for label, each in ((OWN_RANGES, forecast.own), (REAL_PROJECTS, forecast))
    )


def _comparison(result: Result, phrasing: Phrasing) -> tuple[Comparison, ...]:
    schedules = (result.baseline, result.robust)

    def planned(label: str, figure: Callable[[PlanSchedule], Figure]) -> Comparison:
        return Comparison(label, *(figure(each) if each else ABSENT for each in schedules))

    def simulated(label: str, figure: Callable[[FinishForecast], Figure]) -> Comparison:
        return planned(label, lambda each: figure(each.forecast) if each.forecast else ABSENT)

    def chance(share: float, text: str) -> Figure:
        return Figure(text, share, "share") if result.deadline else ABSENT

    return (
        planned("Planned finish", lambda each: moment_figure(each.finish, phrasing)),
        simulated("Even chance (P50)", lambda each: moment_figure(each.p50, phrasing)),
        simulated("8 in 10 chance (P80)", lambda each: moment_figure(each.p80, phrasing)),
        simulated("9 in 10 chance (P90)", lambda each: moment_figure(each.p90, phrasing)),
        simulated(
            "Chance of meeting the deadline", lambda each: chance(each.chance, percent(each.chance))
        ),
        simulated(
            "Its sampling error, ±",
            lambda each: chance(each.chance_error, f"{each.chance_error:.1%}"),
        ),
        simulated(
            f"Mean start delay, {phrasing.units}", lambda each: number_figure(each.start_delay)
        ),
        planned("Slack measure (RM)", lambda each: number_figure(each.robustness)),
    )


def _facts(result: Result, phrasing: Phrasing) -> tuple[Fact, ...]:
    bound = result.lower_bound if result.lower_bound and result.lower_bound.periods else None
    moments = {
        "Project start": result.start,
        "Finish in the stored plan": result.stored_finish,
        "Finish before levelling": result.unlevelled.finish,
        "No schedule can finish before": bound,
        "Entropy deadline": result.entropy_deadline,
        "Deadline used": result.deadline,
    }
    length = result.length(result.baseline) if result.baseline else None
    return (
        *(Fact(label, moment_figure(moment, phrasing)) for label, moment in moments.items()),
        Fact(f"Baseline length, {phrasing.units}", number_figure(length)),
        Fact("Project entropy", number_figure(result.entropy)),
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
