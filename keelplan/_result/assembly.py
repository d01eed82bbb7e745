"""From the solver's solution to the result."""

from collections.abc import Iterator
from dataclasses import replace

from keelplan.solver.model.solution import Analysis, Buffers, Solution
from keelplan.solver.runtime.control import Control
from keelplan.solver.simulation.pace import remaining_work_begins

from .._plan.date_frame import too_long
from .._plan.moment import Moment
from .._plan.plan import Plan, Rules
from .._plan.skills import reopened, with_mode
from .._solve.instance_builder import done_before
from .._solve.translated_plan import Translation
from .assumptions import assumptions
from .dated_schedules import plan_schedule
from .health_check import health_of
from .result import Bottleneck, DateDifference, PlanSchedule, Result, Span, TaskBuffer
from .result_warnings import result_warnings
from .shown_instants import place
from .stored_differences import differences, stored_spans
from .updates.new_record import new_record
from .updates.update_report import update_of, update_warnings
from .verify_people import verify_people


def assemble(translation: Translation, solution: Solution) -> Result:
    """Raises InputError if levelling has pushed the plan beyond the horizon."""
    result = dated_result(translation, solution)
    plan = result.plan
    if plan.rules is not Rules.BENCHMARK:
        result = replace(result, health=health_of(translation, plan, result.unlevelled))
    result = replace(result, record=new_record(translation, result))
    result = replace(result, update=update_of(translation, solution, result))
    return replace(
        result,
        assumptions=assumptions(translation, result),
        warnings=(*update_warnings(result), *result_warnings(translation, solution, result)),
    )


def dated_result(translation: Translation, solution: Solution) -> Result:
    """The schedules and forecasts alone, without health, update or words."""
    _check_horizon(translation, solution)
    axis, stored = translation.axis, stored_spans(translation)
    baseline, buffers = solution.baseline, solution.buffers

    def schedule(analysis: Analysis | None) -> PlanSchedule | None:
        if analysis is None:
            return None
        return plan_schedule(translation, analysis, stored, solution.deadline)

    def moment(tick: int | None) -> Moment | None:
        return None if tick is None else axis.finish(tick)

    unlevelled, differing = _unlevelled(translation, solution, stored)
    plan, earliest = _own_plan(translation), (baseline or solution.unlevelled).schedule
    result = Result(
        plan=plan,
        start=axis.start(0),
        work_begins=axis.start(remaining_work_begins(earliest, translation.options.status.now)),
        period_minutes=axis.period_minutes,
        unlevelled=unlevelled,
        stored=stored,
        differences=differing,
        baseline=schedule(baseline),
        lower_bound=moment(solution.lower_bound),
        proven_optimal=baseline is not None and solution.lower_bound == baseline.schedule.makespan,
        bottlenecks=_bottlenecks(translation, solution),
        buffered=schedule(solution.buffered),
        buffers=tuple(_buffers(translation, buffers)) if buffers else (),
        entropy=float(buffers.entropy.sum()) if buffers else None,
        entropy_deadline=moment(solution.entropy_deadline),
        deadline=moment(solution.deadline),
        robust=schedule(solution.robust),
    )
    for each in (result.baseline, result.robust) if translation.staffing else ():
        if each:
            verify_people(reopened(plan), translation.frame.calendars, each)
    return result


def _own_plan(translation: Translation) -> Plan:
    """The plan with its people, but without what was changed in it for the solver."""
    plan, carried = translation.plan, translation.carried
    if staffing := translation.staffing:
        plan = replace(plan, tasks=tuple(staffing.tasks.values()), settings=staffing.settings)
    if carried is None:
        return plan
    own = carried.match.plan
    if not (started := carried.started_modes):
        return replace(plan, settings=own.settings)
    tasks = tuple(
        with_mode(given, started[task.id], task.modes[0])
        if task.id in started
        else replace(given, modes=task.modes)
        for given, task in zip(own.tasks, plan.tasks, strict=True)
    )
    return replace(plan, tasks=tasks, settings=own.settings)


def _unlevelled(
    translation: Translation, solution: Solution, stored: dict[str, Span]
) -> tuple[PlanSchedule, tuple[DateDifference, ...]]:
    analysis = solution.unlevelled
    if translation.as_stored:
        from keelplan.solver.stages import solve

        translation = translation.as_stored
        options = replace(translation.options, stop_after="unlevelled")
        analysis = solve(translation.instance, options, Control()).unlevelled
    schedule = plan_schedule(translation, analysis, stored, None)
    if not any(task.stored_start for task in translation.tasks):
        return schedule, ()
    return schedule, differences(translation, place(translation, analysis.schedule), schedule)


def _check_horizon(translation: Translation, solution: Solution) -> None:
    axis, schedule = translation.axis, (solution.baseline or solution.unlevelled).schedule
    if axis.finish_instant(schedule.makespan) > translation.frame.horizon_after(axis.origin):
        last = translation.task_of(int(schedule.finishes.argmax()))
        if not solution.resource_delays:
            raise too_long(translation.frame, axis.origin, last)
        name = translation.instance.renewables[solution.resource_delays[0].resource].name
        remedy = f'Tasks wait longest for "{name}": raise its capacity, or use --no-level "{name}".'
        raise too_long(translation.frame, axis.origin, last, remedy)


def _bottlenecks(translation: Translation, solution: Solution) -> tuple[Bottleneck, ...]:
    if solution.baseline is None:
        return ()
    finish, renewables = translation.axis.finish, translation.instance.renewables
    end = finish(solution.baseline.schedule.makespan).periods
    return tuple(
        Bottleneck(renewables[resource].name, max(0.0, end - finish(sooner).periods), waited)
        for resource, sooner, waited in solution.resource_delays
    )


def _buffers(translation: Translation, buffers: Buffers) -> Iterator[TaskBuffer]:
    """Started work is shown by what remains of it."""
    logic, calendars = translation.logic, translation.frame.calendars
    columns = (buffers.low, buffers.likely, buffers.high, buffers.slack, buffers.excess)
    rows = zip(*(column.tolist() for column in (*columns, buffers.entropy)), strict=True)
    for node, (task, row) in enumerate(zip(translation.tasks, rows, strict=False)):
        low, likely, high, slack, excess, entropy = row
        timing, assumed, done = logic.timings[node], bool(buffers.assumed[node]), 0.0
        if timing.finished:
            done = likely
        elif timing.pinned and timing.time:
            done = done_before(timing, logic.starts[node]) / calendars.period(timing.time)
            by_default = translation.options.estimates != "modes" and task.estimate is None
            assumed = by_default and timing.minutes[0] > 0
        estimate = low - done, likely - done, high - done
        yield TaskBuffer(
            task.id, *estimate, slack, excess, entropy, int(buffers.periods[node]), assumed
        )
