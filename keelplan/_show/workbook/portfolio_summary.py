"""A portfolio's Summary sheet, and its sheet of load by project."""

import math
from collections.abc import Sequence
from datetime import datetime

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..shared.figures import Figure
from ..shared.portfolio_overview import HEADINGS, PortfolioOverview, ProjectRow
from ..shared.project_load import ProjectLoad, StackedLoad, colour_of
from .charts import CATEGORY_AXIS, FONT, VALUE_AXIS, place_chart, write_data
from .sheet import A3, A4, HEADER_ROW, ROW_HEIGHT, Book, Sheet, shortened, text_height

LOAD_SHEET = "Load by project"
_PIXELS = (170, 118, 118, 118, 118, 126, 126, 190, 170)
_LAST = len(_PIXELS) - 1
_CHARTS, _CHART_ROWS = 4, 12
_MOST_CHARTED_WEEKS = 520
_DATA_COLUMN = 30
_SURE = 0.99
_CHANCE: Style = {**style.RIGHT, "num_format": f'[<0.01]"under 1%";[>{_SURE}]"over 99%";0%'}
_INKS = {
    "red": (style.CRITICAL, style.CRITICAL_WASH),
    "amber": (style.CAUTION, style.CAUTION_WASH),
    "green": (style.GOOD, style.GOOD_WASH),
}


def write_portfolio_summary(book: Book, answers: PortfolioOverview, load: ProjectLoad) -> None:
    """The table's header is in row 5, and the worst project in row 6."""
    sheet = Sheet(book, "Summary", shortened(answers.title, 200), answers.subtitle)
    for column, pixels in enumerate(_PIXELS):
        sheet.cells.set_column_pixels(column, column, pixels)
    ink, wash = _INKS[answers.zone]
    band: Style = {"bold": True, "font_size": 12, "font_color": ink, "bg_color": wash}
    sheet.merge(HEADER_ROW - 1, 0, _LAST, answers.headline, style.WRAPPED, band)
    sheet.cells.set_row(HEADER_ROW - 1, 32)
    sheet.cells.set_row(HEADER_ROW, 30)
    for column, heading in enumerate(HEADINGS):
        sheet.put(
            HEADER_ROW,
            column,
            heading,
            style.HEADER,
            style.RIGHT if 0 < column < _LAST - 1 else style.LEFT,
        )
    for row, project in enumerate(answers.rows, HEADER_ROW + 1):
        _project(sheet, row, project)
    row = _sentences(sheet, HEADER_ROW + 1 + len(answers.rows), "", answers.notes, style.NOTE)
    row = _sentences(sheet, row, answers.changes_title, answers.changes, style.CELL)
    row = _charts(sheet, row, load)
    row = _sentences(sheet, row, "What needs attention", book.overview.attention, style.CELL)
    row = _sentences(sheet, row, "What was assumed", book.overview.assumptions, style.CELL)
    sheet.cells.set_tab_color(style.NAVY)
    sheet.cells.freeze_panes(3, 0)
    sheet.set_up_page(row - 2, _LAST, A4, landscape=True)


def _project(sheet: Sheet, row: int, project: ProjectRow) -> None:
    sheet.put(row, 0, project.name, style.CELL, style.LEFT, {"bold": True})
    for column, figure in enumerate(project.figures, 1):
        value = figure.text if figure.value is None else figure.value
        if figure.kind == "share" and isinstance(value, float) and value <= _SURE:
            value = math.floor(value * 100 + 1e-9) / 100  # Chances are rounded down everywhere.
        look = _look(sheet.book, figure)
        sheet.put(row, column, value, style.CELL, look, {"bold": figure is project.promise})
    ink, wash = _INKS[project.zone]
    sheet.put(row, _LAST - 1, project.waits_for, style.CELL, style.LEFT, {"shrink": True})
    sheet.put(
        row, _LAST, project.status, style.CELL, style.LEFT, {"font_color": ink, "bg_color": wash}
    )


def _look(book: Book, figure: Figure) -> Style:
    return _CHANCE if figure.kind == "share" else book.moment_style(weekday=True)


def _heading(sheet: Sheet, row: int, text: str) -> int:
    sheet.merge(row, 0, _LAST, text, style.SECTION, {"bottom": 1, "bottom_color": style.NAVY})
    return row + 1


def _sentences(sheet: Sheet, row: int, heading: str, sentences: Sequence[str], look: Style) -> int:
    """Each part of the sheet returns the row for the next."""
    if not sentences:
        return row
    first = _heading(sheet, row, heading) if heading else row
    for row, sentence in enumerate(sentences, first):
        sheet.merge(row, 0, _LAST, sentence, look, style.WRAPPED)
        sheet.cells.set_row(row, text_height(sentence, sum(_PIXELS)))
    return row + 2


