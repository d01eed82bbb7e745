"""The editable workbook: any plan, so that it reads back the same. Imports the readers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from keelplan._plan.plan import Plan
from keelplan._plan.skills import reopened

from ..columns import ASSIGNED_TO, PROJECTS, TASKS, Column
from .plan_rows import PlanRows, Values, code_columns_of
from .plan_sheets import Sheets

_PROJECT = Column("Project", "Its project, as the sheet Projects names it.", shown="always")


def write_plan_workbook(plan: Plan, path: Path, *, template: bool = False) -> None:
    """A `template` also has the rarer columns that the plan leaves empty, in a group."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file) as workbook:
        sheets = Sheets(workbook, plan, template)
        for layout, rows in PlanRows(reopened(plan)).tables():
            more = [ASSIGNED_TO] if any(row.get(ASSIGNED_TO.field) for row in rows) else []
            sheets.add_table(layout, rows, more + code_columns_of(plan) if layout is TASKS else ())
        sheets.add_settings()


def write_portfolio_workbook(
    plan: Plan, projects: Sequence[Values], project_of: Mapping[str, str], path: Path
) -> None:
    """The plan's tasks, each of the project that its ID is mapped to, behind a Projects sheet."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file) as workbook:
        sheets = Sheets(workbook, plan, template=True)
        sheets.add_table(PROJECTS, projects, ())
        for layout, rows in PlanRows(plan).tables():
            if layout is TASKS:
                rows = [{**row, _PROJECT.field: project_of[str(row["id"])]} for row in rows]
            sheets.add_table(layout, rows, (), [_PROJECT] if layout is TASKS else ())
        sheets.add_settings()
