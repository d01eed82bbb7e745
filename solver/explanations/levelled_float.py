"""Total float after levelling: how far each activity can really slip.

The activities slide right one by one, last first, each until a link, a due date, a resource or the
finish stops it. Every position on the way is a feasible schedule with the same finish, so no
activity shows float that it cannot use.
"""

import numpy as np

from ..model.solution import Floats, Ints, Schedule
from ..runtime.jit import inline, kernel
from ..scheduling.calendars import next_working, shifted, start_at, unshifted, worked
from ..scheduling.decoding import Decoder, buffered_lag, new_decoder, source_end, target_end
from ..scheduling.network import Network, lag_of, mode_of
from ..scheduling.ordering import order_by
from ..scheduling.profiles import (
    GIVE_BACK,
    TAKE,
    first_shortage,
    held_span,
    occupy,
    reserve_seldom,
    stretched,
)


def levelled_float(network: Network, schedule: Schedule, buffers: Ints | int = 0) -> Floats:
    """Each activity's float, in periods."""
    decoder, slack = new_decoder(network), np.zeros(len(schedule.order), np.int64)
    decoder.buffers[:] = buffers
    order = order_by(network, -schedule.finishes, backward=True)
    late = Schedule(order, schedule.modes, schedule.starts.copy(), schedule.finishes.copy())
    occupy(network, decoder.profiles, late)
    _slide_right(network, decoder, late, schedule.makespan, slack)
    periods: Floats = slack / network.activities["period"]
    return periods


@kernel
def _slide_right(
    network: Network, decoder: Decoder, late: Schedule, makespan: int, slack: Ints
) -> None:
    calendars, profiles = network.calendars, decoder.profiles
    for index in late.order:
        activity, mode = network.activities[index], mode_of(network, late.modes, index)
        start, finish = late.starts[index], late.finishes[index]
        duration = mode.duration + decoder.buffers[index]
        latest, limit = _latest_ends(network, decoder, late, index, makespan)
        latest = min(latest, unshifted(calendars, activity.calendar, limit, duration))
        if latest <= start or activity.ends_project:
            continue
        reserve_seldom(network, profiles, mode, start, finish, GIVE_BACK)
        for at in range(mode.first_demand, mode.end_demand):
            demand = network.demands[at]
            until = held_span(network, mode, demand, start, finish)[1]
            until = first_shortage(profiles, demand, until, limit)
            work = stretched(mode, demand.until, duration)
            latest = min(latest, unshifted(calendars, activity.calendar, until, work))
        # The last tick of its own work that is no later than that.
        work = worked(calendars, activity.calendar, latest + 1) - 1
        slack[index] = max(0, work - worked(calendars, activity.calendar, start))
        if slack[index] and not activity.pinned:
            start = start_at(calendars, activity.calendar, work)
            finish = shifted(calendars, activity.calendar, start, duration)
            late.starts[index], late.finishes[index] = start, finish
        reserve_seldom(network, profiles, mode, start, finish, TAKE)


@inline
def _latest_ends(
    network: Network, decoder: Decoder, late: Schedule, index: int, makespan: int
) -> tuple[int, int]:
    """The latest start and finish that dates and links allow, with the others where they are."""
    activity, calendars = network.activities[index], network.calendars
    start, finish = min(makespan, activity.start_due), min(makespan, activity.due)
    for at in range(activity.first_out, activity.end_out):
        link = network.links[network.outgoing[at]]
        end = target_end(late, link)
        if link.to_finish:
            end = next_working(calendars, network.activities[link.target].calendar, end)
        lag = buffered_lag(network, decoder, late.modes, link)
        bound = unshifted(calendars, link.calendar, end, lag)
        start, finish = (
            (start, min(finish, bound)) if link.from_finish else (min(start, bound), finish)
        )
    for link in network.maximal:
        if link.target == index:
            work = worked(calendars, link.calendar, source_end(late, link))
            bound = start_at(calendars, link.calendar, work + lag_of(network, late.modes, link))
            start, finish = (
                (start, min(finish, bound)) if link.to_finish else (min(start, bound), finish)
            )
    return start, finish
