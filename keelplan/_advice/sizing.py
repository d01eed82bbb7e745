"""The dates between which a step is needed, and what it then costs."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise

from keelplan.solver.scheduling.network import spare_budgets

from .._plan.changes.costs import MINUTES_PER_HOUR
from .._plan.moment import Moment
from .._plan.working_time import DAY
from .._result.resource_use import resource_use
from .._result.result import Span
from .advice import MORE_HOURS, Step
from .bench import Bench, Changes, Trial
from .ideas import budget_step
from .overtime import narrowed, with_price
from .people import with_engagement

_GAIN_GIVEN_UP = 0.1
"""The share of its gain at P80 that may be lost by making steps smaller."""
_SHARES_EASED = tuple(0.6**power for power in range(1, 8))
"""Of the way from a task's date to where it would start without one."""
_ROUNDING = 1e-6

_Loses = Callable[[Step], bool]
"""Whether the trial's dates are lost with this smaller step in the place of the given one."""


def changes_of(steps: Sequence[Step]) -> Changes:
    return tuple(change for step in steps for change in step.changes)


def priced(bench: Bench, step: Step, trial: Trial) -> Step:
    """The step for all the time in which the trial, which has taken it, uses it."""
    if step.kind == "budget":
        return replace(step, cost=bench.prices.of_amount(step.resource or "", step.units or 0))
    if step.kind in MORE_HOURS:
        return with_price(bench, step, trial)
    if step.kind == "hire":
        return with_engagement(bench, step, resource_use(trial.translation, trial.steadiest))
    spans = _in_use(bench, step, trial)
    if not spans:
        return step
    first, last = min(span.start for span in spans), max(span.finish for span in spans)
    return _between(bench, step, trial, first, last)


def sized(
    bench: Bench, steps: Sequence[Step], trial: Trial, spare: float
) -> tuple[list[Step], Trial]:
    """The steps, each no larger than pays, and their trial. `trial` has taken them all.

    They give up little of its gain at P80, and hardly more than `spare`.
    """
    steps = list(steps)
    given_up = min(spare, _GAIN_GIVEN_UP * (bench.reference.score - trial.score))
    latest = trial.score + max(given_up, _GAIN_GIVEN_UP * bench.noise)

    def loses(place: int, smaller: Step) -> bool:
        if bench.control.should_stop():
            return True
        changes = changes_of([*steps[:place], smaller, *steps[place + 1 :]])
        found = bench.quick(changes, trial, search=False)
        if found is None or found.score > latest:
            return True
        return found.finish > trial.finish or bench.on_paper(found) > bench.on_paper(trial)

    for place, step in enumerate(steps):
        spans = _in_use(bench, step, trial)
        if spans and bench.phrasing.dated and bench.effort.levels_freely:
            first, last = _narrowest(step, spans, partial(loses, place))
            steps[place] = _between(bench, step, trial, first, last)
        elif step.kind in MORE_HOURS and bench.effort.levels_freely:
            steps[place] = priced(bench, narrowed(bench, step, partial(loses, place)), trial)
        elif step.kind == "constraint":
            steps[place] = _eased_least(bench, step, trial, partial(loses, place))
        else:
            steps[place] = priced(bench, _trimmed(step, trial), trial)
    if (changes := changes_of(steps)) == trial.changes:
        return steps, trial
    return steps, bench.quick(changes, trial, search=False) or replace(trial, changes=changes)


def _trimmed(step: Step, trial: Trial) -> Step:
    """More budget, without what the trial's schedules leave unspent."""
    if step.kind != "budget":
        return step
    budgets = trial.translation.instance.budgets
    index = next(index for index, each in enumerate(budgets) if each.name == step.resource)
    spare = min(spare_budgets(trial.network, each.modes)[index] for each in trial.schedules)
    amount = (step.units or 0) - int(spare) / budgets[index].unit
    return budget_step(budgets[index].name, amount) if amount > 0 else step


def _in_use(bench: Bench, step: Step, trial: Trial) -> list[Span]:
    translation, spans = trial.translation, []
    for schedule in trial.schedules if step.kind == "capacity" else ():
        use = next(u for u in resource_use(translation, schedule) if u.name == step.resource)
        spans += [
            Span(each.since, bench.after(following.since.periods))
            for each, following in pairwise(use.steps)
            if each.demand > (each.capacity or 0) - (step.units or 0) + _ROUNDING
        ]
    today = translation.frame.status
    start = bench.axis.moment_at(bench.axis.project.next_start(today or bench.axis.origin))
    return [Span(max(start, since), until) for since, until in spans if until > start]


def _narrowest(step: Step, spans: Sequence[Span], loses: _Loses) -> tuple[Moment, Moment]:
    """Bisect for the latest start, and then the earliest end, that keep the trial's dates."""
    starts = sorted({span.start for span in spans})
    first = starts[bisect_left(starts, True, 1, key=lambda at: loses(_dated(step, at, None))) - 1]
    ends = sorted({span.finish for span in spans if span.finish >= first}, reverse=True)
    last = ends[bisect_left(ends, True, 1, key=lambda at: loses(_dated(step, first, at))) - 1]
    return first, last


def _eased_least(bench: Bench, step: Step, trial: Trial, loses: _Loses) -> Step:
    """The date brought forward only as far as pays. A task without links would start at once."""
    node = trial.translation.activity_of.get(step.task or "")
    if node is None or not bench.phrasing.dated:
        return step
    then, now = (
        each.translation.axis.start_instant(int(each.schedules[0].starts[node])) // DAY
        for each in (bench.reference, trial)
    )
    days = {then - math.ceil(share * (then - now)) for share in _SHARES_EASED}
    eased = [
        replace(step, changes=tuple(replace(c, first=date.fromordinal(day)) for c in step.changes))
        for day in sorted(days, reverse=True)
        if now < day < then
    ]
    least = bisect_left(eased, True, key=lambda each: not loses(each))
    return [*eased, step][least]


def _between(bench: Bench, step: Step, trial: Trial, first: Moment, last: Moment) -> Step:
    """Work slips, so the end is put off as far as P80 lies beyond the planned finish."""
    ahead = trial.finish.periods - bench.today
    slip = max(0.0, trial.p80 - trial.finish.periods) * (last.periods - bench.today) / (ahead or 1)
    last = max(last, bench.after(last.periods + slip))
    step = replace(_dated(step, first, last), needed=Span(first, last))
    minutes = (last.periods - first.periods) * bench.axis.period_minutes
    if first.date and last.date:
        days = first.date.toordinal() * DAY, (last.date.toordinal() + 1) * DAY
        minutes = bench.axis.project.between(*days)
    minutes *= step.units or 0
    cost = bench.prices.of_time(step.resource or "", minutes)
    return replace(step, cost=cost, hours=minutes / MINUTES_PER_HOUR)


def _dated(step: Step, first: Moment, last: Moment | None) -> Step:
    since, until = (each.date.date() if each and each.date else None for each in (first, last))
    *others, change = step.changes
    return replace(step, changes=(*others, replace(change, first=since, last=until)))
