"""How a bee makes its trial: from two sources, or from nothing."""

import math

from ...runtime.jit import inline, inner
from ...runtime.randomness import below, uniform
from .precedence_graph import BACKWARD, FORWARD, Graph, links_before
from .sources import Bee, FoodSource, Singles, copy_items

_SHORTEST_WINDOW, _LONGEST_WINDOW = 0.12, 0.4
"""The share of a list that a trial takes from the partner."""
_WINDOW_DRAWS = 4
_DRAG_CHANCE = 0.3
_MODE_CHANCE = 0.5
_MOST_DRAWS = 16


@inner
def cross(bee: Bee, own: FoodSource, partner: FoodSource, direction: int) -> None:
    """Two-point crossover: the own list, with a window filled in the partner's order and modes."""
    order, count = bee.trial.orders[direction], len(own.modes)
    window = _window(bee, own.idle[direction], partner.idle[direction])
    for activity in range(count):
        bee.marked[activity] = False
    filled = 0
    for part, end in enumerate((*window, count)):
        giver = partner if part == 1 else own
        for activity in giver.orders[direction]:
            if filled >= end:
                break
            if not bee.marked[activity]:
                bee.marked[activity] = True
                bee.trial.modes[activity] = giver.modes[activity]
                order[filled] = activity
                filled += 1


@inline
def _window(bee: Bee, own_idle: Singles, partner_idle: Singles) -> tuple[int, int]:
    """Of a few random windows, the one in which the partner wastes least against the source."""
    count, best, most = len(own_idle), (0, 0), -math.inf
    share = _SHORTEST_WINDOW + (_LONGEST_WINDOW - _SHORTEST_WINDOW) * uniform(bee.random)
    length = 1 + int(share * count)
    for _ in range(_WINDOW_DRAWS):
        last = below(bee.random, count + length - 1)
        first, last = max(0, last + 1 - length), min(count - 1, last)
        gain = own_idle[last] - own_idle[first] - partner_idle[last] + partner_idle[first]
        if gain > most:
            best, most = (first, last + 1), gain
    return best


@inner
def shift(graph: Graph, bee: Bee, direction: int) -> None:
    """Move one activity along the list. At a linked one it stops, or drags that one along."""
    order, count = bee.trial.orders[direction], len(bee.marked)
    origin, step = below(bee.random, count), 2 * below(bee.random, 2) - 1
    end = min(count, max(-1, origin + step * (2 + below(bee.random, count // 3))))
    blocking = direction if step < 0 else 1 - direction
    for activity in range(count):
        bee.marked[activity] = False
    bee.marked[order[origin]] = True
    moving, gap = 0, origin
    for at in range(origin, end, step):
        if not bee.marked[order[at]]:
            order[gap] = order[at]
            gap += step
        elif moving and uniform(bee.random) > _DRAG_CHANCE:
            break
        else:
            bee.held[moving] = order[at]
            moving += 1
            for link in links_before(graph, blocking, order[at]):
                bee.marked[graph.linked[blocking, link]] = True
    for at in range(moving):
        order[gap + at * step] = bee.held[at]


@inline
def change_modes(graph: Graph, bee: Bee) -> None:
    """Change one mode on average. Budgets may be exceeded."""
    while len(graph.choices) and uniform(bee.random) < _MODE_CHANCE:
        _draw_mode(graph, bee)


@inline
def _draw_mode(graph: Graph, bee: Bee) -> None:
    choice = graph.choices[below(bee.random, len(graph.choices))]
    bee.trial.modes[choice[0]] = choice[1]


@inner
def scout(graph: Graph, bee: Bee) -> None:
    """Random modes, and a list that takes the most urgent of a few eligible activities in turn."""
    copy_items(graph.safe_modes, bee.trial.modes)
    for _ in range(below(bee.random, len(graph.choices))):
        _draw_mode(graph, bee)
    eligible, size = bee.held, 0
    for activity in range(len(eligible)):
        bee.waiting[activity] = len(links_before(graph, FORWARD, activity))
        eligible[size] = activity
        size += bee.waiting[activity] == 0
    draws = below(bee.random, 1 + below(bee.random, _MOST_DRAWS))
    for place in range(len(eligible)):
        chosen = below(bee.random, size)
        for _ in range(draws):
            rival = below(bee.random, size)
            if graph.urgency[eligible[rival]] < graph.urgency[eligible[chosen]]:
                chosen = rival
        bee.trial.orders[FORWARD, place] = taken = eligible[chosen]
        size -= 1
        eligible[chosen] = eligible[size]
        for link in links_before(graph, BACKWARD, taken):
            successor = graph.linked[BACKWARD, link]
            bee.waiting[successor] -= 1
            if bee.waiting[successor] == 0:
                eligible[size] = successor
                size += 1
