"""A short list of steps that together reach a target. Gains do not add up, so each is tried on top
of those before it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .._plan.moment import Moment
from .._result.result import Result
from .._show.shared.timescale import position
from .advice import Package, Step
from .bench import Bench, Trial
from .ideas import Ideas
from .options import Screened, in_full, screened
from .sizing import changes_of
from .whole_runs import chance_of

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
    needed = bench.now.p80.periods - target.periods + _MARGIN * bench.noise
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
        best = min(best, found, key=lambda package: package.outcome.p80)
        if gain < needed:
            break
        needed = gain + found.outcome.p80.periods - target.periods + _MARGIN * bench.noise
    return best


def _package(bench: Bench, steps: Sequence[Step], result: Result, target: Moment) -> Package:
    outcome = bench.outcome_of(result)
    reached = position(outcome.p80) <= position(target)
    return Package(tuple(sorted(steps, key=_by_cost)), outcome, chance_of(result, target), reached)


def _by_cost(step: Step) -> tuple[bool, float]:
    return step.cost is None, step.cost or 0.0


def _gain(bench: Bench, trial: Trial) -> float:
    return bench.reference.p80 - trial.p80


def _cheapest(each: Screened, needed: float) -> tuple[float, ...]:
    """By the cost of each period that is needed, and then the steps of unknown cost."""
    if each.step.cost is not None:
        return 0, each.step.cost / min(each.gain, needed)
    return 1, *_strongest(each, needed)


def _strongest(each: Screened, needed: float) -> tuple[float, ...]:
    """The mildest step that is enough by itself, or else the greatest gain."""
    return (0, each.gain) if each.gain >= needed else (1, -each.gain)


def _strongest_priced(each: Screened, needed: float) -> tuple[float, ...]:
    return each.step.cost is None, *_strongest(each, needed)


def _steps_for(bench: Bench, pool: Sequence[Screened], needed: float) -> _Found:
    """Of the first ways that gain enough, the cheapest; or else the list that gains most.

    Saturdays for everyone stand in for many steps, and so come only when those fall short.
    """
    narrow = [each for each in pool if not each.step.is_for_everyone]
    rounds: list[tuple[Sequence[Screened], Sequence[_Preference]]] = []
    if sum(each.gain for each in narrow) >= needed:
        if bench.effort.levels_freely and any(each.step.cost is not None for each in narrow):
            rounds.append((narrow, [_cheapest, _strongest_priced]))
        if len(narrow) < len(pool):
            rounds.append((narrow, [_strongest]))
    found: list[_Found] = []
    for some, preferences in *rounds, (pool, [_strongest]):
        found += [_gathered(bench, some, needed, preference) for preference in preferences]
        if enough := [_pruned(bench, *e, needed) for e in found if _gain(bench, e[1]) >= needed]:
            return min(enough, key=lambda each: _price(each[0]))
    steps, trial = min(found, key=lambda each: each[1].p80)
    return _pruned(bench, steps, trial, _gain(bench, trial) - _MARGIN * bench.noise)


def _price(steps: Sequence[Step]) -> tuple[int, float]:
    """The number of steps of unknown cost, and the cost of the others."""
    return sum(step.cost is None for step in steps), sum(step.cost or 0.0 for step in steps)


def _gathered(
    bench: Bench, pool: Sequence[Screened], needed: float, preference: _Preference
) -> _Found:
    """Greedily. Gains are tried again only for the steps that lead by their last known ones."""
    least = _MARGIN * bench.noise
    steps: list[Step] = []
    trial, waiting, looked = bench.reference, [each for each in pool if each.gain > least], 0
    for_everyone = any(each.step.is_for_everyone for each in pool)
    while (left := needed - _gain(bench, trial)) > 0 and len(steps) < MOST_STEPS:
        stale = len(steps) - looked >= (_STEPS_PER_LOOK if waiting else 1)
        if stale and (bench.effort.levels_freely or not (waiting or looked)):
            ideas = [each for each in Ideas(bench, trial).all() if _is_new(each, steps)]
            ideas = [e for e in ideas if for_everyone or not e.is_for_everyone]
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
    """Units and budgets can be added again. Saturdays for everyone leave none for a crew."""
    alike = [step for step in steps if step.kind == idea.kind]
    if idea.kind == "saturdays" and any(step.is_for_everyone for step in alike):
        return False
    subjects = [step.changes[0].subject for step in alike]
    return idea.kind in ("capacity", "budget") or idea.changes[0].subject not in subjects


def _joined(steps: Sequence[Step], step: Step) -> list[Step]:
    """More of what is already added makes one larger step."""
    for place, other in enumerate(steps):
        same = (other.kind, other.resource) == (step.kind, step.resource)
        if same and step.units and other.units:
            *before, change = other.changes
            units = other.units + step.units
            cost = other.cost and other.cost + (step.cost or 0.0)
            changes = (*before, replace(change, amount=units))
            larger = replace(other, units=units, cost=cost, changes=changes)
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
