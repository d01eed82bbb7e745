"""The projects whose tasks share one Tasks sheet, each as a plan of its own.

Where no ID repeats, the workbook is read once and then divided, so that a link or a row of another
sheet may name any task. Otherwise each project is read from its own rows alone. Either way a link
may name its project, as in Bakery:12.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from keelplan._plan.plan import Plan, ResourceKind, Task
from keelplan._plan.problems import InputError, Where, listing, refuse
from keelplan._plan.projects import CrossLink, refused_in
from keelplan._plan.settings import Settings

from ..columns import RESOURCES
from ..finding.cell_reader import Reading
from ..finding.found_table import Table
from ..finding.table_finder import layout_named
from ..grid import Cells, Grid, cell_text
from ..notation.conventions import Unreadable
from ..notation.links import LinkParser
from ..notation.lists import split_list
from ..notation.task_directory import Directory, id_key
from ..other_tables.read_settings import is_settings
from ..words import name_key
from .plan_tables import is_result, open_workbook
from .projects_sheet import ListedProject, ProjectColumn, project_column
from .read_plan import plan_from_grids


@dataclass
class SheetProjects:
    plans: dict[str, Plan] = field(default_factory=dict)
    links: list[CrossLink] = field(default_factory=list)
    whole: Plan | None = None
    """Where the workbook was read at once. Its warnings are about all the projects."""

    @property
    def common_budgets(self) -> frozenset[str]:
        """The materials and money that more than one project uses."""
        used = [
            {
                each.resource
                for task in plan.tasks
                for mode in task.modes
                for each in mode.assignments
            }
            for plan in self.plans.values()
        ]
        resources = (each for plan in self.plans.values() for each in plan.resources)
        return frozenset(
            each.name
            for each in resources
            if each.kind is not ResourceKind.WORK and sum(each.name in own for own in used) > 1
        )


@dataclass(frozen=True)
class NamedLink:
    """A link that names its project, to be read once all the projects are."""

    source: str
    text: str
    target: str
    row: int
    where: Where


def task_table_of(grids: Sequence[Grid], name: str, settings: Settings) -> Table | None:
    return open_workbook(grids, name, settings, Reading()).tasks


def read_sheet_projects(
    grids: Sequence[Grid], table: Table, listed: Sequence[ListedProject], settings: Settings
) -> tuple[SheetProjects, list[NamedLink]]:
    """`table` holds the tasks, and has a Project column."""
    spelled = {name_key(each.name): each.name for each in listed}
    sheets = [(grid, grid.filled()) for grid in grids]
    sheets = [(grid, cells) for grid, cells in sheets if not is_result(cells)]
    tables = [(grid, cells) for grid, cells in sheets if not is_settings(grid)]
    columns = {grid.name: own for grid, cells in tables if (own := project_column(cells))}
    for sheet, column in columns.items():
        if sheet == table.grid.name or layout_named(sheet):
            _check_names(sheet, column, spelled)
    owners = _owners(table, columns[table.grid.name], spelled)
    cells = next(cells for grid, cells in sheets if grid.name == table.grid.name)
    named = list(_taken_links(table, cells, owners, spelled))
    ids = [id_key(row.text("id") or row.text("name")) for row in table.rows if row.has("id")]
    apart = len(set(ids)) < len(ids) or RESOURCES in map(layout_named, columns)

    def read(project: str | None) -> Plan:
        def is_kept(sheet: str, row: int) -> bool:
            names = owners if sheet == table.grid.name else columns[sheet].names
            return project is None or name_key(names.get(row, project)) == name_key(project)

        own = [_with_rows(grid, each, columns.get(grid.name), is_kept) for grid, each in sheets]
        return plan_from_grids(own, project or table.grid.name, settings)

    if not apart:
        return _divided(read(None), owners), named
    found = SheetProjects()
    for project in dict.fromkeys(owners.values()):
        try:
            found.plans[project] = read(project)
        except InputError as error:
            raise refused_in(project, error) from None
    return found, named


def _check_names(sheet: str, column: ProjectColumn, spelled: Mapping[str, str]) -> None:
    for row, name in column.names.items():
        if name_key(name) not in spelled:
            message = (
                f'Row {row} is for the project "{name}", which the sheet Projects does not list. '
                f"It has {listing(spelled.values(), 10)}. Add a row there, or correct the name."
            )
            raise refuse("unknown-project", message, Where(sheet))


def _owners(table: Table, column: ProjectColumn, spelled: Mapping[str, str]) -> dict[int, str]:
    """By row. A row that names no project belongs with the one above."""
    owners, current = {}, None
    for row in table.rows:
        current = (
            spelled[name_key(column.names[row.number])] if row.number in column.names else current
        )
        if current is None:
            message = "This row is for no project. Give one under Project."
            raise refuse("unknown-project", message, row.where("name"))
        owners[row.number] = current
    return owners


def _taken_links(
    table: Table, cells: Cells, owners: Mapping[int, str], spelled: Mapping[str, str]
) -> Iterator[NamedLink]:
    """They are taken out of `cells`."""
    for row in table.rows:
        for column in table.columns("predecessors"):
            text = cells[row.number].get(column)
            if not isinstance(text, str) or ":" not in text:
                continue
            kept = []
            for item in split_list(text, ";\n"):
                project, _, rest = item.rpartition(":")
                if source := spelled.get(name_key(project)):
                    where = row.where("predecessors")
                    yield NamedLink(source, rest.strip(), owners[row.number], row.number, where)
                else:
                    kept.append(item)
            cells[row.number][column] = ";".join(kept)


def _with_rows(
    grid: Grid, cells: Cells, column: ProjectColumn | None, is_kept: Callable[[str, int], bool]
) -> Grid:
    """Without the other projects' rows and the Project column. Every cell keeps its place."""
    if column is None:
        return grid
    rows = {
        row - 1: {at - 1: cell for at, cell in line.items() if at != column.column}
        for row, line in cells.items()
        if row <= column.header_row or is_kept(grid.name, row)
    }
    return replace(grid, rows=rows, first_row=1, first_column=1)


