"""The state of one simulated run, and the record that it leaves."""

from typing import NamedTuple

import numpy as np

from ..model.percentiles import TOLERANCE as TOLERANCE
from ..model.solution import Ints
from ..runtime.randomness import Generator
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network, Records, record_type

START, FINISH, WORK_END, EVENTS = 0, 1, 2, 3
"""Event `EVENTS * activity + kind`. A finish comes after the work's end when a link holds it."""
NO_CAUSE = -1

_PROGRESS = record_type(
    start=np.float64,  # until it has started, the earliest that its cues so far allow
    finish=np.float64,
    known=np.float64,  # when its finish can be acted on
    duration=np.float64,  # as drawn
    pace=np.float64,  # its project's
    left=np.float64,  # of its current leg, when it last took its resources
    lost=np.float64,  # to weather, in that leg
    delay=np.float64,  # of its start, in its own working time
    end_work=np.float64,  # on its calendar, from tick 0 to the end of that leg
    least_work=np.float64,
    start_cues=np.int64,  # still to come
    finish_cues=np.int64,  # its own work counts as one
    unmet=np.int64,  # the demand that it last queued for, or -1
    leg_start=np.int64,  # this and the next two are ticks of its work as planned
    leg_end=np.int64,
    kept=np.int64,  # between two legs, it still holds the demands that began before this
    started=np.bool_,
    running=np.bool_,
)
_POOL = record_type(
    free=np.int64,
    least=np.int64,  # the smallest demand on it
    first=np.int64,  # of its part of `queues`
    waiting=np.int64,
    tries=np.int64,  # that are left since it was last freed
    passed=np.int64,  # at the head of its queue, since then
    freed_by=np.int64,
    freed_at=np.float64,
)
_ENTRY = record_type(when=np.float64, activity=np.int64)
_WAITER = record_type(activity=np.int64, units=np.int64)
_CHANGE = record_type(tick=np.float64, resource=np.int64, units=np.int64)
_TOTALS = record_type(
    agenda=np.int64,  # this and the next two are the lengths in use of the arrays so named
    news=np.int64,
    candidates=np.int64,
    now=np.float64,
    movable=np.int64,  # running activities that may be interrupted
    short=np.bool_,  # some resource is used above its capacity
    finish=np.float64,  # the project's
    last=np.int64,  # the event that set it
    delay=np.float64,  # the mean start delay, in periods
    broke_lag=np.bool_,
    weather=np.int64,  # the number of the run whose lost days it meets, or FAIR
)


class Run(NamedTuple):
    """One for each thread."""

    progress: Records
    causes: Ints
    """For each event, the event that set its time."""
    totals: Records
    """A single record."""
    agenda: Records
    """When activities are next due: to start if they are not running, or else to end their work."""
    news: Ints
    """A stack of the starts and finishes whose cues are yet to be given."""
    candidates: Ints
    """A heap, by planned start, of the activities that may be able to start now."""
    refused: Ints
    pools: Records
    queues: Records
    changes: Records
    """Of capacity, in order of time. The last one never comes."""
    random: Generator


def new_run(network: Network) -> Run:
    count, demands = len(network.activities), network.demands
    pools = np.zeros(len(network.resources), _POOL)
    users = np.bincount(demands["resource"], minlength=len(pools))
    pools["first"], pools["least"] = users.cumsum() - users, NEVER
    np.minimum.at(pools["least"], demands["resource"], demands["units"])
    agenda = np.zeros(count + 2, _ENTRY)
    agenda["when"], agenda["when"][0] = np.inf, -np.inf
    return Run(
        progress=np.zeros(count, _PROGRESS),
        causes=np.zeros(EVENTS * count, np.int64),
        totals=np.zeros(1, _TOTALS),
        agenda=agenda,
        news=np.zeros(2 * count, np.int64),
        candidates=np.zeros(count, np.int64),
        refused=np.zeros(count, np.int64),
        pools=pools,
        queues=np.zeros(len(demands), _WAITER),
        changes=_capacity_changes(network),
        random=np.zeros(1, np.uint64),
    )


def _capacity_changes(network: Network) -> Records:
    """A resource that leaves for good stays on with what its largest job needs, or that job, once
    late, would never be done."""
    demands, modes, resources = network.demands, network.modes, network.resources
    movable = np.repeat(~network.activities["pinned"], network.activities["mode_count"])
    counted = np.repeat(movable & modes["fits"], modes["end_demand"] - modes["first_demand"])
    largest = np.zeros(len(resources), np.int64)
    np.maximum.at(largest, demands["resource"][counted], demands["units"][counted])
    rows = [(np.inf, 0, 0)]
    for resource in np.flatnonzero(largest).tolist():
        steps = network.capacity[
            resources["first_step"][resource] : resources["end_step"][resource]
        ]
        units = steps["units"].copy()
        units[np.flatnonzero(units >= largest[resource])[-1] + 1 :] = largest[resource]
        changes = zip(steps["tick"].tolist(), np.diff(units, prepend=0).tolist(), strict=True)
        rows += [(tick, resource, change) for tick, change in changes if change]
    return np.array(sorted(rows), _CHANGE)
