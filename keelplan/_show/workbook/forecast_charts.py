"""The Forecast sheet's two charts, and the drop-down that chooses their milestone.

A store beside the sheet has a row for each milestone. Formulas fetch the chosen row into the
columns that the charts plot, so choosing needs no macro.
"""

from collections.abc import Callable, Sequence
from typing import Any

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._result.forecast import DelayDriver
from ..shared.finish_curves import FinishCurve
from ..shared.milestone_views import MilestoneView, driver_kind
from ..shared.timescale import CHARTED, position
from . import charts
from .sheet import HEADER_ROW, Formula, Sheet, shortened

CURVES_WIDTH, RANKING_WIDTH = 600, 500
_CHART_HEIGHT = 15 * 24
_PICKER_ROW, _PICKER_COLUMN, _LAST_TEXT_COLUMN = 3, 2, 8
_SHOWN_COLUMN, _STORE_COLUMN = 23, 37
_PERCENTS = (*range(CHARTED.start, CHARTED.stop - 1, 2), CHARTED.stop - 1)
_LINES: dict[str, dict[str, object]] = {
    "own": {"color": style.ROBUST, "width": 1.5, "dash_type": "square_dot"},
    "baseline": {"color": style.BASELINE, "width": 1.5},
    "mitigation": {"color": style.BUFFERED, "width": 2},
    "robust": {"color": style.ROBUST, "width": 2.5},
}
"""In the order in which they are drawn."""
_MARK = {"color": style.CRITICAL, "width": 1.25, "dash_type": "dash"}
_PICKER: Style = {**style.LEFT, "bold": True, "bg_color": style.CAUTION_WASH, "border": 1}
_BARS: dict[str, tuple[str, Callable[[DelayDriver], bool]]] = {
    "Tasks": (style.NAVY, lambda each: each.task is not None),
    "Risks": (style.BUFFER, lambda each: each.task is None and not each.unplanned),
    "Unplanned": (style.FINISHED, lambda each: each.unplanned),
}
_Plain = str | float


