"""The Forecast sheet: the finish curves, what costs the most time, and each task's figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from keelplan.converters.files import cell_styles as style

from ..._plan.phrasing import percent
from ..._result.forecast import FinishForecast, TaskForecast
from ..._result.result import Result
from ..shared.finish_curves import curves_of
from ..shared.milestone_views import left_out, milestone_views
from ..shared.outline_rows import Line, outline
from ..shared.overview import last_schedule
from . import charts
from . import schedule_columns as columns
from .filtered_table import ShownColumn, write_table
from .forecast_charts import CURVES_WIDTH, RANKING_WIDTH, ForecastCharts, bar_name
from .sheet import A4, HEADER_ROW, Book, Sheet, Value, moment_value

_TASKS_ROW = 21
_CURVES_COLUMN, _RANKING_COLUMN = 13, 20
_CURVE_OFFSETS = {"baseline": 1, "robust": 2, "own": 3}


def write_forecast(book: Book, result: Result, forecast: FinishForecast) -> None:
    phrasing = book.overview.phrasing
    name = "robust schedule" if result.robust else "baseline"
    note = (
        f"The {name} has an even chance of finishing by {phrasing.when(forecast.p50)}, "
        f"80% by {phrasing.when(forecast.p80)} and 90% by {phrasing.when(forecast.p90)}."
    )
    if result.deadline:
        note += f" The chance of meeting the deadline is {percent(forecast.chance)}."
    sheet = Sheet(book, "Forecast", "Forecast", f"{note} {left_out(forecast)}".strip())
    schedule = last_schedule(result)
    lines = [line for line in outline(result, schedule) if line.forecast and not line.finished]
    table = _columns(book, lines, forecast)
    sheet.put(_TASKS_ROW - 1, 0, f"Tasks and milestones in the {name}", style.SECTION)
    write_table(sheet, _TASKS_ROW, table, lines)
    _write_figures(sheet, result, forecast)
    ForecastCharts(sheet, milestone_views(result, forecast, phrasing)).write()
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
    names = replace(names, pixels=CURVES_WIDTH + RANKING_WIDTH + 4 - taken)
    return [ids, codes, names, *figures]


def _write_figures(sheet: Sheet, result: Result, forecast: FinishForecast) -> None:
    """The finish at every percentile, and all its drivers, beside the sheet."""

    def data(column: int, heading: str, values: Sequence[Value], *looks: style.Style) -> None:
        charts.write_data(sheet, HEADER_ROW, column, heading, values, *looks)

    sheet.put(HEADER_ROW - 1, _CURVES_COLUMN, "The project's finish in full", style.NOTE)
    sheet.cells.set_column_pixels(_CURVES_COLUMN, _RANKING_COLUMN + 2, 100)
    data(_CURVES_COLUMN, "Chance", [step / 100 for step in range(101)], style.SHARE)
    for kind, _, finishes in curves_of(result):
        column, dates = _CURVES_COLUMN + _CURVE_OFFSETS[kind], list(map(moment_value, finishes))
        data(column, kind.capitalize(), dates, sheet.book.moment_style())
    data(_RANKING_COLUMN, "Task or risk", list(map(bar_name, forecast.drivers)))
    data(_RANKING_COLUMN + 1, "Cost at P80", [it.cost for it in forecast.drivers], style.DECIMAL)
