"""The record that a result hands to the next run."""

from dataclasses import replace

from ..._plan.moment import Moment
from ..._plan.plan import Task
from ..._plan.record import Checkpoint, Dates, GivenTask, Record, State, When
from ..._plan.setting_values import spelled
from ..._record.fingerprints import fingerprints, program_of, surroundings
from ..._record.task_keys import keys_of
from ..._solve.earlier_dates import instant_at, shares_done, status_instant
from ..._solve.translated_plan import Translation
from ..result import PlanSchedule, Result, ScheduledTask


def when_of(moment: Moment) -> When:
    return moment.date or float(moment.periods)


def moment_from(translation: Translation, when: When) -> Moment:
    axis = translation.axis
    return axis.moment_at(instant_at(when, translation.frame, axis.origin))


def state_of(task: Task) -> State:
    if task.actuals is None:
        return State.WAITING
    return State.FINISHED if task.actuals.finish else State.RUNNING


def new_record(translation: Translation, result: Result) -> Record | None:
    """An update that stops before the robust schedule gives out no dates, and changes nothing."""
    carried, schedule = translation.carried, result.robust or result.baseline
    if result.baseline is None or schedule is None or (carried and not result.robust):
        return carried.record if carried else None
    record = Record(
        tasks=_given_tasks(translation, result, schedule),
        program=program_of(result.plan),
        surroundings=surroundings(result.plan),
    )
    if result.deadline is None or schedule.forecast is None:
        return record
    earlier = carried.record if carried else Record(tasks=())
    kept = earlier if carried and carried.deadline is not None else Record(tasks=())
    buffer_from = kept.buffer_from or when_of(result.baseline.finish)
    best = min(result.baseline.makespan, schedule.makespan)
    since = moment_from(translation, buffer_from).periods
    forecast = schedule.forecast
    latest = Checkpoint(
        when_of(translation.axis.moment_at(status_instant(translation))),
        _share_done(translation),
        (best - since) / max(1.0, result.deadline.periods - since) if kept.buffer_from else 0.0,
        when_of(schedule.finish),
        when_of(forecast.own.p80),
        when_of(forecast.p80),
        forecast.chance,
    )
    now = moment_from(translation, latest.status).periods
    older = [
        each for each in earlier.checkpoints if moment_from(translation, each.status).periods < now
    ]
    can_be_redone = carried and not result.plan.settings.afresh and carried.deadline is not None
    return replace(
        record,
        deadline=when_of(result.deadline),
        deadline_setting=kept.deadline_setting or spelled(result.plan.settings.deadline),
        buffer_from=buffer_from,
        promised=kept.promised or when_of(max(result.deadline, forecast.p80)),
        checkpoints=(*older, latest),
        before=replace(earlier, before=None) if can_be_redone else None,
    )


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
        firsts: tuple[Dates | None, Dates | None] = None, None
        if then and has_first:
            firsts = then.first_baseline, then.first_robust
        elif not (has_first or saved):
            firsts = _dates(tight), _dates(row)
        facts = row.mode, state_of(task), float(task.modes[row.mode - 1].minutes), prints[row.id]
        given.append(GivenTask(keys[row.id], row.name, _dates(row), *facts, *firsts))
    return tuple(given)


def _dates(row: ScheduledTask) -> Dates:
    return Dates(when_of(row.start), when_of(row.finish))


def _share_done(translation: Translation) -> float:
    minutes = [task.modes[0].minutes for task in translation.tasks]
    done = sum(each * share for each, share in zip(minutes, shares_done(translation), strict=True))
    return done / (sum(minutes) or 1)
