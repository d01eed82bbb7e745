"""Advice as a workbook, which `--with` also takes. No sheet refers to another."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._show.shared.overview import overview
from ..._show.workbook import charts
from ..._show.workbook.sheet import (
    A4,
    HEADER_ROW,
    Book,
    Sheet,
    moment_value,
    shortened,
    text_height,
)
from ..advice import Advice
from . import ADVICE_SHEET, CURVE_SHEET, tables
from .changes_sheet import write_changes
from .curve_axes import cost_levels, time_extent
from .tables import AdviceCell, AdviceTable

_PIXELS = (40, 540, 140, 140, 84, 64, 126)
_LAST = len(_PIXELS) - 1
_LINE_PIXELS = 0.8 * sum(_PIXELS)
"""The summary's larger letters fill a row as the usual ones would fill this."""
_CURVE_PIXELS = (140, 100, 140, 640)
_CURVE_ROW, _CHART_HEIGHT, _NOW_COLUMN = 21, 16 * 24, 6


def write_advice_workbook(
    advice: Advice, path: Path, name: str, add_sheets: Callable[[Any], None]
) -> None:
    """`name` is what the file will be called. `add_sheets` may add more to the workbook."""
    book = Book(Workbook(path), overview(advice.result))
    _write_advice(book, advice, name)
    if advice.trade_off:
        _write_curve(book, advice)
    write_changes(book, advice)
    add_sheets(book.workbook)
    book.close()


def _write_advice(book: Book, advice: Advice, name: str) -> None:
    title = shortened(f"What would bring {book.overview.title} forward", 200)
    sheet = Sheet(book, ADVICE_SHEET, title, book.overview.subtitle)
    for column, pixels in enumerate(_PIXELS):
        sheet.cells.set_column_pixels(column, column, pixels)
    short = advice.package is not None and not advice.package.reached
    ink, wash = (style.CAUTION, style.CAUTION_WASH) if short else (style.GOOD, style.GOOD_WASH)
    card: Style = {**style.WRAPPED, "bg_color": wash, "font_size": 12}
    for row, line in enumerate(advice.summary, HEADER_ROW):
        stress = {"bold": True, "font_color": ink} if row == HEADER_ROW + 1 else {}
        sheet.merge(row, 0, _LAST, line, card, stress)
        sheet.cells.set_row(row, 1.2 * text_height(line, int(_LINE_PIXELS)) + 6)
    row = HEADER_ROW + len(advice.summary) + 1
    for table in tables.tables(advice):
        row = _table(sheet, row, table)
    if advice.takeable:
        row = _sentences(sheet, row, "How to take an option", [tables.how_to_take(advice, name)])
    row = _sentences(sheet, row, "What was assumed", advice.assumptions)
    row = _sentences(sheet, row, "What needs attention", list(map(str, advice.warnings)))
    sheet.cells.set_tab_color(style.NAVY)
    sheet.set_up_page(row - 2, _LAST, A4, landscape=True)


def _table(sheet: Sheet, row: int, table: AdviceTable) -> int:
    """Each part returns the row for the next."""
    sheet.put(row, 0, table.title, style.SECTION)
    sheet.put(row + 1, 0, table.note, style.NOTE)
    for column, heading in enumerate(("No.", "What to do", *tables.FIGURES)):
        sheet.put(row + 2, column, heading, style.HEADER, style.RIGHT if column > 1 else style.LEFT)
    for below, line in enumerate(table.lines, row + 3):
        look = {**style.CELL, **style.SUMMARY_ROW} if line.stressed else style.CELL
        sheet.put(below, 0, line.label, look, style.ID)
        sheet.put(below, 1, line.text, look, style.WRAPPED, {"indent": 2} if line.is_detail else {})
        for column, cell in enumerate(line.cells, 2):
            sheet.put(below, column, cell.value, look, _looks(sheet.book, cell))
        sheet.cells.set_row(below, text_height(line.text, _PIXELS[1]))
    return row + len(table.lines) + 4


