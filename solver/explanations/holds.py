"""What keeps each activity from starting earlier, and what each resource costs."""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from ..exact.supply import held_spans
from ..model.solution import Floats, Hold, HoldKind, Ints, ResourceDelay, Schedule
from ..runtime.jit import inline, kernel
from ..scheduling.calendars import (
    NEVER,
    next_working,
    shifted,
    start_at,
    start_to_finish_at,
    worked,
)
from ..scheduling.decoding import (
    Decoder,
    buffered_lag,
    decoded,
    lag_excess,
    new_decoder,
    ready_time,
    source_end,
)
from ..scheduling.network import Network, Records, Struct, chosen, mode_of, record_type
from ..scheduling.profiles import GIVE_BACK, TAKE, first_shortage, held_span, occupy, reserve_seldom

RANKED_RESOURCES = 100
"""Ranking a resource takes a decode, so only this many of the most waited for are ranked."""

_CAUSE = record_type(
    kind=np.int64,
    activity=np.int64,
    resource=np.int64,
    waited=np.int64,  # ticks of its own work since its links let it start
    sooner=np.int64,  # the tick from which the resource was denied it
    needed=np.int64,  # the tick from which it has the resource
)


def _causes(network: Network, schedule: Schedule, buffers: Ints | int) -> Records:
    decoder, causes = new_decoder(network), np.zeros(len(schedule.order), _CAUSE)
    decoder.buffers[:] = buffers
    occupy(network, decoder.profiles, schedule)
    _find_causes(network, decoder, schedule, causes)
    return causes


def holds(network: Network, schedule: Schedule, buffers: Ints | int = 0) -> tuple[Hold, ...]:
    """One hold for each activity."""
    causes = _causes(network, schedule, buffers)
    users = _users_by_end(network, schedule)
    auxiliary = network.activities["auxiliary"].tolist()
    found = [Hold(HoldKind(cause[0]), *cause[1:3]) for cause in causes.tolist()]
    for index in network.topological.tolist():
        kind, other, resource = found[index]
        if kind == HoldKind.LINK and auxiliary[other]:
            found[index] = found[other]
        elif kind == HoldKind.RESOURCE:
            done = bisect_right(users[resource], (int(causes["needed"][index]), NEVER))
            while done and users[resource][done - 1][1] == index:
                done -= 1
            finish, user = users[resource][done - 1] if done else (-1, -1)
            found[index] = Hold(kind, user if finish > causes["sooner"][index] else -1, resource)
    return tuple(found)


def _users_by_end(network: Network, schedule: Schedule) -> dict[int, list[tuple[int, int]]]:
    """For each resource, when each activity lets go of it."""
    modes = chosen(network, schedule.modes)
    counts = modes["end_demand"] - modes["first_demand"]
    owners = np.repeat(np.arange(len(modes)), counts)
    demands = network.demands[
        (modes["end_demand"] - counts.cumsum())[owners] + np.arange(len(owners))
    ]
    rows = (network.activities["first_mode"] + schedule.modes)[owners]
    times = demands["since"], demands["until"], schedule.starts[owners], schedule.finishes[owners]
    ends = held_spans(network, rows, *times)[1]
    table = np.column_stack([ends, owners, demands["resource"]])
    users = defaultdict(list)
    for end, owner, resource in table[np.argsort(ends, kind="stable")].tolist():
        users[resource].append((end, owner))
    return users


def resource_waits(network: Network, schedule: Schedule) -> Records:
    """For each activity, the ticks `waited` for a `resource`, and the `activity` that had it."""
    causes = _causes(network, schedule, 0)
    causes["waited"] *= causes["kind"] == HoldKind.RESOURCE
    causes["activity"] = [hold.activity for hold in holds(network, schedule, 0)]
    return causes


