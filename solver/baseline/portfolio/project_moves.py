"""Moves of whole projects. Each is decoded in full, and packed against the projects' finishes."""

import math

from ...runtime.jit import inline, inner, kernel
from ...runtime.randomness import below, uniform
from ...scheduling.calendars import NEVER
from ...scheduling.decoding import LAG_ROUNDS, decode
from ...scheduling.ordering import fill_order
from ..tuned.mirrored_network import MIRROR
from .cost import total_cost
from .walk import Field, PortfolioWalk, copy_schedule, count_spare, note_if_best

PASSES = 3
"""How often a move places each activity."""
_FIRST = -1e18


@kernel
def move_projects(
    field: Field, walk: PortfolioWalk, trials: int, heat: float, in_turn: bool
) -> None:
    """Try so many moves. With `in_turn`, each list has the projects strictly one after another."""
    held_cost = _guided_cost(field, walk)
    for _ in range(trials):
        for place, index in enumerate(walk.held.order):
            walk.keys[index] = place
        _disturb(field, walk, in_turn)
        taken = count_spare(field.network, walk.trial.modes, walk.spare) and _packed(field, walk)
        if taken:
            note_if_best(field, walk)
            cost = _guided_cost(field, walk)
            taken = cost <= held_cost - heat * math.log(1 - uniform(walk.random))
        if taken:
            held_cost = cost
            copy_schedule(walk.trial, walk.held)
        else:
            copy_schedule(walk.held, walk.trial)


@inner
def _guided_cost(field: Field, walk: PortfolioWalk) -> float:
    cost = total_cost(field.network, field.guide, walk.trial)
    for index, activity in enumerate(field.network.activities):
        cost += field.mode_prices[activity.first_mode + walk.trial.modes[index]]
    return cost


@inline
def _disturb(field: Field, walk: PortfolioWalk, in_turn: bool) -> None:
    """Change the keys by which the list is sorted, or one project's modes."""
    random, count, ranks = walk.random, len(field.ends), walk.ranks
    for project, end in enumerate(field.ends):
        ranks[project] = 0
        for other in field.ends:
            ranks[project] += walk.keys[other] < walk.keys[end]
    one, kind = below(random, count), uniform(random)
    reach = 1 + below(random, 2 if uniform(random) < 0.6 else count)
    to = min(count - 1, max(0, ranks[one] + (reach if uniform(random) < 0.5 else -reach)))
    partner = one
    for project in range(count):
        partner = project if ranks[project] == to else partner
    size = len(walk.keys) - field.pinned
    shift = walk.keys[field.ends[partner]] - walk.keys[field.ends[one]]
    noise = 0.0
    if kind < 0.2 and len(field.mode_lists) > 1:
        modes = field.mode_lists[below(random, len(field.mode_lists))]
        for at in range(field.first_chooser[one], field.first_chooser[one + 1]):
            walk.trial.modes[field.choosers[at]] = modes[field.choosers[at]]
        partner, shift = one, 0.0
    elif kind < 0.4 or partner == one:
        partner, shift, noise = one, 0.0, uniform(random) * size / count
    elif kind < 0.7:
        ranks[one], ranks[partner] = ranks[partner], ranks[one]
    else:
        ranks[one] = to + (0.5 if to > ranks[one] else -0.5)
        partner, shift = one, shift * (0.5 + uniform(random))
    for index, project in enumerate(field.project):
        if in_turn:
            walk.keys[index] += 4 * size * ranks[project]
        elif project in (one, partner):
            walk.keys[index] += shift if project == one else -shift
        if project == one:
            walk.keys[index] += noise * (uniform(random) - 0.5)


@inline
def _packed(field: Field, walk: PortfolioWalk) -> bool:
    """List by the keys and decode; then pack right and left again, and keep the better of the two.

    False if the list has no schedule.
    """
    trial, other, costs = walk.trial, walk.spare_schedule, math.inf
    for done in range(PASSES):
        network, schedule = (field.mirror, other) if done == 1 else (field.network, trial)
        for index, activity in enumerate(network.activities):
            walk.keys[index] = _FIRST if activity.pinned else walk.keys[index]
            walk.decoder.not_before[index] = MIRROR - _limit(field, walk, index) if done == 1 else 0
        if done:
            copy_schedule(trial, other)
        fill_order(network, walk.keys, False, schedule.order, walk.marks, walk.heap)
        if decode(network, walk.decoder, schedule, LAG_ROUNDS) == NEVER:
            if done == 2:
                copy_schedule(other, trial)
            return done > 0
        cost = total_cost(field.network, field.prices, trial)
        if cost > costs:
            copy_schedule(other, trial)
        costs = cost
        for index, finish in enumerate(schedule.finishes):
            walk.keys[index] = (MIRROR if done else 0) - finish
    return True


@inline
def _limit(field: Field, walk: PortfolioWalk, index: int) -> int:
    """How far right an activity may go: to its project's finish, and past no required date."""
    activity, trial, project = field.network.activities[index], walk.trial, field.project[index]
    finish: int = trial.finishes[index]
    if project == len(field.ends):
        return finish
    room = min(activity.due - finish, activity.start_due - trial.starts[index])
    return max(finish, int(min(finish + room, trial.finishes[field.ends[project]])))
