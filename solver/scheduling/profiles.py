"""Each renewable's free capacity over time, as steps. Cost follows the steps, not the ticks."""

from typing import NamedTuple

import numpy as np

from ..model.solution import Ints, Schedule
from ..runtime.jit import inline, inner, kernel, move_within
from .calendars import NEVER, PackedCalendars, finish_at, shifted, start_at, worked
from .network import Network, Records, Struct, mode_of, record_type

_FULL = record_type(since=np.int64, until=np.int64, duration=np.int64)
_RECENT = 32
"""A list is mostly placed within a profile's last so many steps, however long the plan is."""
TAKE, GIVE_BACK = 1, -1


class Profiles(NamedTuple):
    """Resource r owns the steps from `first[r]` up to `end[r]`. Neighbours differ in `free`."""

    first: Ints
    end: Ints
    ticks: Ints
    free: Ints
    full: Records
    """For each mode shape, a range of starts known to have no room. It spares a long queue of
    like activities from each walking the whole queue."""


def empty_profiles(network: Network) -> Profiles:
    resources = network.resources
    users = np.bincount(network.demands["resource"], minlength=len(resources))
    sizes = resources["end_step"] - resources["first_step"] + 2 * users + 2
    first = sizes.cumsum() - sizes
    ticks, free = np.zeros((2, sizes.sum()), np.int64)
    return Profiles(first, first.copy(), ticks, free, np.zeros(len(network.modes), _FULL))


@inner
def clear(network: Network, profiles: Profiles) -> None:
    """Make all capacity free."""
    for index, resource in enumerate(network.resources):
        at = profiles.first[index]
        for step in range(resource.first_step, resource.end_step):
            profiles.ticks[at] = network.capacity[step].tick
            profiles.free[at] = network.capacity[step].units
            at += 1
        profiles.end[index] = at
    forget_full(profiles)


@inline
def forget_full(profiles: Profiles) -> None:
    for full in profiles.full:
        full.until = -1


@inline
def stretched(mode: Struct, work: int, duration: int) -> int:
    """Where an amount of the mode's work ends when a buffer makes it last `duration`."""
    if work == mode.duration:
        return duration
    ahead: int = max(0, work - mode.done) * (duration - mode.duration)
    return work + ahead // int(max(1, mode.duration - mode.done))


@inline
def held_span(
    network: Network, mode: Struct, demand: Struct, start: int, finish: int
) -> tuple[int, int]:
    """When the demand is held, if its activity lasts from `start` to `finish`."""
    if mode.in_parts:
        return _span_of_part(network.calendars, mode, demand, start, finish)
    return start, finish


@inner
def _span_of_part(
    calendars: PackedCalendars, mode: Struct, demand: Struct, start: int, finish: int
) -> tuple[int, int]:
    work = worked(calendars, mode.calendar, start)
    duration = worked(calendars, mode.calendar, finish) - work
    if demand.since:
        start = start_at(calendars, mode.calendar, work + stretched(mode, demand.since, duration))
    return start, finish_at(
        calendars, mode.calendar, work + stretched(mode, demand.until, duration)
    )


@inline
def step_at(profiles: Profiles, resource: int, tick: int) -> int:
    """The step that holds `tick`."""
    low, count = profiles.first[resource], profiles.end[resource] - profiles.first[resource]
    if count > _RECENT and profiles.ticks[low + count - _RECENT] <= tick:
        low, count = low + count - _RECENT, _RECENT
    while count > 1:
        half = count >> 1
        low += half if profiles.ticks[low + half] <= tick else 0
        count -= half
    return int(low)


@inline
def first_shortage(profiles: Profiles, demand: Struct, start: int, finish: int) -> int:
    """The first tick from `start` on without room for the demand, or `finish` if that is sooner."""
    step = step_at(profiles, demand.resource, start)
    while step < profiles.end[demand.resource] and profiles.ticks[step] < finish:
        if profiles.free[step] < demand.units:
            return max(start, int(profiles.ticks[step]))
        step += 1
    return finish


