"""One run of CP-SAT beside the colony, to prove the incumbent best, raise the bound, or beat it."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event

from ...exact.improve import Improvement, improve
from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Schedule
from ...runtime.control import Control
from ...scheduling.network import Network
from .effort import ColonyEffort
from .incumbent import Incumbent

_MOST_ACTIVITIES = 1000
_SMALL = 35
"""Up to this many activities a proof is likely, and gets more time."""
_SECONDS_PER_EFFORT = 2.5
_POLL_SECONDS = 0.05


class Prover:
    """Without a time limit, its answer is read at a fixed amount of the colony's work.

    Only the news that the incumbent was already best is read sooner, as it can change no result.
    """

    def __init__(
        self, instance: Instance, network: Network, options: Options, control: Control
    ) -> None:
        self._instance, self._network, self._options = instance, network, options
        self._control, self._cancel = control, Event()
        self._activities = len(network.activities)
        setting_up = 0.3 + self._activities / 200
        self._wanted = self._activities <= _MOST_ACTIVITIES and control.seconds_left > setting_up
        self._running: tuple[Future[Improvement], Schedule] | None = None
        self._due = 0.0

    @property
    def busy(self) -> bool:
        return self._running is not None and not self._running[0].done()

    def attend(self, pool: ThreadPoolExecutor, effort: ColonyEffort, incumbent: Incumbent) -> None:
        """Start once the colony has had a short while, and read the answer when it is due."""
        ripe = effort.spent >= 0.01 + 0.0015 * self._activities
        if self._wanted and ripe and incumbent.schedule and not incumbent.proven:
            self._start(pool, effort, incumbent.schedule)
        if self._running and self._options.workers == 1:
            self._wait()
        if self._running and self._is_due(effort, *self._running):
            self.finish(incumbent)

    def _start(self, pool: ThreadPoolExecutor, effort: ColonyEffort, schedule: Schedule) -> None:
        timed, share = self._control.timed, 0.4 if self._activities <= _SMALL else 0.15
        control = Control(self._control.share(share).stop_at, self._cancel.is_set)
        seconds = effort.most * (1 if timed else share)
        future = pool.submit(
            improve,
            self._instance,
            self._network,
            schedule,
            effort=seconds / _SECONDS_PER_EFFORT,
            control=control,
            seed=self._options.seed,
        )
        self._wanted, self._running, self._due = False, (future, schedule), effort.spent + seconds

    def _is_due(self, effort: ColonyEffort, future: Future[Improvement], given: Schedule) -> bool:
        if self._control.timed:
            return future.done()
        confirmed = future.done() and future.result()[:2] == (None, given.makespan)
        return confirmed or effort.spent >= self._due

    def _wait(self) -> None:
        while self._running and wait([self._running[0]], _POLL_SECONDS).not_done:
            if self._control.should_stop():
                self.cancel()

    def cancel(self) -> None:
        self._cancel.set()

    def finish(self, incumbent: Incumbent) -> None:
        """Wait for the answer, unless the incumbent is proven without it."""
        if self._running is None or incumbent.proven:
            return
        self._wait()
        (future, given), self._running = self._running, None
        answer = future.result()
        best = answer.schedule or given
        incumbent.adopt(best)
        incumbent.bound = max(incumbent.bound, answer.lower_bound)
        if answer.lower_bound == best.makespan:
            incumbent.least_lateness = int(incumbent.lateness)
