"""Single options: screen every idea, and run the best in full."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from .._result.result import Result
from .advice import Option, Outcome, Step
from .bench import Bench, Trial
from .sizing import priced, sized
from .words import worded

_MOST_OF_A_KIND = 3
_FEW = 3
"""Among so few options, or with none for a crew, Saturdays for everyone are worth offering."""
_SCREENING_NOISE = 0.5
"""Of the noise. Trials share their draws and their order of work, so they differ less by chance."""
_ROUNDING = 1e-6


class Screened(NamedTuple):
    step: Step
    """With its changes still generous, and its cost."""
    trial: Trial
    gain: float
    """At P80."""


def screened(bench: Bench, ideas: Sequence[Step], taken: Trial, stage: str) -> list[Screened]:
    """The ideas that gain anything on top of what is taken, the greatest gain at P80 first."""

    def tried(step: Step) -> Screened | None:
        if bench.control.should_stop():
            return None
        thorough = bench.effort.levels_to_screen and step.kind in ("capacity", "budget")
        trial = bench.quick((*taken.changes, *step.changes), taken, thorough=thorough)
        if trial is None:
            return None
        gain = taken.p80 - trial.p80
        before = taken.finish if taken.changes or not thorough else bench.now.finish
        sooner = before.periods - trial.finish.periods > _finish_noise(bench, step)
        if not (sooner or gain > _SCREENING_NOISE * bench.noise):
            return None
        return Screened(replace(step, cost=priced(bench, step, trial).cost), trial, gain)

    return sorted(filter(None, bench.each(stage, tried, ideas)), key=lambda each: -each.gain)


def best_options(bench: Bench, found: Sequence[Screened]) -> list[Option]:
    """Those whose gain is beyond the noise, the greatest at P80 first. They have no numbers yet."""
    chosen = _varied(bench, found)

    def offered(each: Screened) -> Option | None:
        workers = -(-bench.workers // len(chosen))
        (step,), trial, result = in_full(bench, [each.step], each.trial, workers)
        if result:
            return option_of(step, bench.outcome_of(result))
        if bench.control.should_stop():
            return option_of(step, bench.estimate(trial.finish, trial.p80, "screened"))
        return None

    options = filter(None, bench.each("Running the best in full", offered, chosen))
    paying = (each for each in options if _pays(bench, each))
    return sorted(paying, key=lambda each: -each.outcome.p80_gain)


def in_full(
    bench: Bench, steps: Sequence[Step], generous: Trial, workers: int, spare: float = math.inf
) -> tuple[list[Step], Trial, Result | None]:
    """Size the steps, word them, and run them.

    Dates on a capacity make the search harder. Where a run then misses the trial's finish, and
    finds it without them, the steps hold throughout.
    """
    tight, trial = sized(bench, steps, generous, spare)
    result = bench.run(trial.changes, workers)
    finish = bench.outcome_of(result).finish if result else None
    missed = finish is None or finish > generous.finish
    if missed and bench.effort.levels_freely and trial.changes != generous.changes:
        other = bench.levelled(generous)
        if other and (finish is None or other < finish):
            tight = [replace(priced(bench, s, generous), changes=s.changes) for s in steps]
            trial, result = generous, bench.run(generous.changes, workers)
    return [worded(bench, step, trial) for step in tight], trial, result


def option_of(step: Step, outcome: Outcome) -> Option:
    values = {field.name: getattr(step, field.name) for field in fields(Step)}
    return Option(**values, number=0, outcome=outcome)


def _varied(bench: Bench, found: Sequence[Screened]) -> list[Screened]:
    """A few of each kind, and in a small plan every resource of which one more unit helps."""
    helps = {step.resource for step, _, _ in found if (step.kind, step.units) == ("capacity", 1)}
    paying = [each.step for each in found if each.gain > bench.noise]
    for_crews = [step for step in paying if step.kind == "saturdays" and step.resource]
    seen: Counter[str] = Counter()
    chosen: list[Screened] = []
    for each in found:
        step = each.step
        if step.kind == "capacity" and step.units != 1 and step.resource in helps:
            continue
        if step.is_for_everyone and for_crews and len(paying) > _FEW:
            continue  # It would always lead. A package may still take it.
        seen[step.kind] += 1
        room = len(chosen) < bench.effort.options and seen[step.kind] <= _MOST_OF_A_KIND
        if room or (step.kind == "capacity" and bench.effort.levels_to_screen):
            chosen.append(each)
    return chosen


def _pays(bench: Bench, option: Option) -> bool:
    gain, p80_gain = option.outcome.gain, option.outcome.p80_gain
    harmless = p80_gain > -bench.noise or option.kind == "capacity"
    return p80_gain > bench.noise or (gain > _finish_noise(bench, option) and harmless)


def _finish_noise(bench: Bench, step: Step) -> float:
    """What a unit gains on a proven or small plan's baseline is told, however little it is."""
    exact = bench.result.proven_optimal or bench.effort.levels_to_screen
    return _ROUNDING if exact and step.kind == "capacity" else max(_ROUNDING, bench.noise)
