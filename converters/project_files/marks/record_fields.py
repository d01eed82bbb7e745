"""The record in two text fields of a written file, from which the next run carries on.

Task fields are all that both programs keep for certain, and they hold 255 letters. Each task has
its own dates in one. The rest of the record is cut into parts that go round the tasks in the other,
so that it outlives the deletion of some tasks.
"""

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from keelplan._plan.plan import Plan, Task
from keelplan._plan.problems import Problem
from keelplan._plan.record import Dates, GivenTask, Previous, Record
from keelplan._record.as_text import DamagedRecord, packed, task_from, task_line, unpacked
from keelplan._record.first_release import OldTask, first_release_record
from keelplan._record.task_keys import keys_of

from ..bridge import java
from ..bridge.custom_fields import PREFIX
from . import baseline_note
from . import constraint_marker as marker

DATES, RECORD = f"{PREFIX}dates", f"{PREFIX}record"

_PART_LETTERS = 230
_LEAST_COPIES = 8
"""Links and calendars are kept only where each part still stands in this many tasks."""
_PART = re.compile(r"(\w+ \d+) (\d+) (\w+)")
_ORIGIN = "the dates that keelplan wrote into the file"


def record_fields(
    record: Record, given: Mapping[str, GivenTask]
) -> tuple[dict[str, dict[str, str]], list[Problem]]:
    """The two fields of each task in `given`, by ID, and a warning if they cannot hold it all."""
    rest = replace(record, tasks=(), before=None)
    if len(packed(rest)) * _LEAST_COPIES > _PART_LETTERS * len(given):
        rest = replace(rest, links=None, calendars={})
    choices = [rest, *_thinned(rest)]
    fitting = next(
        (each for each in choices if len(packed(each)) <= _PART_LETTERS * len(given)), choices[-1]
    )
    text = packed(fitting)
    parts = [text[at : at + _PART_LETTERS] for at in range(0, len(text), _PART_LETTERS)]
    stamp = f"{zlib.crc32(text.encode()):x} {len(parts)}"
    fields = {
        id: {
            DATES: f"{row} {task_line(task)}",
            RECORD: f"{stamp} {row % len(parts)} {parts[row % len(parts)]}",
        }
        for row, (id, task) in enumerate(given.items())
    }
    message = (
        "The plan has too few tasks to hold all of keelplan's record of its updates. To keep the "
        "whole record, write a workbook too, and name it next time with --previous."
    )
    whole = fitting.history == record.history and len(parts) <= len(given)
    return fields, [] if whole else [Problem("record-thinned", message)]


def _thinned(record: Record) -> Iterator[Record]:
    """Without what only names edits, and then with an ever shorter history."""
    points = record.history
    for dropped in range(max(1, len(points))):
        yield replace(record, surroundings={}, history=points[dropped:])


def with_record(
    plan: Plan, sources: Sequence[java.Object], fields: Mapping[str, java.Object]
) -> Plan:
    """`sources` are MPXJ's tasks, in step with the plan's, and `fields` the named ones."""

    def values(name: str) -> list[object]:
        return [task.get(fields[name]) for task in sources] if name in fields else []

    if DATES not in fields:
        texts = {name: values(name) for name in fields if name.startswith(PREFIX)}
        record = _of_first_release(plan, texts) if texts else None
        return replace(plan, previous=Previous(record, _ORIGIN) if record else None)
    tasks = tuple(_given_tasks(plan, values(DATES)))
    if not tasks:
        return plan
    if (rest := _joined(values(RECORD))) is None:
        message = (
            f'The field "{RECORD}" is no longer whole, so the earlier deadline and updates are '
            "not known. To keep them, name the last result with --previous."
        )
        plan = replace(plan, warnings=(*plan.warnings, Problem("damaged-record", message)))
    record = replace(rest or Record(tasks=()), tasks=tasks)
    return replace(plan, previous=Previous(record, _ORIGIN))


def _given_tasks(plan: Plan, lines: Sequence[object]) -> Iterator[GivenTask]:
    """A task that was copied has its original's line, and is new. So is one with a spoilt line."""
    keys, seen = keys_of(plan), set()
    oldest_first = sorted(zip(plan.tasks, lines, strict=True), key=lambda pair: _age(pair[0]))
    for task, line in oldest_first:
        if line and task.kind.scheduled and str(line) not in seen:
            seen.add(str(line))
            with suppress(DamagedRecord):
                yield task_from(keys[task.id], task.name, str(line).partition(" ")[2])


def _age(task: Task) -> tuple[int, str]:
    return len(task.id), task.id


def _joined(texts: Sequence[object]) -> Record | None:
    """Tasks pasted from another plan bring parts of its record, so the commonest whole one wins."""
    parts: dict[str, list[tuple[int, str]]] = {}
    for found in filter(None, (_PART.fullmatch(str(text).strip()) for text in texts)):
        parts.setdefault(found[1], []).append((int(found[2]), found[3]))
    for same in sorted(parts.values(), key=len, reverse=True):
        with suppress(DamagedRecord):
            return unpacked("".join(part for _, part in sorted(set(same))))
    return None


def _of_first_release(plan: Plan, texts: Mapping[str, Sequence[object]]) -> Record | None:
    """Release 0.1 left its pins, and the baseline's and the buffered dates."""
    keys = keys_of(plan)
    given, tight = [], []
    buffered: list[Dates] = []
    notes = texts.get(marker.FIELD) or [None] * len(plan.tasks)
    pins = [marker.parse_marker(str(text or "")) for text in notes]
    for row, (task, note) in enumerate(zip(plan.tasks, pins, strict=True)):
        start, finish = (note and note.pin.date) or task.stored_start, task.stored_finish
        dates = _written_dates("baseline", row, texts)
        if task.kind.scheduled and start and finish and dates:
            old = OldTask(keys[task.id], task.name, Dates(start, max(start, finish)), 1, None, "")
            given.append(old)
            tight.append(old._replace(dates=dates))
            buffered += filter(None, [_written_dates("buffered", row, texts)])
    if not given:
        return None
    record = first_release_record(tight, given, None)
    if not buffered:
        return record
    deadline, best = max(each.finish for each in buffered), max(each.dates.finish for each in tight)
    return replace(record, deadline=deadline, margin_from=best)


def _written_dates(name: str, row: int, texts: Mapping[str, Sequence[object]]) -> Dates | None:
    """P6 has a field for each date. MS Project has them in the note on our baselines."""
    names = baseline_note.FIELD, f"{PREFIX}{name} start", f"{PREFIX}{name} finish"
    note, start, finish = (texts[each][row] if each in texts else None for each in names)
    if found := re.search(rf"{name} in \w+, (.{{16}}) to (.{{16}})", str(note)):
        start, finish = found.groups()
    try:
        return Dates(datetime.fromisoformat(str(start)), datetime.fromisoformat(str(finish)))
    except ValueError:
        return None
