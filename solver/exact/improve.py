"""CP-SAT's search for a better schedule than a given one, or for the proof that there is none."""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.solution import Flags, Ints, Schedule
from ..runtime.control import Control
from ..scheduling.decoding import decoded, lateness
from ..scheduling.network import Network
from ..scheduling.ordering import order_by
from .bounds import least_lateness
from .formulation import MOST_ACTIVITIES, Formulation, horizon_is_certain, safe_horizon
from .group_testing import greatest_subset
from .sat import IMPOSSIBLE, UNANSWERED, SatAnswer
from .sat_calendars import TooLarge
from .windows import find_windows, owners


class Improvement(NamedTuple):
    schedule: Schedule | None
    """Less late than the incumbent, or as late and shorter."""
    lower_bound: int
    """As in `Baseline`, for `schedule` or else the incumbent. 0 when only some were free."""
    exhausted: bool = False
    """More effort would bring nothing: the search was complete, or the instance is too large."""
    effort: float = 0.0
    """Deterministic seconds spent."""


def rank(network: Network, schedule: Schedule) -> tuple[int, int]:
    """Less is better."""
    return lateness(network, schedule), schedule.makespan


def improve(
    instance: Instance,
    network: Network,
    incumbent: Schedule,
    *,
    effort: float,
    control: Control,
    seed: int,
    free: Flags | None = None,
) -> Improvement:
    """Search on one thread for `effort` deterministic seconds, from a feasible incumbent.

    Activities that are not `free` keep their modes, and their order on each renewable. The
    schedule is what its two lists decode to, except for idle time that maximal lags or parts need.
    """
    kept = np.zeros(len(instance.activities), bool) if free is None else ~free
    search = _ExactSearch(network, incumbent, kept, control, seed)
    try:
        least_late = search.lessen_lateness(effort / 2)
        bound = search.shorten(effort - search.effort)
    except TooLarge:
        search.exhausted, least_late, bound = True, False, 0
    bound = 0 if kept.any() else min(bound, search.best.makespan - (not least_late))
    found = None if search.best is incumbent else search.best
    return Improvement(found, max(0, bound), search.exhausted, search.effort)


def realised(network: Network, modes: Ints, starts: Ints) -> Schedule | None:
    """The best schedule that the decoder makes of a feasible one.

    A list cannot always follow the starts, since a link's target may start before its source.
    Nor can it always make parts interlock, since it starts each activity as soon as it can.
    """
    hurried = starts.copy()
    for index in network.topological[::-1].tolist():
        activity = network.activities[index]
        sources = network.links["source"][activity["first_in"] : activity["end_in"]]
        hurried[sources] = np.minimum(hurried[sources], hurried[index])
    order = order_by(network, starts)
    tries = [decoded(network, order, modes), decoded(network, order_by(network, hurried), modes)]
    if len(network.maximal):
        waiting = np.isin(np.arange(len(starts)), network.maximal["source"])
        tries += (decoded(network, order, modes, not_before=t) for t in (starts * waiting, starts))
    if network.modes["in_parts"].any():
        tries.append(_interlocked(network, order, modes, starts))
    return min(filter(None, tries), key=lambda schedule: rank(network, schedule), default=None)


def _interlocked(network: Network, order: Ints, modes: Ints, starts: Ints) -> Schedule | None:
    """The list decoded with only those activities held to their starts that need to be."""

    def with_free(activities: list[int]) -> Schedule | None:
        not_before = starts * ~network.activities["protected"]
        not_before[activities] = 0
        return decoded(network, order, modes, not_before=not_before)

    def is_as_good(activities: list[int]) -> bool:
        found = with_free(activities)
        return found is not None and rank(network, found) <= wanted

    if (exact := with_free([])) is None:
        return None
    wanted = rank(network, exact)
    return with_free(greatest_subset(order.tolist(), is_as_good))


class _ExactSearch:
    def __init__(
        self, network: Network, incumbent: Schedule, kept: Flags, control: Control, seed: int
    ) -> None:
        self._network, self._kept, self._control, self._seed = network, kept, control, seed
        self._usable = network.modes["fits"] & ~kept[owners(network)]
        self._usable[network.activities["first_mode"] + incumbent.modes] = True
        self.best, self.effort, self.exhausted = incumbent, 0.0, True

    def lessen_lateness(self, effort: float) -> bool:
        """Returns whether the best schedule's lateness is proven least."""
        network = self._network
        late, makespan = rank(network, self.best)
        if late == 0 or late == least_lateness(network):
            return True
        try:
            answer = self._solve("lateness", max(makespan, safe_horizon(network)), late - 1, effort)
        except TooLarge:
            self._solve("lateness", makespan, late - 1, effort)
            return False
        bound = min(answer.bound, late) if horizon_is_certain(network) else least_lateness(network)
        return lateness(network, self.best) <= bound

    def shorten(self, effort: float) -> int:
        """Returns a bound on the makespan of all schedules that are no later than the best."""
        late, makespan = rank(self._network, self.best)
        return int(min(makespan, self._solve("makespan", makespan - 1, late, effort).bound))

    def _solve(self, objective: str, horizon: int, late: int, effort: float) -> SatAnswer:
        network = self._network
        if (windows := find_windows(network, horizon, late, self._usable)) is None:
            return IMPOSSIBLE
        if len(network.activities) > MOST_ACTIVITIES:
            raise TooLarge
        if self._control.should_stop():
            self.exhausted = False
            return UNANSWERED
        form = Formulation(network, windows)
        form.limit_energy()
        form.limit_capacity()
        form.keep_order(self.best, self._kept)
        form.model.require(form.lateness <= late)
        form.model.minimise(getattr(form, objective))
        answer = form.model.solve(effort, self._control, self._seed)
        self.effort += answer.effort
        self.exhausted &= answer.complete
        if answer.values is not None:
            found = realised(network, form.choice.read(answer), form.starts(answer))
            if found and rank(network, found) < rank(network, self.best):
                self.best = found
        return answer
