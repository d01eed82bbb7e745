"""The record as text: an object for JSON, one line a task, or packed to fit cells and fields."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from typing import Any, TypeVar

from .._plan.limits import MAX_FILE_BYTES
from .._plan.problems import refuse
from .._plan.record import (
    Dates,
    Fingerprint,
    GivenCalendar,
    GivenLink,
    GivenTask,
    Record,
    State,
    StatusPoint,
    When,
)

FORMAT = 1
LINE_MARK = "record "
"""Starts each cell that holds a part of a packed record."""
_ABSENT = "-"
_FIELD_OF_KEY = {"buffer_from": "margin_from", "checkpoints": "history"}
_MOST_PERIODS = 19_000_000
"""Any larger number is a date in digits alone, such as 20270301."""
_T = TypeVar("_T")
_FAULTS = (
    LookupError, TypeError, ValueError, OverflowError, AttributeError, RecursionError, zlib.error
)  # fmt: skip


class DamagedRecord(Exception):
    """The text is not a record, or not all of one."""

    def __init__(self, fault: str = "cannot be read") -> None:
        super().__init__(fault)
        self.fault = fault
        self.place: list[str] = []
        """The names of the fields that lead to it, outermost first."""


def record_object(record: Record) -> dict[str, object]:
    """What has no value is left out."""
    fields = {
        "format": FORMAT,
        "program": record.program,
        "deadline": _word(record.deadline),
        "deadline_setting": record.deadline_setting,
        "buffer_from": _word(record.margin_from),
        "promised": _word(record.promised),
        "checkpoints": [" ".join(map(_word, each)) for each in record.history],
        "surroundings": list(map(list, record.surroundings.items())),
        "tasks": [[task.key, task.name, task_line(task)] for task in record.tasks],
        "planned": _word(record.planned),
        "calendars": [[name, *each] for name, each in record.calendars.items()],
    }
    if record.due:
        fields["due"] = record.due.isoformat()
    if record.links is not None:
        fields["links"] = [[key, *map(_link_line, each)] for key, each in record.links.items()]
    if record.people:
        fields["people"] = [[key, *map(list, each)] for key, each in record.people.items()]
    if record.projects:
        fields["projects"] = [[name, record_object(own)] for name, own in record.projects.items()]
    return fields | ({"before": record_object(record.before)} if record.before else {})


def record_from(fields: Any) -> Record:
    """Raises DamagedRecord, or InputError for the record of a newer keelplan."""
    with checked():
        if fields["format"] > FORMAT:
            message = "The previous result was made by a newer keelplan. Upgrade keelplan."
            raise refuse("newer-format", message)
        required: dict[str, Callable[[Any], Any]] = {
            "tasks": lambda rows: tuple(task_from(str(k), str(n), line) for k, n, line in rows),
            "program": str,
            "deadline": _optional,
            "deadline_setting": str,
            "buffer_from": _optional,
            "promised": _optional,
            "checkpoints": lambda lines: tuple(_status_point(*line.split()) for line in lines),
            "surroundings": dict,
        }
        optional: dict[str, Callable[[Any], Any]] = {
            "planned": _optional,
            "due": lambda text: when_from(text) if "T" in text else date.fromisoformat(text),
            "links": _links,
            "calendars": lambda rows: {str(name): _calendar(*rest) for name, *rest in rows},
            "people": _people,
            "projects": lambda rows: {str(name): record_from(own) for name, own in rows},
            "before": record_from,
        }
        readers = required | {name: read for name, read in optional.items() if name in fields}
        values = {name: field_in(fields, name, read) for name, read in readers.items()}
        return Record(**{_FIELD_OF_KEY.get(name, name): value for name, value in values.items()})


def field_in(fields: Any, name: str, read: Callable[[Any], _T]) -> _T:
    """What `read` makes of one field of a JSON object. A fault is put down to that field."""
    with checked(name):
        if name not in fields:
            raise DamagedRecord("is missing")
        return read(fields[name])


def task_line(task: GivenTask) -> str:
    """All but its key and name, in words without spaces or quotes."""
    firsts = (*(task.first_baseline or (None, None)), None, None)  # format 1 has two spare words
    values = (*task.dates, task.mode, task.state, task.minutes, *task.fingerprint, *firsts)
    return " ".join(map(_word, values))


def task_from(key: str, name: str, line: str) -> GivenTask:
    with checked(f'"{name}"'):
        start, finish, mode, state, minutes, *rest = line.split()
        links, resources, dates, estimate, *firsts = rest
        digests = ("" if each == _ABSENT else each for each in (links, resources, dates, estimate))
        return GivenTask(
            key,
            name,
            Dates(when_from(start), when_from(finish)),
            int(mode),
            State(state),
            None if minutes == _ABSENT else _number(minutes),
            Fingerprint(*digests),
            _dates(firsts[0], firsts[1]),
        )


def packed(record: Record) -> str:
    """Compressed, in letters and digits that survive any cell or text field."""
    text = json.dumps(record_object(record), separators=(",", ":"))
    return base64.b32encode(zlib.compress(text.encode(), 3)).decode().rstrip("=")


def unpacked(text: str) -> Record:
    with checked():
        data = base64.b32decode(text + "=" * (-len(text) % 8))
        inflater = zlib.decompressobj()
        plain = inflater.decompress(data, MAX_FILE_BYTES)
        if not inflater.eof:
            raise DamagedRecord
        return record_from(json.loads(plain))


def when_from(word: str) -> When:
    """A date and time, or in an undated plan a number of periods."""
    with suppress(TypeError, ValueError):
        if "T" in word:
            return datetime.fromisoformat(word).replace(tzinfo=None)
        if abs(periods := _number(word)) < _MOST_PERIODS:
            return periods
    raise DamagedRecord(f'has "{word!s:.40}" in place of a date such as 2027-03-01T08:00')


@contextmanager
def checked(*place: str) -> Iterator[None]:
    """Whatever goes wrong in picking stored values apart means that they are damaged there."""
    try:
        yield
    except (DamagedRecord, *_FAULTS) as error:
        damage = error if isinstance(error, DamagedRecord) else DamagedRecord()
        damage.place[:0] = place
        raise damage from None


def _word(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return _ABSENT if value is None or value == "" else str(value)


def _number(word: str) -> float:
    if not math.isfinite(number := float(word)):
        raise ValueError(word)
    return number


def _optional(word: str) -> When | None:
    return None if word == _ABSENT else when_from(word)


def _dates(start: str, finish: str) -> Dates | None:
    return None if start == _ABSENT else Dates(when_from(start), when_from(finish))


def _link_line(link: GivenLink) -> str:
    return f"{link.kind} {link.lag}{'%' * link.percent} {link.maximal:d} {link.predecessor}"


def _links(rows: Any) -> dict[str, tuple[GivenLink, ...]]:
    def link(kind: str, lag: str, maximal: str, predecessor: str) -> GivenLink:
        return GivenLink(predecessor, kind, int(lag.rstrip("%")), "%" in lag, maximal == "1")

    return {str(key): tuple(link(*line.split(" ", 3)) for line in lines) for key, *lines in rows}


def _people(rows: Any) -> dict[str, tuple[tuple[str, str], ...]]:
    return {
        str(key): tuple((str(skill), str(name)) for skill, name in places) for key, *places in rows
    }


def _calendar(first: Any, last: Any, week: Any, special: Any) -> GivenCalendar:
    def day(ordinal: Any) -> int:
        return date.fromordinal(ordinal).toordinal()

    def hours(shifts: Any) -> tuple[tuple[int, int], ...]:
        return tuple((int(start), int(end)) for start, end in shifts)

    if len(week) != 7 or first > last:
        raise DamagedRecord
    days = tuple((day(since), day(until), hours(shifts)) for since, until, shifts in special)
    return GivenCalendar(day(first), day(last), tuple(map(hours, week)), days)


def _status_point(status: str, done: str, used: str, *rest: str) -> StatusPoint:
    finish, own_p80, p80 = map(when_from, rest[:3])
    shares = _number(done), _number(used)
    return StatusPoint(when_from(status), *shares, finish, own_p80, p80, _number(rest[3]))
