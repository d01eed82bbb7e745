"""The plan and the schedule in the ranges that a worksheet function is given."""

from collections.abc import Sequence
from functools import lru_cache

from keelplan._plan.settings import Settings
from keelplan._run import study
from keelplan._solve.study import Placed, Study
from keelplan.converters.spreadsheets import plan_from_grids
from keelplan.converters.spreadsheets.grid import Grid, cell_text
from keelplan.converters.spreadsheets.reading.projects_sheet import project_column, projects_grid

from .arguments import OMITTED, Argument, CellError
from .result_sheets import RECORD, read_back, result_in

HEADINGS = ("ID", "Mode no.", "Order", "Start")


@lru_cache(maxsize=8)
def study_of(tables: tuple[Argument, ...], schedule: Argument | None) -> Study:
    """Shared by the functions that are given the same cells.

    `schedule` is OMITTED where there is none, and None where it is to be found among the tables.
    """
    grids = [table.grid for table in tables if table != OMITTED]
    if schedule is None:
        sheet = _typed_schedule(grids)
        # Without a schedule, Excel would not know that the answer depends on the record.
        grids = [it for it in grids if it is not sheet and (sheet or result_in(it) != RECORD)]
    else:
        sheet = None if schedule == OMITTED else schedule.grid
    if (listing := projects_grid(grids)) and any(
        project_column(grid.filled()) for grid in grids if grid is not listing
    ):
        raise CellError("#N/A")  # As one plan, a portfolio would get figures that mean nothing.
    rows = None if sheet is None else _schedule_rows(sheet) or {}
    return study(plan_from_grids(grids, "plan", Settings()), rows)


def _typed_schedule(grids: Sequence[Grid]) -> Grid | None:
    """The one range that holds a schedule, if any."""
    schedules = [grid for grid in grids if _schedule_rows(grid) is not None]
    others = (result_in(grid) for grid in grids if grid not in schedules)
    # Too few columns of a schedule, or the wrong result sheet, would be taken for none.
    if len(schedules) > 1 or any(name not in (None, *read_back([RECORD])) for name in others):
        raise CellError("#VALUE!")
    return schedules[0] if schedules else None


def _schedule_rows(grid: Grid) -> dict[str, Placed] | None:
    """The tasks of a schedule sheet by ID, or None if the range is of another sheet."""
    lines = iter(grid.filled().values())
    for line in lines:
        columns = {cell: column for column, cell in reversed(line.items())}
        if all(heading in columns for heading in HEADINGS):
            rows = ([below.get(columns[heading]) for heading in HEADINGS] for below in lines)
            return {
                cell_text(id): Placed(mode, order, start)
                for id, mode, order, start in rows
                if isinstance(mode, float) and isinstance(order, float)
            }
    return None
