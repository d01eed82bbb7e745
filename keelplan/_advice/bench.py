"""The three ways to try changes to a plan: a quick trial, a run's baseline search, a whole run."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from keelplan.solver.baseline.feasibility import feasible_modes
from keelplan.solver.baseline.portfolio.cost import standing
from keelplan.solver.each_stage import Stages
from keelplan.solver.exact.improve import rank
from keelplan.solver.model.errors import NoSchedule
from keelplan.solver.model.solution import Schedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.network import Network, pack
from keelplan.solver.warmup import batches_for, compile_kernels
from keelplan.solver.what_if.kept_order import KeptOrder
from keelplan.solver.what_if.warm_start import Lists, improved, replayed

from .._plan.change import Change
from .._plan.changes import with_changes
from .._plan.changes.costs import Prices
from .._plan.moment import Moment
from .._plan.plan import Plan
from .._plan.problems import InputError, refuse
from .._plan.working_time import instant_of
from .._result.result import PlanSchedule, Result
from .._solve.translated_plan import Translation
from .._solve.translator import translate
from .advice import Basis, GoalDates, Outcome
from .aim import Aim, after
from .effort import effort_for
from .whole_runs import (
    baseline_of,
    chance_of,
    finish_of,
    forecast_of,
    milestone_of,
    noise_of,
    whole_run,
)

Changes = tuple[Change, ...]
_Item = TypeVar("_Item")
_Found = TypeVar("_Found")
_POLL_SECONDS = 0.1
_BATCHES = {"general_search", "stability"}
"""The kernels that trials call, whatever a run of the plan does."""


class Simulated(NamedTuple):
    """P80s in periods. They are good only for comparing trials, which all meet the same draws."""

    score: float
    """By the aim."""
    finish: float
    goals: tuple[float, ...]


@dataclass(frozen=True)
class Trial:
    """A changed plan, quickly scheduled and simulated."""

    changes: Changes
    translation: Translation
    network: Network
    schedules: tuple[Schedule, ...]
    """The shortest found, and then the one in the robust schedule's order if that can be had."""
    steadiest: Schedule
    """Of these, the one with the best score."""
    finish: Moment
    planned: tuple[Moment, ...]
    """When each goal ends in the first schedule."""
    simulated: Simulated

    @property
    def score(self) -> float:
        return self.simulated.score

    @property
    def p80(self) -> float:
        return self.simulated.finish

    @property
    def lists(self) -> list[Lists]:
        tasks = len(self.translation.tasks)
        found = [Lists(each.order.argsort(), each.modes) for each in self.schedules]
        return [Lists(priority[:tasks], modes[:tasks]) for priority, modes in found]


