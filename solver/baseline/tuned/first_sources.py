"""The lists that each season's colony begins with."""

from collections.abc import Iterator
from itertools import cycle

from ...model.solution import Ints, Schedule
from ...scheduling.network import Network
from ...scheduling.ordering import order_by
from ..priority_rules import MODE_RULES, PRIORITY_RULES, PriorityRules
from .dispatching import dispatched_order

_COSTLY_RULES = ("MTS", "LNRJ", "RSM")
_COSTLY_FROM = 10_000
"""The number of activities from which those rules, and dispatching, cost more than they gain."""
_PATIENCES = 1, 4, 16
"""For dispatching, in mean durations."""


def first_lists(
    network: Network, unlevelled: Schedule, urgency: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """Activity lists with mode lists, the most promising first. Budgets may be exceeded."""
    by_urgency, affordable = order_by(network, urgency), len(urgency) < _COSTLY_FROM
    yield by_urgency, unlevelled.modes
    yield unlevelled.order, unlevelled.modes
    typical = network.modes["duration"].mean()
    for patience in _PATIENCES if affordable else ():
        order = dispatched_order(network, unlevelled.modes, by_urgency, patience * typical)
        yield order, unlevelled.modes
    rules = PriorityRules(network)
    mode_lists = [rules.modes(rule) for rule in MODE_RULES]
    for rule, modes in zip(PRIORITY_RULES, cycle(mode_lists)):
        if affordable or rule not in _COSTLY_RULES:
            yield order_by(network, rules.priority(rule, modes)), modes
