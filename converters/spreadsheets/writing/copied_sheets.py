"""The values of a --with workbook, copied into one that is to take its place."""

import re
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from keelplan._plan.settings import Settings

from ..containers import read_grids
from ..grid import Cell, Grid, Percent
from ..reading.plan_tables import is_result
from ..reading.read_changes import set_apart

_LONGEST_NAME = 31
_PATTERNS = {Percent: "0.##%", date: "d mmm yyyy hh:mm", time: "hh:mm", timedelta: "[h]:mm"}


def overlay_copier(settings: Settings) -> Callable[[Any], None]:
    """A function that adds the overlay's sheets, if there is one, to an XlsxWriter workbook."""
    grids = read_grids(Path(settings.overlay), settings.encoding)[0] if settings.overlay else []
    return partial(_copy, grids)


def _copy(grids: Sequence[Grid], workbook: Any) -> None:
    """Results are left behind. So are changes, which the plan knows of."""
    formats = {kind: workbook.add_format({"num_format": text}) for kind, text in _PATTERNS.items()}
    for grid in set_apart(grids)[0]:
        cells = grid.filled()
        if not cells or is_result(cells):
            continue
        sheet = workbook.add_worksheet(_free_name(grid, workbook))
        if grid.hidden:
            sheet.hide()
        for top, left, bottom, right in grid.merged:
            if (top, left) != (bottom, right):
                sheet.merge_range(top - 1, left - 1, bottom - 1, right - 1, "")
        for row, line in cells.items():
            for column, cell in line.items():
                looks = next(
                    (each for kind, each in formats.items() if isinstance(cell, kind)), None
                )
                _put(sheet, row - 1, column - 1, cell, looks)
        sheet.autofit()


def _free_name(grid: Grid, workbook: Any) -> str:
    name = re.sub(r"[\[\]:*?/\\']", " ", grid.name)[:_LONGEST_NAME]
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    return f"Sheet {len(taken) + 1}" if name.lower() in taken else name


def _put(sheet: Any, row: int, column: int, cell: Cell, looks: Any) -> None:
    """XlsxWriter's own `write` would take some text for formulas or links."""
    if isinstance(cell, str):
        marked_up = cell.startswith("<r>")  # It would be copied as markup. The reader trims.
        sheet.write_string(row, column, cell + " " * marked_up)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, float):
        sheet.write_number(row, column, cell, looks)
    else:
        sheet.write_datetime(row, column, cell, looks)
