"""A value together with its wording, as every view of a result takes it."""

from datetime import datetime
from typing import Literal, NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, number, percent


class Figure(NamedTuple):
    """Moments of an undated plan are numbers of periods."""

    text: str
    value: datetime | float | None
    kind: Literal["date", "period", "share", "number", "absent"]


ABSENT = Figure("–", None, "absent")


def moment_figure(moment: Moment | None, phrasing: Phrasing) -> Figure:
    if moment is None:
        return ABSENT
    text = capitalised(phrasing.when(moment))
    if moment.date is None:
        return Figure(text, moment.periods, "period")
    return Figure(text, moment.date, "date")


def number_figure(value: float | None) -> Figure:
    return ABSENT if value is None else Figure(number(value, 2), value, "number")


def chance_figure(share: float | None) -> Figure:
    return ABSENT if share is None else Figure(percent(share), share, "share")
