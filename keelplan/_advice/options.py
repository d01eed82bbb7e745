"""Single options: screen every idea, and run the best in full."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from .._result.result import Result
from .._show.shared.overview import last_schedule
from .advice import HIRES, Option, Outcome, Step
from .bench import Bench, Trial
from .people import with_engagement
from .sizing import priced, sized
from .words import worded

_MOST_OF_A_KIND = 3
_FINDINGS = 3
_SCREENING_NOISE = 0.5
"""Of the noise. Trials share their draws and their order of work, so they differ less by chance."""
_ROUNDING = 1e-6


class Screened(NamedTuple):
    step: Step
    """With its changes still generous, and its cost."""
    trial: Trial
    gain: float
    """For the aim."""


def screened(bench: Bench, ideas: Sequence[Step], taken: Trial, stage: str) -> list[Screened]:
    """The ideas that gain anything on top of what is taken, the greatest gain at P80 first."""

    def tried(step: Step) -> Screened | None:
        if bench.control.should_stop():
            return None
        thorough = bench.effort.levels_to_screen and step.kind in (*HIRES, "teach", "budget")
        trial = bench.quick((*taken.changes, *step.changes), taken, thorough=thorough)
        if trial is None:
            return None
        gain = taken.score - trial.score
        before = taken.finish if taken.changes or not thorough else bench.now.finish
        sooner = (
            _is_told_on_paper(bench, step) and trial.finish.periods < before.periods - _ROUNDING
        )
        if not (sooner or gain > _SCREENING_NOISE * bench.noise):
            return None
        price = priced(bench, step, trial)
        return Screened(replace(step, cost=price.cost, hours=price.hours), trial, gain)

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
            return option_of(step, bench.estimate(trial))
        return None

    options = filter(None, bench.each("Running the best in full", offered, chosen))
    paying = (each for each in options if _pays(bench, each))
    return sorted(paying, key=lambda each: -each.outcome.goal_gain)


def findings(bench: Bench, ideas: Sequence[Step]) -> list[Option]:
    """Screened only, since nobody can take them."""
    found = screened(bench, ideas, bench.reference, "Finding where a day is worth most")
    return [
        option_of(worded(bench, step, trial), bench.estimate(trial))
        for step, trial, gain in found[:_FINDINGS]
        if gain > bench.noise
    ]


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
    missed = finish is None or (finish > generous.finish and bench.aim.is_finish)
    missed = missed and any(step.kind in ("capacity", "budget", "constraint") for step in steps)
    if missed and bench.effort.levels_freely and trial.changes != generous.changes:
        other = bench.levelled(generous)
        if other and (finish is None or other < finish):
            tight = [replace(priced(bench, s, generous), changes=s.changes) for s in steps]
            trial, result = generous, bench.run(generous.changes, workers)
    if result:
        uses = last_schedule(result).resources
        tight = [with_engagement(bench, s, uses) if s.kind == "hire" else s for s in tight]
    return [worded(bench, step, trial) for step in tight], trial, result


def option_of(step: Step, outcome: Outcome) -> Option:
    values = {field.name: getattr(step, field.name) for field in fields(Step)}
    return Option(**values, number=0, outcome=outcome)


def _varied(bench: Bench, found: Sequence[Screened]) -> list[Screened]:
    """The best of each kind, then the next best. Hires lead in a portfolio, and with skills.

    A small plan also gets every resource of which one more unit helps.
    """
    helps = {step.resource for step, _, _ in found if (step.kind, step.units) == ("capacity", 1)}
    seen: Counter[str] = Counter()
    places: list[tuple[int, Screened]] = []
    for each in found:
        step = each.step
        if step.kind == "capacity" and step.units != 1 and step.resource in helps:
            continue
        seen[step.kind] += 1
        place = seen[step.kind] if each.gain > bench.noise else _MOST_OF_A_KIND
        leads = step.kind in HIRES if bench.aim.is_portfolio else place == 1 and step.skill
        is_owed = step.kind == "capacity" and bench.effort.levels_to_screen
        if is_owed or seen[step.kind] <= _MOST_OF_A_KIND:
            places.append((0 if leads else place, each))
    ranked = [each for _, each in sorted(places, key=lambda pair: pair[0])]
    more = ranked[bench.effort.options :] if bench.effort.levels_to_screen else []
    return [*ranked[: bench.effort.options], *(e for e in more if e.step.kind == "capacity")]


def _pays(bench: Bench, option: Option) -> bool:
    """A milestone is not to be helped at the finish's cost."""
    outcome = option.outcome
    if _is_told_on_paper(bench, option) and outcome.gain > _ROUNDING:
        return True
    delays = outcome.p80.periods > bench.now.p80.periods + bench.finish_noise
    return outcome.goal_gain > bench.run_noise and (bench.aim.is_portfolio or not delays)


def _is_told_on_paper(bench: Bench, step: Step) -> bool:
    """What a unit gains on a proven or small plan's baseline is told, however little it is."""
    exact = bench.result.proven_optimal or bench.effort.levels_to_screen
    return exact and step.kind == "capacity" and bench.aim.is_finish
