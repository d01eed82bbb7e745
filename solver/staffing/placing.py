"""The serial scheme with people: each activity in turn takes the team that finishes it first."""

import math

from ..runtime.jit import inline, inner, kernel
from ..runtime.randomness import Generator, below, uniform
from ..scheduling.calendars import NEVER, next_working, shifted
from ..scheduling.decoding import lag_excess, ready_time
from ..scheduling.network import Network
from ..scheduling.profiles import TAKE, clear, earliest_room
from .roster import Desk, Draft, Roster
from .teams import (
    adopt,
    clashes,
    earliest_together,
    forget_loads,
    hold,
    match,
    row_of,
    weigh,
    worked_together,
)

POLITE, THRIFTY, FIXED, LOYAL, SHAKEN, CHANGED, KEPT = range(7)
"""How a team is chosen. Of the quickest teams, POLITE takes the one that a planner would, THRIFTY
keeps scarce skills free, LOYAL prefers the draft's own, and SHAKEN leaves some of it to chance.
CHANGED does without one of the draft's own. FIXED is the draft's own however slow, and KEPT the
previous result's."""
STRONGLY = 1000.0
"""Outweighs every wish."""
_MOST_TEAMS = 24
"""Tried for one activity."""
_LEFT_OUT = 0.3
_BROKEN_LAG = 1000
"""A tick by which a maximal lag is broken counts as so many ticks of lateness."""

Standing = tuple[float, float, float]
"""The lateness, the people swapped since the previous result, and the makespan or the sum of the
projects' finishes. The last has a fraction that is lower where work ends sooner on the whole."""


@kernel
def place_all(
    network: Network, roster: Roster, desk: Desk, draft: Draft, random: Generator
) -> Standing:
    """Fill in the draft's times and teams from its two lists and the desk's stances."""
    schedule = draft.schedule
    clear(network, desk.decoder.profiles)
    forget_loads(desk)
    for booked in (True, False):
        for index in schedule.order:
            activity = network.activities[index]
            if (activity.pinned or activity.protected) != booked:
                continue
            if booked:
                start, finish = _book(network, roster, desk, draft, index, random)
            else:
                start, finish = _place(network, roster, desk, draft, index, random)
            if finish >= NEVER:
                schedule.finishes[index] = NEVER
                return math.inf, math.inf, math.inf
            schedule.starts[index], schedule.finishes[index] = start, finish
            hold(network, roster, desk, draft, index, TAKE)
    return _standing(network, roster, draft)


@inner
def _standing(network: Network, roster: Roster, draft: Draft) -> Standing:
    schedule = draft.schedule
    late, swaps, makespan, ends, total = 0.0, 0, 0, 0, 0
    for index, activity in enumerate(network.activities):
        finish, job = schedule.finishes[index], roster.jobs[index]
        late += job.weight * max(0, schedule.starts[index] - activity.start_due)
        late += job.weight * max(0, finish - activity.due)
        ends += finish * activity.ends_project
        makespan, total = max(makespan, finish), total + finish
        swaps += job.kept
        for at in range(roster.openings[row_of(network, draft, index)].places if job.kept else 0):
            swaps -= roster.candidates[draft.team[job.first_place + at]].kept
    for link in network.maximal:
        late += _BROKEN_LAG * max(0, lag_excess(network, schedule, link))
    return late, float(swaps), (ends or makespan) + total / (len(roster.jobs) * (makespan + 1.0))


@inner
def _book(
    network: Network, roster: Roster, desk: Desk, draft: Draft, index: int, random: Generator
) -> tuple[int, int]:
    """Work that levelling cannot move takes the people who are least busy then."""
    row, activity = row_of(network, draft, index), network.activities[index]
    mode, opening, start = network.modes[row], roster.openings[row], activity.release
    if opening.places == 0:
        return start, shifted(network.calendars, mode.calendar, start, mode.duration)
    weigh(network, roster, desk, draft, index, 1.0)
    for at in range(opening.first_candidate, opening.end_candidate):
        candidate = roster.candidates[at]
        finish = shifted(network.calendars, candidate.calendar, start, mode.duration)
        busy = clashes(network, desk, candidate, start, finish) > 0
        slowness = 1 - mode.duration / max(1, finish - start)
        drawback = 2 * busy + slowness - 4 * candidate.kept
        desk.keys[at] = desk.wishes[at] + STRONGLY * drawback
    for _ in range(_MOST_TEAMS):
        match(roster, desk, opening)
        finish = worked_together(network, roster, desk, row, start)[1]
        if finish < NEVER:
            break
        desk.keys[desk.members[below(random, opening.places)]] += 8 * STRONGLY
    adopt(roster, desk, draft, index, opening.places)
    return start, finish


