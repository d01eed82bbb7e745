"""One of the solver's schedules in the planner's terms."""

from collections.abc import Iterator, Mapping

from keelplan.solver.model.solution import Analysis

from .._plan.plan import TaskKind
from .._plan.skills import places_of
from .._solve.translated_plan import Translation
from .dated_forecast import DatedRuns
from .held_by import held_by
from .resource_use import budget_use, resource_use
from .result import PlanSchedule, ScheduledTask, Span
from .shown_instants import ShownInstants, misses, place

_NO_SLACK = 1e-9


def plan_schedule(
    translation: Translation,
    analysis: Analysis,
    stored: Mapping[str, Span],
    deadline: int | None,
) -> PlanSchedule:
    schedule = analysis.schedule
    placed = place(translation, schedule)
    tasks = tuple(_tasks(translation, analysis, placed, stored))
    summaries, finish = _summaries(translation, placed), translation.axis.finish(schedule.makespan)
    forecast = None
    if analysis.forecast:
        planned = {id: span.finish for id, span in summaries.items()}
        planned |= {task.id: task.finish for task in tasks}
        forecast = DatedRuns(translation, analysis.forecast, planned, finish).finish_forecast(
            deadline
        )
    return PlanSchedule(
        finish=finish,
        robustness=analysis.robustness,
        tasks=tasks,
        summaries=summaries,
        resources=resource_use(translation, schedule),
        budgets=budget_use(translation, schedule.modes.tolist()),
        forecast=forecast,
    )


def _tasks(
    translation: Translation, analysis: Analysis, placed: ShownInstants, stored: Mapping[str, Span]
) -> Iterator[ScheduledTask]:
    axis, schedule, calendars = translation.axis, analysis.schedule, translation.frame.calendars
    listed = schedule.order[schedule.order < len(translation.tasks)]
    places, modes = listed.argsort().tolist(), schedule.modes.tolist()
    ticks, slack = schedule.starts.tolist(), analysis.slack.tolist()
    has_skills = any(each.is_skill for each in translation.plan.resources)
    late = _lateness(translation, placed)
    for node, task in enumerate(translation.tasks):
        timing = translation.logic.timings[node]
        time = timing.time or (calendars.round_the_clock if task.elapsed else calendars.own(task))
        start = axis.moment_at(placed.starts[node])
        yield ScheduledTask(
            id=task.id,
            name=task.name,
            mode=translation.fixed_modes.get(task.id, modes[node]) + 1,
            order=places[node] + 1,
            start=start,
            finish=axis.moment_at(placed.finishes[node]),
            duration=time.between(placed.starts[node], placed.finishes[node])
            / calendars.period(time),
            slack=slack[node],
            critical=slack[node] <= _NO_SLACK and timing.finished is None,
            held_by=held_by(translation, node, analysis.holds[node], ticks[node]),
            moved=start.periods - stored[task.id].start.periods if task.id in stored else None,
            late=late.get(node, 0.0),
            assigned=places_of(task.modes[modes[node]]) if has_skills else (),
        )


def _lateness(translation: Translation, placed: ShownInstants) -> dict[int, float]:
    late: dict[int, float] = {}
    for miss in misses(translation, placed):
        late[miss.activity] = max(late.get(miss.activity, 0.0), miss.periods)
    return late


def _summaries(translation: Translation, placed: ShownInstants) -> dict[str, Span]:
    tasks, network, axis = translation.plan.tasks, translation.network, translation.axis
    spans = {
        network.nodes[node].position: (placed.starts[node], placed.finishes[node])
        for node in range(len(translation.tasks))
    }
    for position in reversed(range(len(tasks))):
        if position in spans and (parent := network.parents[position]) is not None:
            start, finish = spans[position]
            first, last = spans.get(parent, spans[position])
            spans[parent] = min(first, start), max(last, finish)
    return {
        task.id: Span(*map(axis.moment_at, spans[position]))
        for position, task in enumerate(tasks)
        if task.kind is TaskKind.SUMMARY and position in spans
    }
