"""The problem in integer time. Times are ticks on one axis that starts at 0."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from .options import Percentile


class LinkKind(StrEnum):
    """Which end of the source (first letter) holds which end of the target (second letter)."""

    FS = "FS"
    SS = "SS"
    FF = "FF"
    SF = "SF"

    @cached_property
    def from_finish(self) -> bool:
        return self[0] == "F"

    @cached_property
    def to_finish(self) -> bool:
        return self[1] == "F"


class Estimate(NamedTuple):
    """Optimistic, most likely and pessimistic amounts of time."""

    low: float
    likely: float
    high: float

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.low * factor, self.likely * factor, self.high * factor)


@dataclass(frozen=True, slots=True)
class WorkCalendar:
    """The ticks in which work proceeds: sorted, disjoint [start, end) intervals.

    Every tick before 0 and after the last interval counts as working, so that arithmetic is total.
    Whoever builds the instance checks that schedules end before the intervals do.
    """

    intervals: tuple[tuple[int, int], ...]
    period: int | None = None
    """Ticks of this calendar's work in one period, where that differs from the instance's."""


class Part(NamedTuple):
    """Units of a renewable, held from when `since` ticks of an activity's work are done and the
    next begins, until `until` ticks are done."""

    resource: int
    units: int
    since: int
    until: int


@dataclass(frozen=True, slots=True)
class Mode:
    """One way to do an activity. `demand` and `use` hold (index, units). Units are positive."""

    duration: int
    demand: tuple[tuple[int, int], ...] = ()
    """Renewables, held from start to finish."""
    use: tuple[tuple[int, int], ...] = ()
    """Budgets, spent once."""
    parts: tuple[Part, ...] = ()
    """Renewables that are not in `demand`, held for some of the duration. No part is empty, and
    the parts of one renewable do not overlap."""
    done: int = 0
    """The ticks of started work that come before what remains of it."""

    def held(self, buffer: int = 0) -> list[Part]:
        """All that it holds. What is still to do stretches evenly over a buffer, rounded down."""

        def stretched(work: int) -> int:
            if work == self.duration:
                return work + buffer
            return work + max(0, work - self.done) * buffer // max(1, self.duration - self.done)

        whole = [Part(*each, 0, self.duration + buffer) for each in self.demand]
        return whole + [Part(*each[:2], *map(stretched, each[2:])) for each in self.parts]


@dataclass(frozen=True, slots=True)
class Activity:
    """Starts on a working tick of its calendar, and finishes when its duration has been worked.

    With no calendar every tick is working, so a milestone without one is never pushed forward.
    A bound on its finish from below is met when none of its working time lies in between.
    """

    name: str
    modes: tuple[Mode, ...]
    calendar: int | None = None
    release: int = 0
    """Earliest start."""
    finish_release: int = 0
    """Earliest finish."""
    start_due: int | None = None
    due: int | None = None
    """Ticks past `start_due` and past `due` count as lateness."""
    pinned: bool = False
    """Running or finished work. It starts exactly at `release`, has one mode and no links in, and
    keeps its resources even above capacity."""
    estimate: Estimate | None = None
    """In ticks, for the first mode; other modes scale in proportion. None takes the default."""
    auxiliary: bool = False
    """A zero-length node that is no task: a benchmark's dummy, or a summary's start or finish."""
    protected: bool = False
    """Its resources are booked for it from `release`, even above capacity, and others work round
    it. Only its links can move it, and `start_due` should ask that they do not."""
    priority: int = 0
    """Among schedules that are equally good, the higher starts sooner."""
    project: int = 0
    """Its place in `Instance.projects`."""


# Never changed, but not frozen: that makes it four times as slow to build, and there are many.
@dataclass(slots=True, unsafe_hash=True)
class Link:
    """The target's end lies at least (if `maximal`, at most) `lag` after the source's end.

    The links that are not maximal form no cycle. A positive lag ends as soon as it has been worked
    on its calendar. A negative one reaches back to the latest tick with that much work in between.
    A maximal link holds while the work between the two ends is at most the lag.
    """

    source: int
    target: int
    kind: LinkKind = LinkKind.FS
    lag: int = 0
    calendar: int | None = None
    maximal: bool = False
    mode_lags: tuple[tuple[int, ...], ...] | None = None
    """Replaces `lag`: a row for each mode of the source, a column for each of the target."""
    stretches: bool = False
    """The source's buffer, or its simulated overrun, adds to the lag (ProGen/max files)."""


@dataclass(frozen=True, slots=True)
class Renewable:
    """A crew or a machine."""

    name: str
    capacity: tuple[tuple[int, int], ...] | None
    """(from tick, units), rising from tick 0; the last holds for ever. None does not constrain."""
    unit: int = 1
    """How many integer units make one whole unit (100%)."""


@dataclass(frozen=True, slots=True)
class Budget:
    """A nonrenewable resource: money or a material."""

    name: str
    limit: int
    unit: int = 1


class Hazard(NamedTuple):
    probability: float
    impact: Estimate


@dataclass(frozen=True, slots=True)
class Risk:
    """An event that, when it happens, adds one drawn impact to each of its activities.

    The impact may be negative. What remains of an activity never falls below zero.
    """

    name: str
    probability: float
    impact: Estimate
    activities: tuple[int, ...]
    relative: bool = False
    """The impact is a share of each activity's remaining duration, and not ticks."""
    scales: tuple[float, ...] = ()
    """What the impact is multiplied by for each activity, where their days differ in length."""
    mitigation: tuple[Hazard, Hazard] | None = None
    """The risk before and after mitigation, if they differ. Its own values are one of the two."""


class Exposure(NamedTuple):
    """Activities that lose the same days to weather."""

    chances: tuple[float, ...]
    """That a day is lost, for each month from January."""
    activities: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Weather:
    """Days on which some activities may do no work. None is lost before or after these days."""

    exposures: tuple[Exposure, ...]
    """No activity is in two."""
    ticks: tuple[float, ...]
    """Where each day begins. The last only ends the day before it."""
    months: tuple[int, ...]
    """Of each day. January is 0."""
    first_day: int = 0
    """The first day's number on the calendar, so that a date keeps its luck in the next update."""


class ProjectGoal(NamedTuple):
    """What one project of a portfolio asks of the schedule."""

    finish: int
    """The zero-length activity that follows all its others. Its `due` is the project's."""
    weight: float = 1.0
    """What a tick of lateness counts for."""
    rank: int = 0
    """A project is never made later to help one of a lower rank."""
    deadline: int | Percentile | None = None
    """As in `Options`, for this project."""
    is_new: bool = False
    """In an update, it had no dates, and gets what the others leave."""
    is_required: bool = True
    """If not, nobody asked for its due tick, which then serves stage I alone."""


@dataclass(frozen=True, slots=True)
class Instance:
    """A multi-mode resource-constrained project scheduling problem."""

    activities: tuple[Activity, ...]
    links: tuple[Link, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    budgets: tuple[Budget, ...] = ()
    calendars: tuple[WorkCalendar, ...] = ()
    risks: tuple[Risk, ...] = ()
    period: int = 1
    """Ticks in one period."""
    calendar: int | None = None
    """The one in whose work the result counts periods."""
    projects: tuple[ProjectGoal, ...] = ()
    """Empty where all is one project, which ends with its last activity."""
    weather: Weather | None = None
