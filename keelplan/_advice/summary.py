"""The three lines that open the advice: where the plan stands, what to do, and what that gives."""

import math

from .._plan.phrasing import Phrasing, number, percent
from .._plan.problems import counted, listing
from .._show.shared.timescale import position
from .advice import HIRES, Advice, Goal, Option, Outcome, Package, Step

_STEPS_NAMED, _PROJECTS_NAMED = 3, 3
_DATES = {
    "target": "the target",
    "required": "the required date",
    "deadline": "the deadline",
    "planned": "the planned date",
}


def goal_date(goal: Goal, phrasing: Phrasing) -> str:
    """'the required date, Fri 9 Jan 2026'."""
    return f"{_DATES[goal.why]}, {phrasing.when(goal.date)}"


def summary(advice: Advice, phrasing: Phrasing) -> tuple[str, str, str]:
    return _stands(advice, phrasing), *_what_to_do(advice, phrasing)


def _stands(advice: Advice, phrasing: Phrasing) -> str:
    goal, now = advice.goals[0], advice.now
    chance = f"{_a(percent(now.chance))} chance"
    if advice.is_for_portfolio:
        worst = f'"{goal.name}" is most at risk, with {chance} of {phrasing.when(goal.date)}'
        if not now.lateness:
            return f"As it stands, every project has an 80% chance of its due date; {worst}."
        late = f"{phrasing.length(now.lateness)} late in all at their 80% dates, by weight"
        return f"As it stands, the projects are {late}; {worst}."
    who = f'"{goal.name}"' if goal.id else "the plan"
    stands = (
        f"As it stands, {who} has an 80% chance of finishing by {phrasing.when(now.goals[0].p80)}"
    )
    return (
        f"{stands}; {goal_date(goal, phrasing)}, has {chance}." if advice.target else f"{stands}."
    )


def _what_to_do(advice: Advice, phrasing: Phrasing) -> tuple[str, str]:
    package, best = advice.package, advice.best
    if package and package.steps:
        return _steps(advice, phrasing, package)
    cuts = counted(len(advice.cuts), "resource")
    spare = f"{cuts} could be cut or limited at no loss." if advice.cuts else "Nothing can be cut."
    if package and package.reached and advice.target:
        if position(advice.now.goals[0].p80) > position(advice.target):
            return "To reach it, plan the remaining work afresh.", _reached(advice, package)
        return "Nothing needs to change to reach it.", spare
    stopped = any(each.code == "cancelled" for each in advice.warnings)
    if stopped and (package or not advice.options):
        return "The advice was stopped before it had an answer.", "Give it longer."
    if advice.findings:
        spare = _finding(advice.findings[0], phrasing)
    if package:
        return "It is out of reach: no option that was tried helps.", spare
    if best is None:
        return f"No option that was tried gains over {phrasing.length(advice.noise)}.", spare
    lead = "The change that gains most"
    if advice.is_for_portfolio:
        is_hire = best.kind in HIRES
        lead = "The hire that buys the most" if is_hire else f"No hire that was tried pays. {lead}"
    what = f"{_afresh(advice)}{_lowered(best.text)}"
    return f"{lead}: {what}.", _gives(advice, phrasing, best.outcome, _costing(best))


def _finding(finding: Option, phrasing: Phrasing) -> str:
    return f"{finding.text}, that would gain about {phrasing.length(finding.outcome.goal_gain)}."


def _steps(advice: Advice, phrasing: Phrasing, package: Package) -> tuple[str, str]:
    names = _afresh(advice) + "; ".join(_lowered(step.text) for step in package.steps)
    if len(package.steps) > _STEPS_NAMED:
        names = f"{_afresh(advice)}take the {len(package.steps)} steps below together"
    if package.reached:
        return f"To reach it, {names}.", _reached(advice, package)
    nearest = f"An 80% chance of it is out of reach of a short list. To come nearest, {names}."
    return nearest, _gives(advice, phrasing, package.outcome, _costing(package))


def _afresh(advice: Advice) -> str:
    return "plan afresh and " if advice.afresh else ""


def _reached(advice: Advice, package: Package) -> str:
    chance = _a(percent(package.chance))
    return f"That gives {_DATES[advice.goals[0].why]} {chance} chance{_costing(package)}."


def _gives(advice: Advice, phrasing: Phrasing, outcome: Outcome, cost: str) -> str:
    """Counted from the first line's dates, and so with what planning afresh gains."""
    about = "" if outcome.basis == "run" else "about "
    pairs = list(zip(advice.goals, advice.now.goals, outcome.goals, strict=True))
    if not advice.is_for_portfolio:
        ((goal, now, then),) = pairs
        gain = f"{about}{phrasing.length(now.p80.periods - then.p80.periods)}"
        chance = f" and gives {_DATES[goal.why]} {_a(percent(then.chance))} chance"
        return (
            f"That brings the 80% date forward by {gain}, to {phrasing.when(then.p80)}"
            f"{f',{chance}' if advice.target else ''}{cost}."
        )
    pairs.sort(key=lambda each: each[2].p80.periods - each[1].p80.periods)
    dates = ", ".join(
        f'"{goal.name}" to {phrasing.when(then.p80)}'
        for goal, now, then in pairs[:_PROJECTS_NAMED]
        if then.p80 < now.p80
    )
    gain = f"That gains {about}{phrasing.length(outcome.goal_gain)} by weight{cost}"
    gain = f"{gain}, and brings the 80% date of {dates}" if dates else gain
    later = [goal.name for goal, now, then in pairs if then.p80.periods > now.p80.periods + 1]
    return f"{gain}; {listing(later)} would end later." if later else f"{gain}."


def _costing(of: Step | Package) -> str:
    steps = of.steps if isinstance(of, Package) else (of,)
    if of.cost is None:
        return f", for {number(math.ceil(of.hours), 0)} extra crew-hours" if of.hours else ""
    bound = "at least " if any(step.cost is None for step in steps) else ""
    return f", for {bound}{number(of.cost, 0)}" if of.cost > 0 else ", and costs no more"


def _a(chance: str) -> str:
    """'an 80%', 'a 65%', 'under a 1%'."""
    *before, figure = chance.split()
    article = "an" if figure.startswith("8") or figure in ("11%", "18%") else "a"
    return " ".join([*before, article, figure])


def _lowered(text: str) -> str:
    return text[:1].lower() + text[1:]
