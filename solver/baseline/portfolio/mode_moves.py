"""Changes of mode that keep every budget."""

import math

from ...model.solution import Floats, Ints
from ...runtime.jit import inline, inner, kernel
from ...runtime.randomness import Generator, below, uniform
from .walk import MOST_SWITCHES, Field, count_spare, overspent, switch_mode

_TRIES = 24


@inline
def _other_mode(field: Field, modes: Ints, random: Generator, index: int) -> int:
    """Its own, where the one drawn does not fit."""
    activity = field.network.activities[index]
    mode: int = (modes[index] + 1 + below(random, activity.mode_count - 1)) % activity.mode_count
    return mode if field.network.modes[activity.first_mode + mode].fits else int(modes[index])


@inner
def switch_some(
    field: Field, modes: Ints, spare: Ints, random: Generator, index: int, switched: Ints
) -> int:
    """Give the activity another mode, and others of its project those that pay for it.

    Lists them in `switched`, and returns how many. The budgets may still be overspent.
    """
    network, project = field.network, field.project[index]
    first, end = field.first_chooser[project], field.first_chooser[project + 1]
    switch_mode(network, modes, spare, index, _other_mode(field, modes, random, index))
    switched[0], count, over = index, 1, overspent(spare)
    for _ in range(_TRIES):
        if over == 0 or count == MOST_SWITCHES:
            break
        other = field.choosers[first + below(random, end - first)]
        if other != index:
            before = modes[other]
            switch_mode(network, modes, spare, other, _other_mode(field, modes, random, other))
            if overspent(spare) < over:
                switched[count], count, over = other, count + 1, overspent(spare)
            else:
                switch_mode(network, modes, spare, other, before)
    return count


@kernel
def cheapen(
    field: Field, prices: Floats, lists: Ints, spare: Ints, random: Generator, trials: int
) -> None:
    """Anneal the modes in `lists[0]` towards the least total price.

    The next row is a copy, and the last is scratch space.
    """
    network, modes, kept, switched = field.network, lists[0], lists[1], lists[2]
    count_spare(network, modes, spare)
    for trial in range(trials):
        index = field.choosers[below(random, len(field.choosers))]
        count, rise = switch_some(field, modes, spare, random, index, switched), 0.0
        for at in range(count):
            each = switched[at]
            first = network.activities[each].first_mode
            rise += prices[first + modes[each]] - prices[first + kept[each]]
        heat = 0.25 * max(0.0, 0.9 - trial / trials)
        taken = overspent(spare) == 0 and rise <= -heat * math.log(1 - uniform(random))
        for at in range(count):
            each = switched[at]
            if taken:
                kept[each] = modes[each]
            else:
                switch_mode(network, modes, spare, each, kept[each])
