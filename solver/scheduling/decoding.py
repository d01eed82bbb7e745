"""The serial generation scheme: from an activity list and a mode list to a schedule."""

from typing import NamedTuple

import numpy as np

from ..model.solution import Ints, Schedule
from ..runtime.jit import inline, inner, kernel
from .calendars import NEVER, finish_at, next_working, shifted, start_to_finish_at, worked
from .network import Network, Struct, lag_of, mode_of
from .profiles import (
    GIVE_BACK,
    TAKE,
    Profiles,
    clear,
    earliest_room,
    empty_profiles,
    forget_full,
    reserve,
    reserve_seldom,
)

LAG_ROUNDS = 50
"""How often a list is decoded again to mend maximal lags before it is given up."""
BOOKING_ATTEMPTS = 2
"""A booking that is missed has kept others waiting in vain, so a second attempt does without it."""


class Decoder(NamedTuple):
    """What decoding takes besides the two lists, and its scratch space. One for each thread."""

    buffers: Ints
    """Ticks added to each duration."""
    not_before: Ints
    """Extra release dates, which put idle time into a schedule."""
    raised: Ints
    missed: Ints
    """Whether a protected activity's links have made it miss its booking."""
    profiles: Profiles


def new_decoder(network: Network) -> Decoder:
    buffers, not_before, raised, missed = np.zeros((4, len(network.activities)), np.int64)
    return Decoder(buffers, not_before, raised, missed, empty_profiles(network))


def new_schedule(order: Ints, modes: Ints) -> Schedule:
    """A schedule with copies of the two lists, ready to be decoded into."""
    starts, finishes = np.zeros((2, len(order)), np.int64)
    return Schedule(np.array(order, np.int64), np.array(modes, np.int64), starts, finishes)


def decoded(
    network: Network,
    order: Ints,
    modes: Ints,
    *,
    buffers: Ints | int = 0,
    not_before: Ints | int = 0,
) -> Schedule | None:
    """Decode once. None means that a maximal lag or a capacity could not be kept."""
    decoder, schedule = new_decoder(network), new_schedule(order, modes)
    decoder.buffers[:], decoder.not_before[:] = buffers, not_before
    rounds = LAG_ROUNDS + 2 * len(network.maximal)
    return schedule if decode(network, decoder, schedule, rounds) < NEVER else None


def without_capacities(network: Network) -> Network:
    """The network in which no activity waits for a resource."""
    modes = network.modes.copy()
    modes["end_demand"], modes["in_parts"] = modes["first_demand"], False
    return network._replace(modes=modes)


@kernel
def decode(network: Network, decoder: Decoder, schedule: Schedule, rounds: int) -> int:
    """Fill in the schedule's times, and return its makespan, or NEVER where there is none.

    Each activity in turn takes its earliest start. Where that breaks a maximal lag, the lag's
    source is held back and the list is decoded again, up to `rounds` times. Budgets are ignored.
    """
    for activity in range(len(schedule.order)):
        decoder.raised[activity] = decoder.not_before[activity]
    for _ in range(rounds):
        for attempt in range(BOOKING_ATTEMPTS):
            clear_and_book(network, decoder, schedule.modes, attempt == 0)
            makespan = _generate(network, decoder, schedule)
            if not missed_a_booking(decoder):
                break
        if makespan == NEVER or not _hold_back_sources(network, decoder, schedule):
            return makespan
    return NEVER


@inner
def _generate(network: Network, decoder: Decoder, schedule: Schedule) -> int:
    makespan = 0
    for pinned in (True, False):
        for index in schedule.order:
            activity = network.activities[index]
            if activity.pinned != pinned:
                continue
            mode = mode_of(network, schedule.modes, index)
            duration = mode.duration + decoder.buffers[index]
            start = activity.release
            if not pinned:
                start = ready_time(network, decoder, schedule, index, decoder.raised[index])
                start = earliest_start(network, decoder, schedule.modes, index, start)
                if start == NEVER:
                    return NEVER
            finish = shifted(network.calendars, activity.calendar, start, duration)
            reserve(network, decoder.profiles, mode, start, finish, TAKE)
            schedule.starts[index], schedule.finishes[index] = start, finish
            makespan = max(makespan, finish)
    return makespan


@inner
def clear_and_book(network: Network, decoder: Decoder, modes: Ints, afresh: bool) -> None:
    """Make all capacity free, but for what is booked for the protected activities.

    Unless `afresh`, the bookings that the last attempt missed are left out.
    """
    clear(network, decoder.profiles)
    for index, activity in enumerate(network.activities):
        if afresh:
            decoder.missed[index] = False
        if activity.protected and not decoder.missed[index]:
            _book(network, decoder, modes, index, TAKE)


