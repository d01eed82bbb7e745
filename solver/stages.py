"""The method from end to end: baseline, deadline, robust schedule, forecast."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from .baseline.feasibility import feasible_modes
from .each_stage import Stages
from .explanations.holds import resource_delays
from .model.instance import Instance
from .model.options import Options
from .model.solution import (
    Solution,
)
from .runtime.control import Control
from .scheduling.network import pack

BASELINE_SHARE = 0.5
"""Of a time limit, when stage III is to follow. What stage I leaves unused goes to stage III."""
_TOGETHER_SHARE = 0.94
"""Of stage I's time, in a portfolio. The rest is for each project's finish alone."""
_FORECAST_SECONDS, _MOST_FOR_FORECAST = 1.5e-6, 0.15
"""About what forecasting takes for each activity and run, and its greatest share of a limit."""


def solve(
    instance: Instance, options: Options, control: Control, time_limit: float | None = None
) -> Solution:
    """Run the stages up to `options.stop_after`. Raises NoSchedule or DeadlineTooEarly."""
    stages = Stages(instance, options)
    solution = Solution(unlevelled=stages.unlevelled())
    if options.stop_after == "unlevelled":
        return replace(solution, notes=tuple(stages.notes))

    control = control.within(time_limit and search_seconds(instance, options, time_limit))
    share = BASELINE_SHARE if options.stop_after == "robust" else 1.0
    levelling = control.share(share).begin("Levelling")
    found = stages.baseline(levelling.share(_TOGETHER_SHARE) if instance.projects else levelling)
    stages.settle_projects(found.schedule, levelling)
    stages.settle_paces(found.schedule)
    robust = kept = None
    # Verifying and explaining is mostly Python, which can run while the kernels search.
    with ThreadPoolExecutor(1) as aside:
        baseline = aside.submit(stages.analysed, "baseline", found.schedule)
        delays = aside.submit(resource_delays, stages.network, found.schedule)
        if options.stop_after != "baseline":
            buffers, padded = stages.buffered(found.schedule)
            buffered = aside.submit(stages.analysed, "buffered", padded, buffers.ticks)
            by_entropy = max(found.schedule.makespan, padded.makespan)
            deadline = stages.deadline(found, by_entropy, control)
            if instance.projects:
                deadline = stages.project_deadlines(found.schedule, padded, control)
            if options.stop_after == "robust":
                # In an update the deadline may be out of reach, and new dates still need a limit.
                limit = deadline if deadline >= found.schedule.makespan else by_entropy
                kept = stages.kept(found.schedule, control)
                steady = kept or stages.robust(found.schedule, limit, control)
                robust = aside.submit(stages.analysed, "robust", steady)
                if kept and instance.projects:
                    deadline = stages.newcomers_deadlines(kept, buffers)
            solution = replace(solution, buffers=buffers, buffered=buffered.result())
            solution = replace(solution, entropy_deadline=by_entropy, deadline=deadline)
        solution = replace(
            solution,
            baseline=stages.simulated("baseline", baseline.result(), control, not robust),
            robust=stages.simulated("robust", robust.result(), control, True) if robust else None,
            lower_bound=found.lower_bound,
            resource_delays=delays.result(),
        )
    afresh = stages.afresh(solution, limit, control) if kept and not instance.projects else None
    solution = replace(solution, projects=tuple(stages.projects))
    return replace(solution, afresh=afresh, notes=stages.all_notes(found, control))


def search_seconds(instance: Instance, options: Options, time_limit: float) -> float:
    """The searches end a little before the limit, since the forecast cannot be cut short."""
    forecasting = _FORECAST_SECONDS * options.runs * len(instance.activities)
    return time_limit - min(forecasting, _MOST_FOR_FORECAST * time_limit)


def check_feasible(instance: Instance) -> None:
    """Raise NoSchedule if no choice of modes keeps the capacities, budgets and lags."""
    steady = all(len(each.capacity or ()) <= 1 for each in instance.renewables)
    if steady and not any(link.maximal for link in instance.links):
        instance = replace(instance, links=())  # they cannot stand in the way, and may be many
    feasible_modes(instance, pack(instance), Control())