@inner
def _place(
    network: Network, roster: Roster, desk: Desk, draft: Draft, index: int, random: Generator
) -> tuple[int, int]:
    row, decoder = row_of(network, draft, index), desk.decoder
    mode, opening = network.modes[row], roster.openings[row]
    tick = ready_time(network, decoder, draft.schedule, index, decoder.not_before[index])
    tick = _alone(network, desk, row, tick)
    if opening.places == 0 or tick >= NEVER:
        return tick, shifted(network.calendars, mode.calendar, tick, mode.duration)
    first, stance = roster.jobs[index].first_place, desk.stances[index]
    has_team = opening.first_candidate <= draft.team[first] < opening.end_candidate
    if stance == FIXED and has_team:
        for at in range(opening.places):
            desk.members[at] = draft.team[first + at]
        start, finish = earliest_together(network, roster, desk, row, tick)
        if finish < NEVER:
            return start, finish
    weigh(network, roster, desk, draft, index, 1.0 if stance in (POLITE, KEPT) else 0.0)
    for at in range(opening.first_candidate, opening.end_candidate):
        desk.soonest[at] = -1
        desk.wishes[at] -= STRONGLY * roster.candidates[at].kept
        if stance in (SHAKEN, CHANGED):
            desk.wishes[at] += 3 * uniform(random)
    if has_team and stance == CHANGED:
        desk.soonest[draft.team[first + below(random, opening.places)]] = NEVER
    for at in range(opening.places if has_team and stance == LOYAL else 0):
        desk.wishes[draft.team[first + at]] -= STRONGLY / 2
    for _ in range(_MOST_TEAMS):
        start, finish = _quickest(network, roster, desk, draft, index, tick)
        if finish < NEVER:
            break
        # The quickest people may never be there together, where slower ones are.
        for at in range(opening.first_candidate, opening.end_candidate):
            desk.soonest[at] = NEVER if uniform(random) < _LEFT_OUT else -1
    return start, finish


@inner
def _alone(network: Network, desk: Desk, row: int, tick: int) -> int:
    """The first start with room for one mode or one candidate."""
    mode = network.modes[row]
    tick = next_working(network.calendars, mode.calendar, tick)
    return earliest_room(network, desk.decoder.profiles, mode, mode.calendar, tick, mode.duration)


@inner
def _quickest(
    network: Network, roster: Roster, desk: Desk, draft: Draft, index: int, tick: int
) -> tuple[int, int]:
    """Adopt the team that finishes first, and return its start and finish.

    No team ends before its slowest member would alone. While the team that is best by that measure
    does end later, the search moves on to when its last member is free, or does without a member.
    """
    row = row_of(network, draft, index)
    opening, keeping = roster.openings[row], desk.stances[index] == KEPT
    best_start = best_finish = NEVER
    for _ in range(_MOST_TEAMS):
        limit = _least_finish(network, roster, desk, row, tick, keeping)
        if limit >= best_finish:
            break
        for at in range(opening.first_candidate, opening.end_candidate):
            desk.keys[at] = desk.wishes[at] if desk.ends[at] <= limit else math.inf
        match(roster, desk, opening)
        start, finish = earliest_together(network, roster, desk, row, tick)
        if finish < best_finish:
            best_start, best_finish = start, finish
            adopt(roster, desk, draft, index, opening.places)
        if finish <= limit:
            break
        last, slowest = tick, -1
        for member in desk.members[: opening.places]:
            last = max(last, desk.soonest[member])
            may_go = finish >= NEVER or not (keeping and roster.candidates[member].kept)
            if may_go and (slowest < 0 or desk.ends[member] >= desk.ends[slowest]):
                slowest = member
        if last > tick and finish < NEVER:
            tick = _alone(network, desk, row, last)
        elif slowest >= 0:
            desk.soonest[slowest] = NEVER
        if slowest < 0 or tick >= NEVER:
            break
    return best_start, best_finish


@inline
def _least_finish(
    network: Network, roster: Roster, desk: Desk, row: int, tick: int, keeping: bool
) -> int:
    """The earliest tick by which enough candidates could each do the work alone."""
    opening, duration = roster.openings[row], network.modes[row].duration
    for at in range(opening.first_candidate, opening.end_candidate):
        candidate = roster.candidates[at]
        if desk.soonest[at] < tick:
            desk.soonest[at] = _alone(network, desk, candidate.check, tick)
            desk.ends[at] = shifted(
                network.calendars, candidate.calendar, desk.soonest[at], duration
            )
        if desk.soonest[at] >= NEVER:
            desk.ends[at], desk.keys[at] = NEVER, math.inf
        else:
            desk.keys[at] = -1.0 if keeping and candidate.kept else float(desk.ends[at])
    if not match(roster, desk, opening):
        return NEVER
    limit = 0
    for member in desk.members[: opening.places]:
        limit = max(limit, desk.ends[member])
    return limit
