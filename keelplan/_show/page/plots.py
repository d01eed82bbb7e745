"""The page's line and area charts, as coordinates in percent for the template's SVG."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, get_args

from ..._plan.moment import Moment
from ..._plan.phrasing import number
from ..._result.result import ResourceUse, Result
from ..._result.update import AMBER_FROM, RED_FROM, Update, Zone
from ..shared.overview import last_schedule
from ..shared.resource_load import (
    load_extent,
    peak_capacity,
    peak_demand,
    ranked_resources,
    sliced_load,
    unit_step,
)
from ..shared.timescale import Timescale, timescale
from ..shared.update_story import fever_range

_MOST_LABELS = 7
_MOST_SLICES = 400


class Tick(NamedTuple):
    percent: float
    label: str


class Shape(NamedTuple):
    style: str
    """Its CSS classes."""
    points: str


class Plot(NamedTuple):
    across: Sequence[Tick]
    up: Sequence[Tick]
    shapes: Sequence[Shape]


class ResourcePlot(NamedTuple):
    name: str
    caption: str
    plot: Plot


def fever_chart(update: Update) -> Plot:
    """Margin used against work done, over the three zones."""
    low, high, step = fever_range(update)

    def scaled(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
        return [(done, (used - low) / (high - low)) for done, used in points]

    edges = [(low, low), AMBER_FROM, RED_FROM, (high, high)]
    shapes = [
        shape(f"area {zone}", scaled([(0, under[0]), (1, under[1]), (1, over[1]), (0, over[0])]))
        for zone, (under, over) in zip(get_args(Zone), pairwise(edges), strict=True)
    ]
    track = scaled((each.done, each.used) for each in update.history)
    shapes.append(shape("line trail", track))
    shapes += (shape("line dot", [point, point]) for point in track)
    levels = (low + step * number for number in range(round((high - low) / step) + 1))
    up = [Tick(100 * (level - low) / (high - low), f"{level:.0%}") for level in levels]
    return Plot([Tick(done, f"{done}%") for done in range(0, 101, 20)], up, shapes)


def resource_plots(result: Result) -> list[ResourcePlot]:
    """Demand in the last schedule, over the demand before levelling."""
    axis, across = time_axis(*load_extent(result))
    step = (axis.end - axis.start) / _MOST_SLICES
    edges = [axis.start + index * step for index in range(_MOST_SLICES + 1)]
    schedule = last_schedule(result)
    plots = []
    for index in ranked_resources(result):
        use, before = schedule.resources[index], result.unlevelled.resources[index]
        load = sliced_load(use, edges)
        top, up = _unit_axis(max(peak_demand(use), peak_demand(before), peak_capacity(use) or 0))
        shapes = [
            _steps("area unlevelled", sliced_load(before, edges).demand, top),
            _steps("area robust" if result.robust else "area baseline", load.demand, top),
            _steps("line capacity", load.capacity, top),
        ]
        plots.append(ResourcePlot(use.name, _caption(use, before), Plot(across, up, shapes)))
    return plots


def _caption(use: ResourceUse, before: ResourceUse) -> str:
    capacity, peak = peak_capacity(use), peak_demand(use)
    caption = f"Peak {number(peak, 2)}"
    caption += ", no limit" if capacity is None else f" of {number(capacity, 2)}"
    if capacity is not None and not use.levelled:
        caption += ", not levelled"
    if peak_demand(before) > peak:
        caption += f"; {number(peak_demand(before), 2)} before levelling"
    return caption


def time_axis(first: Moment, last: Moment) -> tuple[Timescale, list[Tick]]:
    """The ends come from a finer scale than the labels, which wastes less room."""
    axis, labelled = timescale(first, last, 40), timescale(first, last, _MOST_LABELS)
    labels = zip(labelled.bands, labelled.full_labels, strict=True)
    return axis, [
        Tick(round(100 * axis.share(band.start), 2), label)
        for band, label in labels
        if axis.start <= band.start <= axis.end
    ]


def _unit_axis(highest: float) -> tuple[float, list[Tick]]:
    step = unit_step(highest)
    top = max(highest, 1) * 1.1
    return top, [Tick(100 * units / top, f"{units:,}") for units in range(0, int(top) + 1, step)]


def _steps(style: str, values: Sequence[float | None], top: float) -> Shape:
    points: list[tuple[float, float]] = []
    done = 0
    for value, run in groupby(values):
        start, done = done, done + len(list(run))
        if value is not None:
            points += [(start / len(values), value / top), (done / len(values), value / top)]
    return shape(style, [(0, 0), *points, (1, 0)] if "area" in style else points)


def shape(style: str, points: Iterable[tuple[float, float]]) -> Shape:
    return Shape(style, " ".join(f"{100 * x:.4g},{100 - 100 * y:.4g}" for x, y in points))