class ForecastCharts:
    def __init__(self, sheet: Sheet, views: Sequence[MilestoneView]) -> None:
        self._sheet, self._views = sheet, views
        self._shown, self._stored = _SHOWN_COLUMN, _STORE_COLUMN

    def write(self) -> None:
        self._sheet.put(HEADER_ROW - 1, _SHOWN_COLUMN + 1, "What the charts show", style.NOTE)
        self._sheet.cells.set_column_pixels(_SHOWN_COLUMN, _STORE_COLUMN, 100)
        if len(self._views) > 1:
            self._write_picker()
        else:
            self._sheet.put(_PICKER_ROW, 0, self._views[0].comparison, style.NOTE)
        self._plot_curves()
        self._plot_ranking()

    def _write_picker(self) -> None:
        """Choices are numbered, since MATCH would take a * or a ? in a name for a wildcard."""
        sheet, picker = self._sheet, xl_rowcol_to_cell(_PICKER_ROW, _PICKER_COLUMN, True, True)
        choices = [f"{number}. {view.label}" for number, view in enumerate(self._views, 1)]
        sheet.cells.set_row(_PICKER_ROW, 32)
        sheet.put(_PICKER_ROW, 0, "Choose", style.NOTE)
        sheet.put(_PICKER_ROW, _PICKER_COLUMN, choices[0], _PICKER, {"border_color": style.BUFFER})
        rule = {"validate": "list", "source": f"={self._store(choices)}"}
        sheet.cells.data_validation(*(_PICKER_ROW, _PICKER_COLUMN) * 2, rule)
        chosen = f'=IFERROR(MIN({len(choices)},VALUE(LEFT({picker},FIND(".",{picker})-1))),1)'
        sheet.put(_PICKER_ROW, _SHOWN_COLUMN, Formula(chosen, 1), style.CAPTION)
        sheet.put(HEADER_ROW - 1, _STORE_COLUMN, "The same for each choice", style.NOTE)
        sentence = self._chosen([view.sentence for view in self._views])
        sheet.merge(_PICKER_ROW, _PICKER_COLUMN + 1, _LAST_TEXT_COLUMN, sentence, style.WRAPPED)

    def _store(self, values: Sequence[_Plain]) -> str:
        """Put a value for each choice in the next column of the store, and return its range."""
        sheet, column, first = self._sheet, self._stored, HEADER_ROW + 1
        sheet.write_down(first, column, values, sheet.book.format(style.CAPTION))
        self._stored += 1
        return str(xl_range_abs(first, column, first + len(values) - 1, column))

    def _chosen(self, values: Sequence[_Plain]) -> _Plain | Formula:
        """A cell that holds the chosen one of these."""
        if len(set(values)) == 1:
            return values[0]
        number = xl_rowcol_to_cell(_PICKER_ROW, _SHOWN_COLUMN, True, True)
        as_text = '&""' * isinstance(values[0], str)  # Or an empty cell would give 0.
        return Formula(f"=INDEX({self._store(values)},{number}){as_text}", values[0])

    def _column(self, by_view: Sequence[Sequence[_Plain]], look: Style) -> dict[str, Any]:
        """Write the chosen heading and values. Returns their places as a series takes them."""
        sheet, column = self._sheet, self._shown
        heading, *values = map(self._chosen, zip(*by_view, strict=True))
        self._shown += 1
        place = charts.write_data(sheet, HEADER_ROW, column, heading, values, look)
        return {"name": [sheet.name, HEADER_ROW, column], "values": place}

    def _plot_curves(self) -> None:
        sheet, views = self._sheet, self._views
        moment = sheet.book.moment_style()
        chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
        chances = self._column([["Chance", *(each / 100 for each in _PERCENTS)]], style.SHARE)
        for kind in sorted((each.kind for each in views[0].curves), key=list(_LINES).index):
            curves = (_curve(view, kind, views[0]) for view in views)
            dates = self._column(
                [[c.label, *(position(c.finishes[at]) for at in _PERCENTS)] for c in curves], moment
            )
            series = {"name": dates["name"], "categories": dates["values"], "line": _LINES[kind]}
            chart.add_series(series | {"values": chances["values"]})
        if any(view.mark for view in views):
            dates = self._column(list(map(_mark, views)), moment)
            ends = self._column([["Chance", 0, int(bool(v.mark))] for v in views], style.SHARE)
            series = {"name": dates["name"], "categories": dates["values"], "line": _MARK}
            chart.add_series(series | {"values": ends["values"]})
        axis = charts.time_axis(*views[0].extent)
        if len(views) > 1:  # The spreadsheet fits the axis to what is chosen.
            dated = sheet.book.overview.phrasing.dated
            axis = {"num_format": axis["num_format"].replace("yyyy", "yy") if dated else "General"}
        chart.set_x_axis(charts.CATEGORY_AXIS | axis)
        chart.set_y_axis(
            charts.VALUE_AXIS | {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0%"}
        )
        chart.set_legend({"position": "bottom", "font": charts.FONT})
        title = "Chance of finishing by each "
        title += "date" if sheet.book.overview.phrasing.dated else "period"
        charts.place_chart(sheet, chart, title, HEADER_ROW, (0, CURVES_WIDTH - 8, _CHART_HEIGHT))

    def _plot_ranking(self) -> None:
        sheet, rankings = self._sheet, [view.bars for view in self._views]
        count = max(map(len, rankings))
        if not count:
            return
        names = [["Task or risk", *map(bar_name, b), *[""] * (count - len(b))] for b in rankings]
        labels = self._column(names, style.LEFT)["values"]
        chart = sheet.book.workbook.add_chart({"type": "bar"})
        for name, (colour, has) in _BARS.items():
            costs: list[list[_Plain]] = [
                [name, *(each.cost * has(each) for each in bars), *[0] * (count - len(bars))]
                for bars in rankings
            ]
            looks = {"gap": 60, "overlap": 100, "fill": {"color": colour}, "categories": labels}
            figures = {"value": True, "num_format": "0.0;-0.0;;", "font": charts.FONT}
            chart.add_series(self._column(costs, style.DECIMAL) | looks | {"data_labels": figures})
        order = {"reverse": True, "interval_unit": 1, "label_position": "low"}
        chart.set_y_axis(charts.CATEGORY_AXIS | order)
        chart.set_x_axis({"visible": False, "major_gridlines": {"visible": False}})
        chart.set_legend({"none": True})
        title = f"What costs the most at P80, in {sheet.book.overview.phrasing.units}"
        box = (CURVES_WIDTH, RANKING_WIDTH, _CHART_HEIGHT)
        charts.place_chart(sheet, chart, title, HEADER_ROW, box)


def bar_name(driver: DelayDriver) -> str:
    kind = driver_kind(driver)
    name = shortened(f"{kind}: {driver.name}" if kind else driver.name, 40)
    return name + " (about)" * driver.rough


def _curve(view: MilestoneView, kind: str, finish: MilestoneView) -> FinishCurve:
    """A chart cannot drop a line, so one that a milestone lacks hides under its forecast."""
    if found := [curve for curve in view.curves if curve.kind == kind]:
        return found[0]
    like = next(curve for curve in finish.curves if curve.kind == kind)
    return like._replace(label=f"{like.label} (finish only)", finishes=view.forecast.curve)


def _mark(view: MilestoneView) -> list[_Plain]:
    at = position(view.mark.at if view.mark else view.forecast.p50)
    return [view.mark.label if view.mark else "No required date", at, at]
