"""One run: the schedule carried out in continuous time, from event to event.

No task starts before its planned start, though a fast pace brings all planned starts forward.
Waiting tasks start, in order of planned start, as soon as their links and resources allow. When
capacity falls below what is in use, the tasks planned last are interrupted until there is room.

A task is worked in legs, cut wherever one of its demands begins or ends. Most have one leg. If a
later leg finds no room, the task lets go of all it holds and waits like one that has not started.
"""

import numpy as np

from ..model.solution import Floats
from ..runtime.jit import inline, inner
from ..scheduling.calendars import NEVER
from ..scheduling.network import Records, Struct
from ..scheduling.ordering import pop, push
from .pace import at_pace, first_chance
from .queues import TOP, join_queue, leave_queue, put_on_agenda, take_off_agenda
from .script import Script
from .state import EVENTS, FINISH, NO_CAUSE, START, TOLERANCE, WORK_END, Run
from .timetables import finish_at, shifted, start_at, worked
from .weather import FAIR, SHELTERED, begin_run, lost_work

LOOK_AHEAD = 16
"""A freed resource passes over at most this many waiting tasks, so a backlog costs linear time."""


@inner
def execute(script: Script, run: Run, amounts: Floats) -> None:
    """Carry out the script with the drawn durations, and leave the outcome in `run`."""
    _reset(script, run, amounts)
    totals, now, change = run.totals[0], 0.0, 0
    while now < np.inf:
        while totals.news:
            totals.news -= 1
            _announce(script, run, run.news[totals.news])
        due = run.agenda[TOP].when
        if due <= now:
            _attend(script, run, now)
        elif run.changes[change].tick <= now:
            resource, units = run.changes[change].resource, run.changes[change].units
            _add_units(script, run, resource, units, NO_CAUSE, now)
            change += 1
        elif totals.short:
            _interrupt(script, run, now)
        elif totals.candidates:
            _dispatch(script, run, now)
        else:
            now = totals.now = min(due, run.changes[change].tick)


@inline
def _reset(script: Script, run: Run, amounts: Floats) -> None:
    totals = run.totals[0]
    totals.now, totals.finish, totals.delay, totals.last = 0.0, 0.0, 0.0, NO_CAUSE
    begin_run(script.weather)
    for resource in range(len(run.pools)):
        run.pools[resource].free, run.pools[resource].freed_at = 0, -1.0
    for index in range(len(script.parts)):
        part, progress = script.parts[index], run.progress[index]
        progress.duration = progress.left = amounts[part.row]
        progress.known = progress.least_work = 0.0
        progress.start_cues, progress.finish_cues = part.start_cues, part.finish_cues + 1
        progress.unmet, progress.started, progress.running = -1, False, False
        progress.leg_start = progress.kept = 0
        if part.in_parts:
            _plan_leg(script.demands, part, progress)
        progress.pace = amounts[script.first_pace + 2 * part.project]
        waits = script.keeps_starts or part.anchored
        lead = amounts[script.first_pace + 2 * part.project + 1] if waits else np.inf
        if part.finish_release:
            date = at_pace(part, part.finish_release, progress.pace)
            progress.least_work = worked(script.tables, part.calendar, date)
        progress.start = first_chance(part, progress.pace, lead, script.not_before[index])
        run.causes[EVENTS * index + START] = run.causes[EVENTS * index + FINISH] = NO_CAUSE
        run.causes[EVENTS * index + WORK_END] = EVENTS * index + START
        if part.start_cues == 0:
            _make_ready(script, run, index)


@inline
def _tell(run: Run, index: int, kind: int) -> None:
    run.news[run.totals[0].news] = 2 * index + kind
    run.totals[0].news += 1


@inline
def _nominate(script: Script, run: Run, index: int) -> None:
    totals = run.totals[0]
    totals.candidates = push(run.candidates, totals.candidates, script.not_before, index)


