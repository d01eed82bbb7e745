"""The Projects sheet, and the Project columns that say whose each row is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from keelplan._plan.plan import USUAL_PRIORITY
from keelplan._plan.problems import Where
from keelplan._plan.settings import Settings

from ..columns import PROJECTS
from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..finding.headings import Heading
from ..grid import Cells, Grid, cell_text
from ..notation.dates import date_order
from ..words import key, name_key, vocabulary
from .plan_tables import is_result

_HEADER_ROWS = 30
_PROJECT = vocabulary({True: "project, project name, job"})
_FIELDS = vocabulary(
    {
        "project": "project, project name, job, name",
        "start": "start, start date",
        "due": "due, due date, deadline, must finish by",
        "status date": "status date, data date",
        "priority": "priority",
        "weight": "weight",
        "file": "file, path",
    }
)


@dataclass(frozen=True)
class ListedProject:
    """A row of the Projects sheet."""

    name: str
    start: date | None
    due: date | None
    status_date: date | None
    priority: int
    weight: float
    file: str
    where: Where


@dataclass(frozen=True)
class ProjectColumn:
    header_row: int
    column: int
    names: dict[int, str]
    """By row number, for the rows that have one."""


def projects_grid(grids: Sequence[Grid]) -> Grid | None:
    sheets = (grid for grid in grids if key(grid.name) == key(PROJECTS.name))
    return next((grid for grid in sheets if not is_result(grid.filled())), None)


def project_column(cells: Cells) -> ProjectColumn | None:
    """A heading, and so not the label of a title block: its row has at least three."""
    for number, line in list(cells.items())[:_HEADER_ROWS]:
        is_header = len(line) > 2 and all(isinstance(cell, str) for cell in line.values())
        for column, cell in line.items() if is_header else ():
            if key(cell_text(cell)) in _PROJECT:
                below = {row: own for row, own in cells.items() if row > number and column in own}
                names = {row: cell_text(own[column]) for row, own in below.items()}
                return ProjectColumn(number, column, names)
    return None


def projects_table(grid: Grid) -> Table | None:
    cells = grid.filled()
    for number, line in list(cells.items())[:_HEADER_ROWS]:
        headings = [Heading(column, cell_text(cell)) for column, cell in line.items()]
        known = [each for each in reversed(headings) if key(each.text) in _FIELDS]
        fields = {_FIELDS[key(each.text)]: (each,) for each in known}
        if "project" in fields:
            table = Table(PROJECTS, grid, number, headings, dict(fields), named=True)
            table.rows = [Row(table, row, own) for row, own in cells.items() if row > number]
            return table
    return None


def read_projects(table: Table, settings: Settings, reading: Reading) -> list[ListedProject]:
    """What is wrong goes to `reading`."""
    texts = [cell for field in ("start", "due") for cell in table.cells(field)]
    order = settings.date_order or date_order(cell for cell in texts if isinstance(cell, str))
    reading.conventions = replace(reading.conventions, date_order=order, decimal=settings.decimal)
    listed: dict[str, ListedProject] = {}
    for row in (row for row in table.rows if row.has("project", "file")):
        project = _project(row, reading)
        if name_key(project.name) in listed:
            rest = "is listed twice. Remove one row, or rename it."
            reading.report("project-twice", Subject(project.name), rest, project.where)
        listed[name_key(project.name)] = project
    return list(listed.values())


def _project(row: Row, reading: Reading) -> ListedProject:
    file = row.text("file").strip('"')
    stem = file.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
    subject = Subject(row.text("project") or stem or file)
    priority, weight = (reading.amount(row, name, subject) for name in ("priority", "weight"))
    if priority is not None and not float(priority).is_integer():
        rest = f"has the priority {priority:g}. Give a whole number: the larger goes first."
        reading.report("bad-priority", subject, rest, row.where("priority"))
    if weight is not None and weight <= 0:
        rest = "needs a weight above 0. To have it give way to all others, lower its priority."
        reading.report("bad-weight", subject, rest, row.where("weight"))
    return ListedProject(
        name=subject.name,
        start=reading.when(row, "start", subject),
        due=reading.when(row, "due", subject),
        status_date=reading.when(row, "status date", subject),
        priority=USUAL_PRIORITY if priority is None else int(priority),
        weight=weight or 1.0,
        file=file,
        where=row.where("project"),
    )
