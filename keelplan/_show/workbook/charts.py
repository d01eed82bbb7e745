"""The look that all native charts share."""

from collections.abc import Sequence
from typing import Any

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._plan.moment import Moment
from ..shared.timescale import position, round_steps
from .quick_xml import quicken_chart
from .sheet import Sheet, Value

ChartOptions = dict[str, Any]

FONT: ChartOptions = {"name": style.FONT, "size": 9, "color": style.MUTED}
CATEGORY_AXIS: ChartOptions = {
    "num_font": FONT,
    "line": {"color": style.RULE},
    "major_tick_mark": "none",
}
VALUE_AXIS: ChartOptions = {
    "num_font": FONT,
    "line": {"none": True},
    "major_tick_mark": "none",
    "major_gridlines": {"visible": True, "line": {"color": style.SHADE}},
}
_DAY_STEPS = (1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, *(7 * 2**power for power in range(16)))


def time_axis(since: Moment, until: Moment) -> ChartOptions:
    first, last = position(since), position(until)
    step: float
    grain: float
    if since.date is None:
        grain = step = next(step for step in round_steps() if last - first <= 8 * step)
        pattern = "General"
    else:
        step = next(step for step in _DAY_STEPS if last - first <= 7 * step)
        grain = min(step, 1)
        pattern = "ddd hh:mm" if step < 1 else "d mmm" if step < 28 else "d mmm yyyy"
    low, high = first // grain * grain, (last // grain + 1) * grain
    return {"min": low, "max": high, "major_unit": step, "num_format": pattern}


def write_data(
    sheet: Sheet, row: int, column: int, heading: Value, values: Sequence[Value], *looks: Style
) -> list[str | int]:
    """Write a column of chart data under its heading, and return the range of its values."""
    sheet.put(row, column, heading, style.CAPTION, {"text_wrap": True, "valign": "top"})
    sheet.write_down(row + 1, column, values, sheet.book.format(style.CAPTION, *looks))
    return [sheet.name, row + 1, column, row + len(values), column]


def place_chart(sheet: Sheet, chart: Any, title: str, row: int, box: tuple[int, int, int]) -> None:
    """Place a chart at `box`: its left edge, width and height in pixels."""
    left, width, height = box
    font = {**FONT, "size": 11, "bold": True, "color": style.NAVY}
    # XlsxWriter takes a title such as Crane!A1 for a reference, unless a joiner parts it.
    chart.set_title({"name": title.replace("!", "!\N{WORD JOINER}"), "name_font": font})
    chart.set_chartarea({"border": {"color": style.RULE}})
    chart.set_size({"width": width, "height": height})
    chart.show_hidden_data()  # Filtering the table beside the data must not empty the chart.
    # By this name the add-in tells our charts from any that the planner adds.
    chart.chart_name = f"keelplan chart {len(sheet.cells.charts) + 1}"
    quicken_chart(chart)
    sheet.cells.insert_chart(row, 0, chart, {"x_offset": left, "description": title})
