"""A local search over the activity list, the modes and the teams."""

from typing import NamedTuple

from ..model.solution import Floats, Ints
from ..runtime.jit import inline, inner, kernel
from ..runtime.randomness import Generator, below, uniform
from ..scheduling.network import Network
from ..scheduling.ordering import fill_order
from .placing import CHANGED, FIXED, KEPT, LOYAL, SHAKEN, THRIFTY, place_all
from .roster import Desk, Draft, Roster

_NEARBY = 8
"""Places in the list."""
CURRENT, TRIAL, BEST = range(3)


class StaffingWalk(NamedTuple):
    """One stream of the search."""

    current: Draft
    trial: Draft
    best: Draft
    standings: Floats
    """A row for each of the three."""
    random: Generator
    keeping: bool
    """In an update, the list and the modes stay, and only people are swapped."""


@kernel
def wander(
    network: Network, roster: Roster, desk: Desk, walk: StaffingWalk, steps: int, tolerance: float
) -> None:
    """Take each trial that is no later, swaps no more, and is at most `tolerance` ticks longer."""
    standings = walk.standings
    for _ in range(steps):
        _copy(walk.current, walk.trial)
        if walk.keeping:
            _swap(network, roster, desk, walk)
        else:
            _shake(network, desk, walk)
        late, swaps, length = place_all(network, roster, desk, walk.trial, walk.random)
        standings[TRIAL, 0], standings[TRIAL, 1], standings[TRIAL, 2] = late, swaps, length
        if _displaces(standings, CURRENT, tolerance * uniform(walk.random) ** 4):
            _copy(walk.trial, walk.current)
            if _displaces(standings, BEST, 0.0):
                _copy(walk.trial, walk.best)


@inner
def _displaces(standings: Floats, row: int, tolerance: float) -> bool:
    """Whether the trial is as good as that row, which then takes its standing."""
    for column in range(3):
        gain = standings[row, column] - standings[TRIAL, column]
        if gain > 0 or (column == 2 and gain >= -tolerance):
            break
        if gain != 0:
            return False
    for column in range(3):
        standings[row, column] = standings[TRIAL, column]
    return True


@inner
def _copy(source: Draft, target: Draft) -> None:
    _assign(source.schedule.order, target.schedule.order)
    _assign(source.schedule.modes, target.schedule.modes)
    _assign(source.schedule.starts, target.schedule.starts)
    _assign(source.schedule.finishes, target.schedule.finishes)
    _assign(source.team, target.team)
    _assign(source.needs, target.needs)


@inline
def _assign(source: Ints, target: Ints) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inner
def _shake(network: Network, desk: Desk, walk: StaffingWalk) -> None:
    """Change one activity's place, mode or team. Those after it may take other people."""
    schedule, random = walk.trial.schedule, walk.random
    count = len(schedule.order)
    place = below(random, count)
    index, kind = schedule.order[place], uniform(random)
    first = place
    if kind < 0.6:
        reach = count if uniform(random) < 0.2 else _NEARBY
        shift = below(random, 2 * reach) - reach + 0.5
        for at in range(count):
            desk.priority[schedule.order[at]] = at
        desk.priority[index] += shift
        fill_order(network, desk.priority, False, schedule.order, desk.waiting, desk.heap)
        first = min(place, int(place + shift))
    if kind > 0.3 and uniform(random) < 0.6:
        _change_mode(network, schedule.modes, index, random)
    loose = first + (1 + below(random, 2 * _NEARBY) if uniform(random) < 0.5 else count)
    stance = LOYAL if uniform(random) < 0.5 else THRIFTY
    for at in range(count):
        desk.stances[schedule.order[at]] = stance if first <= at < loose else FIXED
    desk.stances[index] = CHANGED if kind > 0.8 else SHAKEN


@inner
def _change_mode(network: Network, modes: Ints, index: int, random: Generator) -> None:
    """To any other that fits and keeps the budgets."""
    activity, before = network.activities[index], modes[index]
    modes[index] = below(random, activity.mode_count)
    allowed = network.modes[activity.first_mode + modes[index]].fits
    for budget in range(len(network.limits) if modes[index] != before else 0):
        used = 0
        for other, each in enumerate(network.activities):
            used += network.use[each.first_mode + modes[other], budget]
        allowed &= used <= network.limits[budget]
    if not allowed:
        modes[index] = before


@inner
def _swap(network: Network, roster: Roster, desk: Desk, walk: StaffingWalk) -> None:
    """Let one or two activities take other people, or go back to those that they had."""
    for index in range(len(roster.jobs)):
        desk.stances[index] = FIXED
    for _ in range(1 + below(walk.random, 2)):
        index, kind = below(walk.random, len(roster.jobs)), uniform(walk.random)
        desk.stances[index] = KEPT if kind < 0.4 else SHAKEN if kind < 0.8 else CHANGED
