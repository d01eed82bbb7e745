"""What has changed since the previous result. Amounts of time are periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .._plan.moment import Moment
from .._plan.record import StatusPoint

Zone = Literal["green", "amber", "red"]
CauseKind = Literal[
    "overrun", "late-start", "early-start", "added", "deleted", "duration", "links", "resources",
    "dates", "estimate", "mode", "resource", "calendar", "risk", "other",
]  # fmt: skip

AMBER_FROM, RED_FROM = (0.3, 0.9), (0.6, 1.0)
"""The fever chart's two lines: the margin used at the project's start, and at its end."""


@dataclass(frozen=True, slots=True)
class Cause:
    """An overrun or an edit, with what it did."""

    kind: CauseKind
    text: str
    task: str | None = None
    finish: float = 0.0
    """What it added to the planned finish."""
    moved: int = 0
    """How many tasks it moved."""


@dataclass(frozen=True, slots=True)
class Move:
    """A task that has not started, and whose start or mode is not the one it was given."""

    id: str
    name: str
    before: Moment
    start: Moment
    shift: float
    """Days that have since become holidays count."""
    reason: str


class Swap(NamedTuple):
    """A place on a task that has gone from one person to another."""

    id: str
    name: str
    skill: str
    before: str
    now: str
    reason: str


class Finished(NamedTuple):
    """A task that has finished since the previous result."""

    id: str
    name: str
    before: Moment | None
    """The finish that it was given. None for a new task."""
    finish: Moment
    shift: float


class Threatened(NamedTuple):
    """A required date that was missed, is missed on paper, or is unlikely."""

    label: str
    required: Moment
    planned: Moment
    chance: float
    state: Literal["unlikely", "planned later", "finished later"]


class Upcoming(NamedTuple):
    """A task that starts soon, for one of its resources."""

    resource: str
    id: str
    name: str
    start: Moment
    finish: Moment


class Outlook(NamedTuple):
    """The headline figures of one result."""

    finish: Moment
    own_p80: Moment
    p80: Moment
    chance: float


class AfreshGain(NamedTuple):
    """About what planning afresh would bring P80 forward by, and how many tasks it would move."""

    periods: float
    tasks: int


@dataclass(frozen=True, kw_only=True)
class Update:
    origin: str
    """Where the previous result was found."""
    afresh: bool
    """The dates were planned anew. Only the deadline and the history were carried on."""
    status: Moment
    deadline_carried: bool
    late: float
    """How far the planned finish lies past the deadline."""
    before: Outlook | None
    """None if the previous result's forecast is unknown."""
    now: Outlook
    promised: Moment | None
    promised_chance: float | None
    """The date to promise that was offered with the deadline, and its chance as of now."""
    causes: tuple[Cause, ...]
    """Costliest first."""
    moves: tuple[Move, ...]
    waiting: int
    """How many tasks had a date and have not started."""
    finished: tuple[Finished, ...]
    upcoming: tuple[Upcoming, ...]
    shown_ids: Mapping[str, str] = field(repr=False)
    """By ID, the one that the planner knows each task by."""
    threatened: tuple[Threatened, ...]
    """Worst first."""
    is_complete: bool
    """Every task has finished."""
    history: tuple[StatusPoint, ...]
    gain: AfreshGain | None
    """Set only where it is large."""
    swaps: tuple[Swap, ...] = ()
    given: Mapping[str, tuple[Moment, Moment]] = field(default_factory=dict, repr=False)
    """The previous start and finish, by today's ID, of the tasks that were then unfinished."""
    given_to: Mapping[str, frozenset[str]] = field(default_factory=dict, repr=False)
    """By ID, the resources of the mode and the people that each task was given."""

    @property
    def zone(self) -> Zone:
        """The fever chart's, unless a date that someone relies on is in more danger than that."""
        if self.late > 0 or any(each.state == "planned later" for each in self.threatened):
            return "red"
        if self.is_complete:
            return "amber" if self.threatened else "green"
        zone = zone_of(self.history[-1].done, self.history[-1].used)
        return "amber" if zone == "green" and (self.threatened or self.promise_is_shaky) else zone

    @property
    def promise_is_shaky(self) -> bool:
        return self.promised_chance is not None and self.promised_chance < 0.5


def zone_of(done: float, used: float) -> Zone:
    """Where a status point lies on the fever chart."""
    amber, red = (first + done * (last - first) for first, last in (AMBER_FROM, RED_FROM))
    return "red" if used > red else "amber" if used > amber else "green"
