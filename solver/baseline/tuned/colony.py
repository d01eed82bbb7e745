"""The colony: its sources, dealt out afresh to the hives for each round of work."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice

import numpy as np

from ...model.options import Options
from ...model.solution import Ints, Schedule
from ...runtime.randomness import generator
from .hive import EMPTY, GIVEN, Hive, Path, forage
from .incumbent import Incumbent
from .plain_decoding import PlainInstance
from .precedence_graph import FORWARD, Graph
from .sources import new_bee, new_source
from .thread_crew import ThreadWork

FEWEST_SOURCES = 16
_MOST_SOURCES = 2000
_SHRINKAGE = 12
"""A season ends with this many times fewer sources than it began with."""
_LEAST_ABANDON = 120
_CYCLES_PER_ROUND = 8
"""A small hive left alone for longer would inbreed."""
_SHORTEST_JOB = 0.001
"""In nominal seconds. Shorter jobs would leave the threads waiting for Python."""
_STREAM = 1


class Colony:
    def __init__(
        self, graph: Graph, paths: Sequence[Path], visit_seconds: float, options: Options
    ) -> None:
        """There is a path for each hive that may work at once."""
        self._paths, lanes = paths, len(paths)
        self._graph, self._options, self.visit_seconds = graph, options, visit_seconds
        self._random = np.random.default_rng([options.seed, _STREAM])
        self._bees = [new_bee(graph, generator(options.seed, _STREAM, k)) for k in range(lanes)]
        self._activities, self._visits = len(graph.urgency), 0
        self._populate(0)

    def begin_season(self, seconds: float, lists: Iterable[tuple[Ints, Ints]]) -> None:
        """Start anew, with as many sources as this much work can bring to converge."""
        visits = seconds / self.visit_seconds
        suited = round(5.5 * math.pow(visits / self._activities, 0.6))
        most = _MOST_SOURCES if self._options.cycles is None else FEWEST_SOURCES
        self._populate(self._options.sources or min(most, max(FEWEST_SOURCES, suited)))
        for at, (order, modes) in enumerate(islice(lists, len(self._living))):
            self._give(at, order, modes)

    def _populate(self, size: int) -> None:
        self._sources = new_source(self._activities, size)
        self._failures, self._living = np.full(size, EMPTY, np.int64), np.arange(size)

    def _give(self, at: int, order: Ints, modes: Ints) -> None:
        self._sources.orders[at, FORWARD], self._sources.modes[at] = order, modes
        self._sources.cost[at], self._failures[at] = math.inf, GIVEN

    def _ranked(self) -> Ints:
        """The living sources, best first."""
        return self._living[np.lexsort(self._sources.cost[self._living].T[::-1])]

    @property
    def is_settled(self) -> bool:
        """Every source has its cost."""
        return bool((self._failures[self._living] >= 0).all())

    def shrink(self, progress: float) -> None:
        """Drop the worst sources as the season goes by, unless the user chose their number."""
        first = len(self._failures)
        size = max(FEWEST_SOURCES, round(first / math.pow(_SHRINKAGE, progress)))
        if self._options.sources is None and size < len(self._living):
            self._living = self._ranked()[:size]

    def welcome(self, schedule: Schedule) -> None:
        """Put a schedule in the place of the worst source."""
        self._give(self._ranked()[-1], schedule.order, schedule.modes)

    def jobs(self, seconds: float) -> list[ThreadWork]:
        """A round of about this much work for each hive. New sources get their costs first."""
        lanes, visits = len(self._bees), max(1, round(seconds / self.visit_seconds))
        new = self._living[self._failures[self._living] < 0][: lanes * visits]
        if len(new):
            groups = np.array_split(new, min(lanes, len(new)))
            return [
                self._job(lane, members, 0, len(members)) for lane, members in enumerate(groups)
            ]
        hives = max(1, min(lanes, len(self._living) // 2))
        enough = 2 * _CYCLES_PER_ROUND * len(self._living) // hives
        visits = min(visits, max(enough, round(_SHORTEST_JOB / self.visit_seconds)))
        groups = np.array_split(self._random.permutation(self._living), hives)
        first, self._visits = self._visits, self._visits + visits
        return [self._job(lane, members, first, visits) for lane, members in enumerate(groups)]

    def _job(self, lane: int, members: Ints, first: int, visits: int) -> ThreadWork:
        path = self._paths[lane]
        abandon = self._options.abandon or max(_LEAST_ABANDON, self._activities // 2)
        hive = Hive(
            self._sources, self._failures, members, abandon, 1 + isinstance(path, PlainInstance)
        )
        run = partial(forage, self._graph, path, hive, self._bees[lane], first, first + visits)
        return ThreadWork(run, visits * self.visit_seconds)

    def report_to(self, incumbent: Incumbent) -> None:
        best = self._ranked()[0]
        if tuple(np.floor(self._sources.cost[best])) < incumbent.rank:
            incumbent.offer(*self._lists(best))

    def _lists(self, at: int) -> tuple[Ints, Ints]:
        order, modes = self._sources.orders[at, FORWARD], self._sources.modes[at]
        return order.astype(np.int64), modes.astype(np.int64)

    def best_lists(self) -> tuple[Ints, Ints]:
        return self._lists(self._ranked()[0])

    def good_source(self) -> tuple[Ints, Ints]:
        """The starts and modes of one of the better sources."""
        at = self._random.choice(self._ranked()[:FEWEST_SOURCES])
        return self._sources.starts[at], self._sources.modes[at].astype(np.int64)
