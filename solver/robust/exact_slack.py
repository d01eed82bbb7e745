"""The exact maximum of equation 5, where the mode lists are few enough to go through.

The lists that would beat the best schedule so far are ranked, and CP-SAT finds the first of them
that has a schedule within the terms.
"""

import numpy as np

from ..exact.formulation import Formulation
from ..exact.improve import realised
from ..exact.sat import SatAnswer
from ..exact.sat_calendars import TooLarge
from ..exact.supply import supplies
from ..exact.windows import Windows, find_windows
from ..model.solution import Floats, Ints, Schedule
from ..runtime.control import Control
from ..runtime.jit import kernel
from ..scheduling.critical_path import Passes, new_passes, robustness, run_passes, slack_measure
from ..scheduling.decoding import decoded
from ..scheduling.network import Network
from ..scheduling.ordering import order_by
from .terms import Terms, overrun

_MOST_WORK = 10_000_000
"""Mode lists times activities: 3 modes for each of 12 activities fit."""
_BLOCK_WORK = 400_000
_TABLE_ROWS = 1000
_EFFORT = 3.0
"""CP-SAT's deterministic seconds, in all."""


def can_enumerate(network: Network) -> bool:
    counts = network.activities["mode_count"]
    return bool(np.log(counts).sum() + np.log(len(counts)) <= np.log(_MOST_WORK))


def proven_most_slack(
    network: Network, best: Schedule, terms: Terms, seed: int, control: Control
) -> Schedule:
    """A schedule with the greatest value, or `best` if none beats it or the effort runs out."""
    activities = network.activities.copy()
    activities["start_due"], activities["due"] = terms.latest_starts, terms.latest_finishes
    bounded, deadline = network._replace(activities=activities), terms.deadline
    if (windows := find_windows(bounded, deadline, 0)) is None:
        return best
    rivals, effort = _rivals(network, windows, best, terms, control), _EFFORT
    for first in range(0, len(rivals), _TABLE_ROWS):
        try:
            form, answer = _first_with_schedule(
                bounded, windows, rivals[first : first + _TABLE_ROWS], effort, seed, control
            )
        except TooLarge:
            break
        if answer.values is not None:
            modes, starts = form.choice.read(answer), form.starts(answer)
            as_found = decoded(network, order_by(network, starts), modes, not_before=starts)
            kept = (realised(network, modes, starts), as_found)
            return next((each for each in kept if each and not overrun(terms, each)), best)
        effort -= answer.effort
        if not answer.complete:
            break
    return best


def _rivals(
    network: Network, windows: Windows, best: Schedule, terms: Terms, control: Control
) -> Ints:
    """The mode lists that score above the best and pass the quick tests, highest score first."""
    choosers, first_rows = terms.choosers, network.activities["first_mode"]
    counts, deadline = network.activities["mode_count"][choosers], terms.deadline
    needs, limits = _needs(network, windows, deadline)
    least, passes = robustness(network, best.modes, terms.frac) + 1e-9, new_passes(network)
    found, found_scores = [np.zeros((0, len(first_rows)), np.int64)], [np.zeros(0)]
    block = max(1, _BLOCK_WORK // len(first_rows))
    for first in range(0, counts.prod(), block):
        if control.should_stop():
            break
        numbers = np.arange(first, min(first + block, counts.prod()))
        lists = np.zeros((len(numbers), len(first_rows)), np.int64)
        lists[:, choosers] = np.transpose(np.unravel_index(numbers, counts))
        for column, limit in zip(needs.T, limits, strict=True):
            lists = lists[column[first_rows + lists].sum(axis=1) <= limit]
        scores = np.zeros(len(lists))
        _score(network, lists, passes, terms.frac, deadline, scores)
        found.append(lists[scores > least])
        found_scores.append(scores[scores > least])
    return np.concatenate(found)[np.argsort(-np.concatenate(found_scores), kind="stable")]


def _needs(network: Network, windows: Windows, deadline: int) -> tuple[Floats, Floats]:
    """What each mode takes of each total, and the totals: no unusable mode, the budgets, and
    each renewable's work until the deadline."""
    columns, limits = [~windows.usable, *network.use.T], [0, *network.limits]
    for supply in supplies(network, windows):
        columns.append(supply.work(len(network.modes)))
        limits.append(float(supply.free.max()) * deadline)
    return np.array(columns, float).T, np.array(limits, float)


@kernel
def _score(
    network: Network, lists: Ints, passes: Passes, frac: float, deadline: int, scores: Floats
) -> None:
    for at in range(len(lists)):
        if run_passes(network, lists[at], passes) <= deadline:
            scores[at] = slack_measure(network, lists[at], passes, frac)


def _first_with_schedule(
    network: Network, windows: Windows, lists: Ints, effort: float, seed: int, control: Control
) -> tuple[Formulation, SatAnswer]:
    form = Formulation(network, windows)
    form.limit_capacity()
    model, rows = form.model, network.activities["first_mode"] + lists
    model.require(form.lateness <= 0)
    picked = model.one_of(len(lists))
    for index, literals in enumerate(form.choice.literals):
        for row, literal in literals.items() if len(literals) > 1 else ():
            having = np.flatnonzero(rows[:, index] == row).tolist()
            model.require(literal == model.total((1, picked[at]) for at in having))
    rank = model.integer(0, len(lists) - 1)
    model.require(rank == model.total(enumerate(picked)))
    model.minimise(rank)
    return form, model.solve(effort, control, seed)
