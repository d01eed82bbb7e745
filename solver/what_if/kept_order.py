"""A forecast in which each resource serves its tasks in the planned order.

A tight schedule does badly in the full simulation, where a task takes a late one's crew. Stage III
removes most of that, so this forecast follows the robust schedule's at a small part of its cost.
"""

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.percentiles import percentile
from ..model.solution import Floats, Ints, Schedule
from ..robust.handovers import chained
from ..robust.terms import terms_of
from ..runtime.control import Control
from ..scheduling.network import Network
from ..simulation.draws import Stream, uncertainty_of
from ..simulation.forecast import with_paces
from ..simulation.simulator import Simulator
from ..simulation.tally import TRACED_RUNS


class KeptOrder:
    """Each answer has a row for the finish of all, and then one for each watched activity."""

    def __init__(
        self,
        instance: Instance,
        network: Network,
        schedule: Schedule,
        options: Options,
        watched: Ints,
    ) -> None:
        terms = terms_of(network, schedule, schedule.makespan, options)
        linked = chained(instance, network, schedule, terms).network
        options = with_paces(instance, linked, schedule, options)
        uncertainty = uncertainty_of(instance, options, Stream.FORECAST)
        self._simulator = Simulator(
            linked, uncertainty, schedule.makespan, options.workers, watched
        )
        self._schedule, self._runs = schedule, np.arange(options.runs)

    def p80s(self) -> Floats:
        return percentile(self._simulator.outcomes(self._schedule, self._runs).watched, 80)

    def criticality(self) -> Floats:
        """The share of runs in which each activity is on the chain that sets that finish."""
        edges = np.ascontiguousarray(self._simulator.finishes(self._schedule, self._runs[:2]).T)
        _, tally = self._simulator.tallied(self._schedule, self._runs, np.sort(edges), Control())
        traced = np.full(len(tally.chains), min(len(self._runs), TRACED_RUNS))
        traced[0] = len(self._runs)
        return np.asarray(tally.chains["critical"] / traced[:, None])
