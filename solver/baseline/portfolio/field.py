"""What the search starts from: prices for scarce resources, lists of modes, and first schedules."""

import numpy as np

from ...model.instance import Instance
from ...model.solution import Floats, Ints, Schedule
from ...runtime.control import Control
from ...runtime.randomness import generator
from ...scheduling.decoding import decoded, without_capacities
from ...scheduling.network import Network
from ...scheduling.ordering import order_by
from ..tuned.mirrored_network import latest_starts, mirrored
from .cost import total_cost, true_prices
from .mode_moves import cheapen
from .walk import MOST_SWITCHES, Field

_HASTES = 0.02, 0.1, 0.25, 0.6, 3.0
"""What a tick of duration counts for, beside a tick of all of the scarcest resource."""
_TRIALS_EACH, _MOST_TRIALS = 100, 300_000
_PULL, _EARLINESS = 0.3, 0.02
"""The guide's prices for a tick of a project's mean task finish, and of its own finish."""
_LEANNESS = 0.7
"""The share of a mode's scarce work that is taken to delay the later projects."""
_SCARCITY_POWER = 3


def field_of(instance: Instance, network: Network, modes: Ints, seed: int) -> Field:
    """An activity whose project's finish is not among the movable ones goes with the last."""
    activities = network.activities
    pinned = activities["pinned"]
    ends = np.flatnonzero(activities["ends_project"] & ~pinned)
    numbers = np.full(len(instance.projects), len(ends) - 1)
    numbers[[instance.activities[end].project for end in ends]] = np.arange(len(ends))
    project = np.where(pinned, len(ends), numbers[[each.project for each in instance.activities]])
    choosers = np.flatnonzero(activities["mode_count"] > 1)
    choosers = choosers[np.argsort(project[choosers], kind="stable")]
    prices = true_prices(instance, network)
    weights = np.append(prices.late_finish[ends], 0)
    pull = _PULL * (weights / np.bincount(project, minlength=len(weights)).clip(1))[project]
    pull[ends] += _EARLINESS * weights[:-1].mean()
    unbound = network._replace(maximal=network.maximal[:0])
    field = Field(
        network=network,
        mirror=mirrored(unbound, _unlevelled(network, modes)),
        prices=prices,
        guide=prices._replace(finish=pull),
        mode_prices=np.zeros(len(network.modes)),
        project=project,
        ends=ends,
        choosers=choosers,
        first_chooser=np.searchsorted(project[choosers], np.arange(len(ends) + 1)),
        mode_lists=modes[None, :].copy(),
        pinned=int(pinned.sum()),
    )
    return field._replace(mode_lists=_mode_lists(field, modes, seed)) if len(choosers) else field


def _mode_lists(field: Field, modes: Ints, seed: int) -> Ints:
    network, random, found = field.network, generator(seed), []
    scarce = _scarce_work(field, modes)
    trials = min(_MOST_TRIALS, _TRIALS_EACH * len(field.choosers))
    for haste in _HASTES:
        prices = scarce + haste * network.modes["duration"]
        prices /= max(prices[prices > 0].mean() if prices.any() else 1.0, 1e-9)
        lists = np.tile(np.pad(modes, (0, MOST_SWITCHES)), (3, 1))
        cheapen(field, prices, lists, np.zeros_like(network.limits), random, trials)
        found.append(lists[0, : len(modes)])
    return np.array([*found, modes])


def _scarce_work(field: Field, modes: Ints) -> Floats:
    """For each mode, the ticks for which it would fill the resources, the busiest counting most."""
    network, demands = field.network, field.network.demands
    counts = network.modes["end_demand"] - network.modes["first_demand"]
    rows = np.repeat(np.arange(len(counts)), counts)
    peaks = network.resources["peak"][demands["resource"]].clip(1)
    ticks = demands["units"] * (demands["until"] - demands["since"]) / peaks
    taken = np.zeros(len(counts), bool)
    taken[(network.activities["first_mode"] + modes)[field.project < len(field.ends)]] = True
    loads = np.bincount(demands["resource"], ticks * taken[rows], len(network.resources))
    scarcity = (loads / max(loads.max(initial=0), 1e-9)) ** _SCARCITY_POWER
    return np.bincount(rows, ticks * scarcity[demands["resource"]], len(counts)).astype(np.float64)


def guided(field: Field, schedule: Schedule) -> Field:
    """Price each mode by the weight of the late projects that end after its own."""
    activities, finishes = field.network.activities, schedule.finishes[field.ends]
    late = field.prices.late_finish[field.ends] * (finishes > activities["due"][field.ends])
    behind = np.append((finishes[None, :] > finishes[:, None]) @ late, 0)
    each_mode = np.repeat(behind[field.project], activities["mode_count"])
    return field._replace(mode_prices=_LEANNESS * each_mode * _scarce_work(field, schedule.modes))


def _unlevelled(network: Network, modes: Ints) -> Schedule:
    free = without_capacities(network)._replace(maximal=network.maximal[:0])
    schedule = decoded(free, network.topological, modes)
    assert schedule is not None
    return schedule


def least_cost(field: Field) -> float:
    """No schedule costs less than the unlevelled one in the shortest modes, where that is known."""
    network = field.network
    bound_finishes = network.links["target"][network.links["to_finish"]]
    if len(network.mode_lags) or np.isin(field.choosers, bound_finishes).any():
        return 0.0  # a longer mode may then let other work start sooner
    owners = np.repeat(np.arange(len(field.project)), network.activities["mode_count"])
    first = network.activities["first_mode"]
    shortest = np.lexsort((network.modes["duration"], owners))[first] - first
    return total_cost(network, field.prices, _unlevelled(network, shortest))


def first_schedules(field: Field, control: Control) -> list[Schedule]:
    """For each list of modes, the projects in turn by three rules, and all at once by urgency."""
    network, found = field.network, list[Schedule]()
    for modes in field.mode_lists:
        unlevelled = _unlevelled(network, modes)
        urgency = latest_starts(field.mirror, unlevelled).astype(np.float64)
        scarce = _scarce_work(field, modes)[network.activities["first_mode"] + modes]
        total = np.bincount(field.project, scarce, len(field.ends) + 1)[:-1]
        work = total / field.prices.late_finish[field.ends].clip(1e-9)
        dues = network.activities["due"][field.ends]
        for keys in (work, dues, work + dues, None):
            turns = np.zeros(len(dues)) if keys is None else keys.argsort().argsort()
            priority = np.append(turns, -1)[field.project] * 2 * (1 + abs(urgency).max()) + urgency
            found += filter(None, [decoded(network, order_by(network, priority), modes)])
            if found and control.should_stop():
                return found
    return found
