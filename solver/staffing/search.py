"""Choosing people: level the pools, staff that schedule, and search on if staffing cost time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..baseline.feasibility import feasible_modes, raise_if_cancelled
from ..baseline.tuned.effort import default_seconds
from ..each_stage import Stages
from ..exact.bounds import least_lateness, lower_bound
from ..model.errors import NoSchedule
from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Schedule
from ..model.workforce import Team, Workforce
from ..repair import repaired
from ..runtime.control import Control
from ..scheduling.decoding import decoded, lateness
from ..scheduling.network import Network, pack
from ..scheduling.ordering import order_by
from .drafts import StaffedDrafts, whole
from .placing import Standing
from .pools import Pools
from .roster import new_draft, teams_of

_MOST_POOLS = 8
"""As many as the tuned search's quickest path takes."""
_SAMPLED_ACTIVITIES = 1500
_FIRST_LOOK, _SECOND_LOOK, _PEOPLE_SHARE = 0.2, 0.6, 0.95
"""Each is a share of the time that is then left."""
_STEPS_PER_CYCLE, _LONGEST_CYCLE, _MOST_SECONDS = 40, 0.05, 6.0


class Staffed(NamedTuple):
    schedule: Schedule
    teams: dict[int, Team]
    lower_bound: int
    """No choice of people ends earlier with the least lateness."""
    least_late: bool
    """No choice of people is less late."""
    settled: bool
    """It is as good as the pools allowed, so a search with these people would be in vain."""


