"""Stage I with maximal lags: several searches take turns at improving one best schedule."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count, cycle, islice

import numpy as np

from ...exact.bounds import FAR, claimable, lower_bound
from ...exact.improve import improve, rank
from ...exact.mode_annealing import Annealer
from ...exact.windows import find_windows
from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Baseline, Ints, Schedule
from ...runtime.control import Control
from ...runtime.randomness import generator
from ...scheduling.decoding import decoded, lateness, without_capacities
from ...scheduling.network import Network, pack, spare_budgets
from ...scheduling.ordering import order_by
from ..tuned import baseline as tuned
from .first_schedule import first_schedule, mended, tied_activities
from .list_search import searched

TURNS = 10
"""Without a time limit."""
_COLONY_SHARE = 0.5
_ANNEALING_VISITS = 800_000_000
"""Steps times the size of the network, in a full-length turn."""
_LIST_WORK = 1_000_000
_PROOF_EFFORT = 0.1
_NEIGHBOURHOOD_EFFORT = 0.03

_Turn = Callable[[int], None]


def find_baseline(
    instance: Instance, network: Network, options: Options, control: Control, modes: Ints
) -> Baseline:
    """Start from modes that keep budgets and lags. Raises NoSchedule.

    Without a time limit the turns are counted and run on one thread, so the result repeats.
    """
    first = first_schedule(instance, network, modes, control)
    search = _LagSearch(instance, network, options.seed, control, first)
    if len(network.mode_lags):
        turns = [search.anneal, search.anneal, search.prove, search.anneal, search.shuffle]
    else:
        search.ask_colony(options)
        turns = [search.shuffle, search.prove, search.free_some]
    if control.timed:
        search.run(zip(count(), cycle(turns)), options.workers)
    else:
        search.run(islice(zip(count(), cycle(turns)), TURNS), 1)
    return Baseline(search.best, search.bound)


class _LagSearch:
    def __init__(
        self, instance: Instance, network: Network, seed: int, control: Control, first: Schedule
    ) -> None:
        self._instance, self._network, self._seed = instance, network, seed
        self._tied = tied_activities(network)
        self._lock, self._halted = threading.Lock(), False
        self._control = replace(control, cancelled=lambda: self._halted or control.cancelled())
        self._floor = lower_bound(instance, network)
        self._proof_effort, self._free_count = _PROOF_EFFORT, 15.0
        self.best, self._known, self._proven = first, self._floor, False
        self._offer(first)

    @property
    def bound(self) -> int:
        best = self.best
        return best.makespan if self._proven else claimable(self._network, best, self._known)

    def run(self, turns: Iterator[tuple[int, _Turn]], workers: int) -> None:
        control, seconds = self._control, self._control.seconds_left

        def work(reports: bool) -> None:
            try:
                while not control.should_stop() and (turn := next(turns, None)):
                    number, take = turn
                    if reports:
                        timed = control.timed
                        control.report(
                            1 - control.seconds_left / seconds if timed else number / TURNS
                        )
                    take(number)
            finally:
                self._halted = True

        with ThreadPoolExecutor(workers) as pool:
            others = [pool.submit(work, False) for _ in range(workers - 1)]
            work(True)
            for other in others:
                other.result()

    def ask_colony(self, options: Options) -> None:
        """Solve without the maximal lags, and mend the result. With few of them that is close."""
        if self._control.should_stop():
            return
        links = tuple(link for link in self._instance.links if not link.maximal)
        loose = replace(self._instance, links=links)
        network, share = pack(loose), self._control.share(_COLONY_SHARE)
        found = tuned.find_baseline(loose, network, options, share, self.best.modes)
        late = lateness(network, found.schedule)
        for modes in found.schedule.modes, self.best.modes:
            self._offer(mended(self._network, modes, np.argsort(found.schedule.order)))
        least_late = late == 0 or found.lower_bound == found.schedule.makespan
        if least_late and lateness(network, self.best) == late:
            self._learn(found.lower_bound, self.best)

    def anneal(self, turn: int) -> None:
        """Choose modes with renewables relaxed, and then schedule them. Early turns are short."""
        network, best, random = self._network, self.best, generator(self._seed, turn)
        if (windows := find_windows(network, FAR)) is None:
            return
        size = len(network.activities) + len(network.links)
        steps = min(_ANNEALING_VISITS // size, size * 4000) >> max(0, 3 - turn)
        annealer = Annealer(network, windows)
        found = annealer.anneal(
            best.modes, best.makespan - 1, self._floor, steps, random, self._control
        )
        for _, modes in found[::-1][:3]:
            early = decoded(without_capacities(network), network.topological, modes)
            if early and (spare_budgets(network, modes) >= 0).all():
                self._offer(mended(network, modes, early.starts))
        if found and found[-1][0] < self.best.makespan:
            self._shuffle(order_by(network, best.starts), found[-1][1], turn)

    def shuffle(self, turn: int) -> None:
        best = self.best
        self._shuffle(best.order, best.modes, turn)

    def prove(self, turn: int) -> None:
        """CP-SAT on the whole instance, for longer each time."""
        best, effort = self.best, self._proof_effort
        self._proof_effort *= 1.5
        found = improve(
            self._instance,
            self._network,
            best,
            effort=effort,
            control=self._control,
            seed=self._seed + turn,
        )
        self._offer(found.schedule)
        self._learn(found.lower_bound, found.schedule or best)

    def free_some(self, turn: int) -> None:
        """CP-SAT on the activities around a random moment, more of them while it copes."""
        best, random = self.best, np.random.default_rng([self._seed, turn])
        distance = np.abs(best.starts - random.choice(best.starts)) * random.random(
            len(best.starts)
        )
        free = np.argsort(np.argsort(distance)) < self._free_count
        found = improve(
            self._instance,
            self._network,
            best,
            effort=_NEIGHBOURHOOD_EFFORT,
            control=self._control,
            seed=self._seed + turn,
            free=free,
        )
        self._free_count = min(len(free), self._free_count * (1.5 if found.exhausted else 0.8))
        self._offer(found.schedule)

    def _shuffle(self, order: Ints, modes: Ints, turn: int) -> None:
        if (spare_budgets(self._network, modes) >= 0).all():
            random, work = generator(self._seed, turn, 1), min(_LIST_WORK, 1000 * len(order) ** 2)
            self._offer(
                searched(self._network, (order, modes), self._tied, work, random, self._control)
            )

    def _offer(self, schedule: Schedule | None) -> None:
        with self._lock:
            if schedule and rank(self._network, schedule) < rank(self._network, self.best):
                self.best = schedule
            self._halted |= self.bound == self.best.makespan

    def _learn(self, bound: int, reached: Schedule) -> None:
        """Take a bound as in `Baseline`, from a search whose best schedule was `reached`."""
        with self._lock:
            self._known = max(self._known, bound)
            self._proven |= bound == reached.makespan
        self._offer(None)
