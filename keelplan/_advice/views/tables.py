"""The tables and sentences that the workbook, the page and the terminal all show."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, number, percent
from ..advice import FINDINGS, TARGET, Advice, GoalDates, Option, Outcome, Package, Step
from ..summary import goal_date


class AdviceCell(NamedTuple):
    text: str = ""
    value: datetime | float | str | None = None
    kind: Literal["text", "moment", "gain", "money", "hours", "chance"] = "text"
    estimated: bool = False


class AdviceLine(NamedTuple):
    label: str
    text: str
    cells: Sequence[AdviceCell]
    """As FIGURES names them."""
    stressed: bool = False
    is_detail: bool = False
    """It gives one project's dates for the line above."""


class AdviceTable(NamedTuple):
    title: str
    note: str
    lines: Sequence[AdviceLine]


FIGURES = "Baseline", "80% chance by", "Chance", "Gain", "Cost"
ESTIMATE_MARK = "≈"


_LEAST_MOVE = 0.5
"""In periods. Under an option, a portfolio lists the projects whose dates move by more."""


def tables(advice: Advice) -> list[AdviceTable]:
    now = _lines(advice, "", "As it stands", advice.now, ())
    if advice.afresh:
        now += _lines(advice, "", "Planned afresh, from which the gains count", advice.afresh, ())
    found = []
    if (package := advice.package) and package.steps:
        found.append(_package(advice, package))
    note = _legend(advice)
    if any(each.outcome.basis != "run" for each in advice.options):
        note += f" {ESTIMATE_MARK} marks an estimate."
    found.append(AdviceTable("Each option by itself", note, [*now, *_all(advice, advice.options)]))
    if advice.findings:
        note = f"Findings, not options: they do not say how. {ESTIMATE_MARK} marks an estimate."
        found.append(AdviceTable("Where a day is worth most", note, _all(advice, advice.findings)))
    if advice.cuts:
        note = f"Each by itself. {ESTIMATE_MARK} marks an estimate."
        found.append(AdviceTable("What could be cut at no loss", note, _all(advice, advice.cuts)))
    return found


def _legend(advice: Advice) -> str:
    phrasing, goal = advice.result.phrasing, advice.goals[0]
    if advice.is_for_portfolio:
        return (
            f"The gain is in {phrasing.units} at the 80% dates, times each project's weight. Under "
            "an option stand the projects that it moves, with the chance of their due dates."
        )
    whose = f'those of "{goal.name}"' if goal.id else "the finish's"
    return (
        f"The dates are {whose}, and the chance is of {goal_date(goal, phrasing)}. The gain is in "
        f"{phrasing.units} on the 80% date."
    )


def what_is_ticked(advice: Advice) -> str:
    """So that choosing one option does not take two."""
    if not advice.taken:
        return "Nothing comes ticked."
    names = [
        f'the list of steps marked "{each}"' if each == TARGET else f"option {each}"
        for each in advice.taken
    ]
    verb, them = ("comes", "that Yes") if len(names) == 1 else ("come", "each Yes")
    return (
        f"{capitalised(' and '.join(names))} {verb} ticked, with Yes under Take. To take another "
        f"instead, change {them} to No, and type Yes beside the one that you want."
    )


def how_to_take(advice: Advice, workbook: str) -> str:
    """`workbook` is what the advice's .xlsx is called, if that is known."""
    plan = advice.result.plan
    flags = f"--with {workbook}{' --afresh' if advice.afresh else ''}"
    if plan.source is None:  # The plan is the workbook that is open in Excel.
        button = "Plan afresh" if advice.afresh else "Compute robust schedule"
        how = f"To take an option, type Yes under Take on the Changes sheet, and press {button}."
        return f"{how} {what_is_ticked(advice)}"
    instead = " in place of your own --with, which it includes," if plan.settings.overlay else ""
    sentence = (
        "To take an option, type Yes under Take on the workbook's Changes sheet, and run the plan "
        f"with {flags}{instead} and the same other settings."
    )
    if advice.afresh:
        sentence += " Without --afresh a run keeps the dates last given, and gains little or none."
    return f"{sentence} {what_is_ticked(advice)}"


def _package(advice: Advice, package: Package) -> AdviceTable:
    lines = [AdviceLine("", s.text, [*[AdviceCell()] * 4, price(s)]) for s in package.steps]
    figures = _gain(package.outcome), price(package)
    (together,) = _lines(advice, "", "Together", package.outcome, figures)
    title = "To reach the target" if package.reached else "To come nearest to the target"
    note = "These were run together."
    if package.cost is not None:
        note += " The cheapest come first."
        if any(step.cost is None for step in package.steps):
            note += " The total leaves out what the plan gives no cost for."
    return AdviceTable(title, note, [*lines, together._replace(stressed=True)])


