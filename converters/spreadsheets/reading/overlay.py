"""Laying a workbook's estimates, modes, capacities and risks over a plan, by unique ID."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from keelplan._plan.plan import FIXED_COST, Assignment, Plan, Resource, Task, TaskKind, TaskMode
from keelplan._plan.plan_checks import structural_problems
from keelplan._plan.problems import Where, counted, listing, refuse
from keelplan._plan.settings import Settings
from keelplan._portfolio.shared_resources import CALENDAR, LIMIT, without_disagreements
from keelplan.solver.model.instance import Estimate

from .. import columns
from ..containers import read_grids
from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import Row, Table
from ..grid import Grid
from ..notation.lengths import Length
from ..notation.task_groups import TaskGroups
from ..other_tables.group_cells import GroupCells
from ..other_tables.read_calendars import TypedCalendars
from ..other_tables.read_modes import read_estimate, read_minutes, read_modes
from ..other_tables.read_people import People
from ..other_tables.read_ranges import has_percentages, ranged_groups
from ..other_tables.read_resources import Resources, summed
from ..other_tables.resource_rows import described, rows_by_resource
from ..task_table.read_codes import code_columns, with_codes
from ..words import name_key
from .plan_tables import Workbook, is_result, open_workbook
from .read_changes import directory_of, set_apart, with_taken
from .read_register import REGISTER, with_register

_PEOPLE = columns.PEOPLE, columns.LEAVE
_NOTES = {
    "overlay-missing": "These tasks of {file} are not in the plan, and were passed over: {names}. "
    "Remove their rows, or correct their unique IDs.",
    "overlay-unscheduled": "These tasks of {file} are now summaries or inactive, and were passed "
    "over: {names}.",
    "overlay-renamed": "{file} calls these tasks otherwise than the plan does: {names}. Check that "
    "it gives unique IDs, and not row numbers.",
    "overlay-rescaled": "The durations of {names} have changed since {file} was made, so their "
    "estimates were changed to suit. Check them.",
    "overlay-unused": "These resources of {file} are not in the plan, and no mode uses them: "
    "{names}. Check their spelling.",
}


def lay_over(plan: Plan, path: Path, settings: Settings) -> Plan:
    """The plan keeps its own tasks, durations, links, dates and calendars, but for its changes."""
    grids, warnings = read_grids(path, settings.encoding)
    return lay_grids_over(plan, grids, path, settings, Reading(warnings=warnings))


def lay_grids_over(
    plan: Plan, grids: Sequence[Grid], path: PurePath, settings: Settings, reading: Reading
) -> Plan:
    """`grids` are sheets of the workbook at `path`."""
    grids, changes = set_apart(grids)
    if changes:  # Advice is a result, and may come with nothing else to lay over the plan.
        grids = [grid for grid in grids if not is_result(grid.filled())]
    book = open_workbook(grids, path.name, settings, reading)
    wanted = (columns.TASKS, columns.MODES, columns.RESOURCES, *_PEOPLE, *REGISTER)
    has_tables = any(table.layout in wanted for table in book.used)
    if not (has_tables or changes):
        raise refuse(
            "no-table",
            f"{path.name} has nothing to lay over the plan. It needs a table with ID, Optimistic "
            "and Pessimistic, or a sheet named Modes, Resources, Risks, Weather, Ranges or "
            "Changes.",
        )
    reading.conventions = replace(
        reading.conventions,
        minutes_per_day=plan.minutes_per_day,
        minutes_per_week=plan.minutes_per_week,
        days_per_month=plan.days_per_month,
    )
    laid = _Overlay(plan, book, reading).laid() if has_tables else plan
    if problems := structural_problems(laid):
        known = set(structural_problems(plan))
        reading.problems += [each for each in problems if each not in known]
    reading.raise_problems()
    reading.warn_of_passed_over()
    laid = with_taken(laid, changes, settings, reading)
    if laid == plan and laid.warnings == plan.warnings and not reading.warnings:
        remedy = (
            "Type Yes under Take on its Changes sheet."
            if changes
            else "Enter estimates under Optimistic and Pessimistic, or modes, capacities or risks "
            "on their sheets."
        )
        reading.warn("overlay-idle", f"{path.name} changes nothing in the plan. {remedy}")
    return replace(
        laid,
        warnings=(*laid.warnings, *reading.warnings),
        remarks=(*plan.remarks, *reading.remarks),
    )


@dataclass
class _Overlay:
    plan: Plan
    book: Workbook
    reading: Reading
    resources: Resources = field(default_factory=lambda: Resources(closed=True))
    notes: dict[str, list[tuple[str, Where | None]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.tasks = {task.id: task for task in self.plan.tasks}
        self.directory = directory_of(self.plan)
        self.own_resources = {resource.name for resource in self.plan.resources}

    def laid(self) -> Plan:
        self._lay_resources()
        people = People(self.resources, TypedCalendars.of(self.plan.calendars), self.reading)
        self.resources.yielding = self.own_resources
        people.read(self.book.tables(columns.PEOPLE))
        people.read_leave(self.book.rows(columns.LEAVE))
        estimated = self._lay_tasks(self.book.tasks) if self.book.tasks else 0
        with_modes = self._lay_modes()
        plan = replace(
            self.plan,
            tasks=tuple(self.tasks.values()),
            resources=self._resources_in_use(),
            calendars=tuple(people.calendars.by_name.values()),
        )
        plan = self._with_register(plan)
        for code, noted in self.notes.items():
            names = listing(dict.fromkeys(brief(name) for name, _ in noted), 5)
            message = _NOTES[code].format(file=self.book.name, names=names)
            self.reading.warn(code, message, noted[0][1])
        changed = sum(each not in self.plan.resources for each in plan.resources)
        risks = sum(all(risk is not own for own in self.plan.risks) for risk in plan.risks)
        weather = "" if plan.weather is self.plan.weather else "the weather, "
        self.reading.remarks.append(
            f"Taken from {self.book.name}: {weather}estimates for {counted(estimated, 'task')}, "
            f"modes for {counted(with_modes, 'task')}, {counted(changed, 'changed resource')} and "
            f"{counted(risks, 'risk')}. Durations, links and calendars are the plan's own."
        )
        sheet = self.book.settings
        chosen = {name: value for name, value in vars(sheet.settings).items() if name in sheet.rows}
        chosen.pop("start", None)
        return replace(plan, settings=replace(plan.settings, **chosen))

    def _with_register(self, plan: Plan) -> Plan:
        def unknown(label: str, row: Row, field: str, _: Subject) -> None:
            self._note("overlay-missing", label, row.where(field))

        groups = TaskGroups(plan, self.directory, self.reading.conventions)
        cells, table = GroupCells(groups, self.reading, unknown), self.book.tasks
        rows = filter(self._is_for_group, table.rows if table else ())
        ranged = ranged_groups(rows, cells, _naming_field(table)) if table else []
        return with_register(plan, self.book, cells, ranged)

    def _is_for_group(self, row: Row) -> bool:
        """Whether a row of the table of tasks gives a range to a summary or another group."""
        if not has_percentages(row):
            return False
        task = self.tasks.get(self.directory.find(row.text(_naming_field(row.table))) or "")
        return task is None or task.kind is TaskKind.SUMMARY

    def _note(self, code: str, name: str, where: Where | None) -> None:
        self.notes.setdefault(code, []).append((name, where))

    def _lay_resources(self) -> None:
        """By name, or by unique ID for one that has been renamed."""
        for resource in self.plan.resources:
            self.resources.add(resource)
        own = () if self.plan.projects else self.plan.resources  # Each file has its own IDs.
        by_id = {resource.id: resource for resource in own if resource.id}
        for table in self.book.tables(columns.RESOURCES):
            if not self.plan.projects:  # whose plans may differ on a calendar
                table.fields.pop("calendar", None)
            for name, rows in rows_by_resource(table).items():
                known = by_id.get(rows[0].text("unique id")) or self.resources.find(name)
                calendars = TypedCalendars.of(self.plan.calendars)
                laid = described(known or Resource(name), rows, calendars, self.reading)
                for about, name_of_field in (LIMIT, "capacity"), (CALENDAR, "calendar"):
                    if rows[0].has(name_of_field):
                        self.plan = without_disagreements(self.plan, [laid.name], about)
                # Only one that the overlay changes gets its cell, which marks it as changed.
                self.resources.add(known if known and laid == known else laid, name)

    def _resources_in_use(self) -> tuple[Resource, ...]:
        modes = (mode for task in self.tasks.values() for mode in task.modes)
        used = self.own_resources | {each.resource for mode in modes for each in mode.assignments}
        for resource in self.resources.by_name.values():
            if used.intersection(resource.skills) or resource.name in self.own_resources:
                used |= {resource.name, *resource.skills}
        for resource in self.resources.by_name.values():
            if resource.name not in used and resource.capacity is not None:
                self._note("overlay-unused", resource.name, resource.where)
        return tuple(each for each in self.resources.by_name.values() if each.name in used)

    def _task(self, label: str, where: Where, name: str = "") -> Task | None:
        task = self.tasks.get(self.directory.find(label) or "")
        if task is None:
            self._note("overlay-missing", f"{name} ({label})" if name else label, where)
        elif not task.kind.scheduled:
            self._note("overlay-unscheduled", task.name, where)
            return None
        elif name and name_key(name) != name_key(task.name):
            self._note("overlay-renamed", name, where)
        return task

    def _lay_tasks(self, table: Table) -> int:
        """Returns the number of tasks that were given estimates."""
        self.resources.claim_columns(table, self.reading)
        key, codes = _naming_field(table), code_columns(table)
        estimated = 0
        seen: set[str] = set()
        for row in table.rows:
            if codes and (own := self.tasks.get(self.directory.find(row.text(key)) or "")):
                self.tasks[own.id] = with_codes(own, row, codes)
            if self._is_for_group(row):
                continue
            subject = Subject(row.text("name") or row.text(key))
            added = [
                *self.resources.amounts(row, subject, self.reading),
                *self._new_assignments(row, subject),
            ]
            if not (added or row.has("optimistic", "pessimistic", "mode")):
                gone = row.has(key) and self.directory.find(row.text(key)) is None
                if gone and row.has("duration"):
                    self._task(row.text(key), row.where(key), row.text("name"))
                continue
            task = self._task(row.text(key), row.where(key), row.text("name"))
            if task is None:
                continue
            if task.id in seen:
                rest = f"has the ID {task.id}, as an earlier row has. Remove one of them."
                self.reading.report("duplicate-id", subject, rest, row.where(key))
            seen.add(task.id)
            first, named = task.modes[0], {each.resource for each in added}
            kept = (each for each in first.assignments if each.resource not in named)
            first = TaskMode(first.minutes, summed([*kept, *added]), row.text("mode") or first.name)
            estimate = self._estimate(task, row)
            estimated += estimate is not None
            self.tasks[task.id] = replace(
                task,
                modes=(first, *task.modes[1:]),
                estimate=estimate or task.estimate,
                where=row.where("name", key),
            )
        return estimated

    def _new_assignments(self, row: Row, subject: Subject) -> list[Assignment]:
        """Who does a task is the plan's to say, but it knows nothing of the overlay's budgets."""
        needs = self.resources.needs(row, subject, self.reading)
        return [
            Assignment(resource.name, 1.0 if need.units is None else need.units)
            for need in needs
            if (resource := self.resources.find(need.name))
            if resource.name not in self.own_resources and not resource.id
        ]

    def _estimate(self, task: Task, row: Row) -> Estimate | None:
        """Estimates follow a duration that has changed since they were made."""
        subject, now = Subject(task.name, task.id), Length(task.modes[0].minutes, task.elapsed)
        then = read_minutes(row, "duration", subject, self.reading, now) or now.minutes
        estimate = read_estimate(row, subject, now._replace(minutes=then), self.reading)
        if estimate is None:
            return None
        suited = estimate.scaled(now.minutes / then) if then != now.minutes else estimate
        if not row.has("most likely", "duration") and estimate.low <= estimate.high:
            suited = Estimate(min(suited.low, then), then, max(suited.high, then))
        if suited != estimate:
            self._note("overlay-rescaled", task.name, row.where("optimistic"))
        return suited

    def _lay_modes(self) -> int:
        """Returns the number of tasks that were given modes."""
        rows: dict[str, list[Row]] = defaultdict(list)
        for table in self.book.tables(columns.MODES):
            self.resources.claim_columns(table, self.reading)
            for row in table.rows:
                if row.has("duration", "mode") and (
                    task := self._task(row.text("task"), row.where("task"))
                ):
                    rows[task.id].append(row)
        for task in map(self.tasks.__getitem__, rows):
            subject, first = Subject(task.name, task.id), task.modes[0]
            like = Length(first.minutes, task.elapsed)
            modes = read_modes(rows[task.id], subject, like, self.resources, self.reading)
            modes = [_with_fixed_cost(mode, first) for mode in modes]
            self.tasks[task.id] = replace(task, modes=(first, *modes))
        return len(rows)


def _naming_field(table: Table) -> str:
    return next((name for name in ("unique id", "id", "code") if name in table), "name")


def _with_fixed_cost(mode: TaskMode, first: TaskMode) -> TaskMode:
    """A project file's fixed cost belongs to the task, whichever way it is done."""
    if any(each.resource == FIXED_COST for each in mode.assignments):
        return mode
    fixed = (each for each in first.assignments if each.resource == FIXED_COST)
    return replace(mode, assignments=(*mode.assignments, *fixed))
