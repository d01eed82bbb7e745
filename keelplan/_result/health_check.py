"""The DCMA points, measured on the planner's own plan: first modes, and no levelling.

They follow DCMA-EA PAM 200.1. Milestones never count as tasks (its section 4.0), and finished
tasks count only in the points about progress.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache

from keelplan.solver.model.instance import LinkKind

from .._plan.link_graph import FINISH_DUES, START_DUES
from .._plan.plan import ConstraintKind, Plan, Rules, Task, TaskKind, TaskLink
from .._plan.working_time import WEEK, WorkingTime, date_of, instant_of
from .._solve.earlier_dates import status_instant
from .._solve.task_times import is_as_late_as_possible
from .._solve.translated_plan import Translation
from . import health as points
from .health import LONG_DAYS, Finding, Health, Point
from .result import PlanSchedule, ScheduledTask
from .total_float import total_float

_HARD = (*START_DUES, *FINISH_DUES)
_MUST = (ConstraintKind.MUST_START, ConstraintKind.MUST_FINISH)
_NO_STATUS = "Needs progress and a status date."
_NO_BASELINE = "Needs a saved baseline, progress and a status date."


def health_of(translation: Translation, plan: Plan, unlevelled: PlanSchedule) -> Health:
    """`plan` is the planner's own."""
    tasks = [task for task in plan.tasks if task.kind.scheduled]
    work = [task for task in tasks if task.modes[0].minutes]
    ahead = [task for task in work if not _is_finished(task)]
    status = date_of(translation.frame.status) if translation.frame.status else None
    days = _WorkingDays(translation)
    findings = (
        _share(points.LOGIC, ahead, _open_ended(plan, unlevelled)),
        *_links(plan, ahead),
        _share(points.HARD_CONSTRAINTS, ahead, lambda task: _has(task, _HARD)),
        _share(points.HIGH_FLOAT, ahead, lambda task: days.of_float(task) > LONG_DAYS),
        _share(points.NEGATIVE_FLOAT, ahead, lambda task: days.of_float(task) < 0),
        _share(points.HIGH_DURATION, ahead, lambda task: days.planned(task) > LONG_DAYS),
        _invalid_dates(work, status),
        _resources(tasks, ahead),
        _critical_path(translation, tasks, unlevelled),
        _length_index(translation, plan, tasks, unlevelled),
        *_against_baseline(work, status),
    )
    return Health(tuple(sorted(findings, key=lambda finding: finding.point.number)))


def _share(point: Point, tasks: Sequence[Task], is_at_fault: Callable[[Task], bool]) -> Finding:
    found = _ids(filter(is_at_fault, tasks))
    return Finding(point, len(found) / max(1, len(tasks)), found)


def _ids(tasks: Iterable[Task]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(task.id for task in tasks))


def _is_finished(task: Task) -> bool:
    return bool(task.actuals and task.actuals.finish)


def _has(task: Task, kinds: Sequence[ConstraintKind]) -> bool:
    return any(constraint.kind in kinds for constraint in task.constraints)


class _WorkingDays:
    """Amounts of a task's time, in days of its own calendar."""

    def __init__(self, translation: Translation) -> None:
        self._translation, self._calendars = translation, translation.frame.calendars
        self._float = total_float(translation)
        self._day = cache(lambda time: time.usual_day(translation.plan.minutes_per_day))

    def of_float(self, task: Task) -> float:
        node = self._translation.activity_of[task.id]
        time = self._translation.logic.timings[node].time or self._calendars.own(task)
        return self._float[node] / self._length(task, time)

    def planned(self, task: Task) -> float:
        """Its length in the saved baseline or, if it is not in one, its whole duration."""
        time = self._calendars.round_the_clock if task.elapsed else self._calendars.own(task)
        minutes = task.modes[0].minutes
        if saved := task.baseline:
            minutes = time.between(instant_of(saved.start), instant_of(saved.finish))
        return minutes / self._length(task, time)

    def _length(self, task: Task, time: WorkingTime) -> float:
        return WEEK / 5 if task.elapsed else self._day(time)


def _live_links(plan: Plan) -> Iterator[tuple[Task, TaskLink]]:
    live = {task.id for task in plan.tasks if task.kind.scheduled or task.kind is TaskKind.SUMMARY}
    for task in plan.tasks:
        for link in task.links if task.id in live else ():
            if link.predecessor in live and not link.maximal:
                yield task, link


def _open_ended(plan: Plan, schedule: PlanSchedule) -> Callable[[Task], bool]:
    """A summary's links count for its tasks. One task may be the first, and one the last."""
    links = list(_live_links(plan))
    follows, leads = {task.id for task, _ in links}, {link.predecessor for _, link in links}
    above: list[Task] = []
    for task in plan.tasks:
        while above and above[-1].level >= task.level:
            above.pop()
        for linked in (follows, leads) if above else ():
            linked.update([task.id] if above[-1].id in linked else [])
        if task.kind is TaskKind.SUMMARY:
            above.append(task)
    firsts = [(row.start, row.id) for row in schedule.tasks if row.id not in follows]
    lasts = [(row.finish, row.id) for row in schedule.tasks if row.id not in leads]
    follows.update([min(firsts)[1]] if firsts else [])
    leads.update([max(lasts)[1]] if lasts else [])
    return lambda task: task.id not in follows or task.id not in leads


