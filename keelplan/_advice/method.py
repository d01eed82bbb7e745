"""Advice from end to end: run the plan, screen ideas, run the best, reach the target, find cuts."""

from collections.abc import Iterator
from dataclasses import replace

from keelplan.solver.runtime.control import Control

from .._plan.changes.subjects import has_work_left, is_waiting
from .._plan.plan import Plan
from .._plan.problems import Problem, counted, listing
from .._result.result import Result
from .._solve.translator import translate
from .advice import HIRES, MORE_HOURS, TARGET, Advice
from .aim import aim_of, milestone_id, parsed_target
from .bench import Bench
from .curve import trade_off
from .cuts import cuts
from .ideas import Ideas
from .options import best_options, findings, screened
from .overtime import MOST_WEEKS, PREMIUMS
from .package import package_for
from .summary import summary
from .whole_runs import baseline_of, whole_run

STOPPED = Problem(
    "cancelled",
    "The advice was cancelled, or reached its time limit. It holds what had been tried by then, "
    "and a run may not give the same dates.",
)


def advice_on(plan: Plan, target: object, milestone: str | None, control: Control) -> Advice:
    """A time limit ends the trying. Each search works as it does in a run without one."""
    wanted = None if target is None else parsed_target(plan, target)
    milestone = None if milestone is None else milestone_id(plan, str(milestone))
    control = control.within(plan.settings.time_limit)
    stage = "baseline" if plan.settings.stop_after == "unlevelled" else plan.settings.stop_after
    plan = replace(plan, settings=replace(plan.settings, time_limit=None, stop_after=stage))

    fresh = replace(plan, settings=replace(plan.settings, afresh=True))
    result = whole_run(fresh, control)
    fresh = replace(fresh, unconfirmed=result.plan.unconfirmed)
    translation = translate(fresh)
    keeps_dates = translation.carried is not None and not plan.settings.afresh
    standing = whole_run(plan, control) if keeps_dates else result
    aim = aim_of(plan, translation, standing, wanted, milestone)
    bench = Bench(fresh, translation, result, aim, control)

    curve, proven = trade_off(bench)
    ideas = Ideas(bench, bench.reference)
    steps = ideas.all(curve)
    found = screened(bench, steps, bench.reference, "Trying options")
    package = aim.target and package_for(bench, aim.target, found, standing)
    options = best_options(bench, found)
    worth_most = findings(bench, ideas.findings())
    spare, untried = cuts(bench)

    numbered = [replace(each, number=n) for n, each in enumerate([*options, *spare], 1)]
    now = bench.dates_of(standing)
    advice = Advice(
        result=standing,
        now=now,
        goals=aim.goals,
        afresh=bench.now if keeps_dates else None,
        noise=bench.run_noise,
        cost=_cost(bench),
        target=aim.target,
        chance=aim.target and now.chance,
        package=package,
        options=tuple(numbered[: len(options)]),
        findings=tuple(worth_most),
        cuts=tuple(numbered[len(options) :]),
        trade_off=tuple(curve),
        trade_off_proven=proven,
        warnings=_warnings(standing, control),
    )
    taken = [TARGET] if package else [str(advice.best.number)] if advice.best else []
    return replace(
        advice,
        summary=summary(advice, bench.phrasing),
        assumptions=tuple(_assumptions(bench, advice, len(steps), untried)),
        taken=tuple(each for each in taken if each in advice.takeable),
    )


def _cost(bench: Bench) -> float | None:
    pairs = zip(bench.translation.tasks, baseline_of(bench.result).tasks, strict=True)
    modes = (task.modes[min(row.mode, len(task.modes)) - 1] for task, row in pairs)
    return round(sum(map(bench.prices.of_mode, modes)), 2) or None


def _warnings(result: Result, control: Control) -> tuple[Problem, ...]:
    """The run's own, but for those that advice answers or says otherwise."""
    answered = "cancelled", "unlikely-deadline"
    kept = [
        replace(each, message=each.message.partition(" Ask for advice")[0])
        for each in result.warnings
        if each.code not in answered
    ]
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
        f"A gain can differ by {bench.phrasing.length(advice.noise)} by chance alone. Options that "
        "gain no more than that are left out, but for an added unit that shortens the baseline."
    )
    if "capacity" in kinds:
        yield "The last day of an added unit allows for work that slips."
    if kinds.intersection(HIRES):
        yield "Whoever is added counts for every working hour between the dates, busy or not."
    if "hire" in costed:
        yield "A new person earns the mean rate of those who have the skill."
    if "teach" in kinds:
        yield "A skill that is taught counts from now, at full speed. Training has no time or cost."
    if kinds.intersection(MORE_HOURS):
        yield (
            f"Extra hours last at most {MOST_WEEKS} weeks, and do as much as any other hours. The "
            "tasks' other resources come in too, and count in the crew-hours."
        )
    if costed.intersection(MORE_HOURS):
        yield (
            f"Overtime and Saturdays cost {PREMIUMS['overtime']:.0%} on top of the rates, and a "
            f"second shift {PREMIUMS['shift']:.0%}."
        )
    if "overlap" in kinds:
        yield "An overlap is a third of the shorter task. Check that the work allows it."
    tasks = [task for task in bench.plan.tasks if has_work_left(task) and not task.elapsed]
    if waits := dict.fromkeys(task.name for task in tasks if is_waiting(bench.plan, task)):
        yield f"Taken for waits by their names, and given no overtime or overlap: {listing(waits)}."
    if any(cut.outcome.basis == "screened" for cut in advice.cuts):
        yield "A schedule was found for each cut, but a run's own search may end later."
    if untried:
        yield f"Cuts were not sought for {counted(untried, 'resource')} with less to spare."
    if advice.trade_off and not advice.trade_off_proven:
        yield "The time and cost curve is the best found. It is not proven that no pair is better."
