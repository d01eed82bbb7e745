"""What the result's JSON says of projects. A single plan is a portfolio of one."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from .._plan.moment import Moment
from .._plan.projects import is_head, outward
from .._result.result import PlanSchedule, Result
from .json_parts import JsonObject, date_text, moment_fields, record
from .shared.overview import overview
from .shared.portfolio_overview import portfolio_overview, project_row

_SCHEDULES = "unlevelled", "baseline", "buffered", "robust"


def with_projects(
    whole: JsonObject, result: Result, details: Callable[[Result], JsonObject]
) -> JsonObject:
    """`details` gives what each project's entry has in the form that a single plan's result has."""
    if not result.projects:
        name = _name(result)
        for schedule in filter(None, map(whole.get, _SCHEDULES)):
            for task in schedule["tasks"]:  # type: ignore[index]
                task["project"] = name
        return whole | {"projects": [_project(result)]}
    _give_own_ids(whole, _own_ids(result))
    projects = [_project(own) | _status(own, result) | details(own) for own in result.projects]
    return whole | {"zone": portfolio_overview(result).zone, "projects": projects}


def _name(result: Result) -> str:
    if result.standing:
        return result.standing.name
    return result.plan.source.stem if result.plan.source else result.plan.name


def _project(result: Result) -> JsonObject:
    standing = result.standing
    due, chances = (
        (standing.due, (standing.baseline_chance, standing.robust_chance))
        if standing
        else _due_alone(result)
    )
    schedules = {"baseline": result.baseline, "robust": result.robust}
    return record(
        name=_name(result),
        **moment_fields("due", due),
        start_date=date_text(result.start),
        **moment_fields("deadline", result.deadline),
        **moment_fields("entropy_deadline", result.entropy_deadline),
        **{
            name: _outlook(schedule, chance)
            for (name, schedule), chance in zip(schedules.items(), chances, strict=True)
            if schedule
        },
    )


def _due_alone(result: Result) -> tuple[Moment | None, tuple[float | None, ...]]:
    """The plan's own required date, or that of a task that ends it."""
    found = [
        [
            each
            for each in (schedule.forecast.milestones if schedule and schedule.forecast else ())
            if each.required and schedule and each.planned.periods == schedule.makespan
        ]
        for schedule in (result.baseline, result.robust)
    ]
    due = found[0][-1].required if found[0] else None
    return due, tuple(own[-1].chance if own else None for own in found)


def _outlook(schedule: PlanSchedule, chance: float | None) -> JsonObject:
    forecast = schedule.forecast
    return record(
        **moment_fields("finish", schedule.finish),
        **moment_fields("p50", forecast.p50 if forecast else None),
        **moment_fields("p80", forecast.p80 if forecast else None),
        chance=chance,
        deadline_chance=forecast.chance if forecast else None,
    )


def _status(own: Result, result: Result) -> JsonObject:
    standing, row = own.standing, project_row(own, result.phrasing)
    assert standing is not None
    promise, waits = overview(own).headline.promise.figure.value, standing.waits_for
    return record(
        has_due_date=standing.has_due_date,
        priority=standing.priority,
        weight=standing.weight,
        new=standing.is_new,
        **moment_fields("alone", standing.alone),
        promise_date=promise.isoformat(timespec="minutes")
        if isinstance(promise, datetime)
        else None,
        waits_for=waits and record(resource=waits[0], project=waits[1]),
        status=row.status,
        zone=row.zone,
    )


_OwnId = tuple[str, str | None, str]
"""The project's name, and the task's ID and name there. A whole project has no ID."""


def _own_ids(result: Result) -> dict[str, _OwnId]:
    plan = result.plan
    back = [outward(plan, number) for number in range(len(plan.projects))]
    return {
        task.id: (
            plan.projects[task.project].name,
            None if is_head(plan, task) else back[task.project].id(task.id),
            back[task.project].name(task.name),
        )
        for task in plan.tasks
    }


def _give_own_ids(part: Any, ids: dict[str, _OwnId]) -> None:
    """Wherever a task is named by its `id` or as a `task`, it gets its own ID and its `project`."""
    if isinstance(part, list):
        for each in part if part and isinstance(part[0], dict) else ():
            _give_own_ids(each, ids)
        return
    for key, value in part.items():
        if key != "record" and isinstance(value, dict | list):
            _give_own_ids(value, ids)
    for key in ("id", "task"):
        if isinstance(joint := part.get(key), str) and joint in ids:
            part["project"], part[key], name = ids[joint]
            if part[key] is None:
                del part[key]
            if key == "id" and "name" in part:
                part["name"] = name
