"""The record in keelplan's own result sheets, from which the next run carries on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time

from keelplan._plan.plan import Plan, Rules
from keelplan._plan.problems import Problem
from keelplan._plan.record import Dates, Previous, Record, When
from keelplan._record.as_text import LINE_MARK, DamagedRecord, checked, unpacked
from keelplan._record.first_release import OldFigures, OldTask, first_release_record

from ...files.safe_text import RESULT_MARK
from ..grid import Cell, Cells, Grid, cell_text

RECORD_SHEETS = ("Record", "Summary", "Baseline", "Robust")
"""The result sheets that are needed, by the name in their captions. Record alone is enough."""

_HEADER_ROW = 5


def with_own_results(plan: Plan, grids: Sequence[Grid]) -> Plan:
    """The plan with the result that lies in the same workbook, if there is one."""
    try:
        record = record_in_sheets(grids, plan)
    except DamagedRecord:
        message = (
            "The hidden sheet Record has been changed, so the last result's dates cannot be kept. "
            "If you need them, go back to a saved copy of the workbook."
        )
        return replace(plan, warnings=(*plan.warnings, Problem("damaged-record", message)))
    if record is None:
        return plan
    return replace(plan, previous=Previous(record, "this workbook's result sheets", replaced=True))


def record_in_sheets(grids: Sequence[Grid], plan: Plan) -> Record | None:
    """None if there is no result with levelled dates. Raises DamagedRecord."""
    sheets: dict[str, Grid] = {}
    for grid in grids:
        name = _caption(grid).removeprefix(f"{RESULT_MARK}: ")
        # A copy that the planner keeps under another name is not the last result.
        if name in RECORD_SHEETS and is_spelling(grid.name, name):
            sheets[name] = grid
    if "Record" in sheets:
        texts = (cell_text(row.get(1)) for row in sheets["Record"].filled().values())
        parts = [text.removeprefix(LINE_MARK) for text in texts if text.startswith(LINE_MARK)]
        return unpacked("".join(parts)) if parts else None
    with checked():
        baseline, robust = (
            list(_tasks(sheets[name].filled(), plan)) if name in sheets else []
            for name in ("Baseline", "Robust")
        )
        figures = _figures(sheets["Summary"].filled()) if "Summary" in sheets else None
        return first_release_record(baseline, robust, figures) if baseline or robust else None


def is_spelling(sheet: str, name: str) -> bool:
    """Whether a result sheet may have been delivered so, beside a sheet of the planner's own."""
    return re.fullmatch(rf"{name}( \(keelplan( \d+)?\))?", sheet, re.IGNORECASE) is not None


def _caption(grid: Grid) -> str:
    """Cell A1 if it marks a result sheet, without going through the other cells."""
    try:
        first = grid.rows[0][0] if (grid.first_row, grid.first_column) == (1, 1) else None
    except LookupError:
        return ""
    return text if (text := cell_text(first)).startswith(RESULT_MARK) else ""


def _tasks(cells: Cells, plan: Plan) -> Iterator[OldTask]:
    columns = {cell_text(cell): column for column, cell in cells.get(_HEADER_ROW, {}).items()}
    for number, row in cells.items():
        named = {heading: row.get(column) for heading, column in columns.items()}
        if number > _HEADER_ROW and isinstance(mode := named.get("Mode no."), float):
            code = named["Code"] if plan.rules is Rules.PRIMAVERA else None
            duration = named["Duration"]
            yield OldTask(
                cell_text(code or named["ID"]),
                cell_text(named["Task"]),
                Dates(_when(named["Start"]), _when(named["Finish"])),
                int(mode),
                duration * plan.minutes_per_day if isinstance(duration, float) else None,
                cell_text(named["Held by"]),
            )


def _figures(summary: Cells) -> OldFigures | None:
    """From the documented cells: the robust schedule's column, or else the baseline's."""
    chances = [column for column in (3, 2) if isinstance(summary[14].get(column), float)]
    if not chances:
        return None
    start, deadline, p80 = summary[10][7], summary[15][7], summary[12][chances[0]]
    chance = summary[14][chances[0]]
    assert isinstance(chance, float)
    return OldFigures(_when(start), _when(deadline), _when(p80), float(chance))


def _when(cell: Cell) -> When:
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    return float(cell_text(cell))
