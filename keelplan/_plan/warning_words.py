"""Pieces that the translation's messages share."""

from collections.abc import Iterable

from .phrasing import Phrasing
from .plan import Task
from .problems import Problem, listing
from .working_time import date_of

_BY_THE_DAY = Phrasing(dated=True, timed=False, unit="working day")


def day(instant: int) -> str:
    return _BY_THE_DAY.day(date_of(instant))


def grouped(code: str, tasks: Iterable[Task], what: str, remedy: str = "") -> list[Problem]:
    """One warning for all these tasks, or none if there are none."""
    found = list({task.id: task for task in tasks}.values())
    if not found:
        return []
    message = f"{what}: {listing(task.name for task in found)}. {remedy}".rstrip()
    return [Problem(code, message, tuple(task.id for task in found), found[0].where)]
