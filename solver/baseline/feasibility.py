"""A first mode list that keeps capacities, budgets and maximal lags, or the reason for none."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..exact.bounds import FAR
from ..exact.cycle_structures import in_structure, structure_labels
from ..exact.group_testing import least_conflict
from ..exact.mode_lists import keeps_lags, within_budgets, within_lags
from ..exact.supply import supplies, work_until
from ..exact.windows import find_windows, least, owners
from ..model.errors import NoSchedule
from ..model.instance import Instance
from ..model.solution import Flags, Ints
from ..runtime.control import Control
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network, mode_range, pack

_MOST_NAMES = 12
_NO_LIMIT = 2**60


def feasible_modes(instance: Instance, network: Network, control: Control) -> Ints:
    """First modes where those will do. Raises NoSchedule.

    No time limit applies, since there is no result without this. Cancelling does.
    """
    if not instance.activities:
        return np.zeros(0, np.int64)
    control = replace(control, stop_at=math.inf)
    usable = _fitting_modes(instance, network)
    _require_each_budget(instance, network, usable)
    modes, impossible = within_budgets(network, usable, control)
    if modes is None:
        raise_if_cancelled(control)
        raise _budgets_conflict(instance, network, usable, impossible, control)
    if not len(network.maximal):
        return modes
    if (found := within_lags(instance, network, usable, modes, control).modes) is None:
        raise_if_cancelled(control)
        raise _lags_conflict(instance, usable, modes, control)
    return found


def listed(names: Iterable[str]) -> str:
    """As in: "A", "B" and "C"."""
    quoted = [f'"{name}"' for name in names]
    if len(quoted) > _MOST_NAMES:
        quoted[_MOST_NAMES - 1 :] = [f"{len(quoted) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def lags_named(instance: Instance, ends: list[tuple[int, int]]) -> str:
    """Maximal lags, given by their sources and targets, as a planner would name them."""
    names = [[instance.activities[end].name for end in pair] for pair in ends]
    spans = " and ".join(f'from "{source}" to "{target}"' for source, target in names)
    return f"the maximal {'lag' if len(ends) == 1 else 'lags'} {spans}"


def raise_if_cancelled(control: Control) -> None:
    if control.cancelled():
        raise NoSchedule("The search was cancelled before any schedule was found.")


def _whole(units: int, unit: int) -> str:
    return f"{units / unit:,.6f}".rstrip("0").rstrip(".")


def _fitting_modes(instance: Instance, network: Network) -> Flags:
    """The modes whose demands can be met at some time after their links and dates allow."""
    usable: Flags = network.modes["fits"].copy()
    if len(network.capacity) > len(network.resources):
        usable &= ~_outlasting_supply(network)
    stuck = np.flatnonzero(~np.logical_or.reduceat(usable, network.activities["first_mode"]))
    if len(stuck):
        others = [instance.activities[index].name for index in stuck[1:]]
        raise NoSchedule(
            _why_no_mode_fits(instance, network, stuck[0])
            + (f" No mode fits for {listed(others)} either." if others else ""),
            activities=tuple(stuck.tolist()),
        )
    return usable


def _outlasting_supply(network: Network) -> Flags:
    """The modes that need units which are never there for long enough."""
    outlasting = np.zeros(len(network.modes), bool)
    unbudgeted = _with_budgets(network, [])
    if (windows := find_windows(unbudgeted, FAR)) is None:
        return outlasting
    calendars = network.activities["calendar"][owners(network)]
    for supply in supplies(network, windows):
        ticks, at_risk = np.append(supply.ticks, NEVER), supply.units > supply.free[-1]
        demands = np.column_stack([supply.rows, supply.units, supply.until - supply.since])
        for row, units, length in demands[at_risk].tolist():
            edges = ticks[np.flatnonzero(np.diff(supply.free >= units, prepend=False))]
            work = work_until(network, calendars[row], np.maximum(edges, windows.early_start[row]))
            outlasting[row] |= (work[1::2] - work[::2] < length).all()
    return outlasting


def _why_no_mode_fits(instance: Instance, network: Network, index: int) -> str:
    activity = instance.activities[index]
    fits = network.modes["fits"][mode_range(network, index)]
    demand = [part[:2] for part in activity.modes[fits.argmax()].held()]
    mode = "" if len(fits) == 1 else f" in mode {fits.argmax() + 1}, and no other mode fits"
    for resource, units in demand:
        renewable, peak = instance.renewables[resource], network.resources["peak"][resource]
        if units > peak:
            return (
                f'"{activity.name}" needs {_whole(units, renewable.unit)} of "{renewable.name}", '
                f"which has {_whole(peak, renewable.unit)}{mode and ','}{mode}. "
                "Raise that capacity, or give the task a mode that needs less."
            )
    ending = [
        instance.renewables[resource].name
        for resource, units in demand
        if network.capacity["units"][network.resources["end_step"][resource] - 1] < units
    ]
    return (
        f'"{activity.name}" needs more of {listed(ending)} than is available for long enough once '
        "it can start. Extend the availability, or let the task start earlier."
    )


def _require_each_budget(instance: Instance, network: Network, usable: Flags) -> None:
    needed = least(network, usable, network.use).sum(axis=0)
    if short := np.flatnonzero(needed > network.limits).tolist():
        sentences = [
            f'The budget "{budget.name}" cannot be met: it is {_whole(budget.limit, budget.unit)}, '
            f"and the tasks need at least {_whole(needed[index], budget.unit)}."
            for index, budget in enumerate(instance.budgets)
            if index in short
        ]
        remedy = f"Raise {'it' if len(short) == 1 else 'them'}, or add modes that use less."
        raise NoSchedule(" ".join([*sentences, remedy]), budgets=tuple(short))


def _with_budgets(network: Network, budgets: list[int]) -> Network:
    return network._replace(
        use=np.ascontiguousarray(network.use[:, budgets]), limits=network.limits[budgets]
    )


def _budgets_conflict(
    instance: Instance, network: Network, usable: Flags, impossible: bool, control: Control
) -> NoSchedule:
    def conflict(budgets: list[int]) -> bool:
        return within_budgets(_with_budgets(network, budgets), usable, control).impossible

    every = range(len(instance.budgets))
    budgets = least_conflict(every, conflict) if impossible else list(every)
    names = listed(instance.budgets[index].name for index in budgets)
    fault = f"No choice of modes was found that meets the budgets {names} together."
    if impossible:
        fault = f"The budgets {names} cannot be met together, though each could be alone."
    return NoSchedule(
        f"{fault} Raise one of them, or add modes that use less.", budgets=tuple(budgets)
    )


def _lags_conflict(instance: Instance, usable: Flags, modes: Ints, control: Control) -> NoSchedule:
    minimal = tuple(link for link in instance.links if not link.maximal)
    maximal = [link for link in instance.links if link.maximal]

    def keeping(kept: list[int]) -> Instance:
        return replace(instance, links=minimal + tuple(maximal[at] for at in kept))

    def conflict(other: Instance) -> bool:
        return within_lags(other, pack(other), usable, modes, control).modes is None

    culprits = least_conflict(range(len(maximal)), lambda kept: conflict(keeping(kept)))
    unlimited = tuple(replace(budget, limit=_NO_LIMIT) for budget in instance.budgets)
    by_budgets = unlimited and not conflict(replace(keeping(culprits), budgets=unlimited))
    ends = [(maximal[at].source, maximal[at].target) for at in culprits]
    chain = _chain(pack(keeping(culprits)), modes)
    tasks = [instance.activities[at].name for at in chain if not instance.activities[at].auxiliary]
    return NoSchedule(
        f"No schedule keeps {lags_named(instance, ends)}"
        f"{' in any modes that the budgets allow' if by_budgets else ''}: "
        f"the durations, links and dates of {listed(tasks)} take longer. "
        f"Allow a longer lag{', raise a budget' if by_budgets else ''}, or shorten that work.",
        activities=tuple(chain),
    )


def _chain(network: Network, modes: Ints) -> list[int]:
    """In link order, the activities of the fewest links that break the maximal ones."""
    links = network.links
    inside = in_structure(structure_labels(network))
    suspects = np.flatnonzero(inside[links["source"]] & inside[links["target"]]).tolist()

    def conflict(kept: list[int]) -> bool:
        loosened, dropped = links.copy(), sorted(set(suspects) - set(kept))
        loosened["lag"][dropped], loosened["first_lag"][dropped] = -FAR, -1
        return not keeps_lags(network._replace(links=loosened), modes)

    chain = np.concatenate([links[least_conflict(suspects, conflict)], network.maximal])
    named = np.isin(network.topological, [chain["source"], chain["target"]])
    return [int(index) for index in network.topological[named]]
