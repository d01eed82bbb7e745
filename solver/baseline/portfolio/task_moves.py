"""Annealing on single activities: another place in the list, or another mode.

A cursor runs down the list, and the profiles hold the activities before it. A trial is decoded from
its first changed place only. It ends as soon as it is seen to change nothing, or to cost too much.
"""

import math

from ...runtime.jit import inline, inner, kernel
from ...runtime.randomness import below, uniform
from ...scheduling.calendars import NEVER, shifted
from ...scheduling.decoding import ready_time
from ...scheduling.network import Struct, mode_of
from ...scheduling.profiles import (
    GIVE_BACK,
    TAKE,
    clear,
    earliest_room,
    forget_full,
    reserve_seldom,
)
from .cost import cost_of
from .mode_moves import switch_some
from .tick_table import book, first_room
from .walk import Field, PortfolioWalk, count_spare, note_if_best, overspent, switch_mode

_REACH = 30
"""How many places an activity moves at most."""
_MODE_SHARE = 0.55
_PATIENCE = 2
"""A trial is given up once it has cost too much at so many projects' finishes in a row."""
_OVERHEAD = 6
"""Making a move takes about as long as placing so many activities."""


@kernel
def move_tasks(field: Field, walk: PortfolioWalk, placements: int, heat: float) -> None:
    """Try moves until so many activities have been placed."""
    network, held, trial, random = field.network, walk.held, walk.trial, walk.random
    count, switched = len(held.order), walk.heap
    count_spare(network, trial.modes, walk.spare)
    clear(network, walk.decoder.profiles)
    for place, index in enumerate(held.order):
        walk.places[index] = place
    depth, cursor = 0, field.pinned + below(random, count - field.pinned)
    while placements > 0:
        cursor = cursor + 1 if cursor + 1 < count else field.pinned
        first, last, switches, rise = cursor, cursor, 0, 0.0
        index = held.order[cursor]
        if network.activities[index].mode_count > 1 and uniform(random) < _MODE_SHARE:
            switches = switch_some(field, trial.modes, walk.spare, random, index, switched)
            for at in range(switches):
                each = switched[at]
                first, last = min(first, walk.places[each]), max(last, walk.places[each])
                row = network.activities[each].first_mode
                rise += field.mode_prices[row + trial.modes[each]]
                rise -= field.mode_prices[row + held.modes[each]]
        if not switches or uniform(random) < 0.3:
            last = max(last, _shift(field, walk, cursor))
        end, taken = first, False
        if overspent(walk.spare) == 0:
            placements -= abs(first - depth) // 2
            _rebook(field, walk, depth, first, False)
            allowed = -heat * math.log(1 - uniform(random)) - rise
            end, taken = _decode_from(field, walk, first, last, allowed)
            _rebook(field, walk, end, first, True)
            depth = first
        placements -= _OVERHEAD + end - first
        source, target = (trial, held) if taken else (held, trial)
        for at in range(switches):
            each = switched[at]
            switch_mode(network, trial.modes, walk.spare, each, source.modes[each])
            held.modes[each] = trial.modes[each]
        for place in range(first, max(end, last + 1)):
            each = target.order[place] = source.order[place]
            target.starts[each], target.finishes[each] = source.starts[each], source.finishes[each]
            walk.places[each] = place
        if taken and end == count:
            note_if_best(field, walk)
    _rebook(field, walk, depth, 0, False)


@inline
def _shift(field: Field, walk: PortfolioWalk, first: int) -> int:
    """Pull a later activity to the place `first`, or push the one there back. Returns the last
    place that changes. What it is linked to in between goes with it."""
    network, old, new = field.network, walk.held.order, walk.trial.order
    last = min(len(old) - 1, first + 1 + below(walk.random, 1 + below(walk.random, _REACH)))
    pulling = uniform(walk.random) < 0.5
    origin, step = (last, -1) if pulling else (first, 1)
    for place in range(first, last + 1):
        walk.marks[old[place]] = place == origin
    moving = 0
    for place in range(origin, origin + step * (last + 1 - first), step):
        if walk.marks[old[place]]:
            moving, activity = moving + 1, network.activities[old[place]]
            if pulling:
                for at in range(activity.first_in, activity.end_in):
                    walk.marks[network.links[at].source] = True
            else:
                for at in range(activity.first_out, activity.end_out):
                    walk.marks[network.links[network.outgoing[at]].target] = True
    front, back = first, (first + moving if pulling else last + 1 - moving)
    for place in range(first, last + 1):
        if bool(walk.marks[old[place]]) == pulling:
            new[front], front = old[place], front + 1
        else:
            new[back], back = old[place], back + 1
    return last


@inner
def _rebook(field: Field, walk: PortfolioWalk, depth: int, to: int, of_trial: bool) -> None:
    """The profiles hold the list's first `depth` activities. Make that `to`."""
    schedule = walk.trial if of_trial else walk.held
    sign = TAKE if to > depth else GIVE_BACK
    for place in range(depth, to, sign):
        index = schedule.order[place if sign == TAKE else place - 1]
        mode = mode_of(field.network, schedule.modes, index)
        start, finish = schedule.starts[index], schedule.finishes[index]
        _book(field, walk, mode, start, finish, sign)


@inline
def _book(
    field: Field, walk: PortfolioWalk, mode: Struct, start: int, finish: int, sign: int
) -> None:
    if len(walk.table):
        book(field.network, walk.table, mode, start, sign)
    else:
        reserve_seldom(field.network, walk.decoder.profiles, mode, start, finish, sign)


@inline
def _decode_from(
    field: Field, walk: PortfolioWalk, first: int, last: int, allowed: float
) -> tuple[int, bool]:
    """Returns the place reached, and whether the cost has risen by no more than is allowed."""
    network, held, trial, profiles = field.network, walk.held, walk.trial, walk.decoder.profiles
    rise, changed, strikes = 0.0, False, 0
    if not len(walk.table):
        forget_full(profiles)
    for place in range(first, len(trial.order)):
        if place > last and not changed:
            return place, allowed >= 0
        index = trial.order[place]
        mode = mode_of(network, trial.modes, index)
        start = ready_time(network, walk.decoder, trial, index, 0)
        if len(walk.table):
            start = first_room(network, walk.table, mode, start)
        else:
            start = earliest_room(network, profiles, mode, mode.calendar, start, mode.duration)
        if start == NEVER:
            return place, False
        finish = shifted(network.calendars, mode.calendar, start, mode.duration)
        _book(field, walk, mode, start, finish, TAKE)
        if start != held.starts[index] or trial.modes[index] != held.modes[index]:
            trial.starts[index], trial.finishes[index], changed = start, finish, True
            rise += cost_of(network, field.guide, trial, index)
            rise -= cost_of(network, field.guide, held, index)
        if network.activities[index].ends_project:
            strikes = strikes + 1 if rise > allowed else 0
            if strikes == _PATIENCE:
                return place + 1, False
    return len(trial.order), rise <= allowed
