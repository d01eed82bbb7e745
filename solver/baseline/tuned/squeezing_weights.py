"""What it costs, while squeezing, to break each link, capacity and budget by one unit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.solution import Floats, Ints
from ...runtime.jit import inline
from .plain_decoding import PlainInstance
from .precedence_graph import FORWARD, Graph
from .sources import Singles, scratch

_LINK_GROWTH, _TICK_GROWTH, _BUDGET_GROWTH = 1.3, 1.15, 1.045
_LINK_FLOOR, _TICK_FLOOR, _BUDGET_FLOOR = 0.3, 0.55, 0.17
"""The least weights: of a tick's overlap, of a typical demand, and of a typical use."""
_CEILING = 3e4
"""When a weight reaches this multiple of its floor, all are halved."""


class Weights(NamedTuple):
    links: Floats
    ticks: Singles
    """A row for each renewable."""
    budgets: Floats
    tick_floors: Floats
    budget_floors: Floats
    peak: Floats
    """One item: the greatest multiple of its floor that a weight has reached."""


def new_weights(graph: Graph, plain: PlainInstance) -> Weights:
    return Weights(
        links=scratch(graph.linked.shape[1], np.float64),
        ticks=scratch(plain.free.shape, np.float32),
        budgets=scratch(len(graph.limits), np.float64),
        tick_floors=_TICK_FLOOR / _typical(plain.demands),
        budget_floors=_BUDGET_FLOOR / _typical(graph.use),
        peak=scratch(1, np.float64),
    )


def _typical(amounts: NDArray[np.integer]) -> Floats:
    """The mean of each column's positive amounts."""
    means: Floats = amounts.sum(axis=0, dtype=float) / np.maximum(1, (amounts > 0).sum(axis=0))
    return np.maximum(1.0, means)


def reset_weights(weights: Weights) -> None:
    weights.links[:], weights.budgets[:] = _LINK_FLOOR, weights.budget_floors
    weights.ticks[:], weights.peak[:] = weights.tick_floors[:, None], 1


@inline
def _reweighed(
    weights: Weights, weight: float, floor: float, broken: bool, growth: float, fading: float
) -> float:
    weight = max(floor, weight * (growth if broken else 1 - fading))
    if weight > weights.peak[0] * floor:
        weights.peak[0] = weight / floor
    return weight


@inline
def reweigh_ticks(weights: Weights, free: Singles, deadline: int, fading: float) -> bool:
    """Returns whether any limit was broken, as the next two do."""
    any_broken = False
    for resource, floor in enumerate(weights.tick_floors):
        row = weights.ticks[resource]
        for tick in range(deadline):
            broken = free[resource, tick] < 0
            row[tick] = _reweighed(weights, row[tick], floor, broken, _TICK_GROWTH, fading)
            any_broken |= broken
    return any_broken


@inline
def reweigh_links(
    weights: Weights, graph: Graph, starts: Ints, finishes: Ints, fading: float
) -> bool:
    any_broken, first, row = False, graph.first_link[FORWARD], weights.links
    for target, start in enumerate(starts):
        for link in range(first[target], first[target + 1]):
            broken = finishes[graph.linked[FORWARD, link]] > start
            row[link] = _reweighed(weights, row[link], _LINK_FLOOR, broken, _LINK_GROWTH, fading)
            any_broken |= broken
    return any_broken


@inline
def reweigh_budgets(weights: Weights, spare: Ints, fading: float) -> bool:
    any_broken, row = False, weights.budgets
    for budget, floor in enumerate(weights.budget_floors):
        broken = spare[budget] < 0
        row[budget] = _reweighed(weights, row[budget], floor, broken, _BUDGET_GROWTH, fading)
        any_broken |= broken
    return any_broken


@inline
def settle_weights(weights: Weights, deadline: int) -> None:
    """Keep the weights finite where the deadline cannot be met."""
    if weights.peak[0] > _CEILING:
        weights.peak[0] /= 2
        for link in range(len(weights.links)):
            weights.links[link] /= 2
        for budget in range(len(weights.budgets)):
            weights.budgets[budget] /= 2
        for resource in range(len(weights.ticks)):
            for tick in range(deadline):
                weights.ticks[resource, tick] /= 2
