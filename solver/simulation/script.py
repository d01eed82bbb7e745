"""A schedule as instructions for carrying it out: who waits for what.

Nobody can act on a start or a finish that has not happened yet. So a link becomes up to two cues,
one given when its source starts and one when it finishes, and each holds the target's start or
finish. A link with a lead lets its target start by the source's planned duration, and passes the
overrun on to the target's finish. A cue is left out where the schedule itself has moved on before
the cue could come.
"""

from typing import NamedTuple

import numpy as np

from ..model.solution import Floats, Schedule
from ..runtime.jit import inline, inner
from ..scheduling.calendars import NEVER, worked
from ..scheduling.network import Network, Records, Struct, lag_of, record_type
from .draws import Uncertainty
from .timetables import Timetables
from .weather import WorkingDays

_PART = record_type(
    row=np.int64,  # of its mode
    calendar=np.int64,
    first_demand=np.int64,
    end_demand=np.int64,
    project=np.int64,
    track=np.int64,  # of the weather's, or SHELTERED
    now=np.float64,  # when its project's remaining work begins
    release=np.float64,
    finish_release=np.float64,  # 0 for none
    duration=np.float64,  # as planned
    done=np.float64,  # of that, which does not stretch
    planned_work=np.float64,  # on its calendar, from tick 0 to its planned start
    needed_by=np.int64,  # the first planned start that waits for its finish
    start_cues=np.int64,  # how many its start waits for
    finish_cues=np.int64,
    weight=np.float64,  # of a tick of its start delay, in the mean over all tasks in periods
    pinned=np.bool_,
    insists=np.bool_,  # it takes its resources even above capacity: it is pinned or protected
    in_parts=np.bool_,  # as its mode is
    firm=np.bool_,  # it must start or finish on its date, so no pace moves that
    anchored=np.bool_,  # its start was planned to suit a finish or a lead, which no cue tells
)
_CUE = record_type(
    target=np.int64,
    lag=np.float64,
    calendar=np.int64,
    holds_finish=np.bool_,
    to_finish=np.bool_,  # the link's own end; a link to a start may still hold the finish
    expected=np.bool_,  # given at the source's start, for the finish that is then expected
    stretches=np.bool_,
)


class Script(NamedTuple):
    parts: Records
    """One for each activity."""
    not_before: Floats
    """The planned start, which is also the priority. Auxiliary nodes mostly do not wait for it."""
    cues: Records
    cue_ranges: Records
    """A row for each activity, with its cues at its start (column 0) and its finish (column 1)."""
    demands: Records
    """The network's."""
    tables: Timetables
    weather: WorkingDays
    first_pace: int
    """In the drawn amounts."""
    keeps_starts: bool


def new_script(
    network: Network, tables: Timetables, weather: WorkingDays, uncertainty: Uncertainty
) -> Script:
    activities, link_count = network.activities, len(network.links)
    parts = np.zeros(len(activities), _PART)
    parts["calendar"], parts["pinned"] = activities["calendar"], activities["pinned"]
    parts["insists"] = activities["pinned"] | activities["protected"]
    parts["project"] = uncertainty.ranges["project"][activities["first_mode"]]
    parts["track"] = weather.track_of
    parts["now"] = uncertainty.projects["now"][parts["project"]]
    parts["release"] = np.maximum(activities["release"], parts["now"])
    parts["finish_release"] = activities["finish_release"] * ~activities["pinned"]
    parts["firm"] = activities["start_due"] <= activities["release"]
    parts["firm"] |= activities["due"] <= np.maximum(parts["release"], parts["finish_release"])
    links = network.links
    parts["anchored"] = activities["finish_release"] > 0
    parts["anchored"][links["target"][links["to_finish"] | (links["lag"] < 0)]] = True
    parts["anchored"][network.maximal["source"]] = True
    counted = ~(activities["pinned"] | activities["auxiliary"])
    parts["weight"] = counted / activities["period"] / max(1, counted.sum())
    ranges = np.zeros((len(parts), 2), record_type(first=np.int64, end=np.int64))
    ranges["first"] = activities["first_out"][:, None] + [0, link_count]
    cues = np.zeros(2 * link_count, _CUE)
    drawn = len(uncertainty.ranges), uncertainty.keeps_starts
    return Script(
        parts, np.zeros(len(parts)), cues, ranges, network.demands, tables, weather, *drawn
    )


@inner
def write_script(network: Network, schedule: Schedule, script: Script) -> None:
    for place in range(len(script.parts) - 1, -1, -1):
        index = network.topological[place]
        activity, part = network.activities[index], script.parts[index]
        part.row = activity.first_mode + schedule.modes[index]
        mode, start = network.modes[part.row], schedule.starts[index]
        part.first_demand, part.end_demand = mode.first_demand, mode.end_demand
        part.duration, part.done, part.in_parts = mode.duration, mode.done, mode.in_parts
        part.planned_work = worked(network.calendars, part.calendar, start)
        part.needed_by, part.start_cues, part.finish_cues = NEVER, 0, 0
        free = activity.auxiliary and not activity.finish_release
        script.not_before[index] = activity.release if free else start
        for side in range(2):
            script.cue_ranges[index, side].end = script.cue_ranges[index, side].first
        for at in range(activity.first_out, activity.end_out):
            _add_cues(network, schedule, script, network.links[network.outgoing[at]])
    for at in range(len(network.maximal)):
        source = network.maximal[at].source
        script.not_before[source] = schedule.starts[source]


@inline
def _add_cues(network: Network, schedule: Schedule, script: Script, link: Struct) -> None:
    source, target = script.parts[link.source], script.parts[link.target]
    lag, target_start = lag_of(network, schedule.modes, link), schedule.starts[link.target]
    to_finish = link.to_finish and target.duration > 0  # a milestone moves as a whole
    leads = lag < 0 and not to_finish
    if leads:
        script.not_before[link.target] = target_start
    for side in range(int(link.from_finish), -1, -1):
        given = schedule.finishes[link.source] if side else schedule.starts[link.source]
        holds_finish = to_finish or (leads and (side == 1 or given > target_start))
        if holds_finish and given > target.needed_by:
            continue
        cue = script.cues[script.cue_ranges[link.source, side].end]
        script.cue_ranges[link.source, side].end += 1
        cue.target, cue.lag, cue.calendar = link.target, lag, link.calendar
        cue.holds_finish, cue.to_finish = holds_finish, to_finish
        cue.expected, cue.stretches = link.from_finish and side == 0, link.stretches
        target.finish_cues += holds_finish
        target.start_cues += not holds_finish
        if side:
            needed_by = target.needed_by if holds_finish else target_start
            source.needed_by = min(source.needed_by, needed_by)
        if not leads:
            return
