"""The network with time running backward, so that the decoder can pack a schedule to the right.

Tick t becomes `MIRROR - t`. Only the order of a backward pass is kept, so the mirror may be loose:
it has no release dates, and at the edge of a working day a lag or a milestone may lean either way.
"""

import numpy as np

from ...model.solution import Ints, Schedule
from ...scheduling.calendars import NEVER, PackedCalendars, indexed
from ...scheduling.decoding import decoded, without_capacities
from ...scheduling.network import Network, Records

MIRROR = NEVER // 4


def mirrored(network: Network, unlevelled: Schedule) -> Network:
    """`unlevelled` tells where the pinned activities end."""
    links = network.links[network.outgoing]
    links["source"], links["target"] = links["target"].copy(), links["source"].copy()
    links["from_finish"], links["to_finish"] = ~links["to_finish"], ~links["from_finish"]
    activities = network.activities.copy()
    for field in ("first", "end"):
        activities[f"{field}_in"] = network.activities[f"{field}_out"]
        activities[f"{field}_out"] = network.activities[f"{field}_in"]
    activities["release"] = np.where(activities["pinned"], MIRROR - unlevelled.finishes, 0)
    activities["finish_release"], activities["protected"] = 0, False
    return network._replace(
        activities=activities,
        demands=_mirrored_demands(network),
        links=links,
        outgoing=np.argsort(network.outgoing),
        mode_lags=_transposed_lags(network),
        capacity=_mirrored_capacity(network),
        calendars=_mirrored_calendars(network.calendars),
        topological=network.topological[::-1].copy(),
    )


def latest_starts(mirror: Network, unlevelled: Schedule) -> Ints:
    """When each activity must start for the due dates and the unlevelled makespan to hold."""
    activities, lengths = mirror.activities, unlevelled.finishes - unlevelled.starts
    due = np.minimum(activities["due"], activities["start_due"] + lengths)
    limits = np.clip(due, unlevelled.finishes, unlevelled.makespan)
    unlimited = without_capacities(mirror)
    backward = decoded(unlimited, mirror.topological, unlevelled.modes, not_before=MIRROR - limits)
    assert backward is not None
    return MIRROR - backward.finishes


def _mirrored_demands(network: Network) -> Records:
    modes, demands = network.modes, network.demands.copy()
    durations = np.repeat(modes["duration"], modes["end_demand"] - modes["first_demand"])
    demands["since"], demands["until"] = durations - demands["until"], durations - demands["since"]
    return demands


def _transposed_lags(network: Network) -> Ints:
    lags, counts = network.mode_lags.copy(), network.activities["mode_count"]
    for link in network.links[network.links["first_lag"] >= 0]:
        rows, columns = counts[link["source"]], counts[link["target"]]
        table = slice(link["first_lag"], link["first_lag"] + rows * columns)
        lags[table] = network.mode_lags[table].reshape(rows, columns).T.ravel()
    return lags


def _mirrored_capacity(network: Network) -> Records:
    capacity = network.capacity.copy()
    for first, end, _ in network.resources.tolist():
        if end - first > 1:
            steps = network.capacity[first:end][::-1]
            capacity["units"][first:end] = steps["units"]
            capacity["tick"][first + 1 : end] = MIRROR - steps["tick"][:-1]
    return capacity


def _mirrored_calendars(calendars: PackedCalendars) -> PackedCalendars:
    owners = np.repeat(np.arange(len(calendars.first) - 1), np.diff(calendars.first))
    starts, ends, work = calendars.intervals[np.lexsort((-np.arange(len(owners)), owners))].T
    rows = np.column_stack([MIRROR - ends, MIRROR - starts, starts - ends - work])
    return indexed(calendars.first, rows)
