"""A record made up for a result of release 0.1, which had none."""

from collections.abc import Sequence
from typing import NamedTuple

from .._plan.record import Dates, GivenTask, Record, State, StatusPoint, When


class OldTask(NamedTuple):
    key: str
    name: str
    dates: Dates
    mode: int
    minutes: float | None
    held_by: str

    @property
    def state(self) -> State:
        if self.held_by == "Finished":
            return State.FINISHED
        return State.RUNNING if self.held_by.startswith("In progress") else State.WAITING


class OldFigures(NamedTuple):
    start: When
    deadline: When
    p80: When
    chance: float
    deadline_setting: str = ""


def first_release_record(
    baseline: Sequence[OldTask], robust: Sequence[OldTask], figures: OldFigures | None
) -> Record:
    """`robust` is empty if that stage was not run."""
    tight, given = {task.key: task.dates for task in baseline}, robust or baseline
    tasks = tuple(
        GivenTask(
            *task[:4],
            task.state,
            task.minutes if task.state is State.WAITING else None,
            first_baseline=tight.get(task.key),
        )
        for task in given
    )
    if figures is None:
        return Record(tasks=tasks)
    finished = [task for task in given if task.state is State.FINISHED]
    status = max([figures.start, *(task.dates.finish for task in finished)])
    finish, p80 = max(task.dates.finish for task in given), figures.p80
    first = StatusPoint(status, len(finished) / len(given), 0.0, finish, p80, p80, figures.chance)
    return Record(
        tasks=tasks,
        deadline=figures.deadline,
        deadline_setting=figures.deadline_setting,
        margin_from=max(task.dates.finish for task in baseline or given),
        promised=figures.deadline if figures.chance >= 0.5 else p80,
        history=(first,),
    )
