"""Finding any mode list that keeps the budgets and the maximal lags, or proving that none does."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.instance import Activity, Instance, Mode
from ..model.solution import Flags, Ints
from ..runtime.control import Control
from ..runtime.randomness import generator
from ..scheduling.decoding import decoded, without_capacities
from ..scheduling.network import Network, pack, spare_budgets
from .bounds import FAR
from .cycle_structures import in_structure, structure_labels
from .formulation import Formulation, ModeChoice, safe_horizon
from .mode_annealing import Annealer
from .prices import priced_modes
from .sat import Model, SatAnswer, is_installed
from .sat_calendars import TooLarge
from .windows import find_windows, least, owners

_PRICE_ROUNDS = 60
_ANNEALING_STEPS = 30_000, 300_000
_EFFORT = 10.0
"""Deterministic seconds after which CP-SAT gives up."""


class Choice(NamedTuple):
    modes: Ints | None
    impossible: bool = False
    """Proven, which a search that gave up is not."""


def within_budgets(network: Network, usable: Flags, control: Control) -> Choice:
    """First modes if they do; else by prices and greedy repair; else by CP-SAT."""
    first = network.activities["first_mode"]
    nearest = least(network, usable, np.arange(len(usable))) - first
    if _overspent(network, nearest) == 0:
        return Choice(nearest)
    for modes, refuted in priced_modes(network, usable, network.use, network.limits, _PRICE_ROUNDS):
        if _overspent(network, modes) == 0:
            return Choice(modes)
        if refuted:
            return Choice(None, impossible=True)
        nearest = min(nearest, modes, key=lambda each: _overspent(network, each))
    if _overspent(network, modes := _repaired(network, usable, nearest)) == 0:
        return Choice(modes)
    if not is_installed():
        return Choice(None)
    model = Model()
    choice = ModeChoice(model, network, usable)
    for budget in range(len(network.limits)):
        choice.keep_budget(budget)
    choice.hint(modes)
    return _read(choice, model.solve(_EFFORT, control, linearization_level=2))


def within_lags(
    instance: Instance, network: Network, usable: Flags, modes: Ints, control: Control
) -> Choice:
    """Modes that also keep the maximal lags if nothing waits for a resource.

    They are `modes`, which keep the budgets, if those do; else by annealing; else by CP-SAT.
    """
    if keeps_lags(network, modes):
        return Choice(modes)
    windows = find_windows(network, FAR, usable=usable)
    if windows and len(network.mode_lags):
        annealer = Annealer(network, windows)
        for steps in _ANNEALING_STEPS:
            for _, found in annealer.anneal(modes, FAR, FAR, steps, generator(1), control):
                if _overspent(network, found) == 0 and keeps_lags(network, found):
                    return Choice(found)
    reduced = pack(_structures_only(instance, network))
    if (windows := find_windows(reduced, safe_horizon(reduced), usable=usable)) is None:
        return Choice(None, impossible=True)
    try:
        form = Formulation(reduced, windows)
    except TooLarge:
        return Choice(None)
    form.choice.hint(modes)
    return _read(form.choice, form.model.solve(_EFFORT, control))


def keeps_lags(network: Network, modes: Ints) -> bool:
    return decoded(without_capacities(network), network.topological, modes) is not None


def _read(choice: ModeChoice, answer: SatAnswer) -> Choice:
    return Choice(None, answer.complete) if answer.values is None else Choice(choice.read(answer))


def _overspent(network: Network, modes: Ints) -> float:
    excess = np.maximum(0, -spare_budgets(network, modes))
    return float((excess / np.maximum(1, network.limits)).sum())


def _repaired(network: Network, usable: Flags, modes: Ints) -> Ints:
    """Change the mode that lessens the overspending most, while there is one."""
    first, owner, modes = network.activities["first_mode"], owners(network), modes.copy()
    for _ in range(_PRICE_ROUNDS):
        excess = network.use - network.use[(first + modes)[owner]] - spare_budgets(network, modes)
        shares = (np.maximum(0, excess) / np.maximum(1, network.limits)).sum(axis=1)
        row = np.where(usable, shares, np.inf).argmin()
        if shares[row] >= _overspent(network, modes):
            break
        modes[owner[row]] = row - first[owner[row]]
    return modes


def _structures_only(instance: Instance, network: Network) -> Instance:
    """Outside the cycle structures only budgets matter, as any maximal lag there can be kept by
    waiting. Work that has begun cannot wait, so a maximal lag from it leaves everything in."""
    instance = replace(
        instance, renewables=tuple(replace(r, capacity=None) for r in instance.renewables)
    )
    if network.activities["pinned"][network.maximal["source"]].any():
        return instance
    labels = structure_labels(network)
    activities = tuple(
        each if inside else Activity(each.name, tuple(Mode(0, use=m.use) for m in each.modes))
        for each, inside in zip(instance.activities, in_structure(labels), strict=True)
    )
    links = tuple(link for link in instance.links if labels[link.source] == labels[link.target])
    return replace(instance, activities=activities, links=links)