def resource_delays(network: Network, schedule: Schedule) -> tuple[ResourceDelay, ...]:
    """The resources that activities wait for, by how much sooner all would end without them."""
    causes = _causes(network, schedule, 0)
    waits = causes["kind"] == HoldKind.RESOURCE
    periods: Floats = causes["waited"] / network.activities["period"]
    waited = np.bincount(causes["resource"][waits], periods[waits], len(network.resources))
    delays = []
    for resource in np.argsort(-waited, kind="stable")[:RANKED_RESOURCES].tolist():
        if waited[resource]:
            demands = network.demands.copy()
            demands["units"][demands["resource"] == resource] = 0
            freed = decoded(network._replace(demands=demands), schedule.order, schedule.modes)
            finish = min(schedule.makespan, (freed or schedule).makespan)
            delays.append(ResourceDelay(resource, finish, float(waited[resource])))
    return tuple(sorted(delays, key=lambda delay: delay.finish))


@kernel
def _find_causes(network: Network, decoder: Decoder, schedule: Schedule, causes: Records) -> None:
    calendars = network.calendars
    for index, activity in enumerate(network.activities):
        cause, start = causes[index], schedule.starts[index]
        cause.activity = cause.resource = -1
        if activity.pinned:
            cause.kind = HoldKind.PINNED.value
            continue
        work = worked(calendars, activity.calendar, start)
        ready = ready_time(network, decoder, schedule, index, 0)
        cause.waited = work - worked(calendars, activity.calendar, ready)
        if cause.waited == 0:
            cause.activity = _driving_predecessor(network, decoder, schedule, index)
            if cause.activity >= 0:
                cause.kind = HoldKind.LINK.value
            else:
                cause.kind = HoldKind.RELEASE.value if work else HoldKind.START.value
            continue
        cause.kind = HoldKind.IDLE.value
        _find_shortage(network, decoder, schedule, index, cause)
    for link in network.maximal:
        cause = causes[link.source]
        if cause.kind == HoldKind.IDLE.value and lag_excess(network, schedule, link) == 0:
            cause.kind, cause.activity = HoldKind.MAXIMAL_LAG.value, link.target


@inline
def _find_shortage(
    network: Network, decoder: Decoder, schedule: Schedule, index: int, cause: Struct
) -> None:
    """Blame a resource that would be short if the activity started a tick sooner."""
    calendars, profiles = network.calendars, decoder.profiles
    mode, start, finish = (
        mode_of(network, schedule.modes, index),
        schedule.starts[index],
        schedule.finishes[index],
    )
    sooner = start_at(calendars, mode.calendar, worked(calendars, mode.calendar, start) - 1)
    end = shifted(calendars, mode.calendar, sooner, mode.duration + decoder.buffers[index])
    if mode.in_parts:  # or one part would stand in the way of the next
        reserve_seldom(network, profiles, mode, start, finish, GIVE_BACK)
    for at in range(mode.first_demand, mode.end_demand):
        demand = network.demands[at]
        cause.sooner = held_span(network, mode, demand, sooner, end)[0]
        cause.needed = held_span(network, mode, demand, start, finish)[0]
        if first_shortage(profiles, demand, cause.sooner, cause.needed) < cause.needed:
            cause.kind, cause.resource = HoldKind.RESOURCE.value, demand.resource
            break
    if mode.in_parts:
        reserve_seldom(network, profiles, mode, start, finish, TAKE)


@inline
def _driving_predecessor(network: Network, decoder: Decoder, schedule: Schedule, index: int) -> int:
    """The source of a link that alone gives the activity its start, or -1."""
    activity, calendars = network.activities[index], network.calendars
    duration = mode_of(network, schedule.modes, index).duration + decoder.buffers[index]
    for at in range(activity.first_in, activity.end_in):
        link = network.links[at]
        lag = buffered_lag(network, decoder, schedule.modes, link)
        bound = shifted(calendars, link.calendar, source_end(schedule, link), lag)
        if link.to_finish:
            bound = start_to_finish_at(calendars, activity.calendar, bound, duration)
        if next_working(calendars, activity.calendar, bound) == schedule.starts[index]:
            return int(link.source)
    return -1
