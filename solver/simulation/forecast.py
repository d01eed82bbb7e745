"""The forecast for a schedule. Every schedule of an instance meets the same draws."""

from dataclasses import replace

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.percentiles import percentile
from ..model.solution import Flags, Floats, Forecast, Ints, MitigatedRuns, ProjectRuns, Schedule
from ..runtime.control import Control
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network
from .draws import UNPLANNED, Stream, uncertainty_of
from .drivers import rank_drivers
from .mitigation import MitigationTrials
from .pace import paces_of
from .simulator import Outcomes, Simulator
from .tally import TRACED_RUNS, Tally, finish_p80

PILOT_RUNS = 64
"""Each activity's finishes in the later half of these runs are the edges of its histogram. So the
bins are narrow where finishes are dense, and memory does not grow with the runs."""
_OWN_WORK, _LEAST_OWN_RUNS = 1_000_000, 250
"""The curve by the plan's own ranges is for comparison, so a large plan gives it fewer runs."""


def with_paces(
    instance: Instance, network: Network, baseline: Schedule, options: Options
) -> Options:
    """The options with each project's pace, if that is not settled yet."""

    def usual_finishes() -> Floats:
        unlisted = replace(instance, risks=(), weather=None)
        uncertainty = uncertainty_of(unlisted, options, Stream.FORECAST)
        simulator = Simulator(network, uncertainty, baseline.makespan, options.workers)
        return np.asarray(np.median(simulator.finishes(baseline, np.arange(PILOT_RUNS)), axis=0))

    if options.paces:
        return options
    return replace(options, paces=tuple(paces_of(instance, baseline, options, usual_finishes)))


def required_ticks(network: Network) -> Ints:
    """When each unfinished activity must have ended, or NEVER. A milestone ends as it starts."""
    activities = network.activities
    by_start = np.where(
        _is_milestone(network) & ~activities["protected"], activities["start_due"], NEVER
    )
    return np.asarray(np.minimum(activities["due"], by_start))


def watched_in(network: Network) -> Ints:
    """The activities with a required date, and then the other unfinished milestones."""
    required = required_ticks(network) < NEVER
    return np.append(np.flatnonzero(required), np.flatnonzero(_is_milestone(network) & ~required))


def _is_milestone(network: Network) -> Flags:
    activities = network.activities
    no_work = network.modes["duration"][activities["first_mode"]] == 0
    return np.asarray(no_work & ~(activities["pinned"] | activities["auxiliary"]))


def _criticality(tally: Tally, column: int, runs: int) -> Floats:
    """A plan with very many required dates has no room to trace them all."""
    if column >= len(tally.chains):
        return np.asarray(tally.chains["critical"][0] / runs)
    return np.asarray(tally.chains["critical"][column] / min(runs, TRACED_RUNS))


class Forecaster:
    """Forecasts the schedules of one instance. A time limit is ignored; cancelling cuts runs."""

    def __init__(
        self, instance: Instance, network: Network, baseline: Schedule, options: Options
    ) -> None:
        self._instance = instance
        self._options = options = with_paces(instance, network, baseline, options)
        uncertainty = uncertainty_of(instance, options, Stream.FORECAST)
        self.watched, self._runs = watched_in(network), np.arange(options.runs)
        self._simulator = Simulator(
            network, uncertainty, baseline.makespan, options.workers, self.watched
        )
        self._ends = [self.column_of(goal.finish) for goal in instance.projects]
        self._made: dict[bytes, tuple[Outcomes, Tally, Floats]] = {}

    def column_of(self, activity: int) -> int:
        """Where a watched activity is among the outcomes."""
        return 1 + int(np.flatnonzero(self.watched == activity)[0])

    def finishes(self, schedule: Schedule, control: Control) -> Floats:
        """The forecast's `finishes`, without the rest."""
        return np.sort(self._simulator.outcomes(schedule, self._runs, control=control).finish)

    def outcomes(self, schedule: Schedule, control: Control) -> Outcomes:
        """The forecast's runs. They are kept, so that the forecast does not make them again."""
        return self._tallied(schedule, control)[0]

    def forecast(self, schedule: Schedule, control: Control, is_last: bool = False) -> Forecast:
        """The last schedule is the one to work to. Its risks and mitigations get more runs."""
        outcomes, tally, pilot = self._tallied(schedule, control)
        runs, p80s = len(outcomes.finish), percentile(outcomes.watched, 80)
        p80 = percentile(outcomes.finish, 80)
        always_last = (pilot == pilot.max(axis=1, keepdims=True)).all(axis=0)
        task_p80s = np.where(always_last, p80, np.minimum(p80, finish_p80(tally, runs)))
        task_p80s[self.watched] = p80s[1:]
        own = self._own(schedule, control) or outcomes
        return Forecast(
            finishes=np.sort(outcomes.finish),
            own_finishes=np.sort(own.finish),
            start_delay=max(0.0, float(outcomes.cost.mean())),
            broken_lags=float(outcomes.broke_lag.mean()),
            finish_p80=task_p80s,
            on_time=tally.on_time / runs,
            criticality=tally.chains["critical"][0] / runs,
            watched=self.watched,
            watched_finishes=outcomes.watched[:, 1:],
            own_p80s=percentile(own.watched[:, 1:], 80),
            drivers=rank_drivers(
                self._simulator, schedule, outcomes.watched, tally, control, is_last
            ),
            mitigated=self._mitigated(schedule, control) if is_last else None,
            projects=tuple(
                ProjectRuns(np.sort(own.watched[:, end]), _criticality(tally, end, runs))
                for end in self._ends
            ),
        )

    def _mitigated(self, schedule: Schedule, control: Control) -> MitigatedRuns | None:
        """The forecast's runs on both sides of mitigation, if any risk has one."""
        if not any(risk.mitigation for risk in self._instance.risks):
            return None
        outcomes, tally, _ = self._tallied(schedule, control)
        trials = MitigationTrials(self._instance, self._options, self._simulator)
        return trials.compare(schedule, outcomes, tally, control)

    def _tallied(self, schedule: Schedule, control: Control) -> tuple[Outcomes, Tally, Floats]:
        key = schedule.starts.tobytes() + schedule.modes.tobytes()
        if key not in self._made:
            pilot = self._simulator.finishes(schedule, self._runs[:PILOT_RUNS])
            edges = np.ascontiguousarray(np.sort(pilot, axis=0)[len(pilot) // 2 :].T)
            self._made[key] = *self._simulator.tallied(schedule, self._runs, edges, control), pilot
        return self._made[key]

    def _own(self, schedule: Schedule, control: Control) -> Outcomes | None:
        """The runs without what plans leave out, unless they are the same."""
        if not self._options.unplanned:
            return None
        runs = self._runs[: max(_LEAST_OWN_RUNS, _OWN_WORK // max(1, len(schedule.order)))]
        return self._simulator.outcomes(schedule, runs, spared=UNPLANNED, control=control)