def _links(plan: Plan, ahead: Sequence[Task]) -> Iterator[Finding]:
    counted = set(_ids(ahead))
    links = [(task, link) for task, link in _live_links(plan) if task.id in counted]
    faults: dict[Point, Callable[[TaskLink], bool]] = {
        points.LEADS: lambda link: _lag(link) < 0,
        points.LAGS: lambda link: _lag(link) > 0,
        points.LINK_TYPES: lambda link: link.kind is not LinkKind.FS,
    }
    for point, is_at_fault in faults.items():
        found = [task for task, link in links if is_at_fault(link)]
        share = len(found) / max(1, len(links))
        yield Finding(point, 1 - share if point.at_least else share, _ids(found))


def _lag(link: TaskLink) -> float:
    return link.mode_lags[0][0] if link.mode_lags else link.lag.amount


def _invalid_dates(tasks: Sequence[Task], status: datetime | None) -> Finding:
    if status is None:
        return Finding(points.INVALID_DATES, None, needs=_NO_STATUS)

    def is_invalid(task: Task) -> bool:
        actuals = task.actuals
        if actuals and (actuals.finish or actuals.start).date() > status.date():
            return True
        ahead = task.stored_finish if actuals else task.stored_start
        return not _is_finished(task) and ahead is not None and ahead.date() < status.date()

    return _share(points.INVALID_DATES, tasks, is_invalid)


def _resources(tasks: Sequence[Task], work: Sequence[Task]) -> Finding:
    if not any(task.modes[0].assignments for task in tasks):
        return Finding(points.RESOURCES, None, needs="The plan has no resources or costs at all.")
    return _share(points.RESOURCES, work, lambda task: not task.modes[0].assignments)


def _critical_path(
    translation: Translation, tasks: Sequence[Task], schedule: PlanSchedule
) -> Finding:
    """Back from the finish along driving links, there must be work, and no date that blocks it."""
    rows = {row.id: row for row in schedule.tasks}
    by_id = {task.id: task for task in tasks if not _is_finished(task)}
    if not by_id:
        return Finding(points.CRITICAL_PATH, None, needs="All the work is finished.")
    id: str | None = max((rows[id] for id in by_id), key=lambda row: (row.finish, row.start)).id
    chain: dict[str, Task] = {}
    while id in by_id and id not in chain:
        chain[id] = by_id[id]
        id = _driver(translation, by_id[id], rows[id])
    path = list(chain.values())
    working = [place for place, task in enumerate(path) if task.modes[0].minutes]
    if not working:
        return Finding(points.CRITICAL_PATH, 0.0, _ids(path[-1:]))
    overriding = _MUST if translation.plan.rules is Rules.PRIMAVERA else _HARD
    blocking = _ids(task for task in path[: working[-1]] if _has(task, overriding))
    return Finding(points.CRITICAL_PATH, float(not blocking), blocking)


def _driver(translation: Translation, task: Task, row: ScheduledTask) -> str | None:
    """The task whose delay moves this one. As late as possible is no date, and blocks no delay."""
    if row.held_by.kind == "link":
        return row.held_by.task
    if not (is_as_late_as_possible(task) or translation.plan.from_finish):
        return None
    logic, node = translation.logic, translation.activity_of[task.id]
    while arcs := logic.into[node]:
        bare = replace(logic.timings[node], release=None, finish_release=None)
        node = max((logic.earliest(bare, [arc]), arc.source) for arc in arcs)[1]
        if node < len(translation.tasks):
            return translation.tasks[node].id
    return None


def _length_index(
    translation: Translation, plan: Plan, tasks: Sequence[Task], schedule: PlanSchedule
) -> Finding:
    """(critical path length + total float) / critical path length, from the status date on."""
    axis = translation.axis
    target = _target(translation, plan, tasks, schedule)
    now = axis.moment_at(status_instant(translation)).periods
    if target is None or schedule.makespan <= now:
        needs = "Needs work ahead, and a deadline, a required date for the end or a saved baseline."
        return Finding(points.CPLI, None, needs=needs)
    index = (target - now) / (schedule.makespan - now)
    critical = (row.id for row in schedule.tasks if row.critical and index < points.CPLI.limit)
    return Finding(points.CPLI, index, tuple(critical))


def _target(
    translation: Translation, plan: Plan, tasks: Sequence[Task], schedule: PlanSchedule
) -> float | None:
    """In periods: the planner's own deadline, the end's required date, or the saved baseline's."""
    axis, chosen = translation.axis, translation.options.deadline
    if isinstance(plan.settings.deadline, date | float) and isinstance(chosen, int):
        return axis.finish(chosen).periods
    timings = zip(schedule.tasks, translation.logic.timings, strict=False)
    dues = [
        each.due.at for row, each in timings if each.due and row.finish.periods >= schedule.makespan
    ]
    dues += [translation.due.at] if translation.due else []
    saved = max((task.baseline.finish for task in tasks if task.baseline), default=None)
    instant = min(dues) if dues else instant_of(saved) if saved else None
    return None if instant is None else axis.moment_at(instant).periods


def _against_baseline(tasks: Sequence[Task], status: datetime | None) -> Iterator[Finding]:
    ends = {task.id: task.baseline.finish for task in tasks if task.baseline}
    due = [task for task in tasks if status and ends.get(task.id, datetime.max) <= status]
    if not due:
        needs = "The saved baseline has nothing due yet." if status and ends else _NO_BASELINE
        yield from (
            Finding(point, None, needs=needs) for point in (points.MISSED_TASKS, points.BEI)
        )
        return

    def is_missed(task: Task) -> bool:
        finish = task.actuals.finish if task.actuals else None
        return finish is None or finish.date() > ends[task.id].date()

    yield _share(points.MISSED_TASKS, due, is_missed)
    expected = [*due, *(task for task in tasks if task.id not in ends)]
    overdue = _ids(task for task in expected if not _is_finished(task))
    yield Finding(points.BEI, sum(map(_is_finished, tasks)) / len(expected), overdue)
