"""The schedules that differ from one another only in their idle time."""

from collections.abc import Callable, Iterable

import numpy as np

from ..exact.windows import find_windows
from ..model.instance import Instance
from ..model.solution import Flags, Floats, Ints, Schedule
from ..runtime.jit import kernel
from ..scheduling.calendars import shifted, worked
from ..scheduling.decoding import (
    LAG_ROUNDS,
    decode,
    decoded,
    new_decoder,
    new_schedule,
    source_end,
    target_end,
)
from ..scheduling.network import Network, lag_of
from ..scheduling.ordering import order_by
from .handovers import chained
from .limits import ALL
from .open_ends import room_in
from .terms import Terms, overrun

_LAST_RESORTS = 0.5, 0.0


class Timings:
    """Turns wanted starts into schedules with the modes and the handovers of a given one."""

    def __init__(
        self, instance: Instance, network: Network, terms: Terms, schedule: Schedule
    ) -> None:
        self._network, self._terms = network, terms
        self._chained = linked = chained(instance, network, schedule, terms)
        self._leashes = room_in(
            terms.tethers, 0 * schedule.starts, schedule.finishes - schedule.starts
        )
        tightest = decoded(linked.network, linked.order, schedule.modes) or schedule
        self.earliest = np.minimum(tightest.starts, schedule.starts)
        self._latest, self._least_end = linked.latest_starts, tightest.makespan
        self._decoder = new_decoder(linked.network)
        self._draft = new_schedule(linked.order, schedule.modes)

    def leave_room(self, now: int, length: int, slow_finish: float) -> None:
        """Put nothing off so far that it would hold up a run which takes until `slow_finish`.

        Such a run stretches the work of this `length`, so float shrinks by more than it seems to.
        """
        network, modes = self._chained.network, self._draft.modes
        in_use = np.zeros(len(network.modes), bool)
        in_use[network.activities["first_mode"] + modes] = True
        if windows := find_windows(network, self._terms.deadline, usable=in_use):
            tails = self._terms.deadline - windows.late_start[in_use]
            latest = (slow_finish - tails * (slow_finish - now) / max(1, length)).astype(np.int64)
            self._latest = np.minimum(self._latest, np.maximum(self.earliest, latest))
        # A link to a finish moves the start too, so what leads to that finish needs room as well.
        network.activities["start_due"] = self._latest
        if windows := find_windows(network, self._terms.deadline, 0, in_use):
            self._latest = windows.late_start[in_use]

    def confined(self, wanted: Floats | Ints) -> Floats:
        starts: Floats = np.minimum(wanted, self._latest).astype(np.float64)
        tethers = self._terms.tethers
        anchors = np.maximum(starts, self.earliest)[tethers["anchor"]]
        np.minimum.at(starts, tethers["loose"], anchors + self._leashes)
        return np.maximum(starts, np.minimum(self.earliest, self._latest))

    def least_downstream(self, values: Floats) -> Floats:
        """For each activity, the least of its own value and those of all that it could hold up."""
        network, least = self._chained.network, values.tolist()
        links = network.links[["source", "target"]]
        places = network.topological.argsort()[links["source"]]
        for source, target in links[np.argsort(-places, kind="stable")].tolist():
            least[source] = min(least[source], least[target])
        return np.array(least)

    def retreated(
        self,
        wanted: Floats | Ints,
        faults: Ints,
        shares: Iterable[float],
        at_fault: Callable[[Schedule], Ints],
    ) -> Schedule | None:
        """Take out more and more idle time before what is at fault, until nothing is.

        `shares` fall to 0. For the finish of all they are shares of the idle time at its end, and
        only work without float to spare gives any up. If that is not enough, all work does.
        """
        idle = np.maximum(0.0, wanted - self.earliest)
        margins = np.maximum(0.0, self._latest - self.earliest - idle)
        margins -= margins[idle > 0].min() if idle.any() else 0
        at_the_end, before = self.drafted(self.earliest + idle).makespan - self._least_end, 1.0
        for share in (*shares, *_LAST_RESORTS):
            kept = np.ones(len(idle))
            if ALL in faults and at_the_end > 0 and before:
                taken = np.clip((1 - share) * at_the_end - margins, 0, idle)
                idle, margins = idle - taken, margins + taken
                faults = faults[faults != ALL]
            kept[slice(None) if ALL in faults else faults] = share / (before or 1)
            idle, before = idle * self.least_downstream(kept), before and share
            found = self.realised(self.earliest + idle)
            faults = at_fault(found) if found else np.array([ALL])
            if not len(faults):
                return found
        return None

    def drafted(self, wanted: Floats) -> Schedule:
        """By the links and handovers alone. It is good until the next draft."""
        starts, latest = self._decoder.not_before, self._latest
        starts[:] = self.earliest
        _move_in_steps(self._network, self._terms, wanted, latest, starts)
        decode(self._chained.network, self._decoder, self._draft, LAG_ROUNDS)
        return self._draft

    def realised(self, wanted: Floats) -> Schedule | None:
        """With the real resources. None where that breaks a term."""
        draft = self.drafted(wanted)
        order = order_by(self._network, draft.starts)
        found = decoded(self._network, order, draft.modes, not_before=draft.starts)
        return found if found and not overrun(self._terms, found) else None

    def passed_back(self, slopes: Floats, hurried: Flags) -> Floats:
        """The last draft's slopes, with each hurried activity's added to the one that it follows
        hard on. The runs do not show who holds it up, since they do not keep to the handovers."""
        slopes = slopes.copy()
        _pass_back(self._chained.network, self._terms, self._draft, hurried, slopes)
        return slopes


@kernel
def _move_in_steps(
    network: Network, terms: Terms, wanted: Floats, latest: Ints, starts: Ints
) -> None:
    """Move each start by the whole steps that bring it nearest to `wanted`, up to `latest`."""
    calendars = network.calendars
    for index in range(len(starts)):
        calendar, step, start = terms.step_calendars[index], terms.steps[index], starts[index]
        if step == 0:
            starts[index] = 0
            continue
        work = worked(calendars, calendar, start)
        count = int((worked(calendars, calendar, wanted[index]) - work) / step + 0.5)
        count = min(count, (worked(calendars, calendar, latest[index]) - work) // step)
        starts[index] = min(shifted(calendars, calendar, start, count * step), latest[index])


@kernel
def _pass_back(
    network: Network, terms: Terms, schedule: Schedule, hurried: Flags, slopes: Floats
) -> None:
    calendars = network.calendars
    for place in range(len(slopes) - 1, -1, -1):
        index = schedule.order[place]
        activity, holder, least = network.activities[index], -1, max(1, terms.steps[index])
        for at in range(activity.first_in, activity.end_in if hurried[index] else 0):
            link = network.links[at]
            lag = lag_of(network, schedule.modes, link)
            bound = shifted(calendars, link.calendar, source_end(schedule, link), lag)
            gap = worked(calendars, activity.calendar, target_end(schedule, link))
            gap -= worked(calendars, activity.calendar, bound)
            if gap < least:
                holder, least = link.source, gap
        if holder >= 0:
            slopes[holder] += slopes[index]
