"""Kernels that choose the people for a schedule whose times are given."""

import math

from ..runtime.jit import inner, kernel
from ..runtime.randomness import Generator, uniform
from ..scheduling.calendars import shifted
from ..scheduling.network import Network
from ..scheduling.profiles import GIVE_BACK, TAKE, clear
from .placing import POLITE, STRONGLY
from .roster import Desk, Draft, Roster
from .teams import adopt, clashes, forget_loads, hold, match, row_of, weigh, worked_together

_CLASH = 100.0
"""Outweighs the wishes."""
_RESTLESS = 0.3
"""The chance that a team without a clash is chosen again, which makes room for others."""


@kernel
def negotiate(
    network: Network, roster: Roster, desk: Desk, draft: Draft, random: Generator, sweeps: int
) -> bool:
    """Choose every team anew, and return whether nobody is then in two places at once.

    Teams may take people who are busy, but each clash that lasts makes that person dearer for that
    activity, until one of the two gives way.
    """
    clear(network, desk.decoder.profiles)
    forget_loads(desk)
    for at in range(len(desk.grudges)):
        desk.grudges[at] = 1.0
    for at in range(len(draft.team)):
        draft.team[at] = -1
    for sweep in range(sweeps):
        clashed = False
        for index in draft.schedule.order:
            has_places = roster.openings[row_of(network, draft, index)].places > 0
            if sweep and not has_places:
                continue
            if sweep:
                hold(network, roster, desk, draft, index, GIVE_BACK)
            if has_places:
                clashed |= _bargain(network, roster, desk, draft, index, random)
            hold(network, roster, desk, draft, index, TAKE)
        if sweep and not clashed:
            return True
    return False


@inner
def _bargain(
    network: Network, roster: Roster, desk: Desk, draft: Draft, index: int, random: Generator
) -> bool:
    """Choose the activity's team again, if it clashes or by chance. Returns whether it clashes."""
    row, first = row_of(network, draft, index), roster.jobs[index].first_place
    opening, start = roster.openings[row], draft.schedule.starts[index]
    finish, is_new = draft.schedule.finishes[index], draft.team[first] < 0
    clashed = False
    for member in draft.team[first : first if is_new else first + opening.places]:
        if clashes(network, desk, roster.candidates[member], start, finish):
            desk.grudges[member] += 1
            clashed = True
    if not (is_new or clashed or uniform(random) < _RESTLESS):
        return False
    weigh(network, roster, desk, draft, index, 1.0 if desk.stances[index] == POLITE else 0.0)
    for at in range(opening.first_candidate, opening.end_candidate):
        candidate = roster.candidates[at]
        alone = shifted(network.calendars, candidate.calendar, start, network.modes[row].duration)
        trouble = desk.grudges[at] * clashes(network, desk, candidate, start, finish)
        trouble += STRONGLY * max(0, alone - finish) - candidate.kept / 2
        desk.keys[at] = _CLASH * trouble + desk.wishes[at] + (0 if is_new else 3 * uniform(random))
    match(roster, desk, opening)
    adopt(roster, desk, draft, index, opening.places)
    for member in desk.members[: opening.places]:
        if clashes(network, desk, roster.candidates[member], start, finish):
            return True
    return False


@kernel
def polish(network: Network, roster: Roster, desk: Desk, draft: Draft, sweeps: int) -> float:
    """Give each activity the team that is most wished for among those free for its time.

    The desk must hold the draft, as `place_all` leaves it. Returns the sum of the wishes.
    """
    total = 0.0
    for _ in range(sweeps):
        total = 0.0
        for index in draft.schedule.order:
            row, first = row_of(network, draft, index), roster.jobs[index].first_place
            opening = roster.openings[row]
            if opening.places == 0:
                continue
            start, finish = draft.schedule.starts[index], draft.schedule.finishes[index]
            hold(network, roster, desk, draft, index, GIVE_BACK)
            weigh(network, roster, desk, draft, index, 1.0)
            for at in range(opening.first_candidate, opening.end_candidate):
                candidate, duration = roster.candidates[at], network.modes[row].duration
                slow = shifted(network.calendars, candidate.calendar, start, duration) > finish
                ruled_out = slow or clashes(network, desk, candidate, start, finish) > 0
                desk.wishes[at] -= STRONGLY * candidate.kept
                desk.keys[at] = math.inf if ruled_out else desk.wishes[at]
            if not network.activities[index].pinned and match(roster, desk, opening):
                begun, ended = worked_together(network, roster, desk, row, start)
                if begun <= start and ended <= finish:
                    adopt(roster, desk, draft, index, opening.places)
            for member in draft.team[first : first + opening.places]:
                total += desk.wishes[member]
            hold(network, roster, desk, draft, index, TAKE)
    return total
