"""The best staffed schedule so far, and the ways to look for a better one."""

import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ..baseline.tuned.thread_crew import ThreadWork, run_jobs
from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Ints, Schedule
from ..model.workforce import Workforce
from ..runtime.control import Control
from ..runtime.randomness import generator
from ..scheduling.ordering import order_by
from .moves import BEST, StaffingWalk, wander
from .placing import FIXED, KEPT, LOYAL, POLITE, THRIFTY, Standing, place_all
from .reassigning import negotiate, polish
from .roster import Draft, copied, new_desk, new_draft, packed

_STREAMS = 2
"""Without a time limit, whatever the number of workers."""
_SLICE_SECONDS = 0.02
_CANDIDATE_SECONDS, _ACTIVITY_SECONDS = 1e-7, 4e-7
"""Nominal, in one pass over the list. Calendars double them."""
_QUEUE = 200
"""So many activities double them too, since each looks for room behind the others."""
_MOST_SWEEPS, _NEGOTIATING_SECONDS = 300, 0.1
_WORST = (math.inf, math.inf, math.inf)


def whole(standing: Standing) -> Standing:
    """Without the fraction that only guides the search."""
    return standing[0], standing[1], standing[2] // 1 if standing[2] < math.inf else math.inf


class StaffedDrafts:
    def __init__(self, instance: Instance, workforce: Workforce, options: Options) -> None:
        self.network, self.roster = packed(instance, workforce)
        self._options, self._desk = options, new_desk(self.network, self.roster)
        self._random = generator(options.seed, 25)
        self.pass_seconds = _CANDIDATE_SECONDS * len(self.roster.candidates)
        self.pass_seconds += _ACTIVITY_SECONDS * len(instance.activities)
        self.pass_seconds *= (1 + len(instance.activities) / _QUEUE) * (
            1 + bool(workforce.calendars)
        )
        self.best: Draft | None = None
        self.standing = _WORST
        self.stuck = 0
        """The activity that the last failed list could not place."""

    def hold_back(self, not_before: Ints) -> None:
        self._desk.decoder.not_before[:] = not_before

    def follow(self, guide: Schedule, target: Standing) -> None:
        """Staff a schedule of the relaxation, until the result is as good as `target`."""
        by_start = order_by(self.network, guide.starts)
        for stance in POLITE, THRIFTY:
            if whole(self.standing) > target:
                self.offer(new_draft(self.roster, by_start, guide.modes), stance)
            if whole(self.standing) > target:
                self.offer(self._negotiated(guide, stance), FIXED)

    def keep(self, guide: Schedule) -> None:
        """Staff the lists of an update: with the earlier people, and with whoever is quickest."""
        draft = new_draft(self.roster, guide.order, guide.modes)
        self.offer(draft, KEPT)
        self.offer(copied(draft), LOYAL)

    def take_back(self, seconds: float, control: Control) -> None:
        """Undo the swaps that gain nothing: all at once, and else half by half."""
        groups = deque([self._swapped(self.best)] if self.best else [])
        while self.best and groups and seconds > 0 and not control.should_stop():
            group, before = groups.popleft(), self.standing
            stances = np.full(len(self.roster.jobs), FIXED)
            stances[group] = KEPT
            self.offer(copied(self.best), stances)
            seconds -= self.pass_seconds
            if self.standing == before and len(group) > 1:
                groups.extend(reversed(np.array_split(group, 2)))

    def _swapped(self, draft: Draft) -> Ints:
        """The activities that have lost some of their earlier people, in the list's order."""
        jobs, order = self.roster.jobs, draft.schedule.order
        rows = self.network.activities["first_mode"] + draft.schedule.modes
        kept = np.append(0, self.roster.candidates["kept"][draft.team].cumsum())
        first = jobs["first_place"]
        lost = kept[first + self.roster.openings["places"][rows]] - kept[first] < jobs["kept"]
        swapped: Ints = order[lost[order]]
        return swapped

    def offer(self, draft: Draft, stance: int | Ints) -> None:
        standing = self._placed(draft, stance)
        if standing < self.standing:
            self.best, self.standing = draft, standing
        elif standing == _WORST:
            self.stuck = int(draft.schedule.finishes.argmax())

    def improve(
        self, start: Draft, target: Standing, seconds: float, control: Control, keeping: bool
    ) -> None:
        """Search for so many nominal seconds, or under a time limit for as long as that allows."""
        streams = self._options.workers if control.timed else _STREAMS
        desks = [new_desk(self.network, self.roster) for _ in range(streams)]
        walks = [self._walk(start, stream, keeping) for stream in range(streams)]
        for desk in desks:
            desk.decoder.not_before[:] = self._desk.decoder.not_before
        steps = max(1, int(min(seconds / streams, _SLICE_SECONDS) / self.pass_seconds))
        durations = self.network.modes["duration"][: len(self.roster.openings)]
        tolerance, spent = 0.3 * float(durations.mean()) * min(1, 40 / len(durations)), 0.0
        jobs = [
            ThreadWork(partial(wander, self.network, self.roster, desk, walk, steps, tolerance), 0)
            for desk, walk in zip(desks, walks, strict=True)
        ]
        with ThreadPoolExecutor(self._options.workers) as pool:
            while spent < seconds and whole(self.standing) > target and not control.should_stop():
                run_jobs(pool, self._options.workers, jobs, control.should_stop)
                spent += streams * steps * self.pass_seconds
                for walk in walks:
                    if (standing := tuple(walk.standings[BEST].tolist())) < self.standing:
                        self.best, self.standing = copied(walk.best), standing
                control.report(spent / seconds)

    def tidied(self, best: Draft) -> Draft:
        """Among teams that keep the schedule's standing, those that a planner would choose."""
        found = [(math.inf, best)]
        for draft in copied(best), self._negotiated(best.schedule, POLITE):
            if whole(self._placed(draft, FIXED)) <= whole(self.standing):
                wishes = polish(self.network, self.roster, self._desk, draft, 3)
                if whole(self._placed(draft, FIXED)) <= whole(self.standing):
                    found.append((wishes, draft))
        return min(found, key=lambda each: each[0])[1]

    def _placed(self, draft: Draft, stance: int | Ints) -> Standing:
        self._desk.stances[:] = stance
        return place_all(self.network, self.roster, self._desk, draft, self._random)

    def _negotiated(self, times: Schedule, stance: int) -> Draft:
        """With teams for these times, which may still clash."""
        draft = new_draft(self.roster, order_by(self.network, times.starts), times.modes)
        draft.schedule.starts[:], draft.schedule.finishes[:] = times.starts, times.finishes
        self._desk.stances[:] = stance
        sweeps = max(10, min(_MOST_SWEEPS, int(_NEGOTIATING_SECONDS / self.pass_seconds)))
        negotiate(self.network, self.roster, self._desk, draft, self._random, sweeps)
        return draft

    def _walk(self, start: Draft, stream: int, keeping: bool) -> StaffingWalk:
        drafts = copied(start), copied(start), copied(start)
        random = generator(self._options.seed, 25, stream)
        return StaffingWalk(*drafts, np.array([self.standing] * 3), random, keeping)
