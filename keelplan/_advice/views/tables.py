"""The tables and sentences that the workbook, the page and the terminal all show."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, number, percent
from ..advice import Advice, Option, Outcome, Package


class AdviceCell(NamedTuple):
    text: str = ""
    value: datetime | float | None = None
    kind: Literal["text", "moment", "gain", "money"] = "text"
    estimated: bool = False


class AdviceLine(NamedTuple):
    label: str
    text: str
    cells: Sequence[AdviceCell]
    """The baseline's finish and its gain, P80 and its gain, and the cost."""
    stressed: bool = False


class AdviceTable(NamedTuple):
    title: str
    note: str
    lines: Sequence[AdviceLine]


FIGURES = "Baseline finish", "Gain", "80% chance by", "Gain", "Cost"
ESTIMATE_MARK = "≈"


def tables(advice: Advice) -> list[AdviceTable]:
    phrasing = advice.result.phrasing
    now = [AdviceLine("", "As it stands", _cells(advice.now, phrasing, gains=False), stressed=True)]
    if advice.afresh:
        cells = _cells(advice.afresh, phrasing, gains=False)
        now.append(
            AdviceLine("", "Planned afresh, from which the gains count", cells, stressed=True)
        )
    gains = f"Gains are in {phrasing.units}."
    if any(each.outcome.basis != "run" for each in advice.options):
        gains += f" {ESTIMATE_MARK} marks an estimate; the rest is what a run gives."
    found = []
    if (package := advice.package) and package.steps:
        found.append(_package(package, phrasing))
    lines = [_line(each, phrasing) for each in advice.options]
    found.append(AdviceTable("Each option by itself", gains, [*now, *lines]))
    if advice.cuts:
        note = f"Each by itself. {ESTIMATE_MARK} marks an estimate."
        lines = [_line(each, phrasing) for each in advice.cuts]
        found.append(AdviceTable("What could be cut at no loss", note, lines))
    return found


def how_to_take(advice: Advice, workbook: str) -> str:
    """`workbook` is what the advice's .xlsx is called, if that is known."""
    plan = advice.result.plan
    flags = f"--with {workbook}{' --afresh' if advice.afresh else ''}"
    if plan.source is None:  # The plan is the workbook that is open in Excel.
        button = "Plan afresh" if advice.afresh else "Compute robust schedule"
        return f"To take an option, type Yes under Take on the Changes sheet, and press {button}."
    instead = " in place of your own --with, which it includes," if plan.settings.overlay else ""
    sentence = (
        "To take an option, type Yes under Take on the workbook's Changes sheet, and run the plan "
        f"with {flags}{instead} and the same other settings."
    )
    if advice.afresh:
        sentence += " Without --afresh a run keeps the dates last given, and gains little or none."
    return sentence


def _package(package: Package, phrasing: Phrasing) -> AdviceTable:
    lines = [
        AdviceLine("", step.text, [*[AdviceCell()] * 4, money(step.cost)]) for step in package.steps
    ]
    together = f"Together: the chance of the target is {percent(package.chance)}"
    cells = [*_cells(package.outcome, phrasing)[:4], money(package.cost)]
    title = "To reach the target" if package.reached else "To come nearest to the target"
    note = "These were run together."
    if package.cost is not None:
        note += " The cheapest come first."
        if any(step.cost is None for step in package.steps):
            note += " The total leaves out what the plan gives no cost for."
    return AdviceTable(title, note, [*lines, AdviceLine("", together, cells, stressed=True)])


def _line(option: Option, phrasing: Phrasing) -> AdviceLine:
    cells = _cells(option.outcome, phrasing, gains=option.kind != "cut")[:4]
    return AdviceLine(str(option.number), option.text, [*cells, money(option.cost)])


def _cells(outcome: Outcome, phrasing: Phrasing, gains: bool = True) -> list[AdviceCell]:
    rough_finish, rough_p80 = outcome.basis == "screened", outcome.basis != "run"
    return [
        moment(outcome.finish, phrasing, rough_finish),
        _gain(outcome.gain, rough_finish) if gains else AdviceCell(),
        moment(outcome.p80, phrasing, rough_p80),
        _gain(outcome.p80_gain, rough_p80) if gains else AdviceCell(),
        AdviceCell(),
    ]


def moment(when: Moment, phrasing: Phrasing, estimated: bool = False) -> AdviceCell:
    text = _marked(capitalised(phrasing.when(when)), estimated)
    return AdviceCell(
        text, when.date or round(when.periods, 1 if estimated else 4), "moment", estimated
    )


def money(amount: float | None) -> AdviceCell:
    return AdviceCell() if amount is None else AdviceCell(number(round(amount), 0), amount, "money")


def _gain(periods: float, estimated: bool) -> AdviceCell:
    periods = round(periods, 1) + 0.0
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
