"""From a plan to the instance and options that the solver takes."""

import math
import os
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date, datetime

from keelplan.solver.model.options import Options, Percentile
from keelplan.solver.runtime.control import Control

from .._plan.date_frame import Frame, FramedPlan, frame_of, too_long, without_dates
from .._plan.link_graph import Role, build_network
from .._plan.plan import Plan, Rules
from .._plan.plan_checks import checked_network
from .._plan.problems import refuse
from .._plan.settings import Settings
from .._plan.skills import reopened
from .._plan.whole_days import with_status_date
from .._plan.working_time import DAY, date_of, instant_of
from .._record.carrying import Carried, carry_on
from .earlier_dates import given_starts, with_past
from .finish_nodes import paced_with_a_bound_finish, with_open_finishes, with_strict_finishes
from .forward_pass import resolve
from .instance_builder import InstanceBuilder, edges_of, largest_tick, partial_needs_of
from .logic import Logic
from .people.open_plan import leaves_choices
from .plan_warnings import plan_warnings
from .project_goals import settings_of_projects, with_goals
from .supplies import supplies_of
from .task_times import Due
from .time_axis import Axis
from .translated_plan import Translation


def translate(plan: Plan, control: Control | None = None) -> Translation:
    """Raises InputError with every problem that stands in the way.

    Where tasks name skills, people are chosen here: briefly, unless a `control` is given.
    """
    plan = reopened(plan)
    checked, network = plan.tasks, checked_network(plan)
    if plan.start is None and plan.settings.start is None:
        plan = without_dates(plan)
    plan, carried = carry_on(with_status_date(plan))
    if leaves_choices(plan):
        from .people.choosing import staffed

        return staffed(plan, carried, _with_people, control)
    if plan.tasks is not checked:
        network = build_network(plan.tasks)
    return _whole(FramedPlan(plan, network, frame_of(plan)), carried)


def translate_within(plan: Plan, axis: Axis, staffed: Plan | None = None) -> Translation:
    """One project of a portfolio, in the portfolio's ticks, and with the people chosen there."""
    if plan.start is None and plan.settings.start is None:
        plan = without_dates(plan)
    plan, carried = carry_on(with_status_date(reopened(plan)))
    if staffed:
        plan = replace(
            plan, tasks=staffed.tasks, resources=staffed.resources, calendars=staffed.calendars
        )
    return _whole(FramedPlan(plan, build_network(plan.tasks), frame_of(plan)), carried, axis)


def _with_people(plan: Plan, carried: Carried | None, frame: Frame | None = None) -> Translation:
    return _whole(FramedPlan(plan, build_network(plan.tasks), frame or frame_of(plan)), carried)


def _whole(framed: FramedPlan, carried: Carried | None, within: Axis | None = None) -> Translation:
    plan, plain = framed.plan, _translated(framed, False, carried, within)
    paced = list(paced_with_a_bound_finish(plain))
    translation = with_past(with_strict_finishes(plain, paced), carried)
    warnings = (*plan_warnings(translation), *plan.warnings)
    return replace(translation, as_stored=_as_stored(plain, paced), warnings=warnings)


def _as_stored(plain: Translation, paced: Sequence[int]) -> Translation | None:
    """The variant that bends what the stored plan bends, if it may bend anything."""
    if overrides := bool(plain.logic.overriding):
        plain = _translated(plain, as_stored=True)
    strict = [
        node
        for node in paced
        if plain.tasks[node].stored_finish != date_of(plain.logic.finishes[node])
    ]
    return with_strict_finishes(plain, strict) if overrides or strict != paced else None


