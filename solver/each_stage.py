"""What each stage does. stages.py puts them in order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .baseline.feasibility import feasible_modes
from .baseline.head_start import from_head_start
from .baseline.maximal_lags import baseline as maximal_lags
from .baseline.paper.searches import least_makespan, most_slack
from .baseline.tie_breaks import Ranking, by_priority
from .baseline.tuned import baseline as tuned
from .buffers.buffered_schedule import buffered_schedule
from .buffers.entropy import entropy_buffers, keeping
from .exact.bounds import claimable, lower_bound
from .exact.improve import rank
from .exact.sat import is_installed
from .explanations.holds import holds
from .explanations.idle_time import with_idle_time_named
from .explanations.levelled_float import levelled_float
from .model.coarsening import coarsened
from .model.errors import DeadlineTooEarly
from .model.instance import Instance
from .model.options import Options, Percentile
from .model.percentiles import percentile
from .model.solution import (
    NAMES,
    Analysis,
    Baseline,
    Buffers,
    Floats,
    Ints,
    Note,
    ProjectOutcome,
    Schedule,
    Solution,
)
from .repair import repaired
from .robust.search import find_robust, held_open_ends
from .runtime.control import Control
from .scheduling.critical_path import robustness, robustness_by
from .scheduling.decoding import decoded, without_capacities
from .scheduling.network import Network, pack
from .simulation.forecast import Forecaster, with_paces
from .verifier import Verifier

_PLAINLY_AS_GOOD, _QUICK_CYCLES = 0.97, 6
"""New dates are tried, with that effort, if kept ones need more of the baseline's time to P80."""

CANCELLED = Note(
    "cancelled", "The search was cancelled. These are the best schedules found so far."
)
PROJECTS_ALIKE = Note(
    "projects-weighed-alike",
    "Maximal lags or a resource's last day leave few schedules, so the projects' priorities and "
    "weights were set aside to find one. It has the least lateness in all.",
)
LESS_PROVEN = Note(
    "less-proven",
    "OR-Tools is not installed, so less is proven: these schedules keep every limit, but better "
    "ones may exist. Where it is available, `pip install ortools` adds it.",
)