@inline
def _make_ready(script: Script, run: Run, index: int) -> None:
    """An activity without resources waits for nothing more, so it needs no place on the agenda."""
    if script.parts[index].first_demand == script.parts[index].end_demand:
        _tell(run, index, START)
    elif run.progress[index].start <= run.totals[0].now:
        _nominate(script, run, index)
    else:
        put_on_agenda(run.agenda, run.totals[0], index, run.progress[index].start)


@inline
def _count_finish_cue(run: Run, index: int) -> None:
    run.progress[index].finish_cues -= 1
    if run.progress[index].finish_cues == 0:
        _tell(run, index, FINISH)


@inline
def _announce(script: Script, run: Run, news: int) -> None:
    """Settle a start or a finish, and give its cues."""
    index, kind = news >> 1, news & 1
    part, progress = script.parts[index], run.progress[index]
    if kind == START:
        _settle_start(script, run, index)
        moment = known = progress.start
    else:
        _settle_finish(script, run, index)
        moment, known = progress.finish, max(progress.known, progress.finish)
    for at in range(script.cue_ranges[index, kind].first, script.cue_ranges[index, kind].end):
        cue, bound = script.cues[at], moment
        if cue.expected:
            ahead = (part.duration - part.done) * max(0.0, 1 - progress.pace)
            bound = shifted(script.tables, part.calendar, bound, part.duration - ahead)
        lag = cue.lag + (max(0.0, progress.duration - part.duration) if cue.stretches else 0.0)
        if lag:
            since = max(bound, part.now)
            bound = shifted(script.tables, cue.calendar, bound, lag)
            bound += max(0.0, bound - since) * (progress.pace - 1)
        _give(script, run, cue, EVENTS * index + kind, bound, known)


@inline
def _give(
    script: Script,
    run: Run,
    cue: Struct,
    event: int,
    bound: float,
    known: float,
) -> None:
    index, target = cue.target, run.progress[cue.target]
    if cue.holds_finish:
        work = worked(script.tables, script.parts[index].calendar, bound)
        work += 0.0 if cue.to_finish else target.duration
        if work > target.least_work:
            target.least_work, run.causes[EVENTS * index + FINISH] = work, event
        target.known = max(target.known, known)
        _count_finish_cue(run, index)
    else:
        if max(bound, known) >= target.start:
            target.start, run.causes[EVENTS * index + START] = max(bound, known), event
        target.start_cues -= 1
        if target.start_cues == 0:
            _make_ready(script, run, index)


@inline
def _settle_start(script: Script, run: Run, index: int) -> None:
    part, progress = script.parts[index], run.progress[index]
    if part.first_demand == part.end_demand:
        work = worked(script.tables, part.calendar, progress.start)
        if not part.pinned:
            progress.start = start_at(script.tables, part.calendar, work)
        _work_from(script, run, index, progress.start, work)
        _count_finish_cue(run, index)
    run.totals[0].delay += max(0.0, progress.delay) * part.weight


@inline
def _work_from(script: Script, run: Run, index: int, now: float, work: float) -> None:
    """Start or resume at `now`, when the activity's calendar has counted `work`."""
    part, progress, number = script.parts[index], run.progress[index], run.totals[0].weather
    if not progress.started:
        progress.started, progress.start, progress.delay = True, now, work - part.planned_work
    progress.lost = 0.0
    if part.track != SHELTERED and number != FAIR:
        progress.lost = lost_work(script.weather, part, progress, number, work)
    progress.end_work = work + progress.left + progress.lost
    progress.finish = max(now, finish_at(script.tables, part.calendar, progress.end_work))


@inline
def _settle_finish(script: Script, run: Run, index: int) -> None:
    progress, totals, event = run.progress[index], run.totals[0], EVENTS * index + FINISH
    if progress.least_work > progress.end_work + TOLERANCE:
        progress.finish = finish_at(
            script.tables, script.parts[index].calendar, progress.least_work
        )
    else:
        run.causes[event] = EVENTS * index + WORK_END
    if progress.finish >= totals.finish:
        totals.finish, totals.last = progress.finish, event


