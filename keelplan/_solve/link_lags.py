"""The network's arcs with their lags worked out, in minutes on a calendar."""

from collections.abc import Sequence
from typing import NamedTuple

from keelplan.solver.model.instance import LinkKind

from .._plan.date_frame import FramedPlan
from .._plan.governing_calendars import GoverningCalendars
from .._plan.link_graph import Arc
from .._plan.plan import Task, TaskLink
from .._plan.working_time import WorkingTime, instant_of
from .task_times import Timing

_ModeLags = tuple[tuple[int, ...], ...]


class LaggedArc(NamedTuple):
    source: int
    target: int
    kind: LinkKind
    link: TaskLink | None = None
    """None between a summary and what lies under it."""
    lag: int = 0
    """In first modes."""
    time: WorkingTime | None = None
    """None where there is no lag."""
    mode_lags: _ModeLags | None = None

    def after(self, end: int) -> int:
        """The instant at which the lag has passed."""
        return self.time.add(end, self.lag) if self.time else end


def lagged_arcs(framed: FramedPlan, timings: Sequence[Timing]) -> list[LaggedArc]:
    return [
        _lagged(arc, arc.link, framed, timings)
        if arc.link and (arc.link.lag.amount or arc.link.mode_lags or arc.link.maximal)
        else LaggedArc(*arc)
        for arc in framed.network.arcs
    ]


def _lagged(arc: Arc, link: TaskLink, framed: FramedPlan, timings: Sequence[Timing]) -> LaggedArc:
    calendars, tasks, nodes = framed.frame.calendars, framed.plan.tasks, framed.network.nodes
    predecessor, successor = tasks[nodes[arc.source].position], tasks[nodes[arc.target].position]
    elapsed = link.lag.elapsed or (link.lag.percent and predecessor.elapsed)
    time = calendars.round_the_clock if elapsed else calendars.of_lag(predecessor, successor)
    rows, columns = len(timings[arc.source].minutes), len(timings[arc.target].minutes)
    lags: Sequence[Sequence[float]]
    if link.mode_lags:
        lags = [row[:columns] for row in link.mode_lags[:rows]]
    elif link.lag.percent:
        lengths = lengths_of(predecessor, calendars)[:rows] or [0]
        lags = [[length * link.lag.amount / 100] * columns for length in lengths]
    else:
        return LaggedArc(*arc, round(link.lag.amount), time)
    mode_lags = tuple(tuple(map(round, row)) for row in lags)
    varies = any(lag != mode_lags[0][0] for row in mode_lags for lag in row)
    return LaggedArc(*arc, mode_lags[0][0], time, mode_lags if varies else None)


def lengths_of(task: Task, calendars: GoverningCalendars) -> list[float]:
    """What a percent lag is a percent of, in each mode. A summary has its stored length, if any."""
    if task.modes or not (task.stored_start and task.stored_finish):
        return [mode.minutes for mode in task.modes]
    ends = instant_of(task.stored_start), instant_of(task.stored_finish)
    return [calendars.own(task).between(*ends)]
