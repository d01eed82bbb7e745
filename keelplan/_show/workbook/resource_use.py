"""The Resource use sheet: every resource with its weeks, then charts of demand against capacity."""

from collections.abc import Sequence
from typing import NamedTuple

from keelplan.converters.files import cell_styles as style

from ..._plan.changes.costs import Prices
from ..._result.result import PlanSchedule, Result
from ..shared.overview import last_schedule
from ..shared.resource_load import (
    load_extent,
    peak_capacity,
    peak_demand,
    ranked_resources,
    sliced_load,
    unit_step,
)
from ..shared.timescale import timescale
from ..shared.weekly_load import WeeklyLoad, weekly_load
from . import charts
from .filtered_table import ShownColumn, write_table
from .gantt import MOST_SLICES
from .sheet import A4, HEADER_ROW, Book, Sheet, Value, shortened
from .week_grid import write_weeks

_MOST_CHARTED = 24
_MOST_BANDS = 9
_WIDTH = 980
_CHART_ROWS = 10
_CHARTS_PER_PAGE = 6


class _ResourceRow(NamedTuple):
    name: str
    treatment: str
    available: float | None
    needs: Sequence[float | None]
    """Unlevelled, baseline and robust."""
    delay: float | None = None
    waited: float | None = None
    hours: float | None = None
    utilisation: float | None = None
    cost: float | None = None


def write_resource_use(book: Book, result: Result) -> None:
    ranked = ranked_resources(result)
    load = weekly_load(result, last_schedule(result))
    rows = [*_resource_rows(result, ranked, load), *_budget_rows(result)]
    note = (
        "Peak demand in units (1 is 100%), or the total for a budget. Delay caused is how much "
        "sooner the baseline would end with that resource unlimited, in "
        f"{book.overview.phrasing.units}."
    )
    sheet = Sheet(book, "Resource use", "Resource use", note if rows else "The plan has none.")
    table = _columns()
    write_table(sheet, HEADER_ROW, table, rows)
    last_row = HEADER_ROW + len(rows)
    if ranked:
        sheet.put(HEADER_ROW - 1, 0, load.total, style.NOTE)
        data_column = write_weeks(sheet, len(table) + 1, load, ranked) + 2
        last_row = _write_charts(_Plotter(sheet, result, data_column), result, ranked, last_row + 2)
    sheet.cells.freeze_panes(HEADER_ROW + 1, 1)
    sheet.set_up_page(last_row, len(table) - 1, A4, landscape=False)


def _columns() -> list[ShownColumn[_ResourceRow]]:
    def rounded(value: float | None) -> Value:
        return None if value is None else round(value, 2)

    return [
        ShownColumn("Resource", 230, style.LEFT, lambda row: row.name),
        ShownColumn("Treatment", 92, {**style.LEFT, **style.NOTE}, lambda row: row.treatment),
        ShownColumn("Available", 76, style.QUANTITY, lambda row: rounded(row.available)),
        ShownColumn("Before levelling", 74, style.QUANTITY, lambda row: rounded(row.needs[0])),
        ShownColumn("Baseline", 72, style.QUANTITY, lambda row: rounded(row.needs[1])),
        ShownColumn("Robust", 70, style.QUANTITY, lambda row: rounded(row.needs[2])),
        ShownColumn("Delay caused", 66, style.TENTHS, lambda row: row.delay),
        ShownColumn("Tasks wait", 66, style.TENTHS, lambda row: row.waited),
        ShownColumn("Hours", 72, style.COUNT, lambda row: rounded(row.hours)),
        ShownColumn("Utilisation", 80, style.SHARE, lambda row: row.utilisation),
        ShownColumn("Cost", 90, style.COUNT, lambda row: rounded(row.cost), "if used"),
    ]


def _resource_rows(result: Result, ranked: Sequence[int], load: WeeklyLoad) -> list[_ResourceRow]:
    costs = {each.resource: (each.delay, each.waited) for each in result.bottlenecks}
    schedules = (result.unlevelled, result.baseline, result.robust)
    rows = []
    for index in ranked:
        use = result.unlevelled.resources[index]
        peaks = [peak_demand(each.resources[index]) if each else None for each in schedules]
        treatment = "Levelled" if use.levelled else "Not levelled"
        weeks = load.resources[index]
        work = float(weeks.hours.sum()), weeks.utilisation, weeks.cost
        delay, waited = costs.get(use.name, (None, None))
        most = peak_capacity(use)
        rows.append(_ResourceRow(use.name, treatment, most, peaks, delay, waited, *work))
    return rows


def _budget_rows(result: Result) -> list[_ResourceRow]:
    schedules = (result.unlevelled, result.baseline, result.robust)
    prices, chosen = Prices(result.plan), last_schedule(result).budgets
    return [
        _ResourceRow(
            budget.name,
            "No budget" if budget.limit is None else "Budget",
            budget.limit,
            [each.budgets[index].used if each else None for each in schedules],
            cost=prices.of_amount(budget.name, chosen[index].used),
        )
        for index, budget in enumerate(result.unlevelled.budgets)
    ]


