"""The editable workbook: any plan, so that it reads back the same. Imports the readers."""

from pathlib import Path

from keelplan._plan.plan import Plan
from keelplan._plan.skills import reopened

from ..columns import ASSIGNED_TO, TASKS
from .plan_rows import PlanRows, code_columns_of
from .plan_sheets import Sheets


def write_plan_workbook(plan: Plan, path: Path, *, template: bool = False) -> None:
    """A `template` also has the rarer columns that the plan leaves empty, in a group."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file) as workbook:
        sheets = Sheets(workbook, plan, template)
        for layout, rows in PlanRows(reopened(plan)).tables():
            more = [ASSIGNED_TO] if any(row.get(ASSIGNED_TO.field) for row in rows) else []
            sheets.add_table(layout, rows, more + code_columns_of(plan) if layout is TASKS else ())
        sheets.add_settings()
