"""What keeps each task on its dates when the planner's program recalculates the written file."""

from dataclasses import replace

from keelplan._plan.plan import ConstraintKind, Lag, LagCalendar, Plan, Task, TaskKind, TaskLink
from keelplan._plan.problems import Problem
from keelplan._result.result import PlanSchedule, Result, ScheduledTask

from ..marks import link_note
from ..task_warnings import about
from .holding.by_links import hold_by_links, scarce_resources
from .holding.draft import FileDraft
from .holding.ms_project_links import as_ms_project
from .mspdi_losses import linked_twice
from .placement import Placements, in_file

_MUST = {ConstraintKind.MUST_START, ConstraintKind.MUST_FINISH}


def with_holds(placements: Placements, result: Result, schedule: PlanSchedule) -> Placements:
    """The placements with their links, and with the tasks marked that get a constraint."""
    plan, target = placements.plan, placements.target
    dated = _with_new_dates(placements)
    own = as_ms_project(dated, plan) if target.converts else dated
    draft = FileDraft(own, {row.id: row.held_by for row in schedule.tasks})
    warnings: list[Problem] = []
    steady: frozenset[str] = frozenset()
    if placements.levelled and target.hold_by == "links":
        draft.pinned = _held_by_no_link(placements, result, schedule)
        moving = hold_by_links(draft, scarce_resources(result, schedule), _doubtful(placements))
        steady = frozenset(draft.nodes.keys() - moving if target.is_xer else ())
        warnings += about(
            "dates-not-held",
            [task for id in moving if not (task := placements.tasks[id].task).actuals],
            f"Neither a link nor a constraint keeps the dates of {{}} in {target.program}. "
            "Compare them after scheduling there.",
        )
    elif placements.levelled:
        draft.pinned = _delayed(plan, result, schedule)
        draft.pinned |= set() if target.is_xer else _unsteady(plan)
    notes = dict(placements.notes)
    for id, note in link_note.link_notes(own.tasks, draft.links).items():
        notes[id] = notes.get(id, {}) | {link_note.FIELD: note}
    ours = [former for task in own.tasks for _, former in link_note.our_links(task, draft.links)]
    return replace(
        placements,
        tasks={id: replace(each, held=id in draft.pinned) for id, each in placements.tasks.items()},
        links={task.id: in_file(task.links) for task in draft.with_links()},
        notes=notes,
        steady=steady,
        added_links=ours.count(None),
        longer_lags=len(ours) - ours.count(None),
        warnings=(*placements.warnings, *warnings, *_made_explicit(plan, own)),
    )


def _with_new_dates(placements: Placements) -> Plan:
    """The plan as the file will hold it, before anything is added to keep the dates."""
    plan, placed = placements.plan, placements.tasks

    def chosen(link: TaskLink, task: Task) -> TaskLink:
        if link.mode_lags is None:
            return link
        row, column = (
            placed[id].mode_index if id in placed else 0 for id in (link.predecessor, task.id)
        )
        return replace(link, lag=Lag(link.mode_lags[row][column]), mode_lags=None)

    def written(task: Task) -> Task:
        constraints = tuple(each for each in task.constraints if each.date or not plan.from_finish)
        links = tuple(chosen(link, task) for link in task.links)
        task = replace(task, links=links, constraints=constraints, quirks=(), former_start=None)
        if task.id not in placed or (task.manual and not task.kind.scheduled):
            return task
        start, finish = placed[task.id].dates
        modes = (placed[task.id].mode,) if task.kind.scheduled else ()
        is_plain = task.kind.scheduled and not placements.target.is_xer  # One kind of milestone.
        kind = TaskKind.TASK if is_plain else task.kind
        return replace(task, modes=modes, kind=kind, stored_start=start, stored_finish=finish)

    return replace(
        plan,
        tasks=tuple(map(written, plan.tasks)),
        start=placements.start,
        from_finish=False,
        settings=replace(plan.settings, start=None),
    )