@inline
def _attend(script: Script, run: Run, now: float) -> None:
    """Take the first activity off the agenda."""
    index = run.agenda[TOP].activity
    take_off_agenda(run.agenda, run.totals[0], int(TOP))
    part, progress = script.parts[index], run.progress[index]
    if not progress.running:
        progress.unmet = -1
        _nominate(script, run, index)
        return
    progress.running = False
    run.totals[0].movable -= not part.insists
    if part.in_parts and progress.leg_end < part.duration:
        _next_leg(script, run, index, now)
        return
    for at in range(part.first_demand, part.end_demand):
        demand = script.demands[at]
        if demand.until == part.duration:
            _add_units(script, run, demand.resource, demand.units, EVENTS * index + WORK_END, now)
    _count_finish_cue(run, index)


@inner
def _plan_leg(demands: Records, part: Struct, progress: Struct) -> None:
    """Find where the leg ends, and its share of the drawn duration."""
    progress.leg_end = int(part.duration)
    for at in range(part.first_demand, part.end_demand):
        edge = demands[at].since if demands[at].since > progress.leg_start else demands[at].until
        if progress.leg_start < edge < progress.leg_end:
            progress.leg_end = edge
    progress.left = _as_drawn(part, progress, progress.leg_end)
    progress.left -= _as_drawn(part, progress, progress.leg_start)


@inline
def _as_drawn(part: Struct, progress: Struct, work: int) -> float:
    """An amount of planned work, when what remains of the activity stretches or shrinks evenly."""
    drawn: float = progress.duration
    if work == part.duration:
        return drawn
    if work <= part.done or drawn <= part.done:
        return min(float(work), drawn)
    return float(part.done + (work - part.done) * (drawn - part.done) / (part.duration - part.done))


@inner
def _next_leg(script: Script, run: Run, index: int, now: float) -> None:
    """Let go of what the next leg does not need, and come back when work goes on."""
    part, progress = script.parts[index], run.progress[index]
    _let_go(script, run, index, progress.leg_start + 1, progress.leg_end, now)
    progress.leg_start = progress.kept = progress.leg_end
    _plan_leg(script.demands, part, progress)
    resumes = max(now, start_at(script.tables, part.calendar, progress.end_work))
    put_on_agenda(run.agenda, run.totals[0], index, resumes)


@inner
def _let_go(
    script: Script,
    run: Run,
    index: int,
    begun_before: int,
    ending_by: int,
    now: float,
) -> None:
    """Free some of the current leg's demands before the activity's work has ended.

    Whoever waited for them follows from its start, since a cause must have happened already.
    """
    part, progress = script.parts[index], run.progress[index]
    for at in range(part.first_demand, part.end_demand):
        demand = script.demands[at]
        if demand.since < begun_before and progress.leg_start < demand.until <= ending_by:
            _add_units(script, run, demand.resource, demand.units, EVENTS * index + START, now)


@inline
def _add_units(script: Script, run: Run, resource: int, units: int, cause: int, now: float) -> None:
    pool = run.pools[resource]
    pool.free += units
    pool.freed_by, pool.freed_at, pool.tries, pool.passed = cause, now, LOOK_AHEAD, 0
    if pool.free < 0 and units < 0:
        run.totals[0].short = True
    _call_next(script, run, pool)


@inline
def _call_next(script: Script, run: Run, pool: Struct) -> None:
    """Nominate the first in the resource's queue for whom there may be room."""
    index = leave_queue(run.queues, pool)
    if index >= 0:
        held_up = WORK_END if run.progress[index].started else START
        run.causes[EVENTS * index + held_up] = pool.freed_by
        _nominate(script, run, index)


