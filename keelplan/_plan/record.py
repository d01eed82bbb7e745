"""What one result hands to the next: the dates given out, the deadline, and the updates so far."""

from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

When = datetime | float
"""A date or, in an undated plan, a number of periods."""


class Dates(NamedTuple):
    start: When
    finish: When


class State(StrEnum):
    WAITING = "w"
    RUNNING = "r"
    FINISHED = "f"


class Fingerprint(NamedTuple):
    """Short digests of what a task was like, by which edits are noticed. Empty where unknown."""

    links: str = ""
    resources: str = ""
    dates: str = ""
    estimate: str = ""


class GivenLink(NamedTuple):
    """A link into a task, as it was."""

    predecessor: str
    """A task's key, or a summary's name after SUMMARY_MARK."""
    kind: str
    lag: int
    """Minutes, or with `percent` hundredths of the predecessor's duration."""
    percent: bool = False
    maximal: bool = False


SUMMARY_MARK = "summary "
_Hours = tuple[tuple[int, int], ...]


class GivenCalendar(NamedTuple):
    """A calendar as it was, from its `first` day to its `last`. Days are ordinals of dates."""

    first: int
    last: int
    week: tuple[_Hours, ...]
    special: tuple[tuple[int, int, _Hours], ...]


@dataclass(frozen=True, slots=True)
class GivenTask:
    key: str
    """Its ID or, in a P6 plan, its activity ID."""
    name: str
    dates: Dates
    mode: int = 1
    state: State = State.WAITING
    minutes: float | None = None
    """Its whole duration in that mode."""
    fingerprint: Fingerprint = Fingerprint()
    first_baseline: Dates | None = None
    """Its dates in the project's first baseline, against which the pace is measured."""


class StatusPoint(NamedTuple):
    """Where the project stood at one result."""

    status: When
    done: float
    """The share of all tasks' durations that had been worked."""
    used: float
    """The share of the margin that was gone. It may be negative, or over 1."""
    finish: When
    own_p80: When
    """By the plan's own ranges alone."""
    p80: When
    chance: float


@dataclass(frozen=True, kw_only=True)
class Record:
    tasks: tuple[GivenTask, ...]
    program: str = ""
    """Whose rules the plan followed, and whether it was a sheet. Fingerprints compare only within
    one program. Empty for results of release 0.1, whose P6 tasks have unique IDs as keys."""
    deadline: When | None = None
    deadline_setting: str = ""
    """The setting that chose the deadline. Giving the same again chooses no other."""
    margin_from: When | None = None
    """The baseline's finish when the deadline was set. The margin lies between the two."""
    planned: When | None = None
    """The robust schedule's finish at that time."""
    due: date | None = None
    """The setting of that name."""
    promised: When | None = None
    """The date that was then offered as the one to promise."""
    history: tuple[StatusPoint, ...] = ()
    """Oldest first. The last is of the result that this record came with."""
    surroundings: dict[str, str] = field(default_factory=dict)
    """Digests of the resources, calendars and risks, by keys such as 'resource Crane'."""
    links: dict[str, tuple[GivenLink, ...]] | None = None
    """By key, for the linked tasks that had not started. None where they were not stored."""
    calendars: dict[str, GivenCalendar] = field(default_factory=dict)
    """By name, those that unfinished work used. Empty where they were not stored."""
    people: dict[str, tuple[tuple[str, str], ...]] = field(default_factory=dict)
    """By key, the skill and the name of each person who was chosen for a task."""
    before: "Record | None" = None
    """The record of the last earlier status date, so that a run can be done over."""
    projects: dict[str, "Record"] = field(default_factory=dict)
    """A portfolio's record holds nothing but one for each project, by name."""


@dataclass(frozen=True)
class Previous:
    """An earlier result that a plan may carry on from."""

    record: Record
    origin: str
    """Where it was found, to end the sentence 'Carried on from ...'."""
    path: str | None = None
    """Set if the user named it. Otherwise it counts only for a plan with progress."""
    replaced: bool = False
    """The new result takes its place, so a second run at one status date does the first over."""
