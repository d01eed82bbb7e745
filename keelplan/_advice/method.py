"""Advice from end to end: run the plan, screen ideas, run the best, reach the target, find cuts."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time

from keelplan.solver.model.options import Percentile
from keelplan.solver.runtime.control import Control

from .._plan import setting_values
from .._plan.moment import Moment
from .._plan.plan import Plan
from .._plan.problems import Problem, counted, refuse
from .._plan.working_time import instant_of
from .._result.result import Result
from .advice import TARGET, Advice, Outcome
from .bench import Bench
from .curve import trade_off
from .cuts import cuts
from .ideas import Ideas
from .options import best_options, screened
from .package import package_for
from .sizing import SATURDAY_PREMIUM
from .whole_runs import baseline_of, chance_of, forecast_of, whole_run
from .words import summary

STOPPED = Problem(
    "cancelled",
    "The advice was cancelled, or reached its time limit. It holds what had been tried by then, "
    "and a run may not give the same dates.",
)
_END_OF_DAY = time(23, 59)


def advice_on(plan: Plan, target: object, control: Control) -> Advice:
    """A time limit ends the trying. Each search works as it does in a run without one."""
    wanted = None if target is None else _parsed(plan, target)
    control = control.within(plan.settings.time_limit)
    stage = "baseline" if plan.settings.stop_after == "unlevelled" else plan.settings.stop_after
    plan = replace(plan, settings=replace(plan.settings, time_limit=None, stop_after=stage))

    bench = Bench(replace(plan, settings=replace(plan.settings, afresh=True)), control)
    keeps_dates = bench.translation.carried is not None and not plan.settings.afresh
    standing = whole_run(plan, control) if keeps_dates else bench.result
    goal = _goal(bench, wanted)
    curve, proven = trade_off(bench)
    ideas = Ideas(bench, bench.reference).all(curve)
    found = screened(bench, ideas, bench.reference, "Trying options")
    package = goal and package_for(bench, goal, found, standing)
    options = best_options(bench, found)
    spare, untried = cuts(bench)

    numbered = [replace(each, number=n) for n, each in enumerate([*options, *spare], 1)]
    advice = Advice(
        result=standing,
        now=Outcome(baseline_of(standing).finish, forecast_of(standing).p80),
        afresh=bench.now if keeps_dates else None,
        noise=bench.noise,
        cost=_cost(bench),
        target=goal,
        chance=goal and chance_of(standing, goal),
        package=package,
        options=tuple(numbered[: len(options)]),
        cuts=tuple(numbered[len(options) :]),
        trade_off=tuple(curve),
        trade_off_proven=proven,
        warnings=_warnings(standing, control),
    )
    taken = [TARGET] if package else ["1"][: len(options)]
    return replace(
        advice,
        summary=summary(advice, bench.phrasing),
        assumptions=tuple(_assumptions(bench, advice, len(ideas), untried)),
        taken=tuple(each for each in taken if each in advice.takeable),
    )


def _parsed(plan: Plan, target: object) -> date | float:
    try:
        wanted = setting_values.deadline(target)
    except ValueError:
        wanted = "entropy"
    if isinstance(wanted, str | Percentile):
        remedy = "Give a date such as 2027-06-30, or a number of periods."
        raise refuse("bad-setting", f'The target cannot be "{target}". {remedy}')
    if isinstance(wanted, date) and not (plan.start or plan.settings.start):
        raise refuse(
            "bad-setting",
            "The target is a date, but the plan has no start date. Give the target in periods, or "
            "the project's start with --start.",
        )
    return wanted


def _goal(bench: Bench, target: date | float | None) -> Moment | None:
    """The target that was given, or else a deadline that the planner chose or that is carried."""
    wanted = bench.translation.plan.settings.deadline if target is None else target
    if isinstance(wanted, str | Percentile):
        return None
    if not isinstance(wanted, date):
        return bench.after(wanted)
    when = wanted if isinstance(wanted, datetime) else datetime.combine(wanted, _END_OF_DAY)
    return bench.axis.moment_at(instant_of(when))


def _cost(bench: Bench) -> float | None:
    pairs = zip(bench.translation.tasks, baseline_of(bench.result).tasks, strict=True)
    modes = (task.modes[min(row.mode, len(task.modes)) - 1] for task, row in pairs)
    return round(sum(map(bench.prices.of_mode, modes)), 2) or None


def _warnings(result: Result, control: Control) -> tuple[Problem, ...]:
    """The run's own, but for those that advice answers or says otherwise."""
    kept = [w for w in result.warnings if w.code not in ("cancelled", "unlikely-deadline")]
    return (STOPPED, *kept) if control.should_stop() else tuple(kept)


def _assumptions(bench: Bench, advice: Advice, tried: int, untried: int) -> Iterator[str]:
    steps = [step for steps in advice.takeable.values() for step in steps]
    kinds, costed = {step.kind for step in steps}, {step.kind for step in steps if step.cost}
    yield (
        f"{counted(tried, 'change')} to the tasks and resources that are most often critical were "
        "rescheduled and simulated on the same draws, and the best were run in full. Gains do not "
        "add up, and nor do cuts."
    )
    yield (
        f"A P80 can differ by {bench.phrasing.length(advice.noise)} by chance alone. Options that "
        "gain no more than that are left out, unless they shorten the baseline."
    )
    if kinds & {"capacity", "saturdays"}:
        yield "The last day of an added unit, or of Saturday work, allows for work that slips."
    if "capacity" in costed:
        yield "An added unit costs its rate for every working hour between its dates, busy or not."
    if "saturdays" in kinds:
        premium = f" Those hours cost {SATURDAY_PREMIUM:.0%} on top of the rates."
        yield (
            "A Saturday has the hours of the day before it, and the tasks' other resources come in "
            f"too.{premium if 'saturdays' in costed else ''}"
        )
    if any(cut.outcome.basis == "screened" for cut in advice.cuts):
        yield "A schedule was found for each cut, but a run's own search may end later."
    if untried:
        yield f"Cuts were not sought for {counted(untried, 'resource')} with less to spare."
    if advice.trade_off and not advice.trade_off_proven:
        yield "The time and cost curve is the best found. It is not proven that no pair is better."