@inline
def earliest_room(
    network: Network, profiles: Profiles, mode: Struct, calendar: int, ready: int, duration: int
) -> int:
    """The first start from the working tick `ready` on with room for the mode, or NEVER."""
    count = mode.end_demand - mode.first_demand
    if count == 0:
        return ready
    start, full = ready, profiles.full[mode.shape]
    alike = duration == full.duration or (duration > full.duration and not mode.in_parts)
    if full.since <= ready <= full.until and alike:
        ready, start = full.since, full.until
    calendars = network.calendars
    finish = shifted(calendars, calendar, start, duration)
    agreed, at = 0, mode.first_demand
    while agreed < count:
        demand = network.demands[at]
        since, until = held_span(network, mode, demand, start, finish)
        step, end = step_at(profiles, demand.resource, since), profiles.end[demand.resource]
        while step < end and profiles.ticks[step] < until:
            step += 1
            if profiles.free[step - 1] < demand.units:
                if step == end:
                    return NEVER
                if profiles.ticks[step] > since:
                    work = worked(calendars, calendar, profiles.ticks[step])
                    work -= stretched(mode, demand.since, duration) if mode.in_parts else 0
                    start = start_at(calendars, calendar, work)
                    finish = shifted(calendars, calendar, start, duration)
                    since, until = held_span(network, mode, demand, start, finish)
                    agreed = 0
        agreed += 1
        at = at + 1 if at + 1 < mode.end_demand else mode.first_demand
    if start > ready:
        full.since, full.until, full.duration = ready, start, duration
    return start


@inline
def reserve(
    network: Network, profiles: Profiles, mode: Struct, start: int, finish: int, sign: int
) -> None:
    """Take the mode's demand from `start` to `finish`, or give it back, as `sign` says.

    After giving back, `earliest_room` is wrong until `forget_full` or `clear`.
    """
    for at in range(mode.first_demand, mode.end_demand):
        demand = network.demands[at]
        since, until = held_span(network, mode, demand, start, finish)
        first = _split(profiles, demand.resource, since)
        last = _split(profiles, demand.resource, until)
        for step in range(first, last):
            profiles.free[step] -= sign * demand.units
        _merge(profiles, demand.resource, last)
        _merge(profiles, demand.resource, first)


@inner
def reserve_seldom(
    network: Network, profiles: Profiles, mode: Struct, start: int, finish: int, sign: int
) -> None:
    """`reserve` outside the hot loops. It is compiled once for all its callers."""
    reserve(network, profiles, mode, start, finish, sign)


@kernel
def occupy(network: Network, profiles: Profiles, schedule: Schedule) -> None:
    """Make the profiles those of a whole schedule."""
    clear(network, profiles)
    for index in range(len(schedule.order)):
        mode = mode_of(network, schedule.modes, index)
        start, finish = schedule.starts[index], schedule.finishes[index]
        reserve_seldom(network, profiles, mode, start, finish, TAKE)


@inline
def _split(profiles: Profiles, resource: int, tick: int) -> int:
    """The step that begins at `tick`, made if need be."""
    step = step_at(profiles, resource, tick)
    if profiles.ticks[step] == tick:
        return step
    _move_tail(profiles, resource, step, step + 1)
    profiles.ticks[step + 1] = tick
    return step + 1


@inline
def _merge(profiles: Profiles, resource: int, step: int) -> None:
    if step > profiles.first[resource] and profiles.free[step] == profiles.free[step - 1]:
        _move_tail(profiles, resource, step + 1, step)


@inline
def _move_tail(profiles: Profiles, resource: int, origin: int, destination: int) -> None:
    count = profiles.end[resource] - origin
    move_within(profiles.ticks, origin, destination, count)
    move_within(profiles.free, origin, destination, count)
    profiles.end[resource] = destination + count
