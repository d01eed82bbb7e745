"""The Health sheet: the DCMA points, and under them the tasks at fault."""

from keelplan.converters.files import cell_styles as style

from ..._plan.plan import Plan, Task
from ..._result.health import Finding, Health
from .filtered_table import ShownColumn, write_table
from .sheet import A4, HEADER_ROW, Book, Sheet, Value, text_height

_COLUMNS = (
    ("No.", 44, style.ID),
    ("Point", 190, style.LEFT),
    ("What is measured", 400, style.WRAPPED),
    ("Figure", 70, style.RIGHT),
    ("Threshold", 100, style.RIGHT),
    ("Verdict", 76, style.LEFT),
    ("Tasks", 56, style.COUNT),
    ("What to do", 440, style.WRAPPED),
)
_VERDICTS: dict[str, tuple[str, style.Style]] = {
    "pass": ("Pass", {"font_color": style.GOOD}),
    "fail": ("Fail", {"font_color": style.CRITICAL, "bold": True}),
    "unknown": ("–", style.NOTE),
}


def write_health(book: Book, plan: Plan, health: Health) -> None:
    note = "A forecast is only as good as the plan's links. These checks are of your own plan."
    sheet = Sheet(book, "Health", f"Health: {health.score} DCMA points passed", note)
    for column, (heading, _, look) in enumerate(_COLUMNS):
        side = style.LEFT if look["align"] == "left" else style.RIGHT
        sheet.put(HEADER_ROW, column, heading, style.HEADER, side)
    for row, finding in enumerate(health.findings, HEADER_ROW + 1):
        point, (verdict, ink) = finding.point, _VERDICTS[finding.verdict]
        figures = finding.figure_text, point.threshold, verdict, len(finding.tasks)
        values: list[Value] = [
            str(point.number),
            point.name,
            point.measure,
            *figures,
            finding.advice,
        ]
        for column, (value, (_, _, look)) in enumerate(zip(values, _COLUMNS, strict=True)):
            stress = ink if value is verdict or finding.verdict == "unknown" else {}
            sheet.put(row, column, value, style.CELL, look, stress)
        sheet.cells.set_row(
            row, max(text_height(point.measure, 400), text_height(finding.advice, 440))
        )
    last = _list_tasks(sheet, row + 2, plan, health)
    for column, (_, pixels, _) in enumerate(_COLUMNS):
        sheet.cells.set_column_pixels(column, column, pixels)
    sheet.cells.freeze_panes(3, 0)
    sheet.set_up_page(last, len(_COLUMNS) - 1, A4, landscape=True)


def _list_tasks(sheet: Sheet, row: int, plan: Plan, health: Health) -> int:
    """Those of failed points come first. Returns the last row."""
    tasks = {task.id: task for task in plan.tasks}
    findings = sorted(health.findings, key=lambda finding: finding.verdict != "fail")
    items = [(finding, tasks[id]) for finding in findings for id in finding.tasks]
    if not items:
        return row - 2
    columns: list[ShownColumn[tuple[Finding, Task]]] = [
        ShownColumn("No.", 44, style.ID, lambda item: str(item[0].point.number)),
        ShownColumn("Point", 190, style.LEFT, lambda item: item[0].point.name),
        ShownColumn("Task", 400, style.LEFT, lambda item: item[1].name),
        ShownColumn("ID", 70, style.ID, lambda item: item[1].id),
        ShownColumn("Code", 100, style.ID, lambda item: item[1].code),
    ]
    sheet.put(row, 0, "The tasks concerned", style.SECTION)
    write_table(sheet, row + 1, columns, items)
    return row + 1 + len(items)