def _looks(book: Book, cell: AdviceCell) -> Style:
    looks = {"moment": book.moment_style(weekday=True), "gain": style.TENTHS}.get(cell.kind)
    plain = '#,##0 "crew-hours"' if cell.kind == "hours" else "#,##0"
    looks = looks or {**style.RIGHT, "num_format": plain}
    if not cell.estimated:
        return looks
    mark, pattern = f'"{tables.ESTIMATE_MARK} "', looks["num_format"]
    return {**looks, **style.NOTE, "num_format": f"{mark}{pattern}"}


def _sentences(sheet: Sheet, row: int, heading: str, sentences: Sequence[str]) -> int:
    if not sentences:
        return row
    sheet.merge(row, 0, _LAST, heading, style.SECTION, {"bottom": 1, "bottom_color": style.NAVY})
    for below, sentence in enumerate(sentences, row + 1):
        sheet.merge(below, 0, _LAST, sentence, style.CELL, style.WRAPPED)
        sheet.cells.set_row(below, text_height(sentence, sum(_PIXELS)))
    return row + len(sentences) + 2


def _write_curve(book: Book, advice: Advice) -> None:
    sheet = Sheet(book, CURVE_SHEET, CURVE_SHEET, tables.curve_note(advice))
    for column, heading in enumerate(tables.CURVE_HEADINGS):
        side = style.LEFT if heading == tables.CURVE_HEADINGS[-1] else style.RIGHT
        sheet.put(_CURVE_ROW, column, heading, style.HEADER, side)
        sheet.cells.set_column_pixels(column, column, _CURVE_PIXELS[column])
    for row, (*cells, modes) in enumerate(tables.curve_lines(advice), _CURVE_ROW + 1):
        for column, cell in enumerate(cells):
            sheet.put(row, column, cell.value, style.CELL, _looks(book, cell))
        sheet.put(row, len(cells), modes, style.CELL, style.WRAPPED)
        sheet.cells.set_row(row, text_height(modes, _CURVE_PIXELS[-1]))
    _plot_curve(sheet, advice)
    last = _CURVE_ROW + len(advice.trade_off)
    sheet.set_up_page(last, len(_CURVE_PIXELS) - 1, A4, landscape=False)


def _plot_curve(sheet: Sheet, advice: Advice) -> None:
    def listed(column: int) -> list[str | int]:
        return [sheet.name, _CURVE_ROW + 1, column, _CURVE_ROW + len(advice.trade_off), column]

    def add(name: str, dates: object, costs: object, colour: str, size: int, joined: bool) -> None:
        paint = {"fill": {"color": colour}, "border": {"color": colour}}
        marker = {"type": "circle", "size": size, **paint}
        line = {"color": colour, "width": 2} if joined else {"none": True}
        series = {"name": name, "categories": dates, "values": costs}
        chart.add_series(series | {"marker": marker, "line": line})

    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    add("Baseline finish", listed(0), listed(1), style.BASELINE, 6, joined=True)
    add("80% chance by", listed(2), listed(1), style.ROBUST, 6, joined=False)
    if advice.cost:
        now, looks = [moment_value(advice.now.finish)], sheet.book.moment_style()
        sheet.cells.set_column_pixels(_NOW_COLUMN, _NOW_COLUMN + 1, 100)
        finish = charts.write_data(sheet, HEADER_ROW, _NOW_COLUMN, "As it stands", now, looks)
        cost = charts.write_data(sheet, HEADER_ROW, _NOW_COLUMN + 1, "Cost", [advice.cost])
        add("As it stands", finish, cost, style.CRITICAL, 9, joined=False)
    levels = cost_levels(advice)
    scale = {"min": levels[0], "max": levels[-1], "major_unit": levels.step, "num_format": "#,##0"}
    chart.set_x_axis(charts.CATEGORY_AXIS | charts.time_axis(*time_extent(advice)))
    chart.set_y_axis(charts.VALUE_AXIS | scale)
    chart.set_legend({"position": "bottom", "font": charts.FONT})
    box = 0, sum(_CURVE_PIXELS), _CHART_HEIGHT
    charts.place_chart(sheet, chart, "What each finish costs", HEADER_ROW, box)
