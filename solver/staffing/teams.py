"""Kernels that form one activity's team, and find when that team can work.

The sets of people who can be matched to places form a matroid. So taking candidates in the order
of their keys, and keeping each who can still be fitted in, gives the team of the least keys.
"""

import math

from ..runtime.jit import inline, inner
from ..scheduling.calendars import NEVER, next_rest, next_working, shifted
from ..scheduling.network import Network, Struct
from ..scheduling.ordering import pop, push
from ..scheduling.profiles import Profiles, first_shortage, held_span, reserve_seldom, step_at
from .roster import Desk, Draft, Roster

_CHAIN, _PROJECT, _SCARCITY, _LOAD = 12.0, 5.0, 3.0, 1.0
"""What each counts for when people are equally quick."""
_MOST_MISSES = 1000
"""Calendars that fail to meet so often in a row are taken never to meet."""


@inline
def row_of(network: Network, draft: Draft, activity: int) -> int:
    """Of its mode and its opening."""
    return int(network.activities[activity].first_mode + draft.schedule.modes[activity])


@inner
def match(roster: Roster, desk: Desk, opening: Struct) -> bool:
    """Leave the team of the least keys on the desk. An infinite key rules a candidate out."""
    size = count = full = 0
    for candidate in range(opening.first_candidate, opening.end_candidate):
        if desk.keys[candidate] < math.inf:
            size = push(desk.heap, size, desk.keys, candidate)
    for need in range(opening.places):
        desk.filled[need] = 0
    while count < opening.places and size > 0:
        candidate = desk.heap[0]
        size = pop(desk.heap, size, desk.keys)
        if roster.candidates[candidate].fills & ~full:
            desk.members[count], desk.filling[count] = candidate, -1
            tried = _fit_in(roster, desk, opening, count)
            full |= tried
            count += tried == 0
    return bool(count == opening.places)


@inline
def _fit_in(roster: Roster, desk: Desk, opening: Struct, newcomer: int) -> int:
    """Give a member a place, moving others on. Returns 0, or else the needs that are all full."""
    seen = head = tail = 0
    need = -1
    while True:
        for member in range(newcomer + 1):
            if desk.filling[member] != need:
                continue
            fresh, other = roster.candidates[desk.members[member]].fills & ~seen, 0
            seen |= fresh
            while fresh:
                if fresh & 1:
                    desk.mover[other], desk.queue[tail] = member, other
                    tail += 1
                fresh, other = fresh >> 1, other + 1
        if head == tail:
            return seen
        need = desk.queue[head]
        head += 1
        if desk.filled[need] < roster.people[opening.first_need + need]:
            desk.filled[need] += 1
            while need >= 0:
                member = desk.mover[need]
                desk.filling[member], need = need, desk.filling[member]
            return 0


@inner
def adopt(roster: Roster, desk: Desk, draft: Draft, activity: int, places: int) -> None:
    """Make the team on the desk the activity's."""
    first = roster.jobs[activity].first_place
    for at in range(places):
        draft.team[first + at], draft.needs[first + at] = desk.members[at], desk.filling[at]


@inner
def _common_start(network: Network, roster: Roster, desk: Desk, places: int, tick: int) -> int:
    agreed = at = 0
    for _ in range(_MOST_MISSES * places):
        later = next_working(network.calendars, roster.candidates[desk.members[at]].calendar, tick)
        agreed, tick = (agreed + 1 if later == tick else 1), later
        if agreed == places:
            return tick
        at = at + 1 if at + 1 < places else 0
    return NEVER


@inner
def worked_together(
    network: Network, roster: Roster, desk: Desk, row: int, tick: int
) -> tuple[int, int]:
    """The start and finish of the team on the desk, from `tick` on, by its calendars alone."""
    places, left = roster.openings[row].places, network.modes[row].duration
    calendar, alike = roster.candidates[desk.members[0]].calendar, True
    for at in range(1, places):
        alike &= roster.candidates[desk.members[at]].calendar == calendar
    if alike:
        start = next_working(network.calendars, calendar, tick)
        return start, shifted(network.calendars, calendar, start, left)
    start = tick = _common_start(network, roster, desk, places, tick)
    while tick < NEVER:
        rest = NEVER
        for at in range(places):
            calendar = roster.candidates[desk.members[at]].calendar
            rest = min(rest, next_rest(network.calendars, calendar, tick))
        if rest - tick >= left:
            return start, tick + left
        left -= rest - tick
        tick = _common_start(network, roster, desk, places, rest)
    return NEVER, NEVER


