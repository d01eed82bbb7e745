"""A milestone's curves and tornado, as coordinates for the page and the risk report."""

from collections.abc import Sequence
from typing import NamedTuple

from ..._result.forecast import DelayDriver
from ..shared.milestone_views import MilestoneView, driver_kind
from ..shared.timescale import position
from .plots import Plot, Tick, shape, time_axis

_WIDEST = 82
"""The percent of a row that the bars may fill. The figure needs the rest."""


class TornadoBar(NamedTuple):
    tag: str
    name: str
    style: str
    figure: str
    left: float
    width: float


class ForecastPanel(NamedTuple):
    view: MilestoneView
    plot: Plot
    bars: Sequence[TornadoBar]


def forecast_panel(view: MilestoneView) -> ForecastPanel:
    return ForecastPanel(view, _curves(view), _tornado(view.bars))


def _curves(view: MilestoneView) -> Plot:
    axis, across = time_axis(*view.extent)
    shapes, stride = [], 1 if view.forecast.id is None else 2
    for kind, _, finishes in view.curves:
        points = ((axis.share(position(finishes[at])), at / 100) for at in range(0, 101, stride))
        shapes.append(shape(f"line {kind}", (point for point in points if 0 <= point[0] <= 1)))
    if view.mark:
        share = axis.share(position(view.mark.at))
        shapes.append(shape("line deadline", [(share, 0), (share, 1)]))
    return Plot(across, [Tick(step, f"{step}%") for step in range(0, 101, 20)], shapes)


def _tornado(drivers: Sequence[DelayDriver]) -> list[TornadoBar]:
    """Savings reach to the left of where costs begin."""
    costs = [0.0, *(each.cost for each in drivers)]
    widest = _WIDEST - 20 * any(each.rough for each in drivers)
    scale = widest / ((max(costs) - min(costs)) or 1)
    return [
        TornadoBar(
            driver_kind(each),
            each.name,
            _style(each),
            "about " * each.rough + f"{each.cost:,.1f}",
            round(scale * (min(0, each.cost) - min(costs)), 1),
            round(scale * abs(each.cost), 1),
        )
        for each in drivers
    ]


def _style(driver: DelayDriver) -> str:
    if driver.task or driver.unplanned:
        return "unplanned" if driver.unplanned else ""
    return "robust" if driver.cost < 0 else "buffer"
