"""The further columns of a task table, such as Area, by which tasks can be named as a group."""

from collections.abc import Collection
from dataclasses import replace

from keelplan._plan.plan import Task

from ..columns import CODE_PREFIX
from ..finding import column_contents
from ..finding.found_table import Row, Table, is_blank
from ..finding.headings import Heading, is_code
from ..grid import Percent, cell_text, is_error
from ..words import key

_MOST_COLUMNS = 30
"""Beyond these, columns with no meaning are likelier to be a chart drawn in cells."""
_LONGEST_VALUE = 200


def code_columns(table: Table) -> dict[str, Heading]:
    """By the name of their code. Call it when all other columns have been given their meaning."""
    marked = [heading for heading in table.unused if is_code(heading.text)]
    others = [heading for heading in table.spare if _may_be_code(heading, table)]
    names = {heading: heading.text.partition(":")[2] for heading in marked}
    names |= {heading: heading.text for heading in others[:_MOST_COLUMNS] if heading not in names}
    return {" ".join(name.split()): heading for heading, name in sorted(names.items())}


def _may_be_code(heading: Heading, table: Table) -> bool:
    if len(heading.text) < 2 or not heading.text[0].isalpha():
        return False
    cells = table.sample(heading)
    words = all(isinstance(cell, str | float) and not isinstance(cell, Percent) for cell in cells)
    return words and not (cells and column_contents.are_dates(cells))


def with_codes(task: Task, row: Row, columns: dict[str, Heading]) -> Task:
    """A code that the task has already stays as it is."""
    own = dict(task.codes)
    cells = (
        (name, row.cells.get(each.column)) for name, each in columns.items() if name not in own
    )
    codes = [
        (name, cell_text(cell)[:_LONGEST_VALUE])
        for name, cell in cells
        if not (is_blank(cell) or is_error(cell))
    ]
    return replace(task, codes=(*task.codes, *codes)) if codes else task


def count_as_read(table: Table, used: Collection[str]) -> None:
    """Codes are not said to be ignored if they are marked so, or if their keys are in `used`."""
    for heading in table.unused:
        if is_code(heading.text):
            table.fields[heading.text.lower()] = (heading,)
        elif key(heading.text) in used:
            table.fields[f"{CODE_PREFIX}{heading.text}".lower()] = (heading,)
