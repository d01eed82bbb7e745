"""The Changes sheet, on which a planner takes options, and which a run reads back."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, time
from typing import NamedTuple

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._plan.change import EARLIER, HEADINGS, ON_TASKS, SHEET, Action, Change
from ..._plan.plan import Plan, Rules
from ..._show.workbook.sheet import A4, HEADER_ROW, Book, Sheet, Value, text_height
from ..advice import Advice
from .tables import what_is_ticked

_PIXELS = (60, 70, 520, 120, 200, 80, 110, 110, 160)
_NOTE = "A row without a Take belongs to the one above."
_DAY: Style = {**style.RIGHT, "num_format": "d mmm yyyy"}
_TYPED_IN: Style = {**style.LEFT, "bold": True, "bg_color": style.CAUTION_WASH}


class _ChangeRow(NamedTuple):
    take: str
    option: str
    text: str
    change: Change


def write_changes(book: Book, advice: Advice) -> None:
    sheet = Sheet(book, SHEET, "Options to take", f"{what_is_ticked(advice)} {_NOTE}")
    labels = _task_labels(advice.result.plan)
    for column, (heading, pixels) in enumerate(zip(HEADINGS, _PIXELS, strict=True)):
        side = style.RIGHT if heading in ("Amount", "From", "To") else style.LEFT
        sheet.put(HEADER_ROW, column, heading, style.HEADER, side)
        sheet.cells.set_column_pixels(column, column, pixels)
    row = HEADER_ROW
    for row, (take, option, text, change) in enumerate(_rows(advice), HEADER_ROW + 1):
        subject = labels[change.subject] if change.action in ON_TASKS else change.subject
        cells: list[tuple[Value, Style]] = [
            (take, _TYPED_IN if take else style.LEFT),
            (option, style.ID),
            (text, style.WRAPPED),
            (str(change.action), style.LEFT),
            (subject, {**style.LEFT, "num_format": "@"}),
            (change.amount, style.SHARE if change.action is Action.SHORTEN else style.AMOUNT),
        ]
        for day in change.first, change.last:
            cells.append((datetime.combine(day, time()) if day else None, _DAY))
        other = labels.get(change.other, "") if change.action in ON_TASKS else change.other
        cells.append((other, {**style.LEFT, "num_format": "@"}))
        for column, (value, looks) in enumerate(cells):
            sheet.put(row, column, value, style.CELL, looks)
        sheet.cells.set_row(row, text_height(text, _PIXELS[2]))
    for heading, words in (("Take", ["Yes", "No"]), ("Change", list(map(str, Action)))):
        column = HEADINGS.index(heading)
        area = HEADER_ROW + 1, column, row + len(HEADINGS), column
        sheet.cells.data_validation(*area, {"validate": "list", "source": words})
    sheet.cells.freeze_panes(HEADER_ROW + 1, 0)
    sheet.set_up_page(row, len(HEADINGS) - 1, A4, landscape=True)


def _rows(advice: Advice) -> Iterator[_ChangeRow]:
    for change in advice.result.plan.changes:
        yield _ChangeRow("Yes", EARLIER, "Taken before this advice was made", change)
    for label, steps in advice.takeable.items():
        heading = "Yes" if label in advice.taken else "No", label
        for step in steps:
            for place, change in enumerate(step.changes):
                yield _ChangeRow(*heading, "" if place else step.text, change)
                heading = "", ""


def _task_labels(plan: Plan) -> dict[str, str]:
    """By ID. P6's unique IDs change with each export, so its activity IDs stand in for them."""
    counts = Counter(label for task in plan.tasks for label in (task.id, task.code))

    def lasts(code: str) -> bool:
        is_number = code.replace(".", "0").isdigit()
        return plan.rules is Rules.PRIMAVERA and bool(code) and counts[code] == 1 and not is_number

    return {task.id: task.code if lasts(task.code) else task.id for task in plan.tasks}