def _charts(sheet: Sheet, row: int, load: ProjectLoad) -> int:
    if not (shown := load.resources[:_CHARTS]):
        return row
    row = _heading(sheet, row, "Hours of work by week, on the busiest shared resources") + 1
    weeks = load.weeks[:_MOST_CHARTED_WEEKS]
    categories = write_data(sheet, HEADER_ROW, _DATA_COLUMN, "Week", weeks, _week_style(load))
    width, column = sum(_PIXELS) // min(2, len(shown)), _DATA_COLUMN + 1
    for place, stack in enumerate(shown):
        chart = sheet.book.workbook.add_chart({"type": "column", "subtype": "stacked"})
        for project in stack.hours.sum(axis=1).nonzero()[0].tolist():
            hours = stack.hours[project, : len(weeks)].round(1).tolist()
            values = write_data(sheet, HEADER_ROW, column, load.projects[project], hours)
            series = {
                "name": [sheet.name, HEADER_ROW, column],
                "categories": categories,
                "values": values,
            }
            chart.add_series(series | {"fill": {"color": colour_of(project)}, "gap": 15})
            column += 1
        if stack.available is not None:
            limit, hours = (
                sheet.book.workbook.add_chart({"type": "line"}),
                stack.available[: len(weeks)],
            )
            values = write_data(sheet, HEADER_ROW, column, "Available", hours.round(1).tolist())
            series = {"name": "Available", "categories": categories, "values": values}
            limit.add_series(series | {"line": {"color": style.INK, "width": 1}})
            chart.combine(limit)
            column += 1
        labels = {
            "text_axis": True,
            "interval_unit": math.ceil(len(weeks) / 7),
            **_week_style(load),
        }
        chart.set_x_axis(CATEGORY_AXIS | labels)
        chart.set_y_axis(VALUE_AXIS)
        chart.set_legend({"position": "bottom", "font": FONT})
        box = place % 2 * width, width - 6, (_CHART_ROWS * ROW_HEIGHT - 6) * 4 // 3
        place_chart(
            sheet, chart, shortened(stack.resource, 60), row + place // 2 * _CHART_ROWS, box
        )
    return row + math.ceil(len(shown) / 2) * _CHART_ROWS + 1


def _week_style(load: ProjectLoad) -> dict[str, object]:
    return {"num_format": "d mmm yy" if isinstance(load.weeks[0], datetime) else "0"}


def write_project_load(book: Book, load: ProjectLoad) -> None:
    """A row for each resource and project, and a column for each week."""
    if not load.resources:
        return
    note = "Hours of work still to do, in the schedule to follow. Weeks go by their first day."
    sheet = Sheet(book, LOAD_SHEET, "Load by resource, project and week", note)
    for column, heading in enumerate(("Resource", "Project")):
        sheet.put(HEADER_ROW, column, heading, style.HEADER, style.LEFT)
    sheet.put(HEADER_ROW, 2, "In all", style.HEADER, style.RIGHT)
    for column, week in enumerate(load.weeks, 3):
        sheet.put(HEADER_ROW, column, week, style.HEADER, style.RIGHT, _week_style(load))
    row = HEADER_ROW + 1
    for stack in load.resources:
        for label, hours, look in _lines(stack, load.projects):
            sheet.put(row, 0, stack.resource, look, style.LEFT)
            sheet.put(row, 1, label, look, style.LEFT)
            numbers = book.format(look, style.COUNT)
            for column, value in enumerate([sum(hours), *hours], 2):
                if value or look is not style.CELL:
                    sheet.write(row, column, round(value, 2), numbers)
            row += 1
    sheet.cells.set_column_pixels(0, 1, 170)
    sheet.cells.set_column_pixels(2, 2 + len(load.weeks), 72)
    sheet.cells.freeze_panes(HEADER_ROW + 1, 2)
    sheet.cells.autofilter(HEADER_ROW, 0, row - 1, 1)
    sheet.set_up_page(row - 1, 2 + len(load.weeks), A3, landscape=True)


def _lines(stack: StackedLoad, projects: Sequence[str]) -> list[tuple[str, list[float], Style]]:
    rows = zip(projects, stack.hours.tolist(), strict=True)
    lines = [(name, hours, style.CELL) for name, hours in rows if any(hours)]
    lines.append(("All projects", stack.hours.sum(axis=0).tolist(), style.SUMMARY_ROW))
    if stack.available is not None:
        lines.append(("Available", stack.available.tolist(), {**style.CELL, **style.NOTE}))
    return lines