def _all(advice: Advice, options: Sequence[Option]) -> list[AdviceLine]:
    lines = []
    for option in options:
        gain = AdviceCell() if option.kind == "cut" else _gain(option.outcome)
        cost = AdviceCell() if option.kind in ("cut", *FINDINGS) else price(option)
        label = str(option.number or "")
        lines += _lines(advice, label, option.text, option.outcome, (gain, cost))
    return lines


def _lines(
    advice: Advice, label: str, text: str, outcome: Outcome, figures: Sequence[AdviceCell]
) -> list[AdviceLine]:
    """`figures` are the gain and the cost, which the plan as it stands has not."""
    phrasing, blank, stands = advice.result.phrasing, AdviceCell(), not figures
    figures = figures or (blank, blank)
    if not advice.is_for_portfolio:
        cells = [*_dates(outcome.goals[0], outcome, phrasing), *figures]
        return [AdviceLine(label, text, cells, stressed=stands)]
    lines = [AdviceLine(label, text, [blank, blank, blank, *figures], stressed=stands)]
    before = (advice.afresh or advice.now).goals
    for goal, then, dates in zip(advice.goals, before, outcome.goals, strict=True):
        moves = outcome.basis == "run" and abs(then.p80.periods - dates.p80.periods) > _LEAST_MOVE
        if stands or moves:
            later = ", which ends later" if dates.p80 > then.p80 else ""
            name = goal.name + (f", due {phrasing.when(goal.date)}" if stands else later)
            cells = [*_dates(dates, outcome, phrasing), blank, blank]
            lines.append(AdviceLine("", name, cells, is_detail=True))
    return lines


def _dates(dates: GoalDates, outcome: Outcome, phrasing: Phrasing) -> list[AdviceCell]:
    rough = outcome.basis != "run"
    chance = _marked(percent(dates.chance), rough)
    return [
        moment(dates.finish, phrasing, outcome.basis == "screened"),
        moment(dates.p80, phrasing, rough),
        AdviceCell(chance, chance, "chance", rough),
    ]


def price(of: Step | Package) -> AdviceCell:
    """The cost or, with no rates, the extra crew-hours."""
    if of.cost is not None:
        return money(of.cost)
    if of.hours:
        return AdviceCell(
            f"{number(math.ceil(of.hours), 0)} crew-hours", math.ceil(of.hours), "hours"
        )
    text = "Not known" if of.hours is None else "No extra hours"
    return AdviceCell(text, text)


def moment(when: Moment, phrasing: Phrasing, estimated: bool = False) -> AdviceCell:
    text = _marked(capitalised(phrasing.when(when)), estimated)
    return AdviceCell(
        text, when.date or round(when.periods, 1 if estimated else 4), "moment", estimated
    )


def money(amount: float | None) -> AdviceCell:
    return AdviceCell() if amount is None else AdviceCell(number(round(amount), 0), amount, "money")


def _gain(outcome: Outcome) -> AdviceCell:
    periods, estimated = round(outcome.goal_gain, 1), outcome.basis != "run"
    return AdviceCell(_marked(f"{periods:,.1f}", estimated), periods, "gain", estimated)


def _marked(text: str, estimated: bool) -> str:
    return f"{ESTIMATE_MARK} {text}" if estimated else text


def curve_note(advice: Advice) -> str:
    sure = (
        "It is proven that there are no others."
        if advice.trade_off_proven
        else "Better ones may exist."
    )
    return f"The best pairs of finish and cost that modes give, whatever the budget. {sure}"


def curve_lines(advice: Advice) -> list[tuple[AdviceCell, AdviceCell, AdviceCell, str]]:
    """The finish, the cost, P80, and the tasks that are not in their first mode."""
    phrasing, tasks = advice.result.phrasing, {t.id: t for t in advice.result.plan.tasks}

    def way(key: str, mode: int) -> str:
        return f"{tasks[key].name}: {tasks[key].modes[mode - 1].name or f'mode {mode}'}"

    return [
        (
            moment(point.finish, phrasing),
            money(point.cost),
            moment(point.p80, phrasing, estimated=True),
            "; ".join(way(*each) for each in point.modes) or "None",
        )
        for point in advice.trade_off
    ]


CURVE_HEADINGS = "Baseline finish", "Cost", "80% chance by", "Modes other than the first"
