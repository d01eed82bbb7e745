"""The result as JSON, in the format that docs/reference/result-format.md describes."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from .._plan.record import When
from .._plan.setting_values import spelled
from .._plan.settings import DEFINITIONS
from .._record.as_text import record_object
from .._record.from_json import RESULT_FORMAT
from .._result.forecast import FinishForecast, MilestoneForecast, MitigationGain, Prospect
from .._result.health import Health
from .._result.result import PlanSchedule, ResourceUse, Result, ScheduledTask, Span
from .._result.update import Outlook, Update
from .json_parts import (
    JsonObject,
    date_text,
    moment_fields,
    plain_number,
    record,
    warning_record,
    write_record,
)
from .projects_json import with_projects


def write_json(result: Result, path: Path) -> None:
    write_record(result_record(result), path)


def result_record(result: Result) -> JsonObject:
    """What has no value is left out."""
    schedules = {
        "unlevelled": result.unlevelled,
        "baseline": result.baseline,
        "buffered": result.buffered,
        "robust": result.robust,
    }
    settings, unconfirmed = result.plan.settings, result.plan.unconfirmed
    whole = record(
        format=RESULT_FORMAT,
        name=result.plan.name,
        start_date=date_text(result.start),
        period_minutes=result.period_minutes,
        **moment_fields("lower_bound", result.lower_bound),
        proven_optimal=result.proven_optimal if result.baseline else None,
        **moment_fields("deadline", result.deadline),
        **moment_fields("entropy_deadline", result.entropy_deadline),
        entropy=result.entropy,
        warnings=[warning_record(warning) for warning in result.warnings],
        assumptions=[*result.assumptions, *result.plan.remarks],
        settings={name: spelled(getattr(settings, name)) for name in _recorded_settings()},
        limits_not_confirmed=list(unconfirmed.resources) if unconfirmed else [],
        **moment_fields(
            "finish_if_confirmed", unconfirmed.levelled_finish if unconfirmed else None
        ),
        **moment_fields("work_begins", result.work_begins),
        bottlenecks=[record(**asdict(each)) for each in result.bottlenecks],
        differences=[record(**asdict(each)) for each in result.differences],
        stored=_spans(result.stored),
        buffers=[record(**asdict(each)) for each in result.buffers] or None,
        **{name: _schedule(schedule) for name, schedule in schedules.items() if schedule},
        health=result.health and _health(result.health),
        update=result.update and _update(result.update),
        record=result.record and record_object(result.record),
    )
    return with_projects(whole, result, _own_parts)


def _own_parts(result: Result) -> JsonObject:
    """What a portfolio has only project by project."""
    return record(
        bottlenecks=[record(**asdict(each)) for each in result.bottlenecks],
        health=result.health and _health(result.health),
        update=result.update and _update(result.update),
    )


def _recorded_settings() -> list[str]:
    """Those that shape the result. It is the same at any number of workers."""
    return [
        name
        for name, each in DEFINITIONS.items()
        if each.group != "Reading" and name not in ("workers", "previous")
    ]


def _spans(spans: dict[str, Span]) -> list[JsonObject]:
    return [
        record(id=key, **moment_fields("start", span.start), **moment_fields("finish", span.finish))
        for key, span in spans.items()
    ]


def _schedule(schedule: PlanSchedule) -> JsonObject:
    return record(
        makespan=schedule.makespan,
        finish_date=date_text(schedule.finish),
        robustness=schedule.robustness,
        forecast=_forecast(schedule.forecast) if schedule.forecast else None,
        tasks=[_task(task) for task in schedule.tasks],
        summaries=_spans(schedule.summaries),
        resources=[_resource(use) for use in schedule.resources],
        budgets=[record(**asdict(use)) for use in schedule.budgets],
    )


def _task(task: ScheduledTask) -> JsonObject:
    held_by = task.held_by
    return record(
        id=task.id,
        name=task.name,
        mode=task.mode,
        **moment_fields("start", task.start),
        **moment_fields("finish", task.finish),
        order=task.order,
        duration=task.duration,
        slack=task.slack,
        critical=task.critical,
        held_by=record(
            kind=held_by.kind, text=held_by.text, task=held_by.task, resource=held_by.resource
        ),
        moved=task.moved,
        late=task.late,
        assigned=[each._asdict() for each in task.assigned],
    )


def _resource(use: ResourceUse) -> JsonObject:
    steps = [
        record(**moment_fields("since", since), demand=demand, capacity=capacity)
        for since, demand, capacity in use.steps
    ]
    return record(name=use.name, levelled=use.levelled, steps=steps)


def _forecast(forecast: FinishForecast) -> JsonObject:
    own = forecast.own
    return record(
        runs=forecast.runs,
        **moment_fields("p50", forecast.p50),
        **moment_fields("p80", forecast.p80),
        **moment_fields("p90", forecast.p90),
        chance=forecast.chance,
        chance_error=forecast.chance_error,
        start_delay=forecast.start_delay,
        broken_lags=forecast.broken_lags,
        curve=[plain_number(moment.periods) for moment in forecast.curve],
        own_ranges=record(
            **moment_fields("p50", own.p50),
            **moment_fields("p80", own.p80),
            **moment_fields("p90", own.p90),
            chance=own.chance,
            curve=[plain_number(moment.periods) for moment in own.curve],
        ),
        tasks=[
            record(
                id=task.id,
                **moment_fields("p80", task.p80),
                on_time=task.on_time,
                criticality=task.criticality,
            )
            for task in forecast.tasks
        ],
        drivers=[record(**asdict(driver)) for driver in forecast.drivers],
        milestones=[_milestone(each) for each in forecast.milestones],
        mitigations=[_gain(each) for each in forecast.mitigations] or None,
    )


def _milestone(milestone: MilestoneForecast) -> JsonObject:
    compared = milestone.mitigation
    return record(
        id=milestone.id,
        name=milestone.name,
        **moment_fields("planned", milestone.planned),
        **moment_fields("p50", milestone.p50),
        **moment_fields("p80", milestone.p80),
        **moment_fields("p90", milestone.p90),
        **moment_fields("required", milestone.required),
        required_by=milestone.required_by or None,
        chance=milestone.chance,
        short=milestone.short if milestone.required else None,
        curve=[plain_number(moment.periods) for moment in milestone.curve],
        drivers=[record(**asdict(driver)) for driver in milestone.drivers],
        before_mitigation=_prospect(compared.before) if compared else None,
        after_mitigation=_prospect(compared.after) if compared else None,
    )


def _prospect(side: Prospect) -> JsonObject:
    return record(
        **moment_fields("p50", side.curve[50]),
        **moment_fields("p80", side.p80),
        **moment_fields("p90", side.curve[90]),
        chance=side.chance,
        curve=[plain_number(moment.periods) for moment in side.curve],
    )


def _gain(each: MitigationGain) -> JsonObject:
    return record(
        name=each.name,
        owner=each.owner or None,
        action=each.action or None,
        cost=each.cost,
        gain=each.gain,
        cost_per_period=each.price,
    )


def _health(health: Health) -> JsonObject:
    points = [
        record(
            number=each.point.number,
            name=each.point.name,
            figure=each.figure,
            threshold=each.point.threshold,
            verdict=each.verdict,
            tasks=each.tasks,
            advice=each.advice or None,
        )
        for each in health.findings
    ]
    return record(passed=health.passed, judged=health.judged, points=points)


def _update(update: Update) -> JsonObject:
    gain = update.gain
    return record(
        origin=update.origin,
        afresh=update.afresh,
        **moment_fields("status", update.status),
        zone=update.zone,
        deadline_carried=update.deadline_carried,
        late=update.late,
        before=update.before and _outlook(update.before),
        now=_outlook(update.now),
        **moment_fields("promised", update.promised),
        promised_chance=update.promised_chance,
        afresh_gain=gain and record(**gain._asdict()),
        causes=[record(**asdict(cause)) for cause in update.causes],
        moves=[
            record(
                id=move.id,
                name=move.name,
                **moment_fields("before", move.before),
                **moment_fields("start", move.start),
                shift=move.shift,
                reason=move.reason,
            )
            for move in update.moves
        ],
        finished=[
            record(
                id=each.id,
                name=each.name,
                **moment_fields("before", each.before),
                **moment_fields("finish", each.finish),
                shift=each.shift,
            )
            for each in update.finished
        ],
        swaps=[each._asdict() for each in update.swaps],
        complete=update.is_complete,
        upcoming=[
            record(
                resource=resource,
                id=id,
                name=name,
                **moment_fields("start", start),
                **moment_fields("finish", finish),
            )
            for resource, id, name, start, finish in update.upcoming
        ],
        checkpoints=[
            record(
                status=_when(each.status),
                work_done=each.done,
                buffer_used=each.used,
                p80=_when(each.p80),
                chance=each.chance,
            )
            for each in update.history
        ],
    )


def _outlook(outlook: Outlook) -> JsonObject:
    return record(
        **moment_fields("finish", outlook.finish),
        **moment_fields("own_p80", outlook.own_p80),
        **moment_fields("p80", outlook.p80),
        chance=outlook.chance,
    )


def _when(when: When) -> str | float:
    return when.isoformat(timespec="minutes") if isinstance(when, datetime) else when