@inline
def missed_a_booking(decoder: Decoder) -> bool:
    missed = 0
    for each in decoder.missed:
        missed |= each
    return bool(missed)


@inner
def _book(network: Network, decoder: Decoder, modes: Ints, index: int, sign: int) -> int:
    """Take or give back a protected activity's booking, and return when that starts."""
    activity, mode = network.activities[index], mode_of(network, modes, index)
    calendars, duration = network.calendars, mode.duration + decoder.buffers[index]
    start: int = max(activity.release, decoder.raised[index])
    start = next_working(calendars, activity.calendar, start)
    finish = shifted(calendars, activity.calendar, start, duration)
    reserve_seldom(network, decoder.profiles, mode, start, finish, sign)
    return start


@inline
def earliest_start(network: Network, decoder: Decoder, modes: Ints, index: int, ready: int) -> int:
    """The activity's first start from `ready` on with room, or NEVER.

    A protected one exchanges its booking for that, so it may be asked about only once. It needs
    room only if its links have made it miss the booking.
    """
    activity, mode = network.activities[index], mode_of(network, modes, index)
    if activity.protected and not decoder.missed[index]:
        if _book(network, decoder, modes, index, GIVE_BACK) == ready:
            return ready
        decoder.missed[index] = True
        forget_full(decoder.profiles)
    duration = mode.duration + decoder.buffers[index]
    return earliest_room(network, decoder.profiles, mode, activity.calendar, ready, duration)


@inline
def source_end(schedule: Schedule, link: Struct) -> int:
    return int((schedule.finishes if link.from_finish else schedule.starts)[link.source])


@inline
def target_end(schedule: Schedule, link: Struct) -> int:
    return int((schedule.finishes if link.to_finish else schedule.starts)[link.target])


@inline
def buffered_lag(network: Network, decoder: Decoder, modes: Ints, link: Struct) -> int:
    stretch: int = decoder.buffers[link.source] if link.stretches else 0
    return lag_of(network, modes, link) + stretch


@inline
def ready_time(
    network: Network, decoder: Decoder, schedule: Schedule, index: int, not_before: int
) -> int:
    """The activity's earliest start from `not_before` on, by its dates and its links in."""
    activity, calendars = network.activities[index], network.calendars
    start: int = max(activity.release, not_before)
    finish: int = activity.finish_release
    for at in range(activity.first_in, activity.end_in):
        link = network.links[at]
        lag = buffered_lag(network, decoder, schedule.modes, link)
        bound = shifted(calendars, link.calendar, source_end(schedule, link), lag)
        if link.to_finish:
            finish = max(finish, bound)
        else:
            start = max(start, bound)
    if finish > start:
        duration = mode_of(network, schedule.modes, index).duration + decoder.buffers[index]
        start = max(start, start_to_finish_at(calendars, activity.calendar, finish, duration))
    return next_working(calendars, activity.calendar, start)


@inline
def lag_excess(network: Network, schedule: Schedule, link: Struct) -> int:
    """By how much work a maximal link is broken. At 0 it is tight."""
    since = worked(network.calendars, link.calendar, source_end(schedule, link))
    until = worked(network.calendars, link.calendar, target_end(schedule, link))
    return until - since - lag_of(network, schedule.modes, link)


@inner
def _hold_back_sources(network: Network, decoder: Decoder, schedule: Schedule) -> bool:
    """Raise the release of each broken maximal link's source. Returns whether any was broken."""
    calendars, broken = network.calendars, False
    for link in network.maximal:
        excess = lag_excess(network, schedule, link)
        if excess > 0:
            broken, source = True, link.source
            work = worked(calendars, link.calendar, source_end(schedule, link)) + excess
            start = finish_at(calendars, link.calendar, work)
            if link.from_finish:
                calendar = network.activities[source].calendar
                duration = mode_of(network, schedule.modes, source).duration
                duration += decoder.buffers[source]
                start = start_to_finish_at(calendars, calendar, start, duration)
            decoder.raised[source] = max(decoder.raised[source], start, schedule.starts[source] + 1)
    return broken


@kernel
def lateness(network: Network, schedule: Schedule) -> int:
    """The ticks by which activities miss their due dates, in all."""
    total = 0
    for index, activity in enumerate(network.activities):
        total += max(0, schedule.starts[index] - activity.start_due)
        total += max(0, schedule.finishes[index] - activity.due)
    return total
