"""A workbook with a Projects sheet: its own projects, and those that it keeps in other files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath

from keelplan._plan.plan import Plan, Project
from keelplan._plan.problems import Problem, Where, listing, refuse
from keelplan._plan.projects import joint_id
from keelplan._plan.settings import DEFINITIONS, Settings
from keelplan._plan.whole_days import moment_of
from keelplan._portfolio.linked_files import with_links_across
from keelplan._portfolio.merging import merged

from ..columns import RESOURCES
from ..finding.cell_reader import Reading
from ..finding.table_finder import layout_named
from ..grid import Grid
from ..other_tables.read_settings import is_settings, read_settings
from ..words import name_key
from .overlay import lay_grids_over
from .plan_tables import is_result
from .project_rows import NamedLink, SheetProjects, cross_links, read_sheet_projects, task_table_of
from .projects_sheet import (
    ListedProject,
    project_column,
    projects_grid,
    projects_table,
    read_projects,
)
from .read_changes import set_apart
from .result_sheets import with_own_results

FileReader = Callable[[str], Plan]
"""Reads the plan that a row of Projects names."""
Finisher = Callable[[Plan], Plan]
"""Lays the settings that were given over one project's plan."""


def portfolio_from_grids(
    grids: Sequence[Grid], name: str, settings: Settings, read_file: FileReader, finish: Finisher
) -> Plan | None:
    """None unless there is a Projects sheet, with either files or a Project column on Tasks."""
    sheet = projects_grid(grids)
    if sheet is None or (table := projects_table(sheet)) is None:
        return None
    others, changes = set_apart([grid for grid in grids if grid is not sheet])
    others = [grid for grid in others if not is_result(grid.filled())]
    tasks = task_table_of(others, name, settings)
    shared = tasks is not None and bool(tasks.rows and project_column(tasks.grid.filled()))
    if not (shared or table.texts("file")):
        return None
    reading = Reading()
    own = read_settings([(grid, grid.filled()) for grid in others if is_settings(grid)], reading)
    order = settings.date_order or own.settings.date_order
    listed = read_projects(table, replace(settings, date_order=order), reading)
    reading.raise_problems()
    found, named = SheetProjects(), list[NamedLink]()
    if tasks and shared:
        start = settings.start or _earliest_start(listed)
        found, named = read_sheet_projects(others, tasks, listed, replace(settings, start=start))
    elif tasks and tasks.rows:
        message = "These tasks are for no project. Add a column Project, and name theirs."
        raise refuse("unknown-project", message, tasks.where())
    projects = _projects(listed, found, read_file, finish, reading)
    links = [*found.links, *cross_links(named, {each.name: each.plan for each in projects})]
    projects, across_files = with_links_across(projects)
    links += across_files
    plan = _with_whole(merged(projects, links, own.text("project name") or name), found)
    plan = replace(plan, warnings=(*reading.warnings, *plan.warnings))
    over = [table.grid for table in changes]
    if any(each.file for each in listed):
        over += _settling(others)
        chosen = {
            name: getattr(own.settings, name) for name in own.rows.keys() & DEFINITIONS.keys()
        }
        kept = {name: value for name, value in chosen.items() if DEFINITIONS[name].in_sheet}
        plan = replace(plan, settings=replace(plan.settings, **kept))
    if over:
        laid = lay_grids_over(plan, over, PurePath(name), settings, Reading())
        plan = replace(laid, warnings=tuple(w for w in laid.warnings if w.code != "overlay-idle"))
    return with_own_results(plan, grids)


def _settling(grids: Sequence[Grid]) -> list[Grid]:
    """The workbook's Resources have the last word over the files that it lists."""
    return [
        grid
        for grid in grids
        if layout_named(grid.name) is RESOURCES and not project_column(grid.filled())
        if len(grid.filled()) > 1
    ]


def _projects(
    listed: Sequence[ListedProject],
    found: SheetProjects,
    read_file: FileReader,
    finish: Finisher,
    reading: Reading,
) -> list[Project]:
    projects, common = list[Project](), found.common_budgets
    for each in listed:
        if each.file and each.name in found.plans:
            message = f'"{each.name}" has both a file and tasks here. Remove one or the other.'
            raise refuse("project-twice", message, each.where)
        if not (each.file or each.name in found.plans):
            message = f'"{each.name}" has no tasks and no file, and was left out.'
            reading.warn("project-empty", message, each.where)
            continue
        plan = read_file(each.file) if each.file else found.plans[each.name]
        if plan.projects:
            message = f"{each.file} holds several projects. List each in a row of its own."
            raise refuse("nested-portfolio", message, each.where)
        if plan.source and any(other.plan.source == plan.source for other in projects):
            raise refuse(
                "project-twice", f"{each.file} is listed twice. Remove one row.", each.where
            )
        calendar = plan.calendars[0]
        if each.file:
            changes = {"start": each.start, "status_date": each.status_date}
            plan = replace(plan, settings=plan.settings.updated(changes))
        else:
            start = each.start or plan.start or _earliest_start(listed)
            plan = replace(
                plan, name=each.name, start=moment_of(start, calendar) if start else None
            )
            plan = replace(plan, settings=plan.settings.updated({"status_date": each.status_date}))
        plan = finish(replace(plan, settings=plan.settings.updated({"due": each.due})))
        shared = frozenset() if each.file else common
        projects.append(Project(each.name, plan, each.priority, each.weight, shared))
    return projects


def _earliest_start(listed: Sequence[ListedProject]) -> date | None:
    return min((each.start for each in listed if each.start), default=None, key=str)


def _with_whole(plan: Plan, found: SheetProjects) -> Plan:
    """A risk of a workbook that was read at once may hit several projects together."""
    if (whole := found.whole) is None:
        return plan
    ids = {
        task.id: joint_id(name, task.id) for name, own in found.plans.items() for task in own.tasks
    }

    def joint(tasks: Sequence[str]) -> tuple[str, ...]:
        return tuple(ids[id] for id in tasks if id in ids)

    return replace(
        plan,
        risks=(*plan.risks, *(replace(each, tasks=joint(each.tasks)) for each in whole.risks)),
        weather=(
            *plan.weather,
            *(replace(each, tasks=joint(each.tasks)) for each in whole.weather),
        ),
        warnings=(
            *plan.warnings,
            *(replace(each, tasks=joint(each.tasks)) for each in whole.warnings),
        ),
        remarks=whole.remarks,
    )


def notice_of_projects(grids: Sequence[Grid], plan: Plan) -> list[Problem]:
    """For a sheet that names several projects, and was read as one."""
    sheet = next((task.where.sheet for task in plan.tasks if task.where), None)
    for grid in (grid for grid in grids if grid.name == sheet):
        column = project_column(grid.filled())
        names = {name_key(name): name for name in column.names.values()} if column else {}
        if 1 < len(names) <= len(plan.tasks) / 2:
            message = (
                f"The tasks of {listing(names.values())} were scheduled as one project. To give "
                "each a required date and a promise, list them on a sheet named Projects, under "
                "the headings Project, Start and Due."
            )
            return [Problem("several-projects", message, where=Where(grid.name))]
    return []
