"""A workforce packed into arrays for the kernels, and the state that they work on."""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.solution import Floats, Ints, Schedule
from ..model.workforce import Team, Workforce
from ..scheduling.calendars import ALWAYS, pack_calendars
from ..scheduling.decoding import Decoder, new_decoder, new_schedule
from ..scheduling.network import Network, Records, pack, record_type

_OPENING = record_type(
    first_need=np.int64,  # in `people`
    places=np.int64,
    first_candidate=np.int64,
    end_candidate=np.int64,
)
_CANDIDATE = record_type(
    resource=np.int64,
    fills=np.int64,
    calendar=np.int64,
    check=np.int64,  # this and the next are rows of the network's modes: the room that it needs,
    take=np.int64,  # and what it holds
    scarcity=np.float64,  # of its other skills, from 0 to 1
    kept=np.bool_,
)
_JOB = record_type(
    first_place=np.int64,  # in a draft's `team`
    first_before=np.int64,  # these three are in `neighbours`
    first_after=np.int64,
    end_after=np.int64,
    project=np.int64,
    weight=np.float64,  # of a tick of lateness
    kept=np.int64,  # people who had it in the previous result, and still could
)
_MOST_NEIGHBOURS = 12
_OUTRANKING = 1e4
"""A project of the next higher rank counts for so many times as much."""


class Roster(NamedTuple):
    openings: Records
    """In step with the activities' modes."""
    people: Ints
    """How many each need of an opening takes."""
    candidates: Records
    jobs: Records
    """In step with the activities."""
    neighbours: Ints
    """The work just before and just after each activity, looking through milestones."""
    fair_load: float
    """The mean ticks of work for each person."""


class Draft(NamedTuple):
    """A schedule with its teams."""

    schedule: Schedule
    team: Ints
    """A candidate for each place, or -1 before one is chosen."""
    needs: Ints
    """Which of its opening's needs each of those fills."""


class Desk(NamedTuple):
    """Scratch space. One for each thread."""

    decoder: Decoder
    stances: Ints
    """For each activity, how its team is to be chosen."""
    keys: Floats
    """This and the next four have an entry for each candidate. Low keys are taken first."""
    wishes: Floats
    grudges: Floats
    soonest: Ints
    ends: Ints
    heap: Ints
    members: Ints
    """The team being formed, and the need that each member fills."""
    filling: Ints
    filled: Ints
    """This and the next two have an entry for each need."""
    mover: Ints
    queue: Ints
    linked: Floats
    """This and the next two have an entry or a row for each renewable."""
    load: Floats
    on_project: Floats
    priority: Floats
    """This and the next have an entry for each activity."""
    waiting: Ints


def packed(instance: Instance, workforce: Workforce) -> tuple[Network, Roster]:
    """The network gives each mode its own calendar, and has further modes for the candidates."""
    network = pack(instance)
    modes, first_modes = network.modes.copy(), network.activities["first_mode"].tolist()
    openings, jobs = np.zeros(len(modes), _OPENING), np.zeros(len(first_modes), _JOB)
    scarcities, work = _scarcities(instance, workforce)
    people: list[int] = []
    candidates: list[tuple[object, ...]] = []
    seats: dict[tuple[int, int, int, int], int] = {}
    for (activity, number), opening in workforce.openings.items():
        row, first = first_modes[activity] + number, len(candidates)
        modes["calendar"][row] = ALWAYS if opening.calendar is None else opening.calendar
        duration = instance.activities[activity].modes[number].duration
        needed = {each.skill for each in opening.places}
        for each in opening.candidates:
            calendar = ALWAYS if each.calendar is None else each.calendar
            check, take = (
                seats.setdefault(
                    (each.resource, units, calendar, duration), len(modes) + len(seats)
                )
                for units in (each.room, each.units)
            )
            spare = sum(v for skill, v in scarcities[each.resource].items() if skill not in needed)
            scarcity = spare + 0.5 * (sum(scarcities[each.resource].values()) - spare)
            candidates.append(
                (each.resource, each.fills, calendar, check, take, scarcity, each.kept)
            )
        counts = [each.people for each in opening.places]
        openings[row] = len(people), sum(counts), first, len(candidates)
        people += counts
        kept = sum(each.kept for each in opening.candidates)
        jobs["kept"][activity] = max(jobs["kept"][activity], kept)
    places = np.maximum.reduceat(openings["places"], first_modes)
    jobs["first_place"] = places.cumsum() - places
    jobs["project"] = [activity.project for activity in instance.activities]
    jobs["weight"] = _weights(instance)[jobs["project"]]
    listed = np.array(candidates, _CANDIDATE)
    listed["scarcity"] /= listed["scarcity"].max(initial=1e-9)
    neighbours = _neighbours(network, jobs)
    fair_load = max(1.0, work / max(1, len(scarcities)))
    roster = Roster(openings, np.array(people, np.int64), listed, jobs, neighbours, fair_load)
    network = network._replace(modes=modes, calendars=pack_calendars(workforce.calendars))
    return _with_seats(network, list(seats)), roster


def _weights(instance: Instance) -> Floats:
    """For each project."""
    ranks = sorted({goal.rank for goal in instance.projects})
    step = min(_OUTRANKING, 1e12 ** (1 / max(1, len(ranks))))
    weights = [goal.weight * step ** ranks.index(goal.rank) for goal in instance.projects]
    return np.array(weights or [1.0])