@inline
def _is_wanted(demand: Struct, progress: Struct) -> bool:
    """Whether the current leg needs it, and has not kept it from the leg before."""
    return bool(progress.kept <= demand.since <= progress.leg_start < demand.until)


@inline
def _unmet(demands: Records, pools: Records, part: Struct, progress: Struct, share: int) -> int:
    """A demand whose resource has less free than `share` times what it wants, or -1."""
    if not part.insists:
        for at in range(part.first_demand, part.end_demand):
            demand = demands[at]
            is_short = pools[demand.resource].free < share * demand.units
            if is_short and _is_wanted(demand, progress):
                return at
    return -1


@inline
def _dispatch(script: Script, run: Run, now: float) -> None:
    """Start the candidates that have room. The others queue for a resource that they lack."""
    totals, refused = run.totals[0], 0
    while totals.candidates:
        index = run.candidates[0]
        totals.candidates = pop(run.candidates, totals.candidates, script.not_before)
        progress = run.progress[index]
        queued_for = progress.unmet
        progress.unmet = _unmet(script.demands, run.pools, script.parts[index], progress, 1)
        if progress.unmet < 0:
            _begin(script, run, index, now)
        else:
            run.refused[refused] = index
            refused += 1
        if queued_for >= 0:
            pool = run.pools[script.demands[queued_for].resource]
            pool.tries -= progress.unmet >= 0
            _call_next(script, run, pool)
    for at in range(refused):
        index = run.refused[at]
        demand = script.demands[run.progress[index].unmet]
        join_queue(run.queues, run.pools[demand.resource], script.not_before, index, demand.units)
    for at in range(refused):  # only now, so that none of them misses what is freed
        progress = run.progress[run.refused[at]]
        if progress.kept:
            _let_go(script, run, run.refused[at], progress.kept, int(NEVER), now)
            progress.kept = 0


@inline
def _begin(script: Script, run: Run, index: int, now: float) -> None:
    """Take the resources and work, or come back at the activity's next working time."""
    part, progress, totals = script.parts[index], run.progress[index], run.totals[0]
    work = worked(script.tables, part.calendar, now)
    when = now if part.pinned else start_at(script.tables, part.calendar, work)
    if when <= now + TOLERANCE:
        for at in range(part.first_demand, part.end_demand):
            pool = run.pools[script.demands[at].resource]
            if not _is_wanted(script.demands[at], progress):
                continue
            pool.free -= script.demands[at].units
            totals.short |= pool.free < 0
            unexplained = run.causes[EVENTS * index + START] == NO_CAUSE and not progress.started
            if unexplained and pool.freed_at == now and not part.insists:
                run.causes[EVENTS * index + START] = pool.freed_by
        if not progress.started:
            _tell(run, index, START)
        _work_from(script, run, index, now, work)
        progress.running, progress.kept, when = True, 0, progress.finish
        totals.movable += not part.insists
    put_on_agenda(run.agenda, totals, index, when)


@inner
def _interrupt(script: Script, run: Run, now: float) -> None:
    """Stop the last-planned user of a resource that is short, if there is one."""
    totals, place, latest = run.totals[0], -1, -1.0
    for at in range(TOP, TOP + (totals.agenda if totals.movable else 0)):
        index = run.agenda[at].activity
        part, progress = script.parts[index], run.progress[index]
        later = progress.running and script.not_before[index] > latest
        if later and _unmet(script.demands, run.pools, part, progress, 0) >= 0:
            place, latest = at, script.not_before[index]
    totals.short = place >= 0
    if totals.short:
        index = run.agenda[place].activity
        progress = run.progress[index]
        take_off_agenda(run.agenda, totals, place)
        done = worked(script.tables, script.parts[index].calendar, now)
        dry = progress.left / (progress.left + progress.lost) if progress.lost else 1.0
        progress.left, progress.running = (progress.end_work - done) * dry, False
        totals.movable -= 1
        _let_go(script, run, index, progress.leg_start + 1, int(NEVER), now)
        _nominate(script, run, index)
