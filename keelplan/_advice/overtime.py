"""Extra hours for one crew: the weeks in which they would gain most, and what they come to."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from keelplan.solver.model.solution import Floats

from .._plan.change import Action, Change
from .._plan.changes.extra_hours import SATURDAY, able_to_work_more, rests_on_saturdays
from .._plan.partial_needs import peak_needs
from .._plan.working_time import DAY, WEEK
from .._result.result import Span
from .advice import Step
from .bench import Bench, Trial

MOST_WEEKS = 13
OVERTIME_HOURS = 2
PREMIUMS = {"saturdays": 0.5, "overtime": 0.5, "shift": 0.25}
"""What an extra hour costs on top of the rate."""
_DAYS_AT_A_TIME = 5
"""By which a second shift or overtime is narrowed."""


def extra_hours(bench: Bench, trial: Trial, critical: Floats) -> Iterator[Step]:
    """Overtime, and a second shift, for the crews with most critical work in any such weeks."""
    translation = trial.translation
    if not translation.frame.dated:
        return
    crews = {each.resource.name: each.resource for each in translation.renewables}
    nodes: dict[str, list[int]] = {}
    for task in able_to_work_more(bench.plan, None):
        if critical[node := translation.activity_of[task.id]] > 0:
            mode = translation.tasks[node].modes[trial.steadiest.modes[node]]
            for name in sorted(crews.keys() & peak_needs(mode).keys()):
                nodes.setdefault(name, []).append(node)
    windows = {name: _best_weeks(bench, trial, own, critical[own]) for name, own in nodes.items()}
    for name in sorted(windows, key=lambda name: -windows[name][0])[: bench.effort.ideas - 1]:
        _, first, last = windows[name]
        time = translation.logic.timings[nodes[name][0]].time
        if time and rests_on_saturdays(time):
            changes = (Change(Action.SATURDAYS, name, None, first, last),)
            yield Step(kind="saturdays", changes=changes, resource=name)
        else:
            changes = (Change(Action.OVERTIME, name, OVERTIME_HOURS, first, last),)
            yield Step(kind="overtime", changes=changes, resource=name)
        if not crews[name].skills:  # One who has skills is a person, and has no second self.
            changes = (Change(Action.SHIFT, name, None, first, last),)
            yield Step(kind="shift", changes=changes, resource=name)


def _best_weeks(
    bench: Bench, trial: Trial, nodes: Sequence[int], critical: Floats
) -> tuple[float, date, date]:
    """The critical work in them, as planned and as it slips, and their first and last day."""
    spans = _planned_and_slipped(bench, trial, nodes).reshape(-1, 2)
    weights, (starts, finishes) = np.tile(critical, 2), spans.T
    opens = np.unique(starts[: len(nodes)])[:, None]
    inside = np.minimum(finishes, opens + MOST_WEEKS * WEEK) - np.maximum(starts, opens)
    work = np.maximum(0.0, inside) @ weights
    since = int(opens[work.argmax(), 0])
    until = int(finishes[inside[work.argmax()] > 0].max(initial=since))
    project = bench.axis.project
    first = min(since // DAY, project.finish_at(project.work_before(since)) // DAY + 1)
    first = max(first, _today(bench) // DAY)
    last = max(first, min(until // DAY, first + 7 * MOST_WEEKS - 1))
    return float(work.max()), date.fromordinal(first), date.fromordinal(last)


def _today(bench: Bench) -> int:
    return bench.axis.project.next_start(bench.translation.frame.status or bench.axis.origin)


def _planned_and_slipped(bench: Bench, trial: Trial, nodes: Sequence[int]) -> Floats:
    """Each task's start and finish as instants, and the same where the finish slips to its P80."""
    axis, schedule, now = trial.translation.axis, trial.steadiest, _today(bench)
    ends = [
        (axis.start_instant(schedule.starts[node]), axis.finish_instant(schedule.finishes[node]))
        for node in nodes
    ]
    ahead = np.maximum(0.0, np.array(ends, np.float64).reshape(-1, 2) - now)
    left = trial.finish.periods - bench.today
    stretch = max(1.0, (trial.p80 - bench.today) / left) if left > 0 else 1.0
    return np.asarray(now + np.array([ahead, ahead * stretch]))


def narrowed(bench: Bench, step: Step, loses: Callable[[Step], bool]) -> Step:
    """Bisect for the latest first day, and then the earliest last one, that lose little."""
    if not (days := _days(bench, step)):
        return step
    stride = 1 if step.kind == "saturdays" else _DAYS_AT_A_TIME
    firsts = days[::stride]
    first = firsts[bisect_left(firsts, True, 1, key=lambda d: loses(_on(step, d, days[-1]))) - 1]
    lasts = [day for day in days if day >= first][::-stride]
    last = lasts[bisect_left(lasts, True, 1, key=lambda d: loses(_on(step, first, d))) - 1]
    return _on(step, first, last)


def _days(bench: Bench, step: Step) -> list[date]:
    """Those on which the hours may be worked."""
    (change,) = step.changes
    assert change.first and change.last
    every = map(date.fromordinal, range(change.first.toordinal(), change.last.toordinal() + 1))
    if step.kind == "saturdays":
        return [day for day in every if day.weekday() == SATURDAY]
    nodes, timings = bench.translation.activity_of, bench.translation.logic.timings
    tasks = able_to_work_more(bench.plan, step.resource)
    times = {time for task in tasks if (time := timings[nodes[task.id]].time)}
    return [
        day
        for day in every
        if any(time.between(day.toordinal() * DAY, (day.toordinal() + 1) * DAY) for time in times)
    ]


def _on(step: Step, first: date, last: date) -> Step:
    return replace(step, changes=(replace(step.changes[0], first=first, last=last),))


def with_price(bench: Bench, step: Step, trial: Trial) -> Step:
    """The extra hours of all who are on the crew's tasks: as planned, or if more, as they slip."""
    if not (days := _days(bench, step)):
        return step
    first, last = days[0].toordinal() * DAY, (days[-1].toordinal() + 1) * DAY
    translation, prices = trial.translation, bench.prices
    nodes = [translation.activity_of[t.id] for t in able_to_work_more(bench.plan, step.resource)]
    spans = np.clip(_planned_and_slipped(bench, trial, nodes), first, last).astype(np.int64)
    totals = []
    for case in spans.tolist():
        hours = wages = 0.0
        for node, (start, finish) in zip(nodes, case, strict=True):
            mode = translation.tasks[node].modes[trial.steadiest.modes[node]]
            now, then = (each.logic.timings[node].time for each in (bench.translation, translation))
            if now and then and start < finish and mode.minutes:
                share = (then.between(start, finish) - now.between(start, finish)) / mode.minutes
                hours += share * prices.crew_hours(mode)
                wages += share * prices.of_labour(mode)
        totals.append((hours, wages))
    hours, wages = max(totals)
    return replace(
        _on(step, days[0], days[-1]),
        needed=Span(bench.axis.moment_at(first), bench.axis.moment_at(last - 1)),
        hours=round(hours, 6),
        cost=round(PREMIUMS[step.kind] * wages, 6) or None,
    )