def _with_seats(network: Network, seats: list[tuple[int, int, int, int]]) -> Network:
    resource, units, calendar, duration = np.array(seats, np.int64).reshape(-1, 4).T
    demands = np.zeros(len(seats), network.demands.dtype)
    demands["resource"], demands["units"], demands["until"] = resource, units, duration
    modes = np.zeros(len(seats), network.modes.dtype)
    modes["duration"], modes["calendar"] = duration, calendar
    modes["first_demand"] = len(network.demands) + np.arange(len(seats))
    modes["end_demand"] = modes["first_demand"] + (duration > 0)
    modes = np.concatenate([network.modes, modes], dtype=modes.dtype)
    modes["shape"] = np.arange(len(modes))
    demands = np.concatenate([network.demands, demands], dtype=demands.dtype)
    return network._replace(modes=modes, demands=demands)


def _scarcities(
    instance: Instance, workforce: Workforce
) -> tuple[dict[int, dict[int, float]], float]:
    """For each person, how sought after each of their skills is. And all the work, in ticks."""
    work = [0.0] * len(workforce.holders)
    for (activity, number), opening in workforce.openings.items():
        modes = instance.activities[activity].modes
        for skill, people, share, _ in opening.places:
            work[skill] += people * share * modes[number].duration / len(modes)
    found: dict[int, dict[int, float]] = {}
    for skill, holders in enumerate(workforce.holders):
        for holder in holders:
            pressure = (work[skill] + sum(work) / len(work) / 2) / len(holders)
            found.setdefault(holder, {})[skill] = pressure
    return found, sum(work)


def _neighbours(network: Network, jobs: Records) -> Ints:
    """Fills in the jobs' ranges."""
    is_work = (network.modes["duration"][network.activities["first_mode"]] > 0).tolist()
    before: list[list[int]] = [[] for _ in is_work]
    after: list[list[int]] = [[] for _ in is_work]
    sources = network.links["source"].tolist()
    ranges = network.activities[["first_in", "end_in"]].tolist()
    for activity in network.topological.tolist():
        found: dict[int, None] = {}
        for source in sources[slice(*ranges[activity])]:
            found |= dict.fromkeys([source] if is_work[source] else before[source])
        before[activity] = list(found)[:_MOST_NEIGHBOURS]
        for source in before[activity] if is_work[activity] else ():
            after[source].append(activity)
    listed: list[int] = []
    bounds = []
    for earlier, later in zip(before, after, strict=True):
        first = len(listed)
        listed += earlier + later[:_MOST_NEIGHBOURS]
        bounds.append((first, first + len(earlier), len(listed)))
    jobs["first_before"], jobs["first_after"], jobs["end_after"] = np.array(bounds).T
    return np.array(listed, np.int64)


def new_draft(roster: Roster, order: Ints, modes: Ints) -> Draft:
    """With no teams yet."""
    places = roster.jobs["first_place"][-1] + roster.openings["places"].max() + 1
    return Draft(new_schedule(order, modes), np.full(places, -1), np.zeros(places, np.int64))


def copied(draft: Draft) -> Draft:
    schedule = Schedule(*(each.copy() for each in draft.schedule))
    return Draft(schedule, draft.team.copy(), draft.needs.copy())


def new_desk(network: Network, roster: Roster) -> Desk:
    count, renewables = len(roster.jobs), len(network.resources)
    # Candidates share their seats' demands, and a profile needs room for each one that is taken.
    users = np.zeros(len(roster.candidates), network.demands.dtype)
    users["resource"] = roster.candidates["resource"]
    demands = np.concatenate([network.demands, users], dtype=users.dtype)
    keys, wishes, grudges = np.zeros((3, len(users)))
    soonest, ends, heap = np.zeros((3, max(count, len(users))), np.int64)
    members, filling, filled, mover, queue = np.zeros(
        (5, roster.openings["places"].max() + 1), np.int64
    )
    return Desk(
        decoder=new_decoder(network._replace(demands=demands)),
        stances=np.zeros(count, np.int64),
        keys=keys,
        wishes=wishes,
        grudges=grudges,
        soonest=soonest,
        ends=ends,
        heap=heap,
        members=members,
        filling=filling,
        filled=filled,
        mover=mover,
        queue=queue,
        linked=np.zeros(renewables),
        load=np.zeros(renewables),
        on_project=np.zeros((renewables, roster.jobs["project"].max() + 1)),
        priority=np.zeros(count),
        waiting=np.zeros(count, np.int64),
    )


def teams_of(workforce: Workforce, roster: Roster, draft: Draft) -> dict[int, Team]:
    """By activity, for those whose mode has an opening."""
    resources, first_places = roster.candidates["resource"], roster.jobs["first_place"].tolist()
    teams = {}
    for activity, mode in enumerate(draft.schedule.modes.tolist()):
        if opening := workforce.openings.get((activity, mode)):
            first = first_places[activity]
            own = slice(first, first + sum(each.people for each in opening.places))
            pairs = zip(draft.needs[own].tolist(), resources[draft.team[own]].tolist(), strict=True)
            teams[activity] = tuple((opening.places[k].skill, who) for k, who in sorted(pairs))
    return teams
