"""The previous result's dates as the solver's aims, and progress against the first dates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from keelplan.solver.model.options import NEW, Earlier, Earned, Status

from .._plan.date_frame import Frame
from .._plan.plan import Rules
from .._plan.record import Dates, When
from .._plan.working_time import instant_of
from .._record.carrying import Carried
from .translated_plan import Translation

_LEAST_KNOWN = 0.5
"""The share of the tasks that must have first dates for progress to be measured."""


def instant_at(when: When, frame: Frame, origin: int) -> int:
    """A stored date, or a number of periods after `origin`."""
    if isinstance(when, datetime):
        return instant_of(when)
    project = frame.calendars.project
    minutes = math.floor(when * frame.calendars.period(project) + 0.5)
    return project.start_at(project.work_before(origin) + minutes)


def given_starts(carried: Carried | None, frame: Frame, origin: int) -> dict[str, int]:
    """By ID, the instants that tasks which have not started are to keep."""
    if carried is None or carried.match.plan.settings.afresh:
        return {}
    given, project = carried.match.given, frame.calendars.project
    starts = {}
    for task in carried.match.plan.tasks:
        if task.id in given and not task.actuals:
            start = given[task.id].dates.start
            starts[task.id] = instant_at(start, frame, origin)
            if not isinstance(start, datetime):  # the task may work where periods stand still
                starts[task.id] = max(
                    origin, project.finish_at(project.work_before(starts[task.id]))
                )
    return starts


def with_past(translation: Translation, carried: Carried | None) -> Translation:
    """The translation with what the solver needs to know of progress and of earlier results."""
    plan, translation = translation.plan, replace(translation, carried=carried)
    scale = plan.settings.unplanned
    options = replace(
        translation.options,
        unplanned=float(plan.rules is not Rules.BENCHMARK) if scale is None else scale,
        status=_status(translation),
        earlier=_earlier(translation, carried) if carried else None,
    )
    return replace(translation, options=options)


def status_instant(translation: Translation, project: Sequence[int] = ()) -> int:
    """The status date or, without one, the last actual date. `project` are one project's tasks."""
    timings, origin, frame = translation.logic.timings, translation.axis.origin, translation.frame
    if project:
        timings, frame = (
            [timings[node] for node in project],
            frame.of(translation.tasks[project[0]]),
        )
    actuals = (each.finished or each.started or origin for each in timings)
    return max(origin, frame.status or max(actuals))


def shares_done(translation: Translation) -> list[float]:
    """Of each task's work."""
    shares = []
    for task, timing in zip(translation.tasks, translation.logic.timings, strict=False):
        whole = task.modes[0].minutes
        running = max(0.0, 1 - timing.minutes[0] / whole) if timing.running and whole else 0.0
        shares.append(1.0 if timing.finished else running)
    return shares


def _earlier(translation: Translation, carried: Carried) -> Earlier:
    axis, count = translation.axis, len(translation.instance.activities)
    starts, modes = [NEW] * count, [NEW] * count
    for id, instant in given_starts(carried, translation.frame, axis.origin).items():
        activity = translation.activity_of[id]
        starts[activity] = max(0, axis.tick_at(instant))
        modes[activity] = carried.mode_of(id)
    for activity, task in enumerate(translation.tasks):
        if task.actuals:
            starts[activity] = _resumption(translation, carried, activity)
    return Earlier(tuple(starts), tuple(modes), keep=not translation.plan.settings.afresh)


def _resumption(translation: Translation, carried: Carried, activity: int) -> int:
    """Started work that has to wait is levelled like other work, and keeps its earlier finish."""
    axis, timing = translation.axis, translation.logic.timings[activity]
    given = carried.match.given.get(translation.tasks[activity].id)
    if timing.pinned or timing.time is None or given is None:
        return 0
    finish = instant_at(given.dates.finish, translation.frame, axis.origin)
    return max(0, axis.tick_at(timing.time.add(finish, -timing.minutes[0])))


def _status(translation: Translation) -> Status:
    """Each project of a portfolio stands at its own status date."""
    axis, carried, frame = translation.axis, translation.carried, translation.frame
    now = axis.tick_at(status_instant(translation))
    if not (now or frame.projects):
        return Status()
    projects: list[list[int]] = [[] for _ in frame.projects or [frame]]
    for node, task in enumerate(translation.tasks):
        projects[task.project].append(node)
    nows, earned = [], []
    for number, nodes in enumerate(projects):
        own = carried.projects[number] if carried and carried.projects else carried
        instant = status_instant(translation, nodes)
        nows.append(axis.tick_at(instant))
        first = _first_dates(
            translation, nodes, own is not None and not is_first_status(translation, own, instant)
        )
        earned.append(_earned(translation, nows[-1], first, nodes) if nows[-1] else None)
    return Status(now, tuple(earned), tuple(nows) if frame.projects else ())


def _first_dates(
    translation: Translation, nodes: Sequence[int], as_given: bool
) -> dict[int, Dates | None]:
    """Those of the first result's baseline, or else the saved baseline's."""
    given = translation.carried.match.given if translation.carried and as_given else {}
    known = {node: given.get(translation.tasks[node].id) for node in nodes}
    if any(each and each.first_baseline for each in known.values()):
        return {node: each.first_baseline if each else None for node, each in known.items()}
    saved = {node: translation.tasks[node].baseline for node in nodes}
    return {node: Dates(each.start, each.finish) if each else None for node, each in saved.items()}


def is_first_status(translation: Translation, carried: Carried, status: int) -> bool:
    """Dates that were given at this very status date show no progress."""
    frame, origin = translation.frame, translation.axis.origin
    firsts = (instant_at(each.status, frame, origin) for each in carried.record.history[:1])
    return any(first >= status for first in firsts)


def _earned(
    translation: Translation, now: int, dates: Mapping[int, Dates | None], project: Sequence[int]
) -> Earned | None:
    """Earned schedule, with each task weighed by the time that it was first given."""
    axis, frame, timings = translation.axis, translation.frame, translation.logic.timings
    nodes, first = [node for node in project if dates[node]], [dates[node] for node in project]
    if not nodes or len(nodes) < _LEAST_KNOWN * len(first):
        return None
    instants = [instant_at(when, frame, axis.origin) for each in first if each for when in each]
    starts, finishes = np.array(list(map(axis.tick_at, instants)), float).reshape(-1, 2).T
    finishes = np.maximum(starts, finishes)
    worked = float((finishes - starts) @ np.array(shares_done(translation))[nodes])
    edges = np.concatenate([starts, finishes])
    order = edges.argsort(kind="stable")
    edges, under_way = edges[order], np.where(order < len(nodes), 1, -1).cumsum()
    due = np.append(0, (under_way[:-1] * np.diff(edges)).cumsum())
    if not due[-1]:
        return None
    # Where nothing was planned for a while, any time within that gap has been earned.
    soonest, latest = np.interp([worked - 1e-6, worked + 1e-6], due, edges)
    earned = min(max(now, soonest), max(latest, soonest))
    slips = [0.0]
    for node, start, finish in zip(nodes, starts, finishes, strict=True):
        if timings[node].started:
            slips.append(axis.tick_at(translation.logic.finishes[node]) - finish)
        elif start < now:
            slips.append(now - start)
    return Earned(float(finishes.max()), float(earned), min(slips), max(slips))
