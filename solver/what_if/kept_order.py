"""A forecast in which each resource serves its tasks in the planned order.

A tight schedule does badly in the full simulation, where a task takes a late one's crew. Stage III
removes most of that, so this forecast follows the robust schedule's at a small part of its cost.
"""

from ..model.instance import Instance
from ..model.options import Options
from ..model.percentiles import percentile
from ..model.solution import Floats, Schedule
from ..robust.handovers import chained
from ..robust.terms import terms_of
from ..runtime.control import Control
from ..scheduling.network import Network
from ..simulation.forecast import Forecaster


def p80_in_order(
    instance: Instance, network: Network, schedule: Schedule, options: Options
) -> float:
    linked = _linked(instance, network, schedule, options)
    finishes = Forecaster(instance, linked, schedule, options).finishes(schedule, Control())
    return float(percentile(finishes, 80))


def criticality_in_order(
    instance: Instance, network: Network, schedule: Schedule, options: Options
) -> Floats:
    linked = _linked(instance, network, schedule, options)
    return Forecaster(instance, linked, schedule, options).forecast(schedule, Control()).criticality


def _linked(instance: Instance, network: Network, schedule: Schedule, options: Options) -> Network:
    terms = terms_of(network, schedule, schedule.makespan, options)
    return chained(instance, network, schedule, terms).network
