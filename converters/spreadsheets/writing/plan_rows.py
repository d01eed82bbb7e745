"""A plan as the rows of the workbook's tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

from keelplan._plan.plan import (
    USUAL_PRIORITY,
    Assignment,
    Plan,
    Resource,
    ResourceKind,
    Task,
    TaskKind,
    TaskMode,
)
from keelplan._plan.setting_values import spelled
from keelplan._plan.working_time import ROUND_THE_CLOCK

from .. import columns
from ..columns import COST
from ..notation.assignments import spell_assignment, spell_name
from ..notation.conventions import Conventions
from ..notation.dates import spell_moment
from ..notation.hours import spell_hours, spell_week
from ..notation.lengths import spell_length
from ..notation.links import LinkParser, spell_link
from ..notation.task_directory import Directory
from ..other_tables.read_calendars import TypedCalendars
from ..other_tables.read_modes import ESTIMATES
from ..other_tables.read_resources import summed
from ..other_tables.read_settings import IN_SHEET
from ..other_tables.resource_rows import ALWAYS, SKILL
from ..task_table.read_dates import ON_FINISH
from .register_rows import RegisterRows

TypedValue = str | float | date | None
Values = dict[str, TypedValue]
"""One row, by field."""

_LONGEST_CELL = 30_000


class PlanRows:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._conventions = Conventions(
            plan.minutes_per_day, plan.minutes_per_week, plan.days_per_month, own=True
        )
        directory = Directory((task.id, task.id, task.name) for task in plan.tasks)
        self._parser = LinkParser(directory, self._conventions)
        self._calendars = TypedCalendars.of(plan.calendars)
        self._kinds = {resource.name: resource.kind for resource in plan.resources}

    def tables(self) -> Iterator[tuple[columns.Layout, list[Values]]]:
        tasks = self._plan.tasks
        links = {task.id: self._link_cells(task) for task in tasks}
        below = [*(task.level for task in tasks), 0][1:]
        rows = [self._task(task, level) for task, level in zip(tasks, below, strict=True)]
        yield columns.TASKS, [row | {"predecessors": links[str(row["id"])][0]} for row in rows]
        yield (
            columns.MODES,
            [{"task": t.id, **self._mode(mode, t)} for t in tasks for mode in t.modes[1:]],
        )
        yield columns.RESOURCES, list(self._resources())
        yield columns.CALENDARS, list(self._calendar_rows())
        register = RegisterRows(self._plan, self._parser)
        yield columns.RISKS, [dict(row) for row in register.risks()]
        yield columns.WEATHER, [dict(row) for row in register.weather()]
        yield columns.RANGES, []
        overflow: list[Values] = [
            {"successor": task, "predecessor": cell}
            for task, cells in links.items()
            for cell in cells[1:]
        ]
        if overflow:
            yield columns.LINKS, overflow

    def _link_cells(self, task: Task) -> list[str]:
        """One cell, unless the links are more than a cell can hold."""
        cells: list[list[str]] = [[]]
        length = 0
        for text in (spell_link(link, self._parser) for link in task.links):
            if length + len(text) > _LONGEST_CELL:
                cells.append([])
                length = 0
            cells[-1].append(text)
            length += len(text) + 1
        return [";".join(cell) for cell in cells]

    def _length(self, minutes: float | None, elapsed: bool = False) -> str | None:
        return None if minutes is None else spell_length(minutes, self._conventions, elapsed)

    def _task(self, task: Task, level_below: int) -> Values:
        implied = TaskKind.SUMMARY if level_below > task.level else TaskKind.TASK
        row: Values = {
            "id": task.id,
            "level": task.level,
            "name": task.name,
            "type": None if task.kind is implied else task.kind.capitalize(),
            "calendar": task.calendar,
            "manual": "Yes" if task.manual else None,
            "ignore resource calendars": None if task.resource_calendars else "Yes",
            "code": task.code,
            "approximated": ";".join(task.quirks),
            "priority": None if task.priority == USUAL_PRIORITY else task.priority,
            "summary": task.kind is TaskKind.SUMMARY,
        }
        if task.modes:
            row |= self._mode(task.modes[0], task)
        if task.modes and task.estimate:
            lengths = [self._length(minutes, task.elapsed) for minutes in task.estimate]
            row |= dict(zip(ESTIMATES, lengths, strict=True))
            if task.estimate.likely == task.modes[0].minutes:
                row["most likely"] = None
        row |= {_code_column(name).field: value for name, value in task.codes}
        return row | self._dates(task)

    def _mode(self, mode: TaskMode, task: Task) -> Values:
        named = [each.resource for each in mode.assignments if each.skill]
        listed, cost = mode.assignments, None
        if named:
            listed = summed(replace(a, resource=a.skill or a.resource, skill="") for a in listed)
        money = self._kinds.get(COST) is ResourceKind.MONEY
        if (
            money
            and listed
            and listed[-1].units
            and listed[-1] == Assignment(COST, listed[-1].units)
        ):
            listed, cost = listed[:-1], listed[-1].units
        needs = (
            spell_assignment(each, self._kinds[each.resource], self._conventions, task.elapsed)
            for each in listed
        )
        return {
            "duration": self._length(mode.minutes, task.elapsed),
            "resources": ";".join(needs),
            "cost": cost,
            "mode": mode.name,
            columns.ASSIGNED_TO.field: ";".join(map(spell_name, named)),
        }

    def _dates(self, task: Task) -> Values:
        calendar = self._calendars.named(task.calendar)
        row: Values = {
            "deadline": spell_moment(task.deadline, calendar, end=True),
            "former start": spell_moment(task.former_start, calendar),
            "stored start": spell_moment(task.stored_start, calendar),
            "stored finish": spell_moment(task.stored_finish, calendar, end=True),
        }
        rules = [
            (each.kind, spell_moment(each.date, calendar, each.kind in ON_FINISH))
            for each in task.constraints
        ]
        if len(rules) == 1:
            row["constraint"], row["constraint date"] = rules[0]
        elif rules:
            row["constraint"] = ";".join(f"{kind} {when or ''}".strip() for kind, when in rules)
        if baseline := task.baseline:
            row["baseline start"] = spell_moment(baseline.start, calendar)
            row["baseline finish"] = spell_moment(baseline.finish, calendar, end=True)
        if actuals := task.actuals:
            row["actual start"] = spell_moment(actuals.start, calendar)
            row["actual finish"] = spell_moment(actuals.finish, calendar, end=True)
            row["remaining"] = self._length(actuals.remaining, task.elapsed)
            row["resume"] = spell_moment(actuals.resume, calendar)
        return row

    def _resources(self) -> Iterator[Values]:
        held = {skill for each in self._plan.resources for skill in each.skills}
        for resource in self._plan.resources:
            if resource.name in held and resource == Resource(resource.name, is_skill=True):
                continue
            yield {
                "name": resource.name,
                "type": SKILL if resource.is_skill else resource.kind.capitalize(),
                "capacity": resource.capacity,
                "calendar": resource.calendar,
                "levelled": None if resource.level else "No",
                "unique id": resource.id,
                "rate": resource.rate,
                "skills": "; ".join(map(spell_name, resource.skills)),
            }
            for period in resource.availability:
                yield {
                    "name": resource.name,
                    "capacity": period.units,
                    "from": spell_moment(period.start, ROUND_THE_CLOCK) or ALWAYS,
                    "to": spell_moment(period.end, ROUND_THE_CLOCK, end=True),
                }

    def _calendar_rows(self) -> Iterator[Values]:
        for calendar in self._plan.calendars:
            for weekdays, hours in spell_week(calendar.week):
                yield {"calendar": calendar.name, "weekdays": weekdays, "hours": hours}
            for days in calendar.special:
                yield {
                    "calendar": calendar.name,
                    "from": days.first,
                    "to": None if days.last == days.first else days.last,
                    "hours": spell_hours(days.hours),
                    "name": days.name,
                }


def code_columns_of(plan: Plan) -> list[columns.Column]:
    """The columns of Tasks that hold this plan's activity codes and custom fields."""
    names = dict.fromkeys(name for task in plan.tasks for name, _ in task.codes)
    return list({each.field: each for each in map(_code_column, names)}.values())


