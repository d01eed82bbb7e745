"""The note that keeps a task's first mode when another, from an overlay, is written in its place.

    keelplan 1: 5d41402a; was 1440 minutes, resources 7=1 12=0.5@480+240.

The code stands for the mode that was written. While the task still has that mode, reading with an
overlay gives the first mode back, so that the next run has the same choice as the last.
After an @ come the delay and the length of an assignment for part of the task.
"""

import re
import zlib
from collections.abc import Mapping
from dataclasses import replace

from keelplan._plan.plan import Assignment, Resource, Task, TaskMode

from ..bridge import java
from ..bridge.custom_fields import PREFIX, named_fields

FIELD = f"{PREFIX}former mode"

_NUMBER = r"\d+(?:\.\d+)?"
_USE = re.compile(rf" (\d+)=({_NUMBER})(?:@({_NUMBER})(?:\+({_NUMBER}))?)?")
_NOTE = re.compile(rf"keelplan 1: (\w+); was ({_NUMBER}) minutes, resources((?:{_USE.pattern})*)\.")


def note(first: TaskMode, written: TaskMode, ids: Mapping[str, str]) -> str:
    """`ids` has the unique ID, by name, of each resource that the file had before."""
    uses = "".join(
        f" {ids[use.resource]}={_plain(use.units)}{_part(use)}"
        for use in first.assignments
        if use.resource in ids
    )
    return f"keelplan 1: {_code(written)}; was {_plain(first.minutes)} minutes, resources{uses}."


def with_first_modes(
    tasks: list[Task], project: java.Object, resources: Mapping[str, Resource]
) -> list[Task]:
    """The tasks as they were before another mode was written. `resources` go by unique ID."""
    field = named_fields(project).get(FIELD)
    if field is None:
        return tasks
    notes = {str(task.getUniqueID()): str(task.get(field)) for task in project.getTasks()}
    return [_restored(task, notes[task.id], resources) for task in tasks]


def _restored(task: Task, text: str, resources: Mapping[str, Resource]) -> Task:
    found = _NOTE.fullmatch(text)
    if not (found and task.modes) or task.actuals or found[1] != _code(task.modes[0]):
        return task
    uses = _USE.findall(found[3])
    if any(key not in resources for key, *_ in uses):
        return task
    assignments = (
        Assignment(
            resources[key].name, float(units), float(delay or 0), float(end) if end else None
        )
        for key, units, delay, end in uses
    )
    return replace(task, modes=(TaskMode(float(found[2]), tuple(assignments)),))


def _code(mode: TaskMode) -> str:
    """Blind to what writing may change: the order, and the punctuation in names."""
    uses = sorted((re.sub(r"\W", "", use.resource), f"{use.units:.2f}") for use in mode.assignments)
    return f"{zlib.crc32(ascii((round(mode.minutes), uses)).encode()):08x}"


def _part(use: Assignment) -> str:
    if use.minutes is None:
        return f"@{_plain(use.delay)}" if use.delay else ""
    return f"@{_plain(use.delay)}+{_plain(use.minutes)}"


def _plain(number: float) -> str:
    return f"{number:.6f}".rstrip("0").removesuffix(".")
