"""What the search's kernels share: the problem, and one stream's schedules."""

from typing import NamedTuple

import numpy as np

from ...model.solution import Floats, Ints, Schedule
from ...runtime.jit import inline, inner
from ...runtime.randomness import Generator
from ...scheduling.decoding import Decoder, new_decoder, new_schedule
from ...scheduling.network import Network
from .cost import TickCosts, total_cost
from .tick_table import TickTable, tick_table

MOST_SWITCHES = 4
"""How many activities change mode in one move."""


class Field(NamedTuple):
    """The projects that the search may move, and what it goes by."""

    network: Network
    mirror: Network
    prices: TickCosts
    guide: TickCosts
    """The true prices, and small ones that show the way where those are flat."""
    mode_prices: Floats
    """For each mode, about what its use of scarce resources costs the later projects."""
    project: Ints
    """For each activity, from 0. Pinned activities have the number of projects."""
    ends: Ints
    """Each project's finish node."""
    choosers: Ints
    """The activities with several modes, by project."""
    first_chooser: Ints
    mode_lists: Ints
    """A row for each way of choosing modes, from the leanest to the quickest."""
    pinned: int
    """How many activities are. They lead every list."""


class PortfolioWalk(NamedTuple):
    """One stream of the search. Between trials `trial` equals `held`."""

    held: Schedule
    trial: Schedule
    spare_schedule: Schedule
    best: Schedule
    best_cost: Floats
    """One number."""
    decoder: Decoder
    table: TickTable
    """All is free between calls."""
    random: Generator
    spare: Ints
    """What the trial's modes leave of each budget."""
    places: Ints
    marks: Ints
    heap: Ints
    keys: Floats
    ranks: Floats
    """For each project."""


def new_walk(field: Field, first: Schedule, random: Generator) -> PortfolioWalk:
    network, count = field.network, len(first.order)
    held, trial, spare_schedule, best = (new_schedule(first.order, first.modes) for _ in range(4))
    places, marks, heap = np.zeros((3, count + MOST_SWITCHES), np.int64)
    walk = PortfolioWalk(
        held=held,
        trial=trial,
        spare_schedule=spare_schedule,
        best=best,
        best_cost=np.array([np.inf]),
        decoder=new_decoder(network),
        table=tick_table(network),
        random=random,
        spare=np.zeros_like(network.limits),
        places=places,
        marks=marks,
        heap=heap,
        keys=np.zeros(count),
        ranks=np.zeros(len(field.ends) + 1),
    )
    resume(field, walk, first)
    return walk


def resume(field: Field, walk: PortfolioWalk, schedule: Schedule) -> None:
    """Go on from another schedule."""
    cost = total_cost(field.network, field.prices, schedule)
    better = cost < walk.best_cost[0]
    for target in (walk.held, walk.trial, walk.best)[: 2 + better]:
        for own, given in zip(target, schedule, strict=True):
            own[:] = given
    walk.best_cost[0] = min(cost, walk.best_cost[0])


@inner
def copy_schedule(source: Schedule, target: Schedule) -> None:
    for index in range(len(source.order)):
        target.order[index], target.modes[index] = source.order[index], source.modes[index]
        target.starts[index], target.finishes[index] = source.starts[index], source.finishes[index]


@inner
def note_if_best(field: Field, walk: PortfolioWalk) -> None:
    cost = total_cost(field.network, field.prices, walk.trial)
    if cost < walk.best_cost[0]:
        walk.best_cost[0] = cost
        copy_schedule(walk.trial, walk.best)


@inner
def count_spare(network: Network, modes: Ints, spare: Ints) -> bool:
    """Fill in what the modes leave of each budget. Returns whether they keep them all."""
    for budget, limit in enumerate(network.limits):
        spare[budget] = limit
    for index, activity in enumerate(network.activities):
        for budget in range(len(spare)):
            spare[budget] -= network.use[activity.first_mode + modes[index], budget]
    return overspent(spare) == 0


@inline
def overspent(spare: Ints) -> int:
    total = 0
    for left in spare:
        total += max(0, -left)
    return total


@inner
def switch_mode(network: Network, modes: Ints, spare: Ints, index: int, mode: int) -> None:
    first = network.activities[index].first_mode
    for budget in range(len(spare)):
        spare[budget] += network.use[first + modes[index], budget]
        spare[budget] -= network.use[first + mode, budget]
    modes[index] = mode