class PeopleSearch:
    def __init__(self, instance: Instance, workforce: Workforce, options: Options) -> None:
        self._instance, self._workforce = instance, workforce
        self._options = replace(options, stop_after="baseline", idle_step=None, earlier=None)
        self._earlier = options.earlier if options.earlier and options.earlier.keep else None
        self._pools = Pools(instance, workforce)
        self._modes = feasible_modes(instance, pack(instance), Control())
        self._chosen = self._first_pools()
        self.relaxed = self._pools.relaxed(self._chosen)

    def run(self, control: Control) -> Staffed:
        """Raises NoSchedule."""
        drafts = StaffedDrafts(self._instance, self._workforce, self._options)
        if self._earlier and (staffed := self._updated(drafts, control)):
            return staffed
        drafts, bound = StaffedDrafts(self._instance, self._workforce, self._options), 0
        settled = False
        for look in range(2):
            share = _SECOND_LOOK if settled else _FIRST_LOOK
            stages = Stages(self.relaxed, replace(self._options, seed=self._options.seed + look))
            found = stages.baseline(control.share(share))
            guide, target = found.schedule, self._standing(drafts, found.schedule)
            if self._is_exact and not (self._instance.projects or lateness(stages.network, guide)):
                bound = max(bound, found.lower_bound)
            if len(stages.network.maximal):
                drafts.hold_back(guide.starts)
            drafts.follow(guide, target)
            settled = whole(drafts.standing) <= target
            may_gain = control.timed and found.lower_bound < guide.makespan
            if not (may_gain if settled else self._is_exact and self._add_pools(guide)):
                break
        start = drafts.best or new_draft(drafts.roster, guide.order, guide.modes)
        searching = control.share(1.0 if settled else _PEOPLE_SHARE)
        drafts.improve(start, target, self._seconds(drafts, control), searching, keeping=False)
        return self._outcome(drafts, bound, whole(drafts.standing) <= target, control)

    def _updated(self, drafts: StaffedDrafts, control: Control) -> Staffed | None:
        """The earlier dates and people, with the fewest swaps that keep the required dates."""
        network, earlier = pack(self._instance), self._earlier
        first = decoded(network, network.topological, self._modes)
        if not (earlier and first and (guide := repaired(network, earlier, first))):
            return None
        drafts.hold_back(guide.starts if len(network.maximal) else np.maximum(earlier.starts, 0))
        if (due := self._options.due) is not None:
            dues = drafts.network.activities["due"]
            dues[:] = np.minimum(dues, due)
        drafts.keep(guide)
        if drafts.best is None:
            return None
        target = self._standing(drafts, guide)[0], 0.0, math.inf
        seconds = self._seconds(drafts, control)
        if drafts.standing[1]:
            drafts.take_back(_MOST_SECONDS, control.share(_SECOND_LOOK))
        drafts.improve(drafts.best, target, seconds, control.share(_SECOND_LOOK), keeping=True)
        if drafts.standing[1]:
            drafts.take_back(_MOST_SECONDS / 2, control)
        return self._outcome(drafts, 0, False, control)

    def _outcome(
        self, drafts: StaffedDrafts, bound: int, settled: bool, control: Control
    ) -> Staffed:
        if drafts.best is None:
            raise_if_cancelled(control)
            raise NoSchedule(
                f'No team was found for "{self._instance.activities[drafts.stuck].name}" whose '
                "people work at the same times, and are there for long enough. Check their "
                "calendars and availability, or give the skill to more people.",
                activities=(drafts.stuck,),
            )
        draft = drafts.tidied(drafts.best)
        late, least = lateness(drafts.network, draft.schedule), 0
        if late or not bound:
            loosened = self.relaxed if self._is_exact else _loosened(self.relaxed)
            network = pack(loosened)
            bound, least = lower_bound(loosened, network), least_lateness(network)
        teams = teams_of(self._workforce, drafts.roster, draft)
        least_late = late <= least and not self._instance.projects
        return Staffed(draft.schedule, teams, bound, least_late, settled)

    @property
    def _is_exact(self) -> bool:
        """Whether each activity works at the same times, whoever does it and in whatever mode."""
        activities = self._instance.activities
        return all(
            calendar == activities[activity].calendar
            for (activity, _), opening in self._workforce.openings.items()
            for calendar in (opening.calendar, *(each.calendar for each in opening.candidates))
        )

    def _seconds(self, drafts: StaffedDrafts, control: Control) -> float:
        """Nominal, as in the tuned search."""
        if self._options.cycles is not None:
            cycle = min(_STEPS_PER_CYCLE * drafts.pass_seconds, _LONGEST_CYCLE)
            return (1 + self._options.cycles) * cycle
        count = len(self._instance.activities)
        enough = 300 * count**2 * drafts.pass_seconds
        return enough if control.timed else min(enough, default_seconds(count), _MOST_SECONDS)

    def _standing(self, drafts: StaffedDrafts, guide: Schedule) -> Standing:
        """What `place_all` would say of these times, were nobody swapped."""
        activities = drafts.network.activities
        late = np.maximum(0, guide.starts - activities["start_due"])
        late += np.maximum(0, guide.finishes - activities["due"])
        length = int(guide.finishes[activities["ends_project"]].sum()) or guide.makespan
        return float(late @ drafts.roster.jobs["weight"]) * (1 + 1e-12), 0.0, float(length)

    def _first_pools(self) -> list[int]:
        """One by one, the pool that some quick schedules overdraw most."""
        chosen: list[int] = []
        random = np.random.default_rng(self._options.seed)
        while len(chosen) < _MOST_POOLS:
            network = pack(self._pools.relaxed(chosen))
            excesses = [self._pools.excesses(each) for each in self._samples(network, random)]
            if not np.any(excesses):
                break
            chosen.append(int(np.sum(excesses, axis=0).argmax()))
        return chosen

    def _samples(self, network: Network, random: np.random.Generator) -> list[Schedule]:
        network = network._replace(maximal=network.maximal[:0])
        count = len(self._modes)
        lists = max(2, min(4 * count, _SAMPLED_ACTIVITIES // count))
        orders = (order_by(network, random.random(count)) for _ in range(lists))
        return [each for order in orders if (each := decoded(network, order, self._modes))]

    def _add_pools(self, guide: Schedule) -> bool:
        """Take in the pools that the schedule overdraws. Returns whether there were any."""
        excesses = self._pools.excesses(guide)
        added = [at for at in np.argsort(-excesses)[:_MOST_POOLS].tolist() if excesses[at]]
        if added:
            self._chosen += added
            self.relaxed = self._pools.relaxed(self._chosen)
        return bool(added)


def _loosened(instance: Instance) -> Instance:
    """Without all that a task could break by working on a fuller calendar than its people's."""
    activities = tuple(
        replace(
            activity,
            finish_release=0,
            protected=False,
            modes=tuple(
                replace(mode, parts=(), demand=() if activity.protected else mode.demand)
                for mode in activity.modes
            ),
        )
        for activity in instance.activities
    )
    links = tuple(each for each in instance.links if not (each.maximal or each.kind.to_finish))
    return replace(instance, activities=activities, links=links)
