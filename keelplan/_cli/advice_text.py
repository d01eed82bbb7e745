"""What the terminal shows of advice. The workbook and the page have the rest."""

from pathlib import Path

from .._advice.advice import TARGET, Advice, Step
from .._plan.phrasing import number
from .terminal import say

SHOWN_OPTIONS = 5


def tell_advice(advice: Advice, workbook: Path | None) -> None:
    from .._advice.views.tables import how_to_take

    length = advice.result.phrasing.length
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
        say("Each by itself, with its gain on the 80% date:")
    for option in advice.options[:SHOWN_OPTIONS]:
        about = "" if option.outcome.basis == "run" else "about "
        gain = f"{about}{length(option.outcome.p80_gain)}"
        say(f"{option.number}. {option.text}: {gain}{_cost(option)}.", indent="  ")
    if workbook and advice.takeable:
        names = ("the steps together" if x == TARGET else f"option {x}" for x in advice.taken)
        marked = f" Yes stands beside {' and '.join(names)} now." if advice.taken else ""
        say()
        say(how_to_take(advice, str(workbook)) + marked)
    say()


def _cost(step: Step) -> str:
    return "" if step.cost is None else f" (costs {number(round(step.cost), 0)})"
