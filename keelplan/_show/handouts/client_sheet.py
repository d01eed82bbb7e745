"""The client's view as one sheet of plain cells, with nothing hidden."""

from collections.abc import Sequence
from itertools import pairwise

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._plan.moment import Moment
from ..._plan.phrasing import percent
from ..shared.timescale import position, slice_at
from ..workbook.sheet import A4, HEADER_ROW, Book, Sheet, Value, moment_value, text_height
from .client_view import ClientView

_NAME_PIXELS, _CHART_PIXELS, _MOST_SLICES = 320, 560, 56
_MOST_ROWS_ON_A_PAGE = 60
_CHART = 6
"""Its first column."""
_BAR: Style = {"top": 5, "bottom": 5, "top_color": style.WHITE, "bottom_color": style.WHITE}
_Cells = Sequence[tuple[Value, Style]]


def write_client_sheet(book: Book, view: ClientView) -> None:
    sheet = Sheet(book, "Client's view", view.title, view.subtitle)
    sheet.cells.set_column_pixels(0, 0, _NAME_PIXELS)
    sheet.cells.set_column_pixels(1, _CHART - 2, 120 if view.phrasing.timed else 88)
    sheet.cells.set_column_pixels(_CHART - 1, _CHART - 1, 72)
    chart, date = _ClientChart(sheet, view), book.moment_style()
    for row, headline in enumerate(view.headlines, HEADER_ROW):
        sheet.put(row, 0, f"{headline.label}: {headline.figure}", style.SECTION)
        sheet.put(row, 1, headline.explanation, style.NOTE, {"valign": "bottom"})

    def dated(moment: Moment | None) -> tuple[Value, Style]:
        return moment_value(moment) if moment else None, date

    row = HEADER_ROW + len(view.headlines) + 2
    required = ("Required", "Its chance") if view.has_required else ("", "")
    chart.heading(row, ("Milestone", "Planned", "Even chance", "8 in 10", *required))
    for it in view.milestones:
        chance = (None if it.chance is None else percent(it.chance), style.RIGHT)
        name = f"{it.name} (reached)" if it.reached else it.name
        cells = [*map(dated, (it.planned, it.p50, it.p80, it.required)), chance]
        _write_line(sheet, row := row + 1, name, 0, cells)
        chart.bar(row, it.planned, it.p80 or it.planned, style.UNLEVELLED, style.UNLEVELLED)
        chart.diamond(row, it.planned)
    row += 3
    chart.heading(row, ("Work", "Start", "Finish", "Done" if view.status else "", "", ""))
    for section in view.sections:
        done = (round(section.done, 2) if view.status else None, style.SHARE)
        cells = [*map(dated, section.span), done, (None, {}), (None, {})]
        _write_line(sheet, row := row + 1, section.name, section.depth, cells)
        chart.bar(row, *section.span, style.ROBUST, style.FINISHED)
    key = "◆ is the planned date, and its bar runs to the date with an 8 in 10 chance."
    sheet.put(row + 2, 0, f"{key} {view.method}", style.NOTE)
    sheet.set_up_page(row + 2, _CHART + len(chart.edges) - 2, A4, landscape=True)
    if row < _MOST_ROWS_ON_A_PAGE:
        sheet.cells.fit_to_pages(1, 1)


def _write_line(sheet: Sheet, row: int, name: str, depth: int, cells: _Cells) -> None:
    indent = 1 + min(depth, 8)
    sheet.cells.set_row(row, text_height(name, _NAME_PIXELS - 9 * indent))
    sheet.put(row, 0, name, style.CELL, style.WRAPPED, {"indent": indent})
    for column, (value, look) in enumerate(cells, 1):
        sheet.put(row, column, value, style.CELL, look)


class _ClientChart:
    """Bars of filled cells, on one time scale for both tables."""

    def __init__(self, sheet: Sheet, view: ClientView) -> None:
        self._sheet, self._view = sheet, view
        self.edges = view.scale.edges(_MOST_SLICES)
        self._pixels = _CHART_PIXELS // (len(self.edges) - 1)
        sheet.cells.set_column_pixels(_CHART, _CHART + len(self.edges) - 2, self._pixels)

    def heading(self, row: int, headings: Sequence[str]) -> None:
        sheet, scale = self._sheet, self._view.scale
        for column, heading in enumerate(headings):
            sheet.put(row, column, heading, style.HEADER, style.RIGHT if column else style.LEFT)
        tiers = (row - 1, scale.groups, style.UPPER_TIER), (row, scale.bands, style.LOWER_TIER)
        for line, bands, look in tiers:
            starts = [slice_at(self.edges, band.start) for band in bands] + [len(self.edges) - 1]
            for band, (first, end) in zip(bands, pairwise(starts), strict=True):
                if end > first:
                    sheet.merge(line, _CHART + first, _CHART + end - 1, band.label, look)

    def bar(self, row: int, start: Moment, finish: Moment, colour: str, past: str) -> None:
        """`past` is the colour of what lies before the status date."""
        status = position(self._view.status) if self._view.status else self.edges[0]
        for at in range(self._slice(start), self._slice(finish) + 1):
            is_past = min(self.edges[at + 1], position(finish)) <= status
            self._sheet.put(row, _CHART + at, None, _BAR, {"bg_color": past if is_past else colour})

    def diamond(self, row: int, moment: Moment) -> None:
        look = {"align": "center", "font_size": 8}
        self._sheet.put(row, _CHART + self._slice(moment), "◆", _BAR, look)

    def _slice(self, moment: Moment) -> int:
        return slice_at(self.edges, position(moment))
