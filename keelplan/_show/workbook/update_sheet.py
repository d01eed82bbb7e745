"""The Update sheet: what changed since the previous result, why, and what starts next."""

from collections.abc import Sequence

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._result.update import AMBER_FROM, RED_FROM, Update
from ..shared.update_story import SlipPart, fever_range, update_story
from . import charts
from .sheet import A4, Book, Sheet, Value, moment_value, text_height

_PIXELS = (150, 300, 116, 116, 100, 460)
_LAST = len(_PIXELS) - 1
_HEADLINES_ROW, _FIGURES_ROW, _LISTS_ROW = 3, 7, 21
_CHART_BOX = (sum(_PIXELS[:4]) + 20, sum(_PIXELS[4:]) - 20, 13 * 24)
_DATA_COLUMN = 8
_FIRST_CAUSES = 5
_PROSE: Style = {**style.LEFT, "text_wrap": True}
_INKS = {
    "green": (style.GOOD, style.GOOD_WASH),
    "amber": (style.CAUTION, style.CAUTION_WASH),
    "red": (style.CRITICAL, style.CRITICAL_WASH),
}

MergedCells = tuple[int, int, Style]
"""A list's column: its first and last column on the sheet, and its look."""


def write_update(book: Book, update: Update) -> None:
    phrasing = book.overview.phrasing
    story = update_story(update, phrasing)
    note = f"Compared with {update.origin}. Amounts are in {phrasing.units}."
    sheet = Sheet(book, "Update", story.title, note)
    for column, pixels in enumerate(_PIXELS):
        sheet.cells.set_column_pixels(column, column, pixels)
    ink, wash = _INKS[update.zone]
    for row, line in enumerate(story.headlines, _HEADLINES_ROW):
        sheet.merge(row, 0, _LAST, line, style.WRAPPED, {"bg_color": wash, "font_size": 11})
        sheet.cells.set_row(row, text_height(line, sum(_PIXELS) * 10 // 11) + 5)
    _figures(sheet, update, story.steps)
    _plot_fever(sheet, update)
    row = _moves(sheet, _upcoming(sheet, _LISTS_ROW, update), update)
    row = _finished(sheet, _swaps(sheet, row, update), update)
    if len(update.causes) > _FIRST_CAUSES:
        row = _causes(sheet, row, "All overruns and edits", update, len(update.causes))
    sheet.cells.set_tab_color(ink)
    sheet.cells.freeze_panes(3, 0)
    sheet.set_up_page(row - 2, _LAST, A4, landscape=True)


def _figures(sheet: Sheet, update: Update, steps: Sequence[SlipPart]) -> None:
    spans: list[MergedCells] = [(0, 2, style.LEFT), (3, 3, style.SHIFT)]
    row = _table(sheet, _FIGURES_ROW, spans, ("Why P80 changed", "Change"), steps)
    _causes(sheet, row if steps else _FIGURES_ROW, "", update, _FIRST_CAUSES)


def _causes(sheet: Sheet, row: int, title: str, update: Update, most: int) -> int:
    spans: list[MergedCells] = [(0, 1, _PROSE), (2, 2, style.SHIFT), (3, 3, style.COUNT)]
    headings = ("Overruns and edits", "Planned finish", "Tasks moved")
    rows = [(each.text, each.finish, each.moved) for each in update.causes[:most]]
    row = _titled(sheet, row, title)
    for below, cause in enumerate(update.causes[:most], row + 1):
        sheet.cells.set_row(below, max(18, text_height(cause.text, sum(_PIXELS[:2]))))
    return _table(sheet, row, spans, headings, rows or [("None",)])


def _upcoming(sheet: Sheet, row: int, update: Update) -> int:
    moment = sheet.book.moment_style(weekday=True)
    looks = style.LEFT, style.LEFT, moment, moment, style.ID
    rows = [
        (resource, name, moment_value(start), moment_value(finish), update.shown_ids[id])
        for resource, id, name, start, finish in update.upcoming
    ]
    row = _titled(sheet, row, "What starts in the next three weeks")
    headings = ("Resource", "Task", "Start", "Finish", "ID")
    return _table(sheet, row, _single(looks), headings, rows or [("Nothing",)])


def _moves(sheet: Sheet, row: int, update: Update) -> int:
    if not update.moves:
        return row
    ids, moment = update.shown_ids, sheet.book.moment_style(weekday=True)
    looks = style.ID, style.LEFT, moment, moment, style.SHIFT, {**style.WRAPPED, **style.NOTE}
    rows = [
        (ids[it.id], it.name, *map(moment_value, (it.before, it.start)), it.shift, it.reason)
        for it in update.moves
    ]
    row = _titled(sheet, row, "Tasks that moved")
    for below, move in enumerate(update.moves, row + 1):
        sheet.cells.set_row(below, text_height(move.reason, _PIXELS[-1]))
    headings = ("ID", "Task", "Was to start", "Now starts", "Moved", "Why")
    return _table(sheet, row, _single(looks), headings, rows)


def _swaps(sheet: Sheet, row: int, update: Update) -> int:
    if not update.swaps:
        return row
    looks = style.ID, *[style.LEFT] * 4, {**style.LEFT, **style.NOTE}
    rows = [
        (update.shown_ids[it.id], it.name, it.before, it.now, it.skill, it.reason)
        for it in update.swaps
    ]
    headings = ("ID", "Task", "Was", "Now", "Skill", "Why")
    return _table(sheet, _titled(sheet, row, "People swapped"), _single(looks), headings, rows)


def _finished(sheet: Sheet, row: int, update: Update) -> int:
    if not update.finished:
        return row
    ids, moment = update.shown_ids, sheet.book.moment_style(weekday=True)
    looks = style.ID, style.LEFT, moment, moment, style.SHIFT
    rows = [
        (ids[id], name, moment_value(before) if before else None, moment_value(finish), shift)
        for id, name, before, finish, shift in update.finished
    ]
    headings = ("ID", "Task", "Was to finish", "Finished", "Late by")
    return _table(sheet, _titled(sheet, row, "Tasks that finished"), _single(looks), headings, rows)


def _single(looks: Sequence[Style]) -> list[MergedCells]:
    return [(column, column, look) for column, look in enumerate(looks)]


def _titled(sheet: Sheet, row: int, title: str) -> int:
    if title:
        sheet.put(row, 0, title, style.SECTION)
    return row + bool(title)


def _table(
    sheet: Sheet,
    row: int,
    spans: Sequence[MergedCells],
    headings: Sequence[str],
    rows: Sequence[Sequence[Value]],
) -> int:
    """Returns the row for whatever comes next."""
    for (first, last, look), heading in zip(spans, headings, strict=True):
        side = style.LEFT if look["align"] == "left" else style.RIGHT
        sheet.merge(row, first, last, heading, style.HEADER, side)
    for below, values in enumerate(rows, row + 1):
        for (first, last, look), value in zip(spans, values, strict=False):
            sheet.merge(below, first, last, value, style.CELL, look)
    return row + len(rows) + 2


def _plot_fever(sheet: Sheet, update: Update) -> None:
    def data(offset: int, heading: str, values: Sequence[Value], look: Style) -> object:
        return charts.write_data(sheet, _FIGURES_ROW, _DATA_COLUMN + offset, heading, values, look)

    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    points = update.history
    sheet.put(_FIGURES_ROW - 1, _DATA_COLUMN, "Chart data", style.NOTE)
    sheet.cells.set_column_pixels(_DATA_COLUMN, _DATA_COLUMN + 7, 100)
    data(0, "Status date", [each.status for each in points], sheet.book.moment_style())
    data(3, "P80", [each.p80 for each in points], sheet.book.moment_style())
    data(4, "Chance", [each.chance for each in points], style.SHARE)
    navy = {"color": style.NAVY}
    track = {
        "name": "Updates",
        "categories": data(1, "Work done", [each.done for each in points], style.SHARE),
        "values": data(2, "Margin used", [each.used for each in points], style.SHARE),
        "line": navy | {"width": 2},
        "marker": {"type": "circle", "size": 6, "fill": navy, "border": navy},
    }
    chart.add_series(track)
    ends = data(5, "Work done", [0, 1], style.SHARE)
    lines = ("Watch above", AMBER_FROM, style.BUFFER), ("Act above", RED_FROM, style.CRITICAL)
    for offset, (name, values, colour) in enumerate(lines, 6):
        look = {"line": {"color": colour, "width": 1.75}, "marker": {"type": "none"}}
        series = {
            "name": name,
            "categories": ends,
            "values": data(offset, name, values, style.SHARE),
        }
        chart.add_series(series | look)
    low, high, step = fever_range(update)
    shares = {"num_format": "0%", "name_font": charts.FONT | {"bold": False}}
    across = {"min": 0, "max": 1, "major_unit": 0.2, "name": "Work done", "label_position": "low"}
    chart.set_x_axis(charts.CATEGORY_AXIS | shares | across)
    up = {"min": low, "max": high, "major_unit": step, "name": "Margin used"}
    chart.set_y_axis(charts.VALUE_AXIS | shares | up)
    chart.set_legend({"position": "bottom", "font": charts.FONT})
    charts.place_chart(sheet, chart, "Fever chart", _FIGURES_ROW, _CHART_BOX)
