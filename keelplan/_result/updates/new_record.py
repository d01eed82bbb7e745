"""The record that a result hands to the next run."""

from dataclasses import replace
from datetime import date

from ..._plan.moment import Moment
from ..._plan.plan import Plan
from ..._plan.record import (
    Dates,
    GivenCalendar,
    GivenLink,
    GivenTask,
    Record,
    State,
    StatusPoint,
    When,
)
from ..._plan.setting_values import spelled
from ..._record.carrying import state_of
from ..._record.fingerprints import fingerprints, program_of, surroundings
from ..._record.given_plan import given_calendars, given_links, link_keys
from ..._record.task_keys import keys_of
from ..._solve.earlier_dates import instant_at, shares_done, status_instant
from ..._solve.translated_plan import Translation
from ..answers import date_to_promise
from ..result import PlanSchedule, Result, ScheduledTask

_DAYS_TO_SLIP = 730
"""How far past the finish the calendars are recorded."""


def when_of(moment: Moment) -> When:
    return moment.date or float(moment.periods)


def moment_from(translation: Translation, when: When) -> Moment:
    axis = translation.axis
    return axis.moment_at(instant_at(when, translation.frame, axis.origin))


def new_record(translation: Translation, result: Result) -> Record | None:
    """An update that stops before the robust schedule gives out no dates, and changes nothing."""
    carried, schedule = translation.carried, result.robust or result.baseline
    if result.baseline is None or schedule is None or (carried and not result.robust):
        return carried.record if carried else None
    record = Record(
        tasks=_given_tasks(translation, result, schedule),
        program=program_of(result.plan),
        surroundings=surroundings(result.plan),
        due=result.plan.settings.due,
        links=_given_links(result.plan),
        calendars=_given_calendars(result.plan, schedule),
        people=_given_people(result.plan, schedule),
    )
    if result.deadline is None or schedule.forecast is None:
        return record
    earlier = carried.record if carried else Record(tasks=())
    kept = earlier if carried and carried.deadline is not None else Record(tasks=())
    margin_from = kept.margin_from or when_of(result.baseline.finish)
    planned = kept.planned or next((each.finish for each in kept.history), None)
    planned = planned or when_of(schedule.finish)
    then = (moment_from(translation, when).periods for when in (margin_from, planned))
    best = min(result.baseline.makespan, schedule.makespan)
    before = max(0.0, kept.history[-1].used) if kept.history else 0.0
    lost = _lost_since(translation, result.baseline)
    used = _margin_used(result.deadline.periods, (best, schedule.makespan), (before, lost), *then)
    forecast = schedule.forecast
    latest = StatusPoint(
        when_of(translation.axis.moment_at(status_instant(translation))),
        _share_done(translation),
        used if kept.margin_from else 0.0,
        when_of(schedule.finish),
        when_of(forecast.own.p80),
        when_of(forecast.p80),
        forecast.chance,
    )
    now = moment_from(translation, latest.status).periods
    older = [
        each for each in earlier.history if moment_from(translation, each.status).periods < now
    ]
    can_be_redone = carried and not result.plan.settings.afresh and carried.deadline is not None
    return replace(
        record,
        deadline=when_of(result.deadline),
        deadline_setting=kept.deadline_setting or spelled(result.plan.settings.deadline),
        margin_from=margin_from,
        planned=planned,
        promised=kept.promised or when_of(date_to_promise(result) or result.deadline),
        history=(*older, latest),
        before=replace(earlier, before=None) if can_be_redone else None,
    )


def _margin_used(
    deadline: float,
    now: tuple[float, float],
    since: tuple[float, float],
    best: float,
    planned: float,
) -> float:
    """`now` holds today's earliest and planned finish, and the last two what they were at first.
    `since` holds the share that was used at the last update, and the periods lost since then.

    Idle time that passes makes the earliest finish later, but that was meant. So no more counts as
    used than delays have taken, or than the planned finish has used of its way to the deadline.
    """
    margin = max(1.0, deadline - best)
    by_planned = (now[1] - planned) / max(1.0, deadline - planned)
    return min((now[0] - best) / margin, max(since[0] + since[1] / margin, by_planned))


def _lost_since(translation: Translation, baseline: PlanSchedule) -> float:
    """How far the critical chain, at its earliest, is behind the dates that were last given."""
    given = translation.carried.match.given if translation.carried else {}
    slips = (
        row.finish.periods - moment_from(translation, given[row.id].dates.finish).periods
        for row in baseline.tasks
        if row.critical and row.id in given
    )
    return max([0.0, *slips])


def _given_links(plan: Plan) -> dict[str, tuple[GivenLink, ...]]:
    keys = link_keys(plan, keys_of(plan))
    waiting = (task for task in plan.tasks if task.kind.scheduled and not task.actuals)
    return {keys[task.id]: given_links(task, keys) for task in waiting if task.links}


def _given_calendars(plan: Plan, schedule: PlanSchedule) -> dict[str, GivenCalendar]:
    finished = {task.id for task in plan.tasks if state_of(task) is State.FINISHED}
    starts = [row.start.date for row in schedule.tasks if row.start.date and row.id not in finished]
    if not (starts and schedule.finish.date):
        return {}
    last = min(schedule.finish.date.toordinal() + _DAYS_TO_SLIP, date.max.toordinal())
    return given_calendars(plan, min(starts).toordinal(), last)


def _given_people(plan: Plan, schedule: PlanSchedule) -> dict[str, tuple[tuple[str, str], ...]]:
    if not any(each.is_skill for each in plan.resources):
        return {}
    keys, tasks = keys_of(plan), {task.id: task for task in plan.tasks}
    modes = ((keys[row.id], tasks[row.id].modes[row.mode - 1]) for row in schedule.tasks)
    return {
        key: people
        for key, mode in modes
        if (people := tuple((a.skill, a.resource) for a in mode.assignments if a.chosen))
    }


def _given_tasks(
    translation: Translation, result: Result, schedule: PlanSchedule
) -> tuple[GivenTask, ...]:
    plan, carried = result.plan, translation.carried
    keys, tasks = keys_of(plan), {task.id: task for task in plan.tasks}
    prints = fingerprints(plan, {row.id: row.mode - 1 for row in schedule.tasks}, keys)
    earlier = carried.match.given if carried else {}
    # A first result of work under way has its delays in it, so a saved baseline is the better mark.
    saved = any(task.actuals for task in plan.tasks) and any(task.baseline for task in plan.tasks)
    has_first = any(each.first_baseline for each in earlier.values())
    given = []
    for row, tight in zip(schedule.tasks, (result.baseline or schedule).tasks, strict=True):
        task, then = tasks[row.id], earlier.get(row.id)
        first = None if has_first or saved else _dates(tight)
        first = then.first_baseline if then and has_first else first
        facts = row.mode, state_of(task), float(task.modes[row.mode - 1].minutes), prints[row.id]
        given.append(GivenTask(keys[row.id], row.name, _dates(row), *facts, first))
    return tuple(given)


def _dates(row: ScheduledTask) -> Dates:
    return Dates(when_of(row.start), when_of(row.finish))


def _share_done(translation: Translation) -> float:
    minutes = [task.modes[0].minutes for task in translation.tasks]
    done = sum(each * share for each, share in zip(minutes, shares_done(translation), strict=True))
    return done / (sum(minutes) or 1)
