"""The Forecast sheet: the finish curves, what costs the most time, and each task's figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from keelplan.converters.files import cell_styles as style

from ..._plan.phrasing import percent
from ..._result.forecast import DelayDriver, FinishForecast, TaskForecast
from ..._result.result import Result
from ..shared.finish_curves import curves_of
from ..shared.outline_rows import Line, outline
from ..shared.overview import last_schedule
from ..shared.timescale import curve_extent
from . import charts
from . import schedule_columns as columns
from .filtered_table import ShownColumn, write_table
from .sheet import A4, HEADER_ROW, Book, Sheet, Value, moment_value, shortened

_TASKS_ROW = 21
_CHART_HEIGHT = 15 * 24
_CURVES_WIDTH, _RANKING_WIDTH = 600, 500
_CURVES_COLUMN, _RANKING_COLUMN = 13, 20
_MOST_CHARTED = 10
_CURVE_LOOKS = {
    "baseline": (1, {"color": style.BASELINE, "width": 1.5}),
    "robust": (2, {"color": style.ROBUST, "width": 2.5}),
    "own": (3, {"color": style.ROBUST, "width": 1.5, "dash_type": "square_dot"}),
}
"""The column of each curve's data, and its line."""


def write_forecast(book: Book, result: Result, forecast: FinishForecast) -> None:
    phrasing = book.overview.phrasing
    name = "robust schedule" if result.robust else "baseline"
    note = (
        f"The {name} has an even chance of finishing by {phrasing.when(forecast.p50)}, "
        f"80% by {phrasing.when(forecast.p80)} and 90% by {phrasing.when(forecast.p90)}."
    )
    if result.deadline:
        note += f" The chance of meeting the deadline is {percent(forecast.chance)}."
    sheet = Sheet(book, "Forecast", "Forecast", note)
    schedule = last_schedule(result)
    lines = [line for line in outline(result, schedule) if line.forecast and not line.finished]
    table = _columns(book, lines, forecast)
    sheet.put(_TASKS_ROW - 1, 0, f"Tasks and milestones in the {name}", style.SECTION)
    write_table(sheet, _TASKS_ROW, table, lines)
    sheet.put(HEADER_ROW - 1, _CURVES_COLUMN, "Chart data", style.NOTE)
    sheet.cells.set_column_pixels(_CURVES_COLUMN, _RANKING_COLUMN + 2, 100)
    _plot_curves(sheet, result)
    _plot_ranking(sheet, forecast.drivers)
    sheet.cells.freeze_panes(3, 0)
    sheet.cells.repeat_rows(_TASKS_ROW)
    sheet.set_up_page(_TASKS_ROW + len(lines), len(table) - 1, A4, landscape=False)


def _columns(
    book: Book, lines: Sequence[Line], forecast: FinishForecast
) -> list[ShownColumn[Line]]:
    def simulated(value: Callable[[TaskForecast], Value]) -> Callable[[Line], Value]:
        return lambda line: value(line.forecast) if line.forecast else None

    costs = {driver.task: driver.cost for driver in forecast.drivers}
    ids, codes, names = columns.naming_columns(lines)
    moment = book.moment_style()
    simulated_moment = moment if book.overview.phrasing.dated else style.TENTHS
    cost = f"Cost at P80, {book.overview.phrasing.units}"
    figures: list[ShownColumn[Line]] = [
        ShownColumn("Planned start", 126, moment, lambda line: moment_value(line.span.start)),
        ShownColumn("Planned finish", 126, moment, lambda line: moment_value(line.span.finish)),
        ShownColumn(
            "P80 finish", 126, simulated_moment, simulated(lambda task: moment_value(task.p80))
        ),
        ShownColumn("Starts on time", 100, style.SHARE, simulated(lambda task: task.on_time)),
        ShownColumn(
            "On the critical chain", 100, style.SHARE, simulated(lambda task: task.criticality)
        ),
        ShownColumn(cost, 100, style.TENTHS, lambda line: costs.get(line.task.id)),
    ]
    # The names take up the rest of the charts' width.
    taken = sum(column.pixels for column in (ids, *figures))
    taken += codes.pixels if any(map(codes.value, lines)) else 0
    names = replace(names, pixels=_CURVES_WIDTH + _RANKING_WIDTH + 4 - taken)
    return [ids, codes, names, *figures]


