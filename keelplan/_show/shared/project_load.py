"""Each resource's hours week by week, project by project."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from keelplan.solver.model.solution import Floats

from ..._result.result import Result
from .overview import last_schedule
from .weekly_load import weekly_load

_COLOURS = (
    "#5B8DC9", "#1E9184", "#F0B03F", "#8C83C6", "#D1584A", "#44586F", "#8FC1A0", "#C98BB0",
    "#A9773F", "#9CCBE8",
)  # fmt: skip
_PALER = 0.45


@dataclass(frozen=True, eq=False)
class StackedLoad:
    resource: str
    hours: Floats
    """A row for each project, a column for each week."""
    available: Floats | None
    """None without a limit."""


@dataclass(frozen=True, eq=False)
class ProjectLoad:
    weeks: list[datetime | int]
    projects: list[str]
    resources: list[StackedLoad]
    """Those with work to do. The ones that projects wait for come first, and then the busiest."""


def project_load(result: Result) -> ProjectLoad:
    schedule, names = last_schedule(result), [each.name for each in result.plan.projects]
    load, project_of = weekly_load(result, schedule), {t.id: t.project for t in result.plan.tasks}
    awaited = [
        own.standing.waits_for[0]
        for own in result.projects
        if own.standing and own.standing.waits_for
    ]
    found = []
    for use, weeks in zip(schedule.resources, load.resources, strict=True):
        if weeks.hours.any():
            hours = np.zeros((len(names), len(load.weeks)))
            rows = [project_of[booking.task] for booking in use.work.bookings]
            np.add.at(hours, rows, use.work.hours_by_booking(load.edges))
            shared = np.count_nonzero(hours.any(axis=1)) > 1
            pressure = awaited.count(use.name), shared, weeks.utilisation or 0.0
            found.append((pressure, StackedLoad(use.name, hours, weeks.available)))
    found.sort(key=lambda pair: pair[0], reverse=True)
    return ProjectLoad(load.weeks, names, [each for _, each in found])


def colour_of(project: int) -> str:
    """Every second round of the colours is paler."""
    turn, place = divmod(project, len(_COLOURS))
    parts = bytes.fromhex(_COLOURS[place][1:])
    return (
        "#"
        + bytes(round(each + (255 - each) * _PALER * (turn % 2)) for each in parts).hex().upper()
    )
