"""Among schedules that are equally good, the one that a planner expects.

That is the one with first modes, and with the activities in their unlevelled order.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...exact.improve import rank
from ...model.solution import Ints, Schedule
from ...runtime.control import Control
from ...scheduling.calendars import NEVER
from ...scheduling.decoding import decode, decoded, new_decoder, new_schedule, without_capacities
from ...scheduling.network import Network, chosen, spare_budgets
from ...scheduling.ordering import order_by
from ..tie_breaks import Ranking
from .effort import default_seconds
from .general_decoding import pass_seconds

_SHARE = 0.06
"""The most work spent on it, as a share of a default search."""


def unlevelled_schedule(network: Network, safe_modes: Ints) -> Schedule:
    """The schedule without capacities, listed by start, in first modes if those are allowed."""
    modes = np.where(chosen(network, np.zeros_like(safe_modes))["fits"], 0, safe_modes)
    if (spare_budgets(network, modes) < 0).any():
        modes = safe_modes
    schedule = decoded(without_capacities(network), network.topological, modes)
    assert schedule is not None
    return schedule._replace(order=order_by(network, schedule.starts))


def naturalised(
    network: Network,
    schedule: Schedule,
    unlevelled: Schedule,
    control: Control,
    rank: Ranking = rank,
) -> Schedule:
    """Make ever smaller parts of the two lists natural, wherever that costs nothing."""
    draft, places = _Draft(network, schedule, rank), np.argsort(unlevelled.order)
    may_be_first = chosen(network, np.zeros_like(places))["fits"]
    if not np.array_equal(schedule.order, unlevelled.order):
        draft.attempt(order_by(network, schedule.starts), schedule.modes)
    seconds = _SHARE * default_seconds(len(places))
    for part in islice(_parts(len(places)), 1 + int(seconds / pass_seconds(network, unlevelled))):
        order, modes = draft.schedule.order.copy(), draft.schedule.modes.copy()
        if control.should_stop() or (np.array_equal(order, unlevelled.order) and not modes.any()):
            break
        members = order[part]
        modes[members[may_be_first[members]]] = 0
        draft.attempt(order, modes)
        order[part] = members[np.argsort(places[members])]
        draft.attempt(order, draft.schedule.modes)
    return draft.schedule


def _parts(count: int) -> Iterator[slice]:
    """The whole list, then overlapping halves, quarters and so on down to single places."""
    yield slice(count)
    length = count
    while length > 1:
        length = (length + 1) // 2
        step = (length + 1) // 2
        yield from (slice(first, first + length) for first in range(0, count - length + step, step))


class _Draft:
    def __init__(self, network: Network, schedule: Schedule, rank: Ranking) -> None:
        self._network, self._decoder, self._ranking = network, new_decoder(network), rank
        self.schedule, self._rank = schedule, rank(network, schedule)

    def attempt(self, order: Ints, modes: Ints) -> None:
        """Take these lists if their schedule is no worse."""
        network, held, rank = self._network, self.schedule, self._ranking
        same_modes = np.array_equal(modes, held.modes)
        if same_modes and np.array_equal(order, held.order):
            return
        if not same_modes and (spare_budgets(network, modes) < 0).any():
            return
        trial = new_schedule(order, modes)
        if decode(network, self._decoder, trial, 1) < NEVER and rank(network, trial) <= self._rank:
            self.schedule, self._rank = trial, rank(network, trial)