def row_of(task: Task) -> int:
    digits = re.search(r"\d+$", task.where.cell if task.where else "")
    return int(digits[0]) if digits else 0


def _divided(whole: Plan, owners: Mapping[int, str]) -> SheetProjects:
    found = SheetProjects(whole=whole)
    owner = {task.id: owners[row_of(task)] for task in whole.tasks if row_of(task) in owners}
    for task, below in zip(whole.tasks[-2::-1], whole.tasks[::-1], strict=False):
        owner.setdefault(task.id, owner[below.id])  # A summary that no row of its own made.
    for project in dict.fromkeys(owner[task.id] for task in whole.tasks):
        own = [task for task in whole.tasks if owner[task.id] == project]
        top, tasks = min(task.level for task in own), []
        for task in own:
            outside = [link for link in task.links if owner[link.predecessor] != project]
            found.links += [CrossLink(owner[k.predecessor], project, task.id, k) for k in outside]
            inside = tuple(link for link in task.links if owner[link.predecessor] == project)
            tasks.append(replace(task, links=inside, level=task.level - top + 1))
        found.plans[project] = replace(
            whole, name=project, tasks=tuple(tasks), risks=(), weather=(), warnings=(), remarks=()
        )
    return found


def cross_links(named: Sequence[NamedLink], plans: Mapping[str, Plan]) -> Iterator[CrossLink]:
    """The source may be in a file of its own, whose tasks also go by their codes."""
    for each in named:
        source, target = plans[each.source], plans[each.target]
        labels = [(task.code, task.id, "") for task in source.tasks if task.code and source.source]
        labels += [(task.id, task.id, task.name) for task in source.tasks]
        conventions = replace(Reading().conventions, minutes_per_day=target.minutes_per_day)
        holder = next((task.id for task in target.tasks if row_of(task) == each.row), None)
        for link in LinkParser(Directory(labels), conventions).parse(each.text):
            if isinstance(link, Unreadable) or holder is None:
                message = (
                    f'"{each.source}:{cell_text(each.text)}" is no link from a task of '
                    f'"{each.source}". Type its project and its ID, such as {each.source}:'
                    f"{source.tasks[-1].id}FS+2d."
                )
                raise refuse("bad-link", message, each.where)
            yield CrossLink(each.source, each.target, holder, replace(link, where=each.where))
