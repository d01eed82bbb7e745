"""Each step in a planner's words."""

from collections.abc import Iterable
from dataclasses import replace

from .._plan.changes.costs import used
from .._plan.phrasing import Phrasing, number
from .._plan.plan import Task
from .._plan.problems import counted, listing
from .._result.result import Span
from .advice import Step
from .bench import Bench, Trial


def worded(bench: Bench, step: Step, trial: Trial) -> Step:
    """`trial` has taken the step."""
    return replace(step, text=_text(bench, step, trial))


def _text(bench: Bench, step: Step, trial: Trial) -> str:
    units, during = number(step.units or 0, 2), _during(bench.phrasing, step.needed)
    match step.kind:
        case "capacity":
            return f'Add {units} more "{step.resource}"{during or ", as cover for work that slips"}'
        case "hire":
            return (
                f'Hire {units} more with the skill "{step.skill}"{during and f", needed{during}"}'
            )
        case "teach":
            return f'Teach "{step.skill}" to "{step.resource}"'
        case "saturdays":
            return f'Work Saturdays with "{step.resource}"{during}'
        case "overtime":
            hours = f"{step.changes[0].amount:g} hours"
            return f'Work {hours} of overtime a day with "{step.resource}"{during}'
        case "shift":
            return f'Put on a second shift of "{step.resource}"{during}'
        case "overlap":
            (change,) = step.changes
            later, first = (_named(bench, _task(bench, id)) for id in (step.task, change.other))
            return f"Start {later} {counted(round(change.amount or 0), 'day')} before {first} ends"
        case "mitigation":
            return _mitigated(bench, step)
        case "budget":
            return f'Raise the budget "{step.resource}" by {units}, {_bought(bench, step, trial)}'
        case "risk":
            return f'If the risk "{step.risk}" could not happen'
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
        return f"If {_named(bench, task)} took {amount:.0%} less, in whichever mode"
    before, after = (_length(bench, task, lengths[0] * share) for share in (1, 1 - amount))
    what = f"{'the rest of ' if task.actuals else ''}{_named(bench, task)}"
    return f"If {what} took {after} in place of {before.split()[0]}"


def _mitigated(bench: Bench, step: Step) -> str:
    risk = next(each for each in bench.plan.risks if each.name == step.risk)
    action = f": {risk.mitigation.action}" if risk.mitigation and risk.mitigation.action else ""
    owner = f" ({risk.owner})" if risk.owner else ""
    return f'Mitigate the risk "{risk.name}"{action.rstrip(".")}{owner}'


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