def _write_charts(plotter: "_Plotter", result: Result, ranked: Sequence[int], row: int) -> int:
    """A row of charts for each resource, from `row` on. Returns the last row used."""
    sheet, heading = plotter.sheet, "Demand against capacity"
    if len(ranked) > _MOST_CHARTED:
        heading += f", for the first {_MOST_CHARTED} resources"
    sheet.put(row, 0, heading, style.SECTION)
    levelled = [
        ("baseline", result.baseline, style.BASELINE),
        ("robust", result.robust, style.ROBUST),
    ]
    shown = [(name, schedule, colour) for name, schedule, colour in levelled if schedule]
    shown = shown or [("unlevelled", result.unlevelled, style.BASELINE)]
    width = _WIDTH // len(shown)
    tops = [row + 1 + place * _CHART_ROWS for place in range(min(len(ranked), _MOST_CHARTED))]
    for top, index in zip(tops, ranked, strict=False):
        for place, (name, schedule, colour) in enumerate(shown):
            box = (place * width, width - 8, _CHART_ROWS * 24 - 8)
            plotter.plot(index, name, schedule, colour, top, box)
    sheet.cells.set_h_pagebreaks(_page_breaks(tops))
    return tops[-1] + _CHART_ROWS - 1


def _page_breaks(tops: Sequence[int]) -> list[int]:
    """Breaks that cut no chart in two."""
    page_rows = _CHARTS_PER_PAGE * _CHART_ROWS
    breaks = [0]
    for top in tops:
        if top + _CHART_ROWS - breaks[-1] > page_rows:
            breaks.append(top - 1 if top == tops[0] else top)
    return breaks[1:]


class _Plotter:
    """Writes each chart's data to the right of the table, outside the printed area."""

    def __init__(self, sheet: Sheet, result: Result, column: int) -> None:
        scale = timescale(*load_extent(result), _MOST_BANDS)
        self.sheet = sheet
        self.unlevelled = result.unlevelled
        self.edges = scale.edges(MOST_SLICES)
        self.slices_per_band = (len(self.edges) - 1) // len(scale.bands)
        self.column = column
        self.before: dict[int, tuple[float, list[str | int]]] = {}
        """By resource: the peak before levelling, and the data that both its charts show."""
        sheet.put(HEADER_ROW - 1, self.column, "Chart data", style.NOTE)
        gap = [None] * (self.slices_per_band - 1)
        labels = [text for label in scale.full_labels for text in (label, *gap)]
        self.labels = self._data("From", labels)

    def plot(
        self,
        index: int,
        name: str,
        schedule: PlanSchedule,
        colour: str,
        row: int,
        box: tuple[int, int, int],
    ) -> None:
        use = schedule.resources[index]
        load = sliced_load(use, self.edges)
        if index not in self.before:
            unlevelled = sliced_load(self.unlevelled.resources[index], self.edges).demand
            self.before[index] = max(unlevelled), self._data("Before levelling", unlevelled)
        peak, before = self.before[index]
        title = f"{shortened(use.name, 50)}: {name}"
        demand = self._data(title, load.demand)
        workbook = self.sheet.book.workbook
        chart = workbook.add_chart({"type": "column"})
        # The axis takes its labels from the first series. Repeating them would double the work.
        for series, fill in (
            (
                {"name": "Before levelling", "values": before, "categories": self.labels},
                style.UNLEVELLED,
            ),
            ({"name": "Demand", "values": demand}, colour),
        ):
            chart.add_series({**series, "fill": {"color": fill}, "gap": 0, "overlap": 100})
        if any(units is not None for units in load.capacity):
            limit = workbook.add_chart({"type": "line"})
            line = {"color": style.CRITICAL, "width": 1.25}
            values = self._data("Capacity", load.capacity)
            limit.add_series({"name": "Capacity", "values": values, "line": line})
            chart.combine(limit)
        # Level labels (360 degrees), one for each band.
        labelling = {
            "interval_unit": self.slices_per_band,
            "num_font": charts.FONT | {"rotation": 360},
        }
        chart.set_x_axis(charts.CATEGORY_AXIS | labelling)
        step = unit_step(max(peak, *load.demand, peak_capacity(use) or 0))
        chart.set_y_axis(charts.VALUE_AXIS | {"min": 0, "major_unit": step})
        chart.set_legend({"position": "bottom", "font": charts.FONT})
        charts.place_chart(self.sheet, chart, title, row, box)

    def _data(self, heading: str, values: Sequence[Value]) -> list[str | int]:
        self.column += 1
        return charts.write_data(self.sheet, HEADER_ROW, self.column - 1, heading, values)
