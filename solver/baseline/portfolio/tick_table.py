"""Free units by tick, searched 64 ticks at a time. It takes the profiles' place where it can.

That is where no calendars, partial demands or long durations are in play.
"""

import numpy as np
from numpy.typing import NDArray

from ...runtime.jit import inline
from ...scheduling.calendars import ALWAYS
from ...scheduling.network import Network, Struct
from ..tuned.vector_lanes import LANES, at_least, leading_zeros, subtract, trailing_zeros

TickTable = NDArray[np.int16]
"""A row for each resource, a column for each tick. Empty where the profiles must serve."""
_MOST_CELLS = 8_000_000
_MOST_UNITS = 10_000
"""Pinned work may take a few times the capacity, and that must not overflow."""


def tick_table(network: Network) -> TickTable:
    activities, modes, links = network.activities, network.modes, network.links
    used = np.unique(network.demands["resource"])
    resources, capacity = network.resources[used], network.capacity
    pinned = np.repeat(activities["pinned"], activities["mode_count"])
    lags = links["lag"].clip(0).sum() + network.mode_lags.clip(0).sum()
    latest = max(
        activities["release"].max(),
        activities["finish_release"].max(),
        capacity["tick"].max(initial=0),
    )
    ticks = latest + lags + np.maximum.reduceat(modes["duration"], activities["first_mode"]).sum()
    ticks += 2 * LANES
    if not (
        (modes["calendar"] == ALWAYS).all()
        and (links["calendar"] == ALWAYS).all()
        and not modes["in_parts"].any()
        and (modes["duration"][~pinned] <= LANES).all()
        and max(resources["peak"].max(initial=0), network.demands["units"].max(initial=0))
        <= _MOST_UNITS
        and (capacity["units"][resources["end_step"] - 1] == resources["peak"]).all()
        and ticks * len(network.resources) <= _MOST_CELLS
    ):
        return np.zeros((0, 0), np.int16)
    table = np.zeros((len(network.resources), ticks), np.int16)
    for row, (first, end, _) in zip(used.tolist(), resources.tolist(), strict=True):
        for tick, units in capacity[first:end].tolist():
            table[row, tick:] = units
    return table


@inline
def first_room(network: Network, table: TickTable, mode: Struct, start: int) -> int:
    """The first start from `start` on with room for a mode that fits."""
    while True:
        room = ~np.uint64(0)
        for at in range(mode.first_demand, mode.end_demand):
            demand = network.demands[at]
            room &= at_least(table[demand.resource], start, demand.units)
        runs, length = room, mode.duration
        while length > 1:  # keep the bits that begin a run of the duration, by halving it
            runs &= runs >> np.uint64(length >> 1)
            length -= length >> 1
        if runs:
            return int(start + trailing_zeros(runs))
        start += LANES - leading_zeros(~room)


@inline
def book(network: Network, table: TickTable, mode: Struct, start: int, sign: int) -> None:
    """Take the mode's demand, or give it back, as `sign` says."""
    for at in range(mode.first_demand, mode.end_demand):
        demand = network.demands[at]
        for done in range(0, mode.duration, LANES):
            left = min(LANES, mode.duration - done)
            subtract(table[demand.resource], start + done, left, sign * demand.units)
