"""The squeezing searches that run beside the colony, each aiming a tick below the incumbent."""

import math
from functools import partial

import numpy as np

from ...runtime.randomness import generator
from ...scheduling.critical_path import critical_path
from ...scheduling.network import Network
from ...scheduling.ordering import order_by
from ..priority_rules import PriorityRules
from .colony import Colony
from .incumbent import Incumbent
from .plain_decoding import PlainInstance
from .precedence_graph import Graph
from .sources import scratch
from .squeezing import new_squeezer, restart, squeeze, sweep_seconds
from .thread_crew import ThreadWork

_FADING = 0.01, 0.03
"""Instances differ in the rate that suits them, so each restart draws one from this range."""
_PATIENCE = 40
"""The sweeps without success, for each activity, after which a search restarts."""
_STREAM = 2


class Squeezers:
    def __init__(
        self, network: Network, graph: Graph, plain: PlainInstance, seed: int, lanes: int
    ) -> None:
        self._network, self._graph = network, graph
        passes = critical_path(network, PriorityRules(network).modes("SFM"))
        self._shortest = int(passes.early_finish.max())
        margins = np.array([passes.early_start, self._shortest - passes.late_finish], np.int64)
        self._squeezers = [new_squeezer(network, graph, plain, margins) for _ in range(lanes)]
        self._sweep_seconds = sweep_seconds(graph, self._squeezers[0])
        self._random = np.random.default_rng([seed, _STREAM])
        self._generators = [scratch(1, np.uint64) for _ in range(lanes)]
        for lane, random in enumerate(self._generators):
            random[:] = generator(seed, _STREAM, lane)

    def jobs(self, seconds: float, incumbent: Incumbent, colony: Colony) -> list[ThreadWork]:
        """A round of about this much work for each search."""
        graph, jobs = self._graph, []
        sweeps = max(1, round(seconds / self._sweep_seconds))
        bound = max(self._shortest, incumbent.bound, 1)
        for squeezer, random in zip(self._squeezers, self._generators, strict=True):
            state = squeezer.state[0]
            begun = state["fading"] > 0
            state["deadline"] = incumbent.makespan - 1
            if not begun or state["idle_sweeps"] > _PATIENCE * len(squeezer.rows):
                fading = math.exp(self._random.uniform(*np.log(_FADING)))
                restart(graph, squeezer, *colony.good_source(), fading)
            run = partial(squeeze, graph, squeezer, random, sweeps, bound)
            jobs.append(ThreadWork(run, sweeps * self._sweep_seconds))
        return jobs

    def report_to(self, incumbent: Incumbent) -> None:
        for squeezer in self._squeezers:
            if 0 < squeezer.state[0]["found"] < incumbent.makespan:
                order = order_by(self._network, squeezer.found_starts)
                incumbent.offer(order, squeezer.found_rows - self._graph.first_mode[:-1])