@inner
def _wait_for(network: Network, profiles: Profiles, mode: Struct, start: int, finish: int) -> int:
    """How much later the mode must start, at least, to have room."""
    for at in range(mode.first_demand, mode.end_demand):
        demand = network.demands[at]
        since, until = held_span(network, mode, demand, start, finish)
        short, resource = first_shortage(profiles, demand, since, until), demand.resource
        if short < until:
            for step in range(step_at(profiles, resource, short), profiles.end[resource]):
                if profiles.free[step] >= demand.units:
                    return int(profiles.ticks[step] - since)
            return NEVER
    return 0


@inner
def earliest_together(
    network: Network, roster: Roster, desk: Desk, row: int, tick: int
) -> tuple[int, int]:
    """As `worked_together`, but with room for the whole team and for what the mode names."""
    profiles = desk.decoder.profiles
    while tick < NEVER:
        start, finish = worked_together(network, roster, desk, row, tick)
        if start >= NEVER:
            break
        wait = _wait_for(network, profiles, network.modes[row], start, finish)
        for at in range(roster.openings[row].places):
            seat = network.modes[roster.candidates[desk.members[at]].check]
            wait = max(wait, _wait_for(network, profiles, seat, start, finish))
        if wait == 0:
            return start, finish
        tick = start + wait
    return NEVER, NEVER


@inner
def hold(
    network: Network, roster: Roster, desk: Desk, draft: Draft, activity: int, sign: int
) -> None:
    """Take the activity's named resources and its team for its time, or give them back."""
    row, job = row_of(network, draft, activity), roster.jobs[activity]
    start, finish = draft.schedule.starts[activity], draft.schedule.finishes[activity]
    for at in range(-1, roster.openings[row].places):
        seat = row if at < 0 else roster.candidates[draft.team[job.first_place + at]].take
        mode = network.modes[seat]
        reserve_seldom(network, desk.decoder.profiles, mode, start, finish, sign)
        for each in range(mode.first_demand, mode.end_demand):
            resource = network.demands[each].resource
            desk.load[resource] += sign * mode.duration
            desk.on_project[resource, job.project] += sign * mode.duration


@inner
def forget_loads(desk: Desk) -> None:
    for resource in range(len(desk.load)):
        desk.load[resource] = 0.0
        for project in range(desk.on_project.shape[1]):
            desk.on_project[resource, project] = 0.0


@inner
def weigh(
    network: Network, roster: Roster, desk: Desk, draft: Draft, activity: int, manners: float
) -> None:
    """Set each candidate's wish: lower for someone whom a planner would rather see on this work.

    Without `manners`, all that counts is to keep scarce skills free.
    """
    opening, job = roster.openings[row_of(network, draft, activity)], roster.jobs[activity]
    for at in range(opening.first_candidate, opening.end_candidate):
        desk.linked[roster.candidates[at].resource] = 0.0
    for at in range(job.first_before, job.end_after if manners else 0):
        other = roster.neighbours[at]
        row, first = row_of(network, draft, other), roster.jobs[other].first_place
        for each in range(network.modes[row].first_demand, network.modes[row].end_demand):
            desk.linked[network.demands[each].resource] += 1
        for place in range(first, first + roster.openings[row].places):
            if draft.team[place] >= 0:
                desk.linked[roster.candidates[draft.team[place]].resource] += 1
    for at in range(opening.first_candidate, opening.end_candidate):
        candidate = roster.candidates[at]
        load = desk.load[candidate.resource]
        elsewhere = (load - desk.on_project[candidate.resource, job.project]) / max(load, 1.0)
        stranger = elsewhere if load or desk.on_project.shape[1] == 1 else 0.5
        habit = _PROJECT * stranger - _CHAIN * desk.linked[candidate.resource]
        habit += _LOAD * load / (load + roster.fair_load)
        desk.wishes[at] = _SCARCITY * candidate.scarcity + manners * habit


@inner
def clashes(network: Network, desk: Desk, candidate: Struct, start: int, finish: int) -> int:
    """How many stretches of this time have no room for the candidate."""
    profiles, count = desk.decoder.profiles, 0
    demand = network.demands[network.modes[candidate.check].first_demand]
    for step in range(step_at(profiles, demand.resource, start), profiles.end[demand.resource]):
        if profiles.ticks[step] >= finish or start == finish:
            break
        count += profiles.free[step] < demand.units
    return count
