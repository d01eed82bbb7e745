"""A point in a plan's time, as results give it."""

from datetime import datetime
from typing import NamedTuple


class Moment(NamedTuple):
    """A point in time: periods from the project's start and, in a dated plan, the local date."""

    periods: float
    date: datetime | None = None
