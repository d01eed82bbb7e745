"""What a portfolio's schedule costs: weighted lateness first, and then the sum of the finishes."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.solution import Floats, Ints, Schedule
from ...runtime.jit import inline, kernel
from ...scheduling.calendars import NEVER
from ...scheduling.network import Network

_FINISH_SHARE = 1e-6
"""What a tick of a project's finish counts for beside a tick of lateness. It only breaks ties."""


class TickCosts(NamedTuple):
    """For each activity, the cost of a tick."""

    late_start: Floats
    late_finish: Floats
    finish: Floats


def true_prices(instance: Instance, network: Network) -> TickCosts:
    """A task's own required date counts too, unless the project's is no later and so covers it."""
    activities, goals = network.activities, instance.projects
    project = [activity.project for activity in instance.activities]
    weights = np.array([goal.weight for goal in goals], np.float64)[project] * ~activities["pinned"]
    own_due = activities["due"][[goal.finish for goal in goals]][project]
    ends = activities["ends_project"]
    return TickCosts(
        weights * (activities["start_due"] < NEVER),
        weights * (ends | (activities["due"] < own_due)),
        _FINISH_SHARE * ends,
    )


def standing(instance: Instance, network: Network, schedule: Schedule) -> tuple[float, ...]:
    """The cost of each rank of projects, highest first. The lesser of two is the better."""
    prices = true_prices(instance, network)
    ranks = np.array([instance.projects[each.project].rank for each in instance.activities])
    return tuple(
        round(total_cost(network, _of(prices, ranks == rank), schedule), 9)
        for rank in np.unique(ranks)[::-1]
    )


def _of(prices: TickCosts, members: Ints) -> TickCosts:
    return TickCosts(*(each * members for each in prices))


@inline
def cost_of(network: Network, prices: TickCosts, schedule: Schedule, index: int) -> float:
    activity, finish = network.activities[index], schedule.finishes[index]
    return float(
        prices.late_start[index] * max(0, schedule.starts[index] - activity.start_due)
        + prices.late_finish[index] * max(0, finish - activity.due)
        + prices.finish[index] * finish
    )


@kernel
def total_cost(network: Network, prices: TickCosts, schedule: Schedule) -> float:
    total = 0.0
    for index in range(len(schedule.order)):
        total += cost_of(network, prices, schedule, index)
    return total
