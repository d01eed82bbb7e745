"""A resource's weeks as bars, stacked by project. Places are percentages of the chart."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..._plan.phrasing import MONTHS, number
from ..shared.project_load import ProjectLoad, StackedLoad, colour_of

MOST_CHARTS = 12
_LABELS = 5
_BAR_SHARE = 0.88


class LoadChart(NamedTuple):
    resource: str
    top: str
    """The hours at the top of the chart."""
    stacks: list[tuple[str, str, str]]
    """Each project's colour, tooltip and SVG path."""
    limit: str
    """The SVG path of the hours that are available."""
    labels: list[tuple[float, str]]


def load_charts(load: ProjectLoad) -> list[LoadChart]:
    step = max(1, math.ceil(len(load.weeks) / _LABELS))
    places = range(0, max(1, len(load.weeks) - step // 2), step) if load.weeks else ()
    labels = [(round(100 * at / len(load.weeks), 2), _week(load.weeks[at])) for at in places]
    return [_chart(stack, load, labels) for stack in load.resources[:MOST_CHARTS]]


def _chart(stack: StackedLoad, load: ProjectLoad, labels: list[tuple[float, str]]) -> LoadChart:
    tops, width = stack.hours.cumsum(axis=0), 100 / len(load.weeks)
    available = np.zeros(0) if stack.available is None else stack.available
    most = float(max(tops.max(), available.max(initial=0)))

    def bars(project: int) -> Iterator[str]:
        for week in stack.hours[project].nonzero()[0].tolist():
            top, height = (100 * each[project, week] / most for each in (tops, stack.hours))
            across = width * _BAR_SHARE
            yield f"M{week * width:.2f} {100 - top:.1f}h{across:.2f}v{height:.1f}h{-across:.2f}z"

    stacks = [
        (colour_of(project), f"{name}: {number(hours.sum(), 0)} hours", "".join(bars(project)))
        for project, (name, hours) in enumerate(zip(load.projects, stack.hours, strict=True))
        if hours.any()
    ]
    steps = (
        f"V{100 - 100 * hours / most:.1f}H{(at + 1) * width:.2f}"
        for at, hours in enumerate(available)
    )
    limit = f"M0 {100 - 100 * available[0] / most:.1f}{''.join(steps)}" if len(available) else ""
    return LoadChart(stack.resource, number(most, 0), stacks, limit, labels)


def _week(week: datetime | int) -> str:
    if isinstance(week, datetime):
        return f"{week.day} {MONTHS[week.month - 1]} {week.year}"
    return f"Week {week}"
