"""Small sheets for tests, typed as text with | between cells, and short views of plans."""

import csv
import re

import pytest
import xlsxwriter

from keelplan._plan.problems import InputError
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids

DAY = 480


def cells(table):
    """Rows of cells from text, where _ stands for a space that indents. Lists pass through."""
    if not isinstance(table, str):
        return table
    lines = table.strip("\n ").split("\n")
    return [[_indented(cell.strip()) for cell in line.split("|")] for line in lines]


def _indented(text):
    return " " * (len(text) - len(text.lstrip("_"))) + text.lstrip("_")


def read(table=None, settings=None, **sheets):
    """The plan of a table on a sheet of no telling name, and of other sheets by their names."""
    sheets = ({} if table is None else {"Sheet1": table}) | sheets
    grids = [Grid(name, cells(rows)) for name, rows in sheets.items()]
    return plan_from_grids(grids, "plan", Settings().updated(settings or {}))


def refusal(function, *arguments, **more):
    with pytest.raises(InputError) as raised:
        function(*arguments, **more)
    return raised.value


def codes(found):
    """The codes of an error's problems, or of a plan's warnings."""
    problems = found.problems if isinstance(found, InputError) else found.warnings
    return [problem.code for problem in problems]


def days(plan):
    return {task.name: task.modes[0].minutes / DAY for task in plan.tasks if task.kind.scheduled}


def waits(plan):
    """The names that each task waits for, with the kind and the days of lag where not plain."""
    names = {task.id: task.name for task in plan.tasks}

    def shown(link):
        plain = link.kind == "FS" and not link.lag.amount
        return names[link.predecessor] + (
            "" if plain else f" {link.kind}{link.lag.amount / DAY:+g}"
        )

    return {task.name: [shown(link) for link in task.links] for task in plan.tasks if task.links}


def needs(plan):
    modes = {task.name: task.modes[0] for task in plan.tasks if task.modes}
    return {
        name: {each.resource: each.units for each in mode.assignments}
        for name, mode in modes.items()
        if mode.assignments
    }


def outline(plan):
    return [(task.level, task.name) for task in plan.tasks]


def save_xlsx(path, table=None, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in (({} if table is None else {"Sheet1": table}) | sheets).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(cells(rows)):
                sheet.write_row(number, 0, row)
    return path


def save_csv(path, table, encoding="utf-8", separator=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(cells(table))
    return path


def save_tables_of(page, path):
    """A workbook of a manual's page: each table under a heading "The sheet X" is the sheet X."""
    found = re.findall(r"(?ms)^### The sheet (\w+)\n.*?^(\|.*?)(?:\n\n|\Z)", page)
    rows = {name: [line[1:-1] for line in table.splitlines()] for name, table in found}
    return save_xlsx(
        path, **{name: "\n".join([one, *rest]) for name, (one, _, *rest) in rows.items()}
    )