def _translated(
    framed: FramedPlan, as_stored: bool, carried: Carried | None = None, within: Axis | None = None
) -> Translation:
    plan, frame, calendars = framed.plan, framed.frame, framed.frame.calendars
    logic = resolve(framed, as_stored)
    span = _span(framed, logic)
    time = within.time if within else calendars.when_any([calendars.project, *logic.times])
    tasks = [task for task in plan.tasks if task.kind.scheduled]
    movable = [
        task for task, timing in zip(tasks, logic.timings, strict=False) if not timing.pinned
    ]
    supplies = supplies_of(plan, movable, time, span, frame.status or span.start)

    deadline = _deadline(plan.settings, frame, span)
    instants = {since for supply in supplies if supply.constrains for since, _ in supply.steps}
    instants.update(given_starts(carried, frame, span.start).values())
    settings = settings_of_projects(plan, carried)
    deadlines = [
        _deadline(own, dates, range(dates.start, span.stop))
        for own, dates in zip(settings, frame.projects, strict=True)
    ]
    instants.update(filter(None, (deadline, *deadlines, *(each.start for each in frame.projects))))
    needs = partial_needs_of(tasks, logic)
    tick = largest_tick(time, span.start, calendars, logic, instants, edges_of(needs, supplies))
    period = calendars.period(calendars.project)
    if idle_step := _idle_step(plan):
        tick = math.gcd(tick, max(1, round(idle_step * period)))
    tick = within.tick_minutes if within else tick
    axis = Axis(time, calendars.project, span.start, tick, period, frame.dated)

    renewables = [supply for supply in supplies if supply.renewable]
    consumables = [supply for supply in supplies if not supply.renewable]
    budgets = [supply for supply in consumables if supply.constrains]
    builder = InstanceBuilder(framed, logic, axis, renewables, budgets, needs)
    due = _due(plan, frame)
    ticks = (None if at is None else axis.tick_at(at) for at in (deadline, due and due.at))
    translation = Translation(
        plan=plan,
        instance=builder.build(),
        options=_options(plan, *ticks),
        axis=axis,
        frame=frame,
        network=framed.network,
        logic=logic,
        renewables=renewables,
        consumables=consumables,
        due=due,
    )
    return with_goals(with_open_finishes(translation), carried, deadlines)


def _span(framed: FramedPlan, logic: Logic) -> range:
    """The instants from the earliest start to the horizon, which the links alone must not pass."""
    frame, nodes = framed.frame, framed.network.nodes
    starts = [
        timing.started or timing.release.at
        for (_, role), timing in zip(nodes, logic.timings, strict=True)
        if role is Role.TASK and timing.release
    ]
    origin = min(frame.start, *starts)
    span = range(origin, frame.horizon_after(origin))
    for node in logic.order:
        if logic.finishes[node] > span.stop:
            raise too_long(frame, origin, framed.plan.tasks[nodes[node].position])
    return span


def _deadline(settings: Settings, frame: Frame, span: range) -> int | None:
    """The instant of a deadline that was given as a date or in periods."""
    given, project = settings.deadline, frame.calendars.project
    if isinstance(given, str | Percentile):
        return None
    if not isinstance(given, date):
        minutes = math.floor(given * frame.calendars.period(project) + 1e-6)
        instant = project.start_at(project.work_before(span.start) + minutes)
    elif not frame.dated:
        raise refuse(
            "bad-setting",
            "The deadline is a date, but the plan has no start date. Give the deadline in periods, "
            "or the project's start with --start.",
        )
    else:
        instant = _end_of(given)
    if instant > span.stop:
        raise refuse(
            "bad-setting",
            f"The deadline is over {frame.years} years after the start. Give an earlier one.",
        )
    return instant


def _due(plan: Plan, frame: Frame) -> Due | None:
    """The setting wins over the plan's own date."""
    if (given := plan.settings.due) is None:
        return Due(instant_of(plan.due), "Must Finish By") if plan.due and frame.dated else None
    if not frame.dated:
        raise refuse(
            "bad-setting",
            "The setting due is a date, but the plan has no start date. Give one with --start.",
        )
    return Due(_end_of(given), "Due")


def _end_of(when: date) -> int:
    return instant_of(when) if isinstance(when, datetime) else (when.toordinal() + 1) * DAY


def _idle_step(plan: Plan) -> float | None:
    """The step that stage III is to use, if it needs one. A benchmark has no days to keep whole."""
    settings = plan.settings
    if (settings.stop_after, settings.objective) != ("robust", "stability"):
        return None
    return settings.idle_step or (0.25 if plan.rules is Rules.BENCHMARK else None)


def _options(plan: Plan, deadline_tick: int | None, due_tick: int | None) -> Options:
    settings = replace(plan.settings, unplanned=0.0, due=None, idle_step=_idle_step(plan))
    names = (option.name for option in fields(Options))
    shared = {name: getattr(settings, name) for name in names if hasattr(settings, name)}
    deadline = settings.deadline if isinstance(settings.deadline, Percentile) else deadline_tick
    workers = settings.workers or _cores()
    return replace(Options(**shared), deadline=deadline, due=due_tick, workers=workers)


def _cores() -> int:
    """The cores that this process may use."""
    if affinity := getattr(os, "sched_getaffinity", None):
        return len(affinity(0))
    return os.cpu_count() or 1