class Stages:
    """Each stage of one instance, and the notes that they leave for the user."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options, self.network = instance, options, pack(instance)
        self.notes: list[Note] = []
        self.projects: list[ProjectOutcome] = []
        self._verifier = Verifier(instance)
        self._forecaster: Forecaster | None = None

    def unlevelled(self) -> Analysis:
        """The critical-path schedule in first modes, which ignores resources."""
        instance, network = self.instance, without_capacities(self.network)
        first_modes = np.zeros_like(network.topological)
        while (schedule := decoded(network, network.topological, first_modes)) is None:
            network = network._replace(maximal=network.maximal[:0])
            instance = replace(instance, links=tuple(k for k in instance.links if not k.maximal))
            message = (
                "The first modes cannot keep the maximal lags, so the unlevelled dates ignore them."
            )
            self.notes.append(Note("unlevelled-maximal-lags", message))
        unlimited = tuple(replace(each, capacity=None) for each in instance.renewables)
        budgets = tuple(replace(each, limit=2**63) for each in instance.budgets)
        Verifier(replace(instance, renewables=unlimited, budgets=budgets)).require(
            "unlevelled", schedule
        )
        return self._analysis(network, schedule, np.zeros_like(first_modes))

    def baseline(self, control: Control) -> Baseline:
        """Stage I."""
        if (head := self.options.head_start) is None:
            return self._searched(control)
        search, network = partial(self._searched, control), self.network
        ranking: Ranking = rank
        if self.instance.projects:
            from .baseline.portfolio.cost import standing

            ranking = partial(standing, self.instance)
        found = from_head_start(network, head, search, partial(ranking, network))
        return replace(found, schedule=by_priority(network, found.schedule, control, ranking))

    def _searched(self, control: Control) -> Baseline:
        if self.options.idle_step is None:
            return self._levelled(self.instance, self.network, control)
        instance, factor = coarsened(self.instance)
        found = self._levelled(instance, pack(instance), control)
        order, modes, starts, finishes = found.schedule
        schedule = Schedule(order, modes, starts * factor, finishes * factor)
        return Baseline(schedule, found.lower_bound * factor)

    def _levelled(self, instance: Instance, network: Network, control: Control) -> Baseline:
        options = self.options
        modes = feasible_modes(instance, network, control)
        if instance.projects:
            from .baseline.portfolio.baseline import find_baseline

            if schedule := find_baseline(instance, network, options, control, modes):
                return Baseline(schedule, 0)
            self.notes.append(PROJECTS_ALIKE)
        elif options.search == "paper":
            if schedule := least_makespan(network, options, control, modes):
                return Baseline(
                    schedule, claimable(network, schedule, lower_bound(instance, network))
                )
            message = "The paper's search found no feasible schedule, so the tuned one was used."
            self.notes.append(Note("paper-search-failed", message))
        search = maximal_lags.find_baseline if len(network.maximal) else tuned.find_baseline
        found = search(instance, network, options, control, modes)
        return replace(found, schedule=by_priority(network, found.schedule, control))

    def settle_paces(self, baseline: Schedule) -> Forecaster:
        """From now on all runs, of whatever schedule, go at the paces that suit this baseline."""
        if self._forecaster is None:
            self.options = with_paces(self.instance, self.network, baseline, self.options)
            self._forecaster = Forecaster(self.instance, self.network, baseline, self.options)
        return self._forecaster

    def buffered(self, baseline: Schedule) -> tuple[Buffers, Schedule]:
        """Stage II: the baseline's two lists, decoded again with the entropy buffers."""
        buffers = entropy_buffers(self.instance, self.network, baseline.modes, self.options)
        schedule, kept = buffered_schedule(self.network, baseline, buffers.ticks)
        if dropped := np.flatnonzero(~kept & (buffers.ticks > 0)).tolist():
            message = (
                "Maximal lags or a resource's last day leave no room for some buffers. They were "
                "dropped, so the deadline does not cover these tasks' overruns."
            )
            self.notes.append(Note("buffer-dropped", message, tuple(dropped)))
        return keeping(buffers, kept), schedule

    def deadline(self, baseline: Baseline, entropy_deadline: int, control: Control) -> int:
        """The deadline that the options choose."""
        chosen, earliest = self.options.deadline, baseline.schedule.makespan
        if chosen is None:
            return entropy_deadline
        if isinstance(chosen, Percentile):
            forecaster, control = (
                self.settle_paces(baseline.schedule),
                control.begin("Finding the deadline"),
            )
            runs = forecaster.outcomes(baseline.schedule, control).finish
            chosen = math.ceil(percentile(runs, chosen.percent) - 1e-6)
            if chosen < earliest:  # the last tasks often end early
                message = (
                    "The percentile that you asked for lies before the baseline's planned finish, "
                    "so that finish, the earliest found, is the deadline."
                )
                self.notes.append(Note("deadline-raised", message))
                return earliest
        if chosen < earliest and self.options.earlier is None:
            raise DeadlineTooEarly(earliest, proven=baseline.lower_bound == earliest)
        return chosen

    def settle_projects(self, baseline: Schedule, control: Control) -> None:
        """In a portfolio, what sharing costs each project."""
        if self.instance.projects:
            from .projects import outcomes_of

            self.projects = outcomes_of(
                self.instance, self.network, baseline, self.options, control
            )

    def project_deadlines(self, baseline: Schedule, buffered: Schedule, control: Control) -> int:
        """Give each project its deadlines, for stage III to keep. Returns the last."""
        from .projects import deadlines_of, due_at_deadlines

        def runs_of(activity: int) -> Floats:
            forecaster = self.settle_paces(baseline)
            runs = forecaster.outcomes(baseline, control.begin("Finding the deadlines"))
            return runs.watched[:, forecaster.column_of(activity)]

        found = list(deadlines_of(self.instance, baseline, buffered, self.options, runs_of))
        self.projects = [
            each._replace(entropy_deadline=by_entropy, deadline=deadline)
            for each, (by_entropy, deadline) in zip(self.projects, found, strict=True)
        ]
        goals = (
            goal._replace(
                deadline=deadline if deadline >= baseline.finishes[goal.finish] else by_entropy
            )
            for goal, (by_entropy, deadline) in zip(self.instance.projects, found, strict=True)
        )
        self.instance = replace(self.instance, projects=tuple(goals))
        self.network = due_at_deadlines(self.instance, self.network)
        return max(deadline for _, deadline in found)

    def newcomers_deadlines(self, kept: Schedule, buffers: Buffers) -> int:
        """A new project's buffers lie round the dates that the others keep. Returns the last."""
        from .projects import with_newcomers_deadlines

        self.projects = with_newcomers_deadlines(
            self.instance, self.network, kept, buffers, self.projects
        )
        return max(each.deadline or 0 for each in self.projects)

    def robust(self, baseline: Schedule, deadline: int, control: Control) -> Schedule:
        """Stage III."""
        control = control.begin("Making the dates hold")
        if (self.options.search, self.options.objective) == ("paper", "slack"):
            return most_slack(self.network, baseline, deadline, self.options, control)
        given, forecaster = (self.instance, self.network, baseline), self.settle_paces(baseline)
        found = find_robust(*given, deadline, self.options, control, forecaster)
        if held := held_open_ends(*given, found, self.options):
            message = (
                f"The robust schedule would have put these tasks off further: {NAMES}. Links are "
                "missing after them, so each was kept alongside the task that it starts with, or "
                "ahead of the milestone that it precedes in the baseline. Give each its successor."
            )
            self.notes.append(Note("open-ends-held", message, tuple(held)))
        return found

    def kept(self, baseline: Schedule, control: Control | None = None) -> Schedule | None:
        """Stage III in an update: the earlier schedule, repaired. None to plan anew."""
        earlier = self.options.earlier
        if earlier is None or not earlier.keep:
            return None
        if any(goal.is_new for goal in self.instance.projects):
            from .projects import kept_with_newcomers

            given = self.instance, self.network, baseline, self.options
            schedule = kept_with_newcomers(*given, (control or Control()).begin("Fitting in"))
        else:
            schedule = repaired(self.network, earlier, baseline)
        if schedule is None:
            message = (
                "Maximal lags or a resource's last day leave no way to keep the earlier dates, so "
                "the remaining work was planned afresh."
            )
            self.notes.append(Note("dates-not-kept", message))
        return schedule

    def afresh(
        self, solution: Solution, deadline: int, control: Control
    ) -> tuple[Schedule, Floats] | None:
        """A quick stage III and its simulated finishes, unless the kept dates look as good."""
        baseline, kept, options = solution.baseline, solution.robust, self.options
        if not (baseline and baseline.forecast and kept and kept.forecast):
            return None
        left, kept_left = (
            each.percentile(80) - options.paces[0].now
            for each in (baseline.forecast, kept.forecast)
        )
        if kept_left <= _PLAINLY_AS_GOOD * left or control.should_stop():
            return None
        control = control.begin("Trying new dates")
        quick = replace(options, cycles=min(options.cycles or _QUICK_CYCLES, _QUICK_CYCLES))
        schedule = find_robust(
            self.instance, self.network, baseline.schedule, deadline, quick, control
        )
        return schedule, self.settle_paces(baseline.schedule).finishes(schedule, control)

    def all_notes(self, baseline: Baseline, control: Control) -> tuple[Note, ...]:
        """The stages' own, and those on the run as a whole."""
        slack_sought = (self.options.stop_after, self.options.objective) == ("robust", "slack")
        unproven = slack_sought or baseline.lower_bound < baseline.schedule.makespan
        first = [CANCELLED] if control.cancelled() else []
        last = (
            [LESS_PROVEN] if unproven and not self.instance.projects and not is_installed() else []
        )
        return (*first, *self.notes, *last)

    def forecast(self, name: str, schedule: Schedule, control: Control) -> Analysis:
        """Verify a schedule, explain it, and simulate its execution."""
        return self.simulated(name, self.analysed(name, schedule), control)

    def simulated(
        self, name: str, analysis: Analysis, control: Control, is_last: bool = False
    ) -> Analysis:
        """Add the forecast to a schedule's analysis, and with it what each idle time is for.

        The last schedule, which is the one to work to, is also tried with each mitigation.
        """
        control = control.begin(f"Simulating the {name} schedule")
        schedule = analysis.schedule
        outlook = self.settle_paces(schedule).forecast(schedule, control, is_last)
        named = with_idle_time_named(self.network, schedule, analysis.holds, outlook.finish_p80)
        return replace(analysis, forecast=outlook, holds=named)

    def analysed(self, name: str, schedule: Schedule, buffers: Ints | None = None) -> Analysis:
        """Verify a levelled schedule, and explain it."""
        buffers = np.zeros_like(schedule.modes) if buffers is None else buffers
        self._verifier.require(name, schedule, buffers.tolist())
        return self._analysis(self.network, schedule, buffers)

    def _analysis(self, network: Network, schedule: Schedule, buffers: Ints) -> Analysis:
        shares: Sequence[float] = ()
        if self.instance.projects:
            groups = np.array([activity.project for activity in self.instance.activities])
            shares = robustness_by(
                groups, network, schedule.modes, self.options.frac, buffers
            ).tolist()
        return Analysis(
            schedule,
            robustness(network, schedule.modes, self.options.frac, buffers),
            levelled_float(network, schedule, buffers),
            holds(network, schedule, buffers),
            project_robustness=tuple(shares),
        )
