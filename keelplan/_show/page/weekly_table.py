"""The page's table of each resource's hours, cost and utilisation by week, in words."""

from datetime import datetime
from typing import NamedTuple

from ..._plan.phrasing import MONTHS, number
from ..._result.result import Result
from ..shared.overview import last_schedule
from ..shared.resource_load import ranked_resources
from ..shared.weekly_load import BUSY, FULL, MOST_WEEKS, OVER, ResourceWeeks, weekly_load

_HEATS = ((OVER, "over"), (FULL, "full"), (BUSY, "busy"), (0, "light"))


class WeeklyRow(NamedTuple):
    name: str
    hours: str
    utilisation: str
    cost: str
    weeks: list[tuple[str, str]]
    """A CSS class and a text for each."""


class WeeklyTable(NamedTuple):
    total: str
    priced: bool
    weeks: list[tuple[str, ...]]
    """The lines of each heading."""
    rows: list[WeeklyRow]


def weekly_table(result: Result) -> WeeklyTable:
    load = weekly_load(result, last_schedule(result))
    rows = [_row(load.resources[index]) for index in ranked_resources(result)]
    weeks = [_heading(week, not place) for place, week in enumerate(load.weeks[:MOST_WEEKS])]
    return WeeklyTable(load.total, any(row.cost for row in rows), weeks, rows)


def heat(share: float) -> str:
    """The CSS class of a week that is so full."""
    return next(name for least, name in _HEATS if share >= least) if share else ""


def _heading(week: datetime | int, is_first: bool) -> tuple[str, ...]:
    if isinstance(week, int):
        return "Week", str(week)
    year = str(week.year) if is_first or (week.month == 1 and week.day <= 7) else ""
    return year, str(week.day), MONTHS[week.month - 1]


def _row(resource: ResourceWeeks) -> WeeklyRow:
    def week(hours: float, share: float | None) -> tuple[str, str]:
        if share is None and not hours:
            return ("", "") if resource.available is None else ("away", "off")
        if share is None:
            return "" if resource.available is None else "over", f"{number(hours, 0)} h"
        if not share:
            return "", ""
        return heat(share), f"{share:.0%}"

    return WeeklyRow(
        resource.name,
        number(float(resource.hours.sum()), 0),
        "" if resource.utilisation is None else f"{resource.utilisation:.0%}",
        "" if resource.cost is None else number(resource.cost, 0),
        list(map(week, resource.hours[:MOST_WEEKS].tolist(), resource.shares)),
    )
