"""The three phases of the bee colony, run by one thread on its own share of the sources."""

from typing import Any, NamedTuple

from ...model.solution import Ints
from ...runtime.jit import by_types, inline, kernel
from ...runtime.randomness import below, uniform
from . import general_decoding as general
from . import plain_decoding as plain
from .budgets import keep_budgets, share_spent
from .moves import change_modes, cross, scout, shift
from .precedence_graph import FORWARD, Graph
from .sources import Bee, FoodSource, cheaper, copy_source, distance, source_at

Path = plain.PlainInstance | general.General

GIVEN, EMPTY = -1, -2
"""In `failures`: the source has its two lists but no cost yet, or it awaits a scout."""
_SHIFT_CHANCE = 0.5
_HASTE = 0.3
"""In half of the trials, the chance that an activity takes the mode that finishes first."""


class Hive(NamedTuple):
    sources: FoodSource
    failures: Ints
    """The visits to each source since it last improved."""
    members: Ints
    """The sources that this hive may read and change."""
    abandon: int
    directions: int
    """2 where a trial may begin with the backward list."""


@by_types
def _justify(graph: Any, path: Any, bee: Any, direction: Any, haste: Any) -> Any:
    """Decode and improve the bee's trial, and set its cost. `forage` is compiled for each path."""
    chosen: Any = plain.justify if path.instance_class is plain.PlainInstance else general.justify
    return lambda graph, path, bee, direction, haste: chosen(graph, path, bee, direction, haste)


@kernel
def forage(graph: Graph, path: Path, hive: Hive, bee: Bee, first: int, end: int) -> None:
    """In each cycle an employed bee visits every source, then as many onlookers the better ones."""
    size, trial = len(hive.members), bee.trial
    for visit in range(first, end):
        turn = visit % (2 * size)
        own = hive.members[turn] if turn < size else _better_of_two(hive, bee)
        source, partner, direction = source_at(hive.sources, own), own, FORWARD
        fresh = hive.failures[own] < 0 or _is_abandoned(hive, own)
        if hive.failures[own] == GIVEN:
            copy_source(source, trial)
        elif fresh:
            scout(graph, bee)
        else:
            partner, direction = _better_of_two(hive, bee), below(bee.random, hive.directions)
            cross(bee, source, source_at(hive.sources, partner), direction)
            if uniform(bee.random) < _SHIFT_CHANCE:
                shift(graph, bee, direction)
            change_modes(graph, bee)
        keep_budgets(graph, bee, graph.safe_modes if fresh else source.modes)
        hasty = len(graph.choices) > 0 and uniform(bee.random) < 0.5
        _justify(graph, path, bee, direction, _HASTE * hasty)
        trial.cost[1] += share_spent(graph, bee)
        if fresh:
            copy_source(trial, source)
            hive.failures[own] = 0
        else:
            _compete(hive, trial, own, partner)


@inline
def _better_of_two(hive: Hive, bee: Bee) -> int:
    one = hive.members[below(bee.random, len(hive.members))]
    other = hive.members[below(bee.random, len(hive.members))]
    return int(other if cheaper(hive.sources.cost[other], hive.sources.cost[one]) else one)


@inline
def _is_abandoned(hive: Hive, own: int) -> bool:
    """A source is left after too many failures, unless it is the hive's best."""
    if hive.failures[own] >= hive.abandon:
        for other in hive.members:
            if other != own and not cheaper(hive.sources.cost[own], hive.sources.cost[other]):
                return True
    return False


@inline
def _compete(hive: Hive, trial: FoodSource, own: int, partner: int) -> None:
    """The trial challenges the parent that it is more like, which keeps the sources diverse."""
    hive.failures[own] += 1
    first, second = source_at(hive.sources, own), source_at(hive.sources, partner)
    if cheaper(first.cost, trial.cost) and cheaper(second.cost, trial.cost):
        return
    nearer = partner if distance(trial, second) < distance(trial, first) else own
    rival = source_at(hive.sources, nearer)
    if cheaper(trial.cost, rival.cost):
        hive.failures[nearer] = 0
    if not cheaper(rival.cost, trial.cost):
        copy_source(trial, rival)
