"""What a robust schedule must keep, and the steps in which its starts move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.instance import ProjectGoal
from ..model.options import Options
from ..model.solution import Ints, Schedule
from ..runtime.jit import inline, kernel
from ..scheduling.critical_path import robustness
from ..scheduling.network import Network, Records, chosen
from ..simulation.pace import remaining_work_begins
from .open_ends import TETHER

_IN_REACH = 0.5
"""No run meets a required finish that leaves less than this share of the remaining time, so idle
time costs such a date nothing."""
_PARTS_OF_A_PERIOD = (1, 2, 4, 8, 16, 32)


class Terms(NamedTuple):
    deadline: int
    latest_starts: Ints
    latest_finishes: Ints
    """The deadline and the due dates, except where the baseline misses those already."""
    least_robustness: float
    frac: float
    movable: Ints
    """The activities that are not pinned, protected or auxiliary."""
    choosers: Ints
    """Those with several modes."""
    steps: Ints
    """The amount of idle time that goes in at once, in ticks of the activity's `step_calendars`."""
    step_calendars: Ints
    tethers: Records = np.zeros(0, TETHER)


def terms_of(
    network: Network,
    baseline: Schedule,
    deadline: int,
    options: Options,
    goals: Sequence[ProjectGoal] = (),
) -> Terms:
    activities, durations = network.activities, chosen(network, baseline.modes)["duration"]
    movable = ~(activities["pinned"] | activities["protected"] | activities["auxiliary"])
    usual = usual_activity(network, baseline)
    # A milestone may have no calendar, yet it should not be moved to a night or a weekend.
    like = np.where((durations == 0) & (activities["calendar"] < 0), usual, np.arange(len(movable)))
    periods, working = activities["period"][like], movable & (durations > 0)
    lengths = durations[working] / periods[working]
    typical = float(np.median(lengths)) if len(lengths) else np.inf
    steps = {
        period: _step(period, typical, options.idle_step) for period in np.unique(periods).tolist()
    }
    now = remaining_work_begins(baseline, options.status.now)
    if options.due is not None and options.due - now >= _IN_REACH * (baseline.makespan - now):
        deadline = min(deadline, max(options.due, baseline.makespan))
    limits = np.minimum(activities["due"], deadline)
    for end, own in ((goal.finish, goal.deadline) for goal in goals):
        limits[end] = limits[end] if activities["due"][end] >= baseline.finishes[end] else deadline
        limits[end] = min(own, limits[end]) if isinstance(own, int) else limits[end]
    return Terms(
        deadline=int(deadline),
        latest_starts=np.maximum(activities["start_due"], baseline.starts),
        latest_finishes=np.maximum(limits, baseline.finishes),
        least_robustness=robustness(network, baseline.modes, options.frac),
        frac=float(options.frac),
        movable=np.flatnonzero(movable),
        choosers=np.flatnonzero(activities["mode_count"] > 1),
        steps=np.array([steps[period] for period in periods.tolist()], np.int64) * movable,
        step_calendars=activities["calendar"][like],
    )


def usual_activity(network: Network, schedule: Schedule) -> int:
    """An activity on the calendar that most of the work follows."""
    calendars = network.activities["calendar"]
    votes = np.bincount(calendars + 1, schedule.finishes > schedule.starts)
    return int(np.argmax(calendars == votes.argmax() - 1)) if votes.any() else 0


def _step(period: int, typical: float, asked: float | None) -> int:
    """Unless asked for, a period or its largest round part that is at most half a typical task."""
    if asked:
        return max(1, round(asked * period))
    parts = [part for part in _PARTS_OF_A_PERIOD if period % part == 0]
    fine_enough = [part for part in parts if typical * part >= 2]
    return period // (fine_enough[0] if fine_enough else parts[-1])


@kernel
def overrun(terms: Terms, schedule: Schedule) -> int:
    """The most ticks by which an activity passes its latest start or finish, or its tether."""
    worst = 0
    for index in range(len(schedule.starts)):
        worst = max(worst, schedule.starts[index] - terms.latest_starts[index])
        worst = max(worst, schedule.finishes[index] - terms.latest_finishes[index])
    for at in range(len(terms.tethers)):
        tether = terms.tethers[at]
        end = (
            schedule.starts[tether.loose] + 1
            if tether.by_start
            else schedule.finishes[tether.loose]
        )
        worst = max(worst, end - schedule.finishes[tether.anchor])
    return worst


@inline
def copy_schedule(source: Schedule, target: Schedule) -> None:
    for index in range(len(source.order)):
        target.order[index], target.modes[index] = source.order[index], source.modes[index]
        target.starts[index], target.finishes[index] = source.starts[index], source.finishes[index]