@cache
def _code_column(name: str) -> columns.Column:
    note = f"Risks, Weather and Ranges can name tasks by this code, as in {name}=VALUE."
    return columns.Column(columns.CODE_PREFIX + name, note, width=16)


def facts(plan: Plan) -> Values:
    """The values of the Settings sheet. A setting that has its default is left empty."""
    calendar, chosen = plan.calendars[0], vars(plan.settings)
    return {
        "project name": plan.name,
        "start": plan.settings.start or spell_moment(plan.start, calendar),
        "status date": spell_moment(plan.status_date, calendar, end=True),
        **({"must finish by": spell_moment(plan.due, calendar, end=True)} if plan.due else {}),
        "hours per day": plan.minutes_per_day / 60,
        "hours per week": plan.minutes_per_week / 60,
        "days per month": plan.days_per_month,
        "rules": plan.rules,
        "lag calendar": plan.lag_calendar,
        "retained logic": "Yes" if plan.retained_logic else "No",
        **({"actual dates": "Yes"} if plan.actual_dates else {}),
        **({"lag from actual start": "Yes"} if plan.lag_from_actual_start else {}),
        "scheduled from finish": "Yes" if plan.from_finish else "No",
        "workbook format": columns.FORMAT,
    } | {
        each.name: spelled(chosen[each.name])
        for each in IN_SHEET
        if chosen[each.name] != each.default
    }
