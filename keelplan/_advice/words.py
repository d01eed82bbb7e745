"""Each step, and the three lines of the summary, in a planner's words."""

from collections.abc import Iterable
from dataclasses import replace

from .._plan.changes.costs import used
from .._plan.phrasing import Phrasing, number, percent
from .._plan.plan import Task
from .._plan.problems import counted, listing
from .._result.result import Span
from .._show.shared.timescale import position
from .advice import Advice, Outcome, Step
from .bench import Bench, Trial

_STEPS_NAMED = 3


def worded(bench: Bench, step: Step, trial: Trial) -> Step:
    """`trial` has taken the step."""
    return replace(step, text=_text(bench, step, trial))


def _text(bench: Bench, step: Step, trial: Trial) -> str:
    units, during = number(step.units or 0, 2), _during(bench.phrasing, step.needed)
    match step.kind:
        case "capacity":
            return f'Add {units} more "{step.resource}"{during or ", as cover for work that slips"}'
        case "saturdays":
            whose = f'with "{step.resource}"' if step.resource else "on every task"
            return f"Work Saturdays {whose}{during}"
        case "budget":
            return f'Raise the budget "{step.resource}" by {units}, {_bought(bench, step, trial)}'
        case "risk":
            return f'Remove the risk "{step.risk}"'
        case "cut":
            return _cut(bench, step)
        case "constraint":
            return _eased(bench, step, trial)
    task, amount = _task(bench, step.task), step.changes[0].amount or 0
    if step.kind == "mode":
        mode = task.modes[round(amount) - 1]
        way = f'the mode "{mode.name}"' if mode.name else f"mode {amount:g}"
        length = _length(bench, task, mode.minutes)
        return f"Do {_named(bench, task)} in {way}, in {length}"
    node = bench.translation.activity_of[task.id]
    lengths = bench.translation.logic.timings[node].minutes
    if len(lengths) > 1:
        return f"Shorten {_named(bench, task)} by {amount:.0%}, in whichever mode"
    before, after = (_length(bench, task, lengths[0] * share) for share in (1, 1 - amount))
    what = f"{'the rest of ' if task.actuals else ''}{_named(bench, task)}"
    return f"Shorten {what} by {amount:.0%}, from {before.split()[0]} to {after}"


def _task(bench: Bench, key: str | None) -> Task:
    return next(task for task in bench.plan.tasks if task.id == key)


def _named(bench: Bench, task: Task) -> str:
    """With what the planner's program calls it, where the name alone would not find it."""
    alone = sum(other.name == task.name for other in bench.plan.tasks) == 1
    return f'"{task.name}"' if alone else f'"{task.name}" ({task.code or task.id})'


def _length(bench: Bench, task: Task, minutes: float) -> str:
    """In the task's own days, which may be longer than the project's."""
    calendars = bench.translation.frame.calendars
    return bench.phrasing.length(minutes / calendars.period(calendars.pace(task).time))


def _during(phrasing: Phrasing, span: Span | None) -> str:
    """Changes hold for whole days."""
    first, last = map(replace(phrasing, timed=False).when, span) if span else ("", "")
    return f" from {first} to {last}" if first != last else first and f" on {first}"


def _bought(bench: Bench, step: Step, trial: Trial) -> str:
    """The tasks whose modes take more of the budget than they did."""
    before, after = (
        [used([task.modes[mode]], step.resource or "") for task, mode in _modes(each)]
        for each in (bench.reference, trial)
    )
    more = sorted(
        zip(before, after, trial.translation.tasks, strict=True), key=lambda t: t[0] - t[1]
    )
    names = [task.name for then, now, task in more if now > then]
    return f"to speed up {listing(names, 2)}" if names else "for other modes"


def _modes(trial: Trial) -> Iterable[tuple[Task, int]]:
    return zip(trial.translation.tasks, trial.schedules[0].modes.tolist(), strict=False)


def _cut(bench: Bench, step: Step) -> str:
    supply = next(s for s in bench.translation.renewables if s.resource.name == step.resource)
    limit = number(step.units or 0)
    if not supply.constrains:
        return f'Limit "{step.resource}" to {limit}; it has no limit now'
    most = number(max(units for _, units in supply.steps), 2)
    return f'Cut "{step.resource}" from {most} to {limit}'


