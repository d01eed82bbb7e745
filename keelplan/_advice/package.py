"""A short list of steps that together reach a target. Gains do not add up, so each is tried on top
of those before it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .._plan.moment import Moment
from .._result.result import Result
from .._show.shared.timescale import position
from .advice import HIRES, MORE_HOURS, Package, Step
from .bench import Bench, Trial
from .ideas import Ideas
from .options import Screened, in_full, screened
from .sizing import changes_of

MOST_STEPS = 6
_STAGE = "Putting options together"
_TRIED_AT_ONCE = 3
_STEPS_PER_LOOK = 3
"""After so many steps the critical chain has moved, and ideas are sought anew."""
_MARGIN = 0.5
"""Of the noise, aimed for beyond the target."""

_Found = tuple[list[Step], Trial]
_Preference = Callable[[Screened, float], tuple[float, ...]]
"""Least is best, given the gain that is still needed."""


def package_for(
    bench: Bench, target: Moment, pool: Sequence[Screened], standing: Result
) -> Package:
    """Each list is checked by a whole run. If that falls short, a stronger one is sought."""
    best = _package(bench, (), standing, target)
    if not best.reached:  # Planning afresh may be enough.
        best = _package(bench, (), bench.result, target)
    needed = bench.now.goals[0].p80.periods - target.periods + _MARGIN * bench.noise
    for _ in range(bench.effort.package_runs):
        steps, trial = ([], bench.reference) if best.reached else _steps_for(bench, pool, needed)
        if not steps:
            break
        gain = _gain(bench, trial)
        bench.control.begin("Running the options together")
        steps, _, result = in_full(bench, steps, trial, bench.workers, gain - needed)
        if result is None:
            break
        found = _package(bench, steps, result, target)
        if found.reached or found.outcome.goal_gain > best.outcome.goal_gain:
            best = found
        if gain < needed:
            break
        needed = gain + found.outcome.goals[0].p80.periods - target.periods + _MARGIN * bench.noise
    return best


def _package(bench: Bench, steps: Sequence[Step], result: Result, target: Moment) -> Package:
    outcome = bench.outcome_of(result)
    reached = position(outcome.goals[0].p80) <= position(target)
    return Package(tuple(sorted(steps, key=_by_cost)), outcome, outcome.chance, reached)


def _by_cost(step: Step) -> tuple[int, float]:
    """Money, and then crew-hours where there are no rates. What has neither comes last."""
    if step.cost is not None:
        return 0, step.cost
    return (1, step.hours) if step.hours else (2, 0.0)


def _gain(bench: Bench, trial: Trial) -> float:
    return bench.reference.score - trial.score


def _cheapest(each: Screened, needed: float) -> tuple[float, ...]:
    """By the cost of each period that is needed, and then the steps of unknown cost."""
    sort, price = _by_cost(each.step)
    return sort, price / min(each.gain, needed), *_strongest(each, needed)


def _strongest(each: Screened, needed: float) -> tuple[float, ...]:
    """The mildest step that is enough by itself, or else the greatest gain."""
    return (0, each.gain) if each.gain >= needed else (1, -each.gain)


def _strongest_priced(each: Screened, needed: float) -> tuple[float, ...]:
    return _by_cost(each.step)[0], *_strongest(each, needed)


def _steps_for(bench: Bench, pool: Sequence[Screened], needed: float) -> _Found:
    """Of the first ways that gain enough, the cheapest; or else the list that gains most."""
    rounds: list[Sequence[_Preference]] = [[_strongest]]
    is_priced = any(each.step.cost is not None or each.step.hours for each in pool)
    if bench.effort.levels_freely and is_priced and sum(each.gain for each in pool) >= needed:
        rounds.insert(0, [_cheapest, _strongest_priced])
    found: list[_Found] = []
    for preferences in rounds:
        found += [_gathered(bench, pool, needed, preference) for preference in preferences]
        if enough := [_pruned(bench, *e, needed) for e in found if _gain(bench, e[1]) >= needed]:
            return min(enough, key=lambda each: _price(each[0]))
    steps, trial = min(found, key=lambda each: each[1].score)
    return _pruned(bench, steps, trial, _gain(bench, trial) - _MARGIN * bench.noise)


def _price(steps: Sequence[Step]) -> tuple[float, ...]:
    """The number of steps of unknown price, and the crew-hours and the cost of the others."""
    prices = [_by_cost(step) for step in steps]
    hours, cost = (sum(price for sort, price in prices if sort == each) for each in (1, 0))
    return sum(sort == 2 for sort, _ in prices), hours, cost


def _gathered(
    bench: Bench, pool: Sequence[Screened], needed: float, preference: _Preference
) -> _Found:
    """Greedily. Gains are tried again only for the steps that lead by their last known ones."""
    least = _MARGIN * bench.noise
    steps: list[Step] = []
    trial, waiting, looked = bench.reference, [each for each in pool if each.gain > least], 0
    while (left := needed - _gain(bench, trial)) > 0 and len(steps) < MOST_STEPS:
        stale = len(steps) - looked >= (_STEPS_PER_LOOK if waiting else 1)
        if stale and (bench.effort.levels_freely or not (waiting or looked)):
            ideas = [each for each in Ideas(bench, trial).all() if _is_new(each, steps)]
            waiting = [each for each in screened(bench, ideas, trial, _STAGE) if each.gain > least]
            looked = len(steps)
        if not waiting or bench.control.should_stop():
            break
        waiting.sort(key=lambda each: preference(each, left))
        leading, waiting = waiting[:_TRIED_AT_ONCE], waiting[_TRIED_AT_ONCE:]
        if len(steps) > looked:
            ideas = [each.step for each in leading if _is_new(each.step, steps)]
            leading = [each for each in screened(bench, ideas, trial, _STAGE) if each.gain > least]
        if leading:
            best, *others = sorted(leading, key=lambda each: preference(each, left))
            steps, trial, waiting = _joined(steps, best.step), best.trial, [*others, *waiting]
    return steps, replace(trial, changes=changes_of(steps))


def _is_new(idea: Step, steps: Sequence[Step]) -> bool:
    """Units, people and budgets can be added again. A crew gets one kind of extra hours."""
    kinds = MORE_HOURS if idea.kind in MORE_HOURS else (idea.kind,)
    subjects = [step.changes[0].subject for step in steps if step.kind in kinds]
    return idea.kind in (*HIRES, "budget") or idea.changes[0].subject not in subjects


def _joined(steps: Sequence[Step], step: Step) -> list[Step]:
    """More of what is already added makes one larger step."""
    for place, other in enumerate(steps):
        same = (other.kind, other.resource, other.skill) == (step.kind, step.resource, step.skill)
        if same and step.units and other.units:
            *before, change = other.changes
            units = other.units + step.units
            cost = other.cost and other.cost + (step.cost or 0.0)
            changes = (*before, replace(change, amount=units))
            hours = other.hours and other.hours + (step.hours or 0.0)
            larger = replace(other, units=units, cost=cost, hours=hours, changes=changes)
            return [*steps[:place], larger, *steps[place + 1 :]]
    return [*steps, step]


def _pruned(bench: Bench, steps: Sequence[Step], trial: Trial, enough: float) -> _Found:
    """Without the steps that later ones have made needless, the dearest going first."""
    kept = list(steps)
    for step in sorted(steps[:-1], key=_by_cost, reverse=True):
        others = [each for each in kept if each is not step]
        without = bench.quick(changes_of(others), trial)
        if without and _gain(bench, without) >= enough:
            kept, trial = others, without
    return kept, trial
