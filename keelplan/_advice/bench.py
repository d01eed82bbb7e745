"""The three ways to try changes to a plan: a quick trial, a run's baseline search, a whole run."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from keelplan.solver.baseline.feasibility import feasible_modes
from keelplan.solver.exact.improve import rank
from keelplan.solver.model.errors import NoSchedule
from keelplan.solver.model.solution import Schedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.network import Network, pack
from keelplan.solver.stages import Stages
from keelplan.solver.warmup import batches_for, compile_kernels
from keelplan.solver.what_if.kept_order import p80_in_order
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
from .advice import Basis, Outcome
from .effort import effort_for
from .whole_runs import baseline_of, forecast_of, noise_of, whole_run

Changes = tuple[Change, ...]
_Item = TypeVar("_Item")
_Found = TypeVar("_Found")
_POLL_SECONDS = 0.1
_BATCHES = {"general_search", "stability"}
"""The kernels that trials call, whatever a run of the plan does."""


@dataclass(frozen=True)
class Trial:
    """A changed plan, quickly scheduled and simulated."""

    changes: Changes
    translation: Translation
    network: Network
    schedules: tuple[Schedule, ...]
    """The shortest found, and then the one in the robust schedule's order if that can be had."""
    steadiest: Schedule
    """Of these, the one with the least P80."""
    finish: Moment
    p80: float
    """Good only for comparing trials, which all meet the same draws."""

    @property
    def lists(self) -> list[Lists]:
        tasks = len(self.translation.tasks)
        found = [Lists(each.order.argsort(), each.modes) for each in self.schedules]
        return [Lists(priority[:tasks], modes[:tasks]) for priority, modes in found]


class Bench:
    """Periods are counted from the start of the plan as it stands, whatever the change."""

    def __init__(self, plan: Plan, control: Control) -> None:
        self.plan, self.control, self.translation = plan, control, translate(plan)
        needed = batches_for(self.translation.instance, self.translation.options)
        compile_kernels(control.progress, needed | _BATCHES)
        self.result = result = whole_run(plan, control)
        self.axis, self.workers = self.translation.axis, self.translation.options.workers
        self.phrasing, self.prices = result.phrasing, Prices(self.plan)
        self.effort = effort_for(len(self.translation.instance.activities), plan.settings.runs)
        self.now = Outcome(baseline_of(result).finish, forecast_of(result).p80)
        status = self.translation.frame.status
        self.today = max(0.0, self.axis.moment_at(status).periods) if status else 0.0
        self.noise = noise_of(result, self.today)
        self._baselines: dict[Changes, tuple[Schedule, Moment]] = {}
        lists = [_lists_of(each) for each in (result.baseline, result.robust) if each]
        reference = self.trial((), self.translation, lists) or self.quick(())
        if reference is None:  # The search that found the baseline has been stopped this time.
            raise refuse("cancelled", "The advice was cancelled before anything was tried.")
        self.reference: Trial = reference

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
        p80s = [self.p80(translation, network, each) for each in found]
        steadiest, finish = found[p80s.index(min(p80s))], self.at(translation, found[0].makespan)
        return Trial(changes, translation, network, tuple(found), steadiest, finish, min(p80s))

    def scheduled(
        self, translation: Translation, network: Network, lists: Sequence[Lists], search: bool
    ) -> list[Schedule]:
        """As `Trial.schedules`, or empty."""
        try:
            modes = feasible_modes(translation.instance, network, Control())
        except NoSchedule:
            return []
        found = list(filter(None, (replayed(network, each, modes) for each in lists)))
        if not found:
            return []
        shortest = min(found, key=lambda each: rank(network, each))
        seconds = self.effort.search_seconds * search
        return [improved(network, shortest, translation.options, seconds), *found[1:]]

    def p80(self, translation: Translation, network: Network, schedule: Schedule) -> float:
        options = replace(translation.options, runs=self.effort.runs, workers=1)
        tick = p80_in_order(translation.instance, network, schedule, options)
        return self.at(translation, tick).periods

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

    def outcome_of(self, result: Result) -> Outcome:
        finish, p80 = (
            self.axis.moment_at(instant_of(moment.date)) if moment.date else moment
            for moment in (baseline_of(result).finish, forecast_of(result).p80)
        )
        return self._outcome(finish, p80, "run")

    def estimate(self, finish: Moment, trial_p80: float, basis: Basis) -> Outcome:
        """The run's P80, less what the trial gains on the plan as it stands."""
        periods = max(self.today, self.now.p80.periods - self.reference.p80 + trial_p80)
        return self._outcome(finish, self.after(periods), basis)

    def _outcome(self, finish: Moment, p80: Moment, basis: Basis) -> Outcome:
        gains = self.now.finish.periods - finish.periods, self.now.p80.periods - p80.periods
        return Outcome(finish, p80, *gains, basis)

    def at(self, translation: Translation, tick: float) -> Moment:
        return self.axis.moment_at(translation.axis.finish_instant(tick))

    def after(self, periods: float) -> Moment:
        """The end of this much work on the project's calendar."""
        minutes = round(periods * self.axis.period_minutes)
        return self.axis.moment_at(self.axis.project.add(self.axis.origin, minutes))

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
