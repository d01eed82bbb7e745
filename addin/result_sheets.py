"""Telling our result sheets from the user's own, and from each other."""

from collections.abc import Collection

from keelplan._plan.change import SHEET as CHANGES
from keelplan.converters.files.safe_text import RESULT_MARK
from keelplan.converters.spreadsheets.grid import Cell, Grid, cell_text
from keelplan.converters.spreadsheets.reading.result_sheets import RECORD_SHEETS, is_spelling

RECORD = "Record"
"""The hidden sheet from which an update carries on."""


def result_name(sheet: str, corner: Cell) -> str | None:
    """Which result a sheet is, by its cell A1.

    None for the user's own sheets, and empty for a result that they renamed or that was emptied.
    """
    if not (caption := cell_text(corner)).startswith(RESULT_MARK):
        return None
    name = caption.removeprefix(f"{RESULT_MARK}: ")
    return name if is_spelling(sheet, name) else ""


def result_in(grid: Grid) -> str | None:
    """The same of a sheet or a range that has been read."""
    at_corner = (grid.first_row, grid.first_column) == (1, 1)
    return result_name(grid.name, grid.rows[0][0] if at_corner else None)


def read_back(names: Collection[str | None]) -> tuple[str, ...]:
    """Of the results in a workbook, those that the plan's reader needs.

    On the advice's sheet of changes the planner marks what to take.
    """
    return (CHANGES, RECORD) if RECORD in names else (CHANGES, *RECORD_SHEETS)
