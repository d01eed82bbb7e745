"""What is counted for each activity over the runs. Only whole numbers are summed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.solution import Floats, Ints
from ..runtime.jit import inline
from ..scheduling.network import Records, record_type
from .charges import watched_event
from .state import EVENTS, NO_CAUSE, TOLERANCE, Run

TRACED_RUNS = 64
"""The chains that set the watched activities' finishes are followed in so many runs."""
_CHAIN = record_type(critical=np.int64, overrun=np.int64)
_OVERRUN_UNIT = 1024
"""Overruns are counted in whole parts of a tick, since sums of floats depend on their order."""
_MOST_CHAIN_CELLS = 4_000_000


class Tally(NamedTuple):
    """Without `edges`, nothing is counted."""

    edges: Floats
    """A rising row of finishes for each activity."""
    bins: NDArray[np.int32]
    """Column k counts the finishes that lay above exactly k edges."""
    on_time: Ints
    chains: Records
    """How often each activity was on the chain that set a finish, and its overruns there. Row 0 is
    for the finish of all, and the others for the watched activities, as many as memory allows."""
    seen_in: Ints


def new_tally(edges: Floats, watched: int = 0) -> Tally:
    count, width = edges.shape
    chains = np.zeros((1 + min(watched, _MOST_CHAIN_CELLS // max(1, count)), count), _CHAIN)
    on_time, seen_in = np.zeros((2, count), np.int64)
    return Tally(edges, np.zeros((count, width + 1), np.int32), on_time, chains, seen_in)


NO_TALLY = new_tally(np.zeros((0, 0)))


def add_up(total: Tally, other: Tally) -> None:
    total.bins[:] += other.bins
    total.on_time[:] += other.on_time
    for name in ("critical", "overrun"):
        total.chains[name] += other.chains[name]


def finish_p80(tally: Tally, runs: int) -> Floats:
    """Interpolated within its bin, unless the bin ends at a finish that many runs share."""
    rows, last = np.arange(len(tally.edges)), tally.edges.shape[1] - 1
    until = tally.bins.cumsum(axis=1)
    column = (until < 0.8 * runs).sum(axis=1)
    low, high, beyond = (tally.edges[rows, np.clip(column + step, 0, last)] for step in (-1, 0, 1))
    excess = (until[rows, column] - 0.8 * runs) / tally.bins[rows, column]
    finishes: Floats = np.where(high == beyond, high, high - excess * (high - low))
    return finishes


@inline
def count_run(parts: Records, watched: Ints, run: Run, number: int, tally: Tally) -> None:
    """Count the starts that came on time, and follow the causes back from each finish."""
    for index in range(len(tally.on_time)):
        tally.on_time[index] += run.progress[index].delay <= TOLERANCE
    for column in range(len(tally.chains) if number < TRACED_RUNS else 1):
        event, mark = watched_event(watched, run, column), number * len(tally.chains) + column + 1
        while event != NO_CAUSE:
            index = event // EVENTS
            if tally.seen_in[index] != mark:
                counts, overrun = tally.chains[column, index], run.progress[index].duration
                tally.seen_in[index] = mark
                counts.critical += 1
                counts.overrun += int(_OVERRUN_UNIT * max(0.0, overrun - parts[index].duration))
            event = run.causes[event]


@inline
def count_finishes(finishes: Floats, tally: Tally) -> None:
    """Activity by activity, so that its edges are fetched once for all the runs."""
    for index in range(len(tally.edges)):
        for run in range(len(finishes)):
            above = 0
            for at in range(tally.edges.shape[1]):
                above += finishes[run, index] > tally.edges[index, at]
            tally.bins[index, above] += 1
