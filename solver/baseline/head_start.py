"""Stage I, where choosing the people has given a schedule already."""

from collections.abc import Callable

import numpy as np

from ..model.errors import NoSchedule
from ..model.options import HeadStart
from ..model.solution import Baseline, Ints, Schedule
from ..scheduling.decoding import decoded
from ..scheduling.network import Network, chosen, spare_budgets
from ..scheduling.ordering import order_by

ScheduleRank = Callable[[Schedule], tuple[float, ...]]
"""Less is better."""


def lists_of(network: Network, head: HeadStart) -> tuple[Ints, Ints]:
    return order_by(network, np.array(head.starts)), np.array(head.modes, np.int64)


def from_head_start(
    network: Network, head: HeadStart, search: Callable[[], Baseline], rank: ScheduleRank
) -> Baseline:
    """The better of that schedule and the search's.

    The search's own bound holds for these people alone, so it is never reported.
    """
    order, modes = lists_of(network, head)
    allowed = chosen(network, modes)["fits"].all() and (spare_budgets(network, modes) >= 0).all()
    given = decoded(network, order, modes) if allowed else None
    found = [given] if given else []
    if not (given and head.settled):
        try:
            found.append(search().schedule)
        except NoSchedule:
            if not found:
                raise
    best = min(found, key=rank)
    unproven = not (head.least_late and given and rank(best) <= rank(given))
    return Baseline(best, max(0, min(head.lower_bound, best.makespan - unproven)))
