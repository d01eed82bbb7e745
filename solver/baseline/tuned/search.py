"""The main loop: seasons of the colony, with the squeezers and the prover beside it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise, takewhile, tee

from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Ints, Schedule
from ...runtime.control import Control
from ...scheduling.network import Network
from ..head_start import lists_of
from . import general_decoding as general
from . import plain_decoding as plain
from .colony import FEWEST_SOURCES, Colony
from .effort import ColonyEffort, lanes_for
from .first_sources import first_lists
from .hive import Path
from .incumbent import Incumbent
from .mirrored_network import latest_starts, mirrored
from .precedence_graph import new_graph
from .prover import Prover
from .squeezers import Squeezers
from .thread_crew import run_jobs

_JOB_SECONDS = 0.005
_ROUNDS_PER_SEASON = 12
"""At least."""
_FIRST_SEASON = 1 / 16
_VISITS_TO_CONVERGE = 150
"""For each pair of activities. A longer season gains less than a new one."""
_CHOICES_TO_SQUEEZE = 0.5
"""Modes to choose from, for each activity, from which squeezing pays."""
_SQUEEZING = 3.0
"""How many times the colony's work the squeezers get."""
_OVERTIME_SECONDS = 0.3
_WELCOME_AT = 0.6
"""The incumbent joins a season this late, so that the sources first find ways of their own."""


class TunedSearch:
    def __init__(
        self,
        instance: Instance,
        network: Network,
        options: Options,
        control: Control,
        unlevelled: Schedule,
        incumbent: Incumbent,
    ) -> None:
        self._options, self._control, self._incumbent = options, control, incumbent
        self._activities, lanes = len(network.activities), lanes_for(control, options.workers)
        mirror = mirrored(network, unlevelled)
        graph = new_graph(network, unlevelled.modes, latest_starts(mirror, unlevelled))
        self._lists = first_lists(network, unlevelled, graph.urgency)
        if head := options.head_start:
            self._lists = chain([lists_of(network, head)], self._lists)
        self._squeezers, self._noted = None, (math.inf, math.inf)
        paths: Sequence[Path]
        if plain.is_plain(network):
            paths = tables = [plain.new_plain(network) for _ in range(lanes)]
            seconds = plain.visit_seconds(network, tables[0])
            if len(graph.choices) >= _CHOICES_TO_SQUEEZE * self._activities:
                self._squeezers = Squeezers(network, graph, tables[0], options.seed, lanes)
        else:
            paths = [general.new_general(network, mirror) for _ in range(lanes)]
            seconds = general.PASSES * general.pass_seconds(network, unlevelled)
        self.colony = Colony(graph, paths, seconds, options)
        self._colony_share = 1 / (1 + _SQUEEZING) if self._squeezers else 1.0
        self._effort = ColonyEffort(control, options.workers, self._activities, self._asked_work())
        self._prover = Prover(instance, network, options, control)

    def _asked_work(self) -> float | None:
        if self._options.cycles is None:
            return None
        visits = (1 + 2 * self._options.cycles) * (self._options.sources or FEWEST_SOURCES)
        return visits * self.colony.visit_seconds / self._colony_share

    def run(self) -> None:
        """Improve the incumbent until it is proven, or the effort is used up."""
        with ThreadPoolExecutor(self._options.workers) as pool:
            try:
                for begin, end in pairwise(self._season_bounds()):
                    self._season(pool, begin, end)
                    if self._is_over():
                        break
                self._prover.finish(self._incumbent)
            finally:
                self._prover.cancel()

    def _season_bounds(self) -> Iterable[float]:
        """As shares of the effort: a short season for a quick answer, then the longest that pay."""
        visits = self._effort.planned * self._colony_share / self.colony.visit_seconds
        if self._options.cycles is not None or visits * _FIRST_SEASON < 20 * FEWEST_SOURCES:
            return [0.0, 1.0]
        longest = (10_000 + _VISITS_TO_CONVERGE * self._activities**2) / visits
        first = min(_FIRST_SEASON, longest / 16)
        count = math.ceil((1 - first) / longest)
        return chain([0.0], (first + (1 - first) * done / count for done in range(count + 1)))

    def _season(self, pool: ThreadPoolExecutor, begin: float, end: float) -> None:
        colony, effort, incumbent = self.colony, self._effort, self._incumbent
        seconds = (end - begin) * effort.planned
        colony.begin_season(seconds * self._colony_share, self._first_lists())
        job_seconds = min(_JOB_SECONDS, seconds / effort.lanes / _ROUNDS_PER_SEASON)
        welcomed = begin == 0
        while True:
            self._round(pool, job_seconds)
            progress = min(1, (effort.done - begin) / (end - begin))
            if (progress == 1 and not self._is_extended(end)) or self._is_over():
                return
            colony.shrink(progress)
            if progress > _WELCOME_AT and incumbent.schedule and not welcomed:
                colony.welcome(incumbent.schedule)
                welcomed = True

    def _first_lists(self) -> Iterator[tuple[Ints, Ints]]:
        """Each is made once, and only while there is time."""
        self._lists, lists = tee(self._lists)
        return chain([next(lists)], takewhile(lambda _: not self._should_stop(), lists))

    def _round(self, pool: ThreadPoolExecutor, job_seconds: float) -> None:
        colony, effort, incumbent = self.colony, self._effort, self._incumbent
        jobs = colony.jobs(job_seconds * self._colony_share)
        if self._squeezers and colony.is_settled:
            seconds = _SQUEEZING * sum(job.seconds for job in jobs) / effort.lanes
            jobs = self._squeezers.jobs(seconds, incumbent, colony) + jobs
        threads = self._options.workers - self._prover.busy
        run_jobs(pool, threads, jobs, self._should_stop)
        effort.spend(sum(job.seconds for job in jobs))
        colony.report_to(incumbent)
        if self._squeezers:
            self._squeezers.report_to(incumbent)
        self._prover.attend(pool, effort, incumbent)
        if incumbent.rank < self._noted:
            self._noted = incumbent.rank
            effort.note_success(incumbent.rank)
        self._control.report(effort.done)

    def _is_extended(self, season_end: float) -> bool:
        last = math.isclose(season_end, 1)
        return self._in_overtime() or (last and self._effort.deserves_more)

    def _is_over(self) -> bool:
        return self._incumbent.proven or self._effort.stagnant or self._should_stop()

    def _should_stop(self) -> bool:
        return self._control.cancelled() if self._in_overtime() else self._control.should_stop()

    def _in_overtime(self) -> bool:
        """A short limit is overrun for a while, rather than end with no schedule at all."""
        return self._incumbent.schedule is None and self._effort.spent < _OVERTIME_SECONDS