class Bench:
    """Periods are counted from the start of the plan as it stands, whatever the change."""

    def __init__(
        self, plan: Plan, translation: Translation, result: Result, aim: Aim, control: Control
    ) -> None:
        """`translation` and `result` are the plan's."""
        self.plan, self.translation, self.result = plan, translation, result
        self.aim, self.control = aim, control
        needed = batches_for(translation.instance, translation.options)
        compile_kernels(control.progress, needed | _BATCHES)
        self.axis, self.workers = self.translation.axis, self.translation.options.workers
        self.phrasing, self.prices = result.phrasing, Prices(self.plan)
        self.effort = effort_for(len(self.translation.instance.activities), plan.settings.runs)
        self.now = self.dates_of(result)
        status = self.translation.frame.status
        self.today = max(0.0, self.axis.moment_at(status).periods) if status else 0.0
        self.finish_noise = noise_of(result, None, self.today)
        self.noise = math.hypot(
            *((goal.weight or 1.0) * noise_of(result, goal.id, self.today) for goal in aim.goals)
        )
        self.run_noise = self.noise
        """Between whole runs, each of which has a search of its own."""
        if (translation.staffing or plan.projects) and self.effort.levels_freely:
            self.run_noise = max(self.noise, self._luck_of_the_search())
        self._baselines: dict[Changes, tuple[Schedule, Moment]] = {}
        self._biases = [0.0] * len(aim.goals)
        """By how much each goal's P80 is later in a run than in a trial. Lateness needs that."""
        lists = [_lists_of(each) for each in (result.baseline, result.robust) if each]
        reference = self.trial((), self.translation, lists) or self.quick(())
        if reference is None:  # The search that found the baseline has been stopped this time.
            raise refuse("cancelled", "The advice was cancelled before anything was tried.")
        pairs = zip(self.now.goals, reference.simulated.goals, strict=True)
        self._biases = [dates.p80.periods - p80 for dates, p80 in pairs]
        simulated = reference.simulated._replace(score=self._score(reference.simulated.goals))
        self.reference: Trial = replace(reference, simulated=simulated)

    def _luck_of_the_search(self) -> float:
        """Other people, or another order of projects, move dates more than all other luck."""

        def score(step: int) -> float:
            settings = replace(self.plan.settings, seed=self.plan.settings.seed + step)
            control = Control(cancelled=self.control.should_stop)
            result = whole_run(replace(self.plan, settings=settings), control, 1)
            return self._run_score(self.dates_of(result).goals)

        scores = [
            self._run_score(self.now.goals),
            *self.each("Trying other searches", score, (1, 2)),
        ]
        return 0.0 if self.control.should_stop() else max(scores) - min(scores)

    def quick(
        self,
        changes: Changes,
        like: Trial | None = None,
        *,
        search: bool = True,
        thorough: bool = False,
    ) -> Trial | None:
        """Start from the schedules of `like`. None means that no schedule was found."""
        try:
            translation = translate(with_changes(self.plan, changes))
        except InputError:
            return None
        shortest = self._baseline(changes, translation) if thorough else None
        lists = like.lists if like else []
        trial = self.trial(changes, translation, lists, search=search, shortest=shortest)
        if trial is None and search and not thorough:  # Under maximal lags, lists often fail.
            return self.quick(changes, like, thorough=True)
        return trial

    def trial(
        self,
        changes: Changes,
        translation: Translation,
        lists: Sequence[Lists],
        *,
        search: bool = True,
        shortest: Schedule | None = None,
    ) -> Trial | None:
        network = pack(translation.instance)
        found = self.scheduled(translation, network, lists, search and not shortest)
        if shortest:
            found = [shortest, *found[1:]]
        if not found:
            return None
        runs = [self.simulated(translation, network, each) for each in found]
        best, first = runs.index(min(runs)), found[0]
        ticks = first.finishes[self.aim.watched(translation)].tolist() or [first.makespan]
        finish, *planned = (self.at(translation, tick) for tick in (first.makespan, *ticks))
        schedules = tuple(found), found[best]
        return Trial(changes, translation, network, *schedules, finish, tuple(planned), runs[best])

    def on_paper(self, trial: Trial) -> float:
        """Its baseline's score."""
        return self.aim.score([each.periods for each in trial.planned])

    def scheduled(
        self, translation: Translation, network: Network, lists: Sequence[Lists], search: bool
    ) -> list[Schedule]:
        """As `Trial.schedules`, or empty."""
        try:
            modes = feasible_modes(translation.instance, network, Control())
        except NoSchedule:
            return []
        found = list(filter(None, (replayed(network, each, modes) for each in lists)))
        if head := translation.options.head_start:  # These suit the people who were chosen.
            own = replayed(network, Lists(np.array(head.starts), np.array(head.modes)), modes)
            found += [own] if own else []
        if not found:
            return []
        if translation.instance.projects:  # The colony knows nothing of their weights.
            best = min(found, key=lambda each: standing(translation.instance, network, each))
            return [best, *found[1 : len(lists)]]
        shortest = min(found, key=lambda each: rank(network, each))
        seconds = self.effort.search_seconds * search
        return [improved(network, shortest, translation.options, seconds), *found[1 : len(lists)]]

    def in_order(self, translation: Translation, network: Network, schedule: Schedule) -> KeptOrder:
        options = replace(translation.options, runs=self.effort.runs, workers=1)
        watched = self.aim.watched(translation)
        return KeptOrder(translation.instance, network, schedule, options, watched)

    def simulated(
        self, translation: Translation, network: Network, schedule: Schedule
    ) -> Simulated:
        ticks = self.in_order(translation, network, schedule).p80s().tolist()
        finish, *goals = (self.at(translation, tick).periods for tick in ticks)
        return Simulated(self._score(goals or [finish]), finish, tuple(goals or [finish]))

    def _score(self, p80s: Sequence[float]) -> float:
        return self.aim.score([p80 + bias for p80, bias in zip(p80s, self._biases, strict=True)])

    def levelled(self, trial: Trial) -> Moment | None:
        """The baseline's finish in a run of the trial's plan. None if there is none, or stopped."""
        found = self._baseline(trial.changes, trial.translation)
        return found and self._baselines[trial.changes][1]

    def _baseline(self, changes: Changes, translation: Translation) -> Schedule | None:
        if changes not in self._baselines:
            stages = Stages(translation.instance, replace(translation.options, workers=1))
            try:
                schedule = stages.baseline(Control(cancelled=self.control.should_stop)).schedule
            except NoSchedule:
                return None
            if changes and self.control.should_stop():
                return None
            self._baselines[changes] = schedule, self.at(translation, schedule.makespan)
        return self._baselines[changes][0]

    def run(self, changes: Changes, workers: int) -> Result | None:
        """None if the plan has no schedule, or the run was stopped."""
        if self.control.should_stop():
            return None
        try:
            control = Control(cancelled=self.control.should_stop)
            result = whole_run(with_changes(self.plan, changes), control, workers)
        except InputError:
            return None
        return None if self.control.should_stop() else result

    def dates_of(self, result: Result) -> Outcome:
        """Without gains."""

        def here(moment: Moment) -> Moment:
            return self.axis.moment_at(instant_of(moment.date)) if moment.date else moment

        baseline, goals = baseline_of(result), []
        for goal in self.aim.goals:
            forecast, finish = milestone_of(result, goal.id), finish_of(baseline, goal.id)
            goals.append(
                GoalDates(here(finish), here(forecast.p80), chance_of(forecast, goal.date))
            )
        return self._outcome(here(baseline.finish), here(forecast_of(result).p80), goals, "run")

    def outcome_of(self, result: Result) -> Outcome:
        return self._with_gains(self.dates_of(result))

    def estimate(self, trial: Trial, basis: Basis = "screened") -> Outcome:
        """The run's P80s, less what the trial gains on the plan as it stands."""
        goals, rows = [], (self.aim.goals, self.now.goals, trial.planned, trial.simulated.goals)
        for (goal, now, finish, p80), bias in zip(
            zip(*rows, strict=True), self._biases, strict=True
        ):
            p80 = max(self.today, p80 + bias)
            as_hard = self.after(goal.date.periods + now.p80.periods - p80)
            chance = chance_of(milestone_of(self.result, goal.id), as_hard)
            is_same = math.isclose(p80, now.p80.periods)
            goals.append(GoalDates(finish, self.after(p80), now.chance if is_same else chance))
        p80 = self.estimated_p80(trial.p80)
        return self._with_gains(self._outcome(trial.finish, self.after(p80), goals, basis))

    def estimated_p80(self, trial_p80: float) -> float:
        """Of the finish."""
        return max(self.today, self.now.p80.periods - self.reference.p80 + trial_p80)

    def _outcome(
        self, finish: Moment, p80: Moment, goals: Sequence[GoalDates], basis: Basis
    ) -> Outcome:
        lateness = Aim(self.aim.goals).score([each.p80.periods for each in goals])
        return Outcome(
            finish,
            p80,
            basis=basis,
            goals=tuple(goals),
            lateness=lateness if self.aim.is_portfolio else None,
        )

    def _run_score(self, goals: Sequence[GoalDates]) -> float:
        return self.aim.score([each.p80.periods for each in goals])

    def _with_gains(self, outcome: Outcome) -> Outcome:
        now = self.now
        return replace(
            outcome,
            gain=max(0.0, now.finish.periods - outcome.finish.periods),
            p80_gain=max(0.0, now.p80.periods - outcome.p80.periods),
            goal_gain=max(0.0, self._run_score(now.goals) - self._run_score(outcome.goals)),
        )

    def at(self, translation: Translation, tick: float) -> Moment:
        return self.axis.moment_at(translation.axis.finish_instant(tick))

    def after(self, periods: float) -> Moment:
        return after(self.axis, periods)

    def each(
        self, stage: str, work: Callable[[_Item], _Found], items: Iterable[_Item]
    ) -> list[_Found]:
        """Do the work on threads, and give its results in order."""
        control = self.control.begin(stage)
        with ThreadPoolExecutor(self.workers) as pool:
            jobs = [pool.submit(work, item) for item in items]
            try:
                while left := wait(jobs, _POLL_SECONDS).not_done:
                    control.report(1 - len(left) / len(jobs))
            finally:
                pool.shutdown(cancel_futures=True)
            return [job.result() for job in jobs]


def _lists_of(schedule: PlanSchedule) -> Lists:
    order, modes = np.array([(task.order, task.mode - 1) for task in schedule.tasks]).T
    return Lists(order, modes)