def _eased(bench: Bench, step: Step, trial: Trial) -> str:
    task, day = _task(bench, step.task), bench.phrasing.day
    dates = [f"{c.kind} {day(c.date)}" if c.date else c.kind for c in task.constraints]
    dates += [f"Deadline {day(task.deadline)}"] if task.deadline else []
    dates += ["manually scheduled"] if task.manual else []
    text = f"Ease the dates of {_named(bench, task)} ({'; '.join(dates)})"
    if len(step.changes) > 1:
        text += f" and of {counted(len(step.changes) - 1, 'other task')} on that date"
    if (node := trial.translation.activity_of.get(task.id)) is None:
        return text
    start = trial.translation.axis.start(int(trial.schedules[0].starts[node]))
    return f"{text}, to start on {bench.phrasing.when(start)}"


def summary(advice: Advice, phrasing: Phrasing) -> tuple[str, str, str]:
    """Where the plan stands, what to do, and what that gives."""
    when, package = phrasing.when, advice.package
    stands = f"As it stands, the plan has an 80% chance of finishing by {when(advice.now.p80)}"
    if advice.target and advice.chance is not None:
        stands += f"; the target, {when(advice.target)}, has {_a(percent(advice.chance))} chance"
    afresh = "plan afresh and " if advice.afresh else ""
    if package and package.steps:
        names = afresh + "; ".join(_lowered(step.text) for step in package.steps)
        if len(package.steps) > _STEPS_NAMED:
            names = f"{afresh}take the {len(package.steps)} steps below together"
        unknown = any(step.cost is None for step in package.steps)
        cost = _costing(package.cost, "at least " if unknown else "")
        if package.reached:
            gives = f"That gives the target {_a(percent(package.chance))} chance{cost}."
            return f"{stands}.", f"To reach it, {names}.", gives
        nearest = f"The target is out of reach of a short list. To come nearest, {names}."
        return f"{stands}.", nearest, _gives(advice, phrasing, package.outcome, cost)
    cuts = counted(len(advice.cuts), "resource")
    spare = f"{cuts} could be cut or limited at no loss." if advice.cuts else "Nothing can be cut."
    if (
        package
        and package.reached
        and advice.target
        and position(advice.now.p80) > position(advice.target)
    ):
        gives = f"That gives the target {_a(percent(package.chance))} chance."
        return f"{stands}.", "To reach it, plan the remaining work afresh.", gives
    if package and package.reached:
        return f"{stands}.", "Nothing needs to change to reach it.", spare
    stopped = any(each.code == "cancelled" for each in advice.warnings)
    if stopped and (package or not advice.options):
        return f"{stands}.", "The advice was stopped before it had an answer.", "Give it longer."
    if package:
        return f"{stands}.", "The target is out of reach: nothing that was tried helps.", spare
    if not advice.options or advice.options[0].outcome.p80_gain <= advice.noise:
        noise = phrasing.length(advice.noise)
        return f"{stands}.", f"No single change that was tried gains over {noise} on that.", spare
    best = advice.options[0]
    gives = _gives(advice, phrasing, best.outcome, _costing(best.cost, ""))
    return f"{stands}.", f"The change that gains most: {afresh}{_lowered(best.text)}.", gives


def _gives(advice: Advice, phrasing: Phrasing, outcome: Outcome, cost: str) -> str:
    """Counted from the first line's date, and so with what planning afresh gains."""
    periods = advice.now.p80.periods - outcome.p80.periods
    gain = f"{'' if outcome.basis == 'run' else 'about '}{phrasing.length(periods)}"
    return f"That brings the 80% date forward by {gain}, to {phrasing.when(outcome.p80)}{cost}."


def _costing(cost: float | None, bound: str) -> str:
    if cost is None:
        return ""
    return f", for {bound}{number(cost, 0)}" if cost > 0 else ", and costs no more"


def _a(chance: str) -> str:
    """'an 80%', 'a 65%', 'under a 1%'."""
    *before, figure = chance.split()
    article = "an" if figure.startswith("8") or figure in ("11%", "18%") else "a"
    return " ".join([*before, article, figure])


def _lowered(text: str) -> str:
    return text[:1].lower() + text[1:]
