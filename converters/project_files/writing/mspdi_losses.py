"""Warnings about what MS Project XML cannot hold of a plan."""

from collections.abc import Iterator

from keelplan._plan.plan import LagCalendar, Plan, ResourceKind, Rules, Task, TaskKind
from keelplan._plan.problems import Problem

from ..bridge import java
from ..source.source_file import Source
from ..task_warnings import about
from .assignment_dates import by_resource
from .placement import Placement, Placements

_YEARS = range(1984, 2150)


def losses(placements: Placements, source: Source | None) -> Iterator[Problem]:
    """What the XML lacks of the plan."""
    plan = placements.plan
    if not placements.target.keeps_plan:
        yield from _task_losses(placements)
    if placements.target.converts:
        yield from _foreign_losses(placements)
    if unheld := list(_beyond_ms_project(plan, source)):
        yield Problem(
            "not-in-xml",
            f"MS Project has no place for the plan's {', '.join(unheld)}. Keep the workbook: "
            "a run of the XML alone does not know them.",
        )
    if plan.from_finish and not placements.target.keeps_plan:
        yield Problem(
            "now-from-start",
            "The plan was scheduled from its finish. The XML is scheduled from its start, so that "
            "MS Project keeps the new dates.",
        )
    if placements.start.year not in _YEARS or placements.finish.year not in _YEARS:
        yield Problem("years", "MS Project takes dates from 1984 to 2149 only. Change --start.")


def p6_losses(project: java.Object) -> list[Problem]:
    """What a P6 project holds that MS Project has no place for."""
    tasks = java.items(project.getTasks())
    held = {
        "activity codes": any(task.getActivityCodeValues() for task in tasks),
        "expenses": any(task.getExpenseItems() for task in tasks),
        "steps": any(task.getSteps() for task in tasks),
    }
    lost = [name for name, present in held.items() if present]
    message = f"The XML lacks the plan's {', '.join(lost)}. Write .xer to keep them."
    return [Problem("p6-details-lost", message)] if lost else []


def _task_losses(placements: Placements) -> Iterator[Problem]:
    tasks = placements.plan.tasks
    yield from about(
        "splits-lost",
        [task for task in tasks if {"split", "contour", "levelling delay"} & set(task.quirks)],
        "The XML has no splits, hand-edited work contours or levelling delays. This changes {}.",
    )
    yield from about(
        "running-work",
        placements.running_to_new_finish(),
        "No constraint can hold work that has started, so MS Project may give {} another finish. "
        "If so, use Update Project there to reschedule uncompleted work.",
    )


def _foreign_losses(placements: Placements) -> Iterator[Problem]:
    plan, tasks = placements.plan, placements.plan.tasks
    yield from about(
        "made-inactive",
        [task for task in tasks if task.kind is TaskKind.LEVEL_OF_EFFORT],
        "MS Project has no level of effort, so the XML has {} as inactive.",
    )
    yield from about(
        "links-lost",
        [task for task in tasks if linked_twice(task) or any(link.maximal for link in task.links)],
        "MS Project has no maximal lags, and one link at most between two tasks. "
        "The others into {} were left out.",
    )
    yield from about(
        "assignments-joined",
        [placed.task for placed in placements.tasks.values() if _has_two_parts(placed)],
        "MS Project assigns a resource to a task once, so its work on several parts of {} is "
        "spread evenly from the first to the last.",
    )
    if plan.rules is Rules.PRIMAVERA and not plan.retained_logic:
        unfinished = {task.id for task in tasks if not (task.actuals and task.actuals.finish)}
        running = (task for task in tasks if task.actuals and task.id in unfinished)
        yield from about(
            "progress-override",
            [
                task
                for task in running
                if any(link.predecessor in unfinished for link in task.links)
            ],
            "MS Project has no Progress Override, so there what remains of {} waits for its "
            "predecessors. Remove those links to keep the dates.",
        )
    if plan.lag_calendar is not LagCalendar.SUCCESSOR and (
        len(plan.calendars) > 1 or plan.lag_calendar is LagCalendar.ELAPSED
    ):
        yield from about(
            "lag-calendar",
            [task for task in tasks if any(link.lag.amount for link in task.links)],
            "MS Project counts lags on the successor's calendar and this plan does not. Where that "
            "matters, the lags into {} were changed to keep the dates.",
        )


def linked_twice(task: Task) -> bool:
    predecessors = [link.predecessor for link in task.links if not link.maximal]
    return len(set(predecessors)) < len(predecessors)


def _has_two_parts(placed: Placement) -> bool:
    groups = by_resource(placed).values() if placed.task.kind.scheduled else ()
    return any(
        len({(use.delay, use.minutes) for use in uses if use.minutes != 0}) > 1 for uses in groups
    )


def _beyond_ms_project(plan: Plan, source: Source | None) -> Iterator[str]:
    from_fields = source is not None and plan.settings.estimate_fields
    if not from_fields and any(task.estimate for task in plan.tasks):
        yield "estimates"
    if any(len(task.modes) > 1 for task in plan.tasks):
        yield "other modes"
    if plan.risks:
        yield "risks"
    if any(r.kind is not ResourceKind.WORK and r.capacity is not None for r in plan.resources):
        yield "budgets"
