"""The warning that the unlevelled dates are not the stored ones, and where they first part."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from .._plan.plan import Task
from .._plan.problems import Problem, counted
from .._solve.translated_plan import Translation
from .result import DateDifference, Result
from .stored_differences import FOLLOWS


class _Parting(NamedTuple):
    """The end of a task at which the two dates differ: its start, or else its finish."""

    task: Task
    verb: str
    stored: datetime
    ours: datetime
    reason: str


def difference_warning(translation: Translation, result: Result) -> Iterator[Problem]:
    """Of the tasks that do not merely follow from another, it names the first in time."""
    found = result.differences
    roots = [each for each in found if not each.reason.startswith(FOLLOWS)]
    partings = filter(None, (_parting(translation, result, each) for each in roots))
    first = min(partings, key=lambda each: min(each.stored, each.ours), default=None)
    if first is None:
        return
    task, same_day = first.task, first.stored.date() == first.ours.date()
    day = replace(result.phrasing, timed=result.phrasing.timed or same_day).day
    code = f" ({task.code})" if task.code and task.code not in task.name else ""
    message = (
        f"Before levelling, the dates of {counted(len(found), 'task')} are not the stored ones. "
        f'They first part at "{task.name}"{code}, which {first.verb} on {day(first.ours)} here and '
        f"on {day(first.stored)} in the file. The likely reason is that {first.reason}."
    )
    if len(found) > 1:
        own, following = len(roots) - 1, len(found) - len(roots)
        message += f" {_others(own, following)}"
    named = dict.fromkeys((task.id, *(each.id for each in found)))
    yield Problem("dates-differ", message, tuple(named), task.where)


def _parting(translation: Translation, result: Result, found: DateDifference) -> _Parting | None:
    node = translation.activity_of[found.id]
    task, placed = translation.tasks[node], result.unlevelled.tasks[node]
    if found.start_shift:
        verb, stored, ours = "starts", task.stored_start, placed.start.date
    else:
        verb, stored, ours = "finishes", task.stored_finish, placed.finish.date
    return _Parting(task, verb, stored, ours, found.reason) if stored and ours else None


def _others(own: int, following: int) -> str:
    if not own:
        return "The rest only follows from that."
    return (
        f"Another {own:,} {'has a reason of its' if own == 1 else 'have reasons of their'} own"
        + (", and the rest only follows." if following else ".")
    )
