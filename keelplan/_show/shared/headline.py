"""The first screen: the required dates, three finish dates, and why those three differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from keelplan.solver.model.options import Percentile

from ..._plan.moment import Moment
from ..._plan.phrasing import capitalised, number, percent
from ..._plan.problems import counted
from ..._result.answers import date_to_promise, date_to_work_to
from ..._result.forecast import FinishForecast, MilestoneForecast
from ..._result.result import Result
from .figures import ABSENT, Figure, chance_figure, moment_figure
from .register_tables import mitigation_sentence

Mood = Literal["plain", "sound", "uncertain", "bad"]
REQUIRED_HEADINGS = ("Required dates, worst first", "Required", "Planned", "Chance", "P80")
_NOTHING = 0.05
"""Fewer periods than this between two dates are not worth a word."""


class Answer(NamedTuple):
    question: str
    moment: Moment | None
    figure: Figure
    explanation: str
    mood: Mood = "plain"


class RequiredRow(NamedTuple):
    label: str
    required: Figure
    planned: Figure
    chance: Figure
    p80: Figure
    mood: Mood


@dataclass(frozen=True)
class Headline:
    verdict: str
    """On the required dates, if there are any."""
    mood: Mood
    required: tuple[RequiredRow, ...]
    """Worst first."""
    own: Answer
    work_to: Answer
    promise: Answer
    """It has a chance of at least 80%."""
    why: str
    """What lies between the three dates."""
    best: str
    """What the shortest schedule takes, and what the robust one and any mitigation gain."""

    @property
    def answers(self) -> list[Answer]:
        return [each for each in (self.own, self.work_to, self.promise) if each.moment]


def headline(result: Result) -> Headline:
    forecast = (result.robust or result.baseline or result.unlevelled).forecast
    required = forecast.required if forecast else ()
    mood = _mood(required[0]) if required else "plain"
    if mood == "sound" and any(each.is_unlikely for each in required):
        mood = "uncertain"
    own, work_to = _own(result), _work_to(result)
    promise = _promise(result, work_to.moment, "sound" if mood in ("plain", "sound") else "plain")
    return Headline(
        verdict=_verdict(result, required),
        mood=mood,
        required=tuple(_row(result, each) for each in required),
        own=own,
        work_to=work_to,
        promise=promise,
        why=_why(result, own.moment or result.unlevelled.finish, work_to.moment, promise.moment),
        best=" ".join([*_best(result), *_mitigation(result, forecast)]),
    )


def _mood(milestone: MilestoneForecast) -> Mood:
    if not milestone.is_unlikely:
        return "sound"
    return "bad" if milestone.short or (milestone.chance or 0) < 0.5 else "uncertain"


def _row(result: Result, milestone: MilestoneForecast) -> RequiredRow:
    phrasing, label = result.phrasing, milestone.label
    if milestone.short >= _NOTHING:
        label += f", {phrasing.length(milestone.short)} short"
    required, planned, p80 = (
        moment_figure(each, phrasing)
        for each in (milestone.required, milestone.planned, milestone.p80)
    )
    chance = chance_figure(milestone.chance)
    return RequiredRow(label, required, planned, chance, p80, _mood(milestone))


def _verdict(result: Result, required: tuple[MilestoneForecast, ...]) -> str:
    if not required:
        return ""
    unlikely = sum(each.is_unlikely for each in required)
    every = "Both" if len(required) == 2 else f"All {len(required)}"
    if len(required) == 1:
        verb = (
            "is missed on paper" if required[0].short else "is at risk" if unlikely else "is safe"
        )
        lead = f"The required date {verb}:"
    elif unlikely == len(required):
        lead = f"{every} required dates are at risk. The worst:"
    elif unlikely:
        lead = f"{unlikely} of {counted(len(required), 'required date')} "
        lead += "is at risk:" if unlikely == 1 else "are at risk. The worst:"
    else:
        lead = f"{every} required dates are safe. The closest:"
    worst = next((each for each in required if each.is_unlikely), required[0])
    when = result.phrasing.when(worst.required or worst.planned)
    return f"{lead} {worst.label} by {when} has a chance of {percent(worst.chance or 0)}."


def _own(result: Result) -> Answer:
    finish = result.stored_finish
    question = "Your file says" if finish else "Your plan says"
    explanation = "As stored in the file" if finish else "By its links alone, before levelling"
    finish = finish or result.unlevelled.finish
    return Answer(question, finish, moment_figure(finish, result.phrasing), explanation)


def _work_to(result: Result) -> Answer:
    question, phrasing, date = "Work to", result.phrasing, date_to_work_to(result)
    schedule = result.robust or result.baseline
    if not (date and schedule and (forecast := schedule.forecast)):
        return Answer(question, None, ABSENT, "")
    explanation = f"{_deadline_name(result)}, with a chance of {percent(forecast.chance)}"
    mood: Mood = "plain"
    if result.update and result.update.late:
        late = phrasing.length(result.update.late)
        explanation, mood = f"{explanation}. The schedule ends {late} after it", "uncertain"
    if date != result.deadline:
        is_met = any(each.required == date for each in forecast.milestones)
        explanation = (
            "The date by which the finish is required"
            if is_met
            else "The earliest, as the finish is required sooner"
        )
    return Answer(question, date, moment_figure(date, phrasing), explanation, mood)


def _deadline_name(result: Result) -> str:
    if result.update and result.update.deadline_carried:
        return "The deadline that was set earlier"
    chosen = result.plan.settings.deadline
    if isinstance(chosen, Percentile):
        return f"The baseline's P{chosen.percent:g} finish"
    return "The entropy deadline" if chosen == "entropy" else "Your deadline"


def _promise(result: Result, work_to: Moment | None, mood: Mood) -> Answer:
    question, phrasing, date = "Promise", result.phrasing, date_to_promise(result)
    schedule = result.robust or result.baseline
    if not (date and schedule and (forecast := schedule.forecast)):
        return Answer(question, None, ABSENT, "This run stopped before the forecast")
    explanation = "It has a chance of over 8 in 10"
    if date == result.deadline:
        explanation = "The deadline is safe to promise"
    elif date == forecast.p80:
        explanation = "P80, with an 8 in 10 chance"
    update = result.update
    if update and update.deadline_carried and update.promised and update.promised != work_to:
        explanation += (
            f". The date first offered, {phrasing.when(update.promised)}, now has a chance of "
            f"{percent(update.promised_chance or 0)}"
        )
    return Answer(question, date, moment_figure(date, phrasing), explanation, mood)


def _why(result: Result, own: Moment, work_to: Moment | None, promise: Moment | None) -> str:
    baseline, unlevelled = result.baseline, result.unlevelled.finish
    has_modes = any(len(task.modes) > 1 for task in result.plan.tasks)
    levelling = "choosing modes within the resources" if has_modes else "levelling the resources"
    by_entropy = work_to == result.entropy_deadline
    steps = [
        (unlevelled, "recalculating the file"),
        (baseline.finish if baseline else None, levelling),
        (work_to, "the allowance for overruns" if by_entropy else "the date to work to"),
        (promise, "an 8 in 10 chance"),
    ]
    parts: list[str] = []
    reached = own.periods
    for moment, cause in steps:
        if moment is None or (moment is work_to and moment.periods < reached):
            continue  # a deadline that has been overtaken explains nothing
        if abs(gap := moment.periods - reached) >= _NOTHING:
            periods = round(abs(gap)) if abs(gap) >= 10 else abs(gap)
            amount = number(periods) if parts else result.phrasing.length(periods)
            parts.append(f"{cause} {'adds' if gap > 0 else 'saves'} {amount}")
        reached = moment.periods
    if not parts:
        return ""
    *first, last = parts
    return capitalised(f"{', '.join(first)}, and {last}." if first else f"{last}.")


def _mitigation(result: Result, forecast: FinishForecast | None) -> Iterator[str]:
    if forecast and forecast.mitigations:
        side = "after" if result.plan.settings.mitigated else "before"
        yield f"These dates are {side} mitigation."
        yield mitigation_sentence(forecast, result.phrasing)


def _best(result: Result) -> Iterator[str]:
    phrasing, baseline, robust = result.phrasing, result.baseline, result.robust
    if baseline is None:
        yield "Resources were not levelled in this run."
        return
    what = "the remaining work" if any(task.actuals for task in result.plan.tasks) else "the work"
    length, when = phrasing.length(result.length(baseline)), phrasing.when(baseline.finish)
    bound = result.lower_bound
    if robust and robust.makespan < baseline.makespan:
        proof = (
            f" The search for the robust schedule did better still: {phrasing.when(robust.finish)}."
        )
    elif result.proven_optimal:
        proof = " That is proven to be the shortest."
    elif bound and result.work_begins.periods < bound.periods < baseline.makespan:
        proof = f" No schedule can finish before {phrasing.when(bound)}."
    else:
        proof = ""
    on = "on" if phrasing.dated else "at"
    yield f"If nothing slips, {what} takes {length} and ends {on} {when}.{proof}"
    if robust and robust.forecast and baseline.forecast and not result.update:
        before, after = baseline.forecast.start_delay, robust.forecast.start_delay
        if number(after) != number(before) and after < before:
            yield (
                f"The robust schedule cuts the mean start delay from {number(before)} to "
                f"{phrasing.length(after)}."
            )