def _held_by_no_link(placements: Placements, result: Result, schedule: PlanSchedule) -> set[str]:
    """The tasks that wait for a date, or whose own constraint would move them."""
    plan, is_xer = placements.plan, placements.target.is_xer
    # P6 keeps work after its own data date, and MS Project keeps none after its status date.
    knows_status = is_xer and plan.settings.status_date is None
    earliest = {row.id: row.start for row in result.unlevelled.tasks}

    def is_held(row: ScheduledTask, task: Task) -> bool:
        kinds, cause = {constraint.kind for constraint in task.constraints}, row.held_by
        stored = task.former_start or task.stored_start or placements.start
        return (
            (cause.kind == "progress" and not knows_status)
            or (cause.kind == "resource" and cause.task not in placements.tasks)
            or (ConstraintKind.AS_LATE_AS_POSSIBLE in kinds and not plan.from_finish)
            or (row.late > 0 and bool(kinds & _MUST if is_xer else kinds))
            # Only the constraint's note tells the next run that it may lie before the start.
            or (stored < placements.start and row.start > earliest[row.id])
        )

    rows = ((row, placements.tasks[row.id].task) for row in schedule.tasks)
    return {
        row.id for row, task in rows if not (task.actuals or task.manual) and is_held(row, task)
    }


def _doubtful(placements: Placements) -> set[str]:
    """The running tasks whose finish is not one that MS Project itself worked out."""
    if placements.target.is_xer:
        return set()
    if placements.target.converts:
        return {task.id for task in placements.plan.tasks if task.actuals}
    return {task.id for task in placements.running_to_new_finish()}


def _delayed(plan: Plan, result: Result, schedule: PlanSchedule) -> set[str]:
    """The tasks that the planner's own links and dates would not keep in place."""
    tasks = {task.id: task for task in plan.tasks}

    def is_delayed(row: ScheduledTask, earliest: ScheduledTask) -> bool:
        holder = tasks.get(row.held_by.task or "")
        kinds = {constraint.kind for constraint in tasks[row.id].constraints}
        return (
            row.start.periods > earliest.start.periods
            or row.held_by.kind not in ("start", "date", "link")
            # The planner's program has its own idea of when running work ends.
            or bool(holder and holder.actuals and not holder.actuals.finish)
            # It would move these too, to later or to the date that they miss.
            or ConstraintKind.AS_LATE_AS_POSSIBLE in kinds
            or (row.late > 0 and bool(kinds))
        )

    pairs = zip(schedule.tasks, result.unlevelled.tasks, strict=True)
    return {row.id for row, early in pairs if not tasks[row.id].actuals and is_delayed(row, early)}


def _unsteady(plan: Plan) -> set[str]:
    """The tasks of a plan from elsewhere that MS Project might start at another time."""
    started = {task.id for task in plan.tasks if task.actuals}
    other_lags = plan.lag_calendar is not LagCalendar.SUCCESSOR

    def is_unsteady(task: Task) -> bool:
        return (
            len(task.constraints) > 1
            or linked_twice(replace(task, links=in_file(task.links)))
            or (plan.retained_logic and any(link.predecessor in started for link in task.links))
            or (task.kind is TaskKind.START_MILESTONE and len(plan.calendars) > 1)
            or any(link.maximal or (other_lags and link.lag.amount) for link in task.links)
        )

    unstarted = (task for task in plan.tasks if task.kind.scheduled and not task.actuals)
    return {task.id for task in unstarted if is_unsteady(task)}


def _made_explicit(plan: Plan, converted: Plan) -> list[Problem]:
    def sources(task: Task) -> set[str]:
        return {link.predecessor for link in task.links}

    pairs = zip(plan.tasks, converted.tasks, strict=True)
    return about(
        "retained-logic",
        [task for task, written in pairs if sources(written) - sources(task)],
        "MS Project has no retained logic, so {} got links from the work that their predecessors "
        "should have waited for. These links are part of the plan from now on.",
    )
