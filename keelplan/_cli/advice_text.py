"""What the terminal shows of advice. The workbook and the page have the rest."""

from pathlib import Path

from .._advice.advice import Advice, Option, Step
from .._plan.phrasing import percent
from .terminal import say

SHOWN_OPTIONS = 5


def tell_advice(advice: Advice, workbook: Path | None) -> None:
    from .._advice.views.tables import how_to_take

    say()
    for line in advice.summary:
        say(line)
    if advice.package and advice.package.steps:
        say()
        say("Together:")
        for step in advice.package.steps:
            say(f"- {step.text}{_cost(step)}.", indent="  ")
    if advice.options:
        say()
        on = "weighted lateness" if advice.is_for_portfolio else "the 80% date"
        say(f"Each by itself, with its gain on {on}:")
    shown = [each for each in advice.options if each.number <= SHOWN_OPTIONS or each is advice.best]
    for option in shown:
        chance = "" if advice.is_for_portfolio else f", chance {percent(option.outcome.chance)}"
        figures = f"{_gain(advice, option)}{chance}{_cost(option)}"
        say(f"{option.number}. {option.text}: {figures}.", indent="  ")
    if advice.findings:
        say()
        say("Where a day is worth most (findings, not options):")
    for finding in advice.findings:
        say(f"- {finding.text}: {_gain(advice, finding)}.", indent="  ")
    if workbook and advice.takeable:
        say()
        say(how_to_take(advice, str(workbook)))
    say()


def _gain(advice: Advice, option: Option) -> str:
    about = "" if option.outcome.basis == "run" else "about "
    return f"{about}{advice.result.phrasing.length(option.outcome.goal_gain)}"


def _cost(step: Step) -> str:
    from .._advice.views.tables import price

    cell = price(step)
    before = "costs " if cell.kind == "money" else "cost " if step.hours is None else ""
    return f" ({before}{cell.text.lower()})"
