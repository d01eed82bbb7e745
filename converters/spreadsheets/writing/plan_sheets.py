"""How the editable workbook looks: headers with notes, formats that guard typing, drop-downs."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import groupby
from typing import Any

from keelplan._plan.plan import Plan
from keelplan._plan.setting_values import spelled

from ...files import cell_styles as style
from ...files.cell_styles import Style
from ..columns import CALENDARS, RESOURCES, SETTINGS, TASKS, Column, Layout
from ..notation.dates import EPOCH
from ..notation.numbers import spell_number
from ..other_tables.read_settings import FACTS, IN_SHEET, label
from .plan_rows import TypedValue, Values, facts

_LAST_ROW = 1_048_575
_LONGEST_TEXT = 32_767
_DEEPEST_INDENT = 12
_PAGE_WIDTH = 200
_TEXT: Style = {**style.LEFT, "num_format": "@"}
"""In any other format, Excel makes a number of the links 2,3 and a date of the ID 1-2."""
_STYLES: dict[str, Style] = {
    "text": _TEXT,
    "length": {**style.RIGHT, "num_format": "General"},
    "number": style.AMOUNT,
    "share": {**style.RIGHT, "num_format": "0%"},
    "date": {**style.RIGHT, "num_format": "ddd d mmm yyyy"},
}
_TIMED: Style = {"num_format": "d mmm yyyy hh:mm"}
_THOUSANDS: Style = {"num_format": "#,##0"}
_TYPED_IN: Style = {**style.CELL, "bg_color": style.WASH, **style.LEFT}
_LISTS = {
    "calendar": f"={CALENDARS.name}!$A$2:$A$500",
    "resources": f"={RESOURCES.name}!$A$2:$A$2000",
}


class Sheets:
    def __init__(self, workbook: Any, plan: Plan, template: bool) -> None:
        self._workbook = workbook
        self._plan = plan
        self._template = template
        self._formats: dict[frozenset[object], Any] = {}

    def add_table(
        self,
        layout: Layout,
        rows: Sequence[Values],
        more: Sequence[Column],
        first: Sequence[Column] = (),
    ) -> None:
        used = {field for row in rows for field, value in row.items() if value not in (None, "")}
        wanted = ("always", "template") if self._template else ("always",)
        shown = [each for each in layout.columns if each.shown in wanted or each.field in used]
        if not self._template and "cost" not in used:
            shown = [each for each in shown if each.field != "cost"]
        shown = [*first, *shown, *more]
        sheet = self._sheet(layout, shown)
        sheet.freeze_panes(1, 3 + len(first) if layout is TASKS else 0)
        for index, column in enumerate(shown):
            spare = column.shown != "always" and column.field not in used
            options = {"level": 1} if spare else {}
            looks = self._format(_STYLES[column.style])
            sheet.set_column(index, index, _width(column, rows), looks, options)
            sheet.write_comment(0, index, column.note, _note_size(column.note))
            choices = column.choices or (layout is not CALENDARS and _LISTS.get(column.field))
            if choices:
                _drop_down(sheet, (1, index, _LAST_ROW, index), choices, column.field)
        self._fill(sheet, layout, shown, rows)

    def _fill(
        self, sheet: Any, layout: Layout, shown: Sequence[Column], rows: Sequence[Values]
    ) -> None:
        for number, row in enumerate(rows, 1):
            emphasis = style.SUMMARY_ROW if row.get("summary") else {}
            for index, column in enumerate(shown):
                value, looks = row.get(column.field), {**_STYLES[column.style], **emphasis}
                if layout is TASKS and column.field == "name":
                    looks["indent"] = min(2 * int(str(row["level"])) - 1, _DEEPEST_INDENT)
                if emphasis or value not in (None, ""):
                    self._put(sheet, number, index, value, looks)

    def add_settings(self) -> None:
        sheet, values = self._sheet(SETTINGS, SETTINGS.columns), facts(self._plan)
        sheet.freeze_panes(1, 0)
        sheet.hide_gridlines(2)
        for index, column in enumerate(SETTINGS.columns):
            sheet.set_column(index, index, column.width)
        lines = [("Project", fact, fact.field, "") for fact in FACTS if fact.field in values] + [
            (
                each.group,
                Column(label(each), each.help, choices=each.choices),
                each.name,
                spelled(each.default),
            )
            for each in IN_SHEET
        ]
        number = 0
        for group, members in groupby(lines, key=lambda line: line[0]):
            number += 1
            sheet.set_row(number, 26)
            self._put(sheet, number, 0, group, {**style.SECTION, **style.LEFT})
            for _, column, name, default in members:
                number += 1
                self._setting(sheet, number, column, values.get(name), default)

    def _setting(
        self, sheet: Any, number: int, column: Column, value: TypedValue, default: str
    ) -> None:
        sheet.set_row(number, 30 if len(column.note) > 100 else 18)
        self._put(sheet, number, 0, column.heading, {**style.CELL, **style.LEFT})
        self._put(sheet, number, 1, value, {**_STYLES[column.style], **_TYPED_IN})
        self._put(sheet, number, 2, default, {**style.CELL, **_TEXT, **style.NOTE})
        self._put(sheet, number, 3, column.note, {**style.CELL, **style.WRAPPED, **style.NOTE})
        if column.choices:
            _drop_down(sheet, (number, 1, number, 1), column.choices, column.field)

    def _sheet(self, layout: Layout, shown: Sequence[Column]) -> Any:
        sheet = self._workbook.add_worksheet(layout.name)
        sheet.set_landscape()
        sheet.fit_to_pages(1 + sum(column.width for column in shown) // _PAGE_WIDTH, 0)
        sheet.repeat_rows(0)
        sheet.set_row(0, 30)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for index, column in enumerate(shown):
            side = style.LEFT if column.style == "text" else style.RIGHT
            self._put(sheet, 0, index, column.heading, {**style.HEADER, **side})
        return sheet

    def _format(self, looks: Style) -> Any:
        key = frozenset(looks.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format({**style.BASE, **looks})
        return self._formats[key]

    def _put(self, sheet: Any, row: int, column: int, value: TypedValue, looks: Style) -> None:
        """Write by type. XlsxWriter's own `write` would take some text for formulas or links."""
        if value is None or value == "":
            sheet.write_blank(row, column, None, self._format(looks))
        elif isinstance(value, str):
            _put_text(sheet, row, column, value, self._format(looks))
        elif isinstance(value, date):
            timed = isinstance(value, datetime)
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            days = (moment - EPOCH).total_seconds() / 86_400
            sheet.write_number(
                row, column, days, self._format({**looks, **_TIMED} if timed else looks)
            )
        elif float(f"{value:.16g}") != value:  # A cell's number has too few digits for it.
            sheet.write_string(row, column, spell_number(value), self._format(looks))
        else:
            large = value >= 1000 and value == int(value)
            sheet.write_number(
                row, column, value, self._format({**looks, **_THOUSANDS} if large else looks)
            )


def _put_text(sheet: Any, row: int, column: int, text: str, looks: Any) -> None:
    text = re.sub("[\ud800-\udfff]", "\ufffd", str(text))[:_LONGEST_TEXT]
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would copy it into the file as markup. The reader trims it.
    sheet.write_string(row, column, text, looks)


def _width(column: Column, rows: Sequence[Values]) -> int:
    """Wide enough for most of its text, up to twice the usual."""
    lengths = sorted(len(text) for row in rows if isinstance(text := row.get(column.field), str))
    most = lengths[len(lengths) * 9 // 10] + 3 if lengths else 0
    return max(column.width, min(most, 2 * column.width))


def _note_size(note: str) -> dict[str, object]:
    return {"width": 280, "height": 30 + 17 * (len(note) // 40 + 1), "font_size": 10}


def _drop_down(
    sheet: Any, area: tuple[int, int, int, int], choices: Sequence[str], field: str
) -> None:
    """`choices` are the words, or a formula for the range that holds them."""
    source = choices if isinstance(choices, str) else [str(choice) for choice in choices]
    open_ended = isinstance(choices, str) or field == "constraint"
    sheet.data_validation(
        *area, {"validate": "list", "source": source, "show_error": not open_ended}
    )
