"""Advice as one HTML page that needs no other file and no network."""

from pathlib import Path

from ..._plan.moment import Moment
from ..._show.page import environment
from ..._show.page.plots import Plot, Tick, shape, time_axis
from ..._show.shared.overview import overview
from ..._show.shared.timescale import position
from ..advice import Advice
from . import tables
from .curve_axes import cost_levels, time_extent


def write_advice_page(advice: Advice, path: Path) -> None:
    page = environment().get_template("advice.html")
    html = page.render(
        advice=advice,
        overview=overview(advice.result),
        tables=tables.tables(advice),
        figures=tables.FIGURES,
        how_to_take=tables.how_to_take(advice, "WORKBOOK.xlsx") if advice.takeable else "",
        curve=_curve(advice) if advice.trade_off else None,
        curve_note=tables.curve_note(advice),
        curve_headings=tables.CURVE_HEADINGS,
        curve_lines=tables.curve_lines(advice),
    )
    path.write_text(html, encoding="utf-8", newline="\n")


def _curve(advice: Advice) -> Plot:
    (axis, across), levels = time_axis(*time_extent(advice)), cost_levels(advice)

    def height(cost: float) -> float:
        return (cost - levels[0]) / (levels[-1] - levels[0])

    def spot(when: Moment, cost: float) -> tuple[float, float]:
        return axis.share(position(when)), height(cost)

    finishes = [spot(point.finish, point.cost) for point in advice.trade_off]
    p80s = [spot(point.p80, point.cost) for point in advice.trade_off]
    shapes = [shape("line baseline", finishes)]
    for style, spots in (("baseline", finishes), ("robust", p80s)):
        shapes += (shape(f"line spot {style}", [each, each]) for each in spots)
    if advice.cost:
        shapes.append(shape("line spot now", [spot(advice.now.finish, advice.cost)] * 2))
    return Plot(across, [Tick(100 * height(cost), f"{cost:,}") for cost in levels], shapes)