def _plot_curves(sheet: Sheet, result: Result) -> None:
    def data(offset: int, heading: str, values: Sequence[Value], look: style.Style) -> object:
        return charts.write_data(sheet, HEADER_ROW, _CURVES_COLUMN + offset, heading, values, look)

    moment = sheet.book.moment_style()
    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    chances = data(0, "Chance", [step / 100 for step in range(101)], style.SHARE)
    for kind, label, finishes in curves_of(result):
        offset, line = _CURVE_LOOKS[kind]
        dates = data(offset, kind.capitalize(), list(map(moment_value, finishes)), moment)
        chart.add_series({"name": label, "categories": dates, "values": chances, "line": line})
    if result.deadline:
        mark = {
            "name": "Deadline",
            "categories": data(4, "Deadline", [moment_value(result.deadline)] * 2, moment),
            "values": data(5, "Chance", [0, 1], style.SHARE),
            "line": {"color": style.CRITICAL, "width": 1.25, "dash_type": "dash"},
        }
        chart.add_series(mark)
    chart.set_x_axis(charts.CATEGORY_AXIS | charts.time_axis(*curve_extent(result)))
    chart.set_y_axis(
        charts.VALUE_AXIS | {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0%"}
    )
    chart.set_legend({"position": "bottom", "font": charts.FONT})
    title = "Chance of finishing by each " + ("date" if result.start.date else "period")
    charts.place_chart(sheet, chart, title, HEADER_ROW, (0, _CURVES_WIDTH - 8, _CHART_HEIGHT))


def _plot_ranking(sheet: Sheet, drivers: Sequence[DelayDriver]) -> None:
    """Chart the costliest. The data beside the sheet ranks them all."""
    drivers = [driver for driver in drivers if driver.cost > 0]
    if not drivers:
        return
    names = [
        shortened(("" if each.task or each.unplanned else "Risk: ") + each.name, 40)
        for each in drivers
    ]
    costs = [driver.cost for driver in drivers]
    labels = charts.write_data(sheet, HEADER_ROW, _RANKING_COLUMN, "Task or risk", names)
    values = charts.write_data(
        sheet, HEADER_ROW, _RANKING_COLUMN + 1, "Cost at P80", costs, style.DECIMAL
    )
    top = drivers[:_MOST_CHARTED]
    labels[3] = values[3] = HEADER_ROW + len(top)
    chart = sheet.book.workbook.add_chart({"type": "bar"})
    series = {
        "name": "Cost at P80",
        "categories": labels,
        "values": values,
        "gap": 60,
        "fill": {"color": style.NAVY},
        "points": [{"fill": {"color": _bar_colour(each)}} for each in top],
        "data_labels": {"value": True, "num_format": "0.0", "font": charts.FONT},
    }
    chart.add_series(series)
    chart.set_y_axis(charts.CATEGORY_AXIS | {"reverse": True, "interval_unit": 1})
    chart.set_x_axis({"visible": False, "min": 0, "major_gridlines": {"visible": False}})
    chart.set_legend({"none": True})
    title = f"What costs the most at P80, in {sheet.book.overview.phrasing.units}"
    box = (_CURVES_WIDTH, _RANKING_WIDTH, _CHART_HEIGHT)
    charts.place_chart(sheet, chart, title, HEADER_ROW, box)


def _bar_colour(driver: DelayDriver) -> str:
    return style.NAVY if driver.task else style.FINISHED if driver.unplanned else style.BUFFER
