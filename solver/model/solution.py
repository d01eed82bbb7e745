"""What the solver returns. Arrays have one entry per activity, and times are ticks."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .percentiles import chance, percentile

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Schedule(NamedTuple):
    """Modes (from 0) and times, with the activity list that they were decoded from."""

    order: Ints
    modes: Ints
    starts: Ints
    finishes: Ints

    @property
    def makespan(self) -> int:
        return int(self.finishes.max(initial=0))


@dataclass(frozen=True)
class Baseline:
    """Stage I."""

    schedule: Schedule
    lower_bound: int
    """No schedule with the least total lateness ends earlier. It equals the makespan only when
    both the lateness and the makespan are proven least."""


@dataclass(frozen=True)
class Buffers:
    """Stage II's table. All but `entropy`, `assumed` and `ticks` are in periods."""

    low: Floats
    likely: Floats
    high: Floats
    slack: Floats
    excess: Floats
    entropy: Floats
    periods: Ints
    """The buffer applied: ceil(entropy), or 0 where a maximal lag left no room."""
    ticks: Ints
    assumed: Flags
    """The activity had no estimates of its own."""


class Driver(NamedTuple):
    """An activity or a risk, with the ticks by which P80 would fall without its overrun."""

    position: int
    """The weather counts as one more risk, after the last."""
    is_risk: bool
    cost: float
    """Negative for an opportunity."""
    rough: bool = False
    """The cost is only what it adds to the critical chain on average."""


class MitigatedRuns(NamedTuple):
    """Both have a row for each run: the finish of all, and then each watched activity's."""

    before: Floats
    after: Floats
    gains: dict[int, float]
    """By a risk's position, the ticks by which P80 falls with its mitigation alone."""


class ProjectRuns(NamedTuple):
    """What `Forecast` holds for the finish of all, for one project's."""

    own_finishes: Floats
    criticality: Floats


@dataclass(frozen=True)
class Forecast:
    """The simulated execution of one schedule."""

    finishes: Floats
    """The project's finish in each run, sorted."""
    own_finishes: Floats
    """The same without what plans leave out."""
    start_delay: float
    """Mean, in periods, over the activities that are neither pinned nor auxiliary."""
    broken_lags: float
    """The share of runs that broke a maximal lag."""
    finish_p80: Floats
    on_time: Floats
    """The chance of starting as planned."""
    criticality: Floats
    """The share of runs with the activity on the chain that set the finish."""
    watched: Ints
    """The activities with a required date, and the other unfinished milestones."""
    watched_finishes: Floats
    """A row for each run, and a column for each of them."""
    own_p80s: Floats
    """Their P80s without what plans leave out."""
    drivers: tuple[tuple[Driver, ...], ...]
    """Costliest first: those of the project's finish, and then each watched activity's."""
    mitigated: MitigatedRuns | None = None
    """Only for the schedule to work to."""
    projects: tuple[ProjectRuns, ...] = ()

    def percentile(self, percent: float) -> float:
        return float(percentile(self.finishes, percent))

    def chance(self, deadline: float) -> float:
        """The share of runs that finish by `deadline`."""
        return float(chance(self.finishes, deadline))


class HoldKind(IntEnum):
    """Why an activity starts no earlier than it does."""

    START = 0
    """Nothing: it starts with the project."""
    PINNED = 1
    RELEASE = 2
    LINK = 3
    """`activity` is the predecessor, looking through auxiliary nodes."""
    RESOURCE = 4
    """`resource` is the renewable, and `activity` its user (-1 where capacity was too low)."""
    MAXIMAL_LAG = 5
    """`activity` must follow within a maximal lag, and cannot come earlier."""
    IDLE = 6
    """Time left free on purpose, to absorb delay."""


class Hold(NamedTuple):
    kind: HoldKind
    activity: int = -1
    resource: int = -1


@dataclass(frozen=True)
class Analysis:
    """A schedule with what a planner wants to know of it."""

    schedule: Schedule
    robustness: float
    """Equation 5."""
    slack: Floats
    """Total float in periods, with resource waits as links. 0 is on the critical chain."""
    holds: tuple[Hold, ...]
    forecast: Forecast | None = None
    project_robustness: tuple[float, ...] = ()


class ResourceDelay(NamedTuple):
    """What one renewable costs the baseline."""

    resource: int
    finish: int
    """The makespan with this resource unlimited, and the same modes and order."""
    waited: float
    """Periods that activities spend waiting for it, in all."""


class ProjectOutcome(NamedTuple):
    """One project of a portfolio."""

    alone: int
    """Its baseline's finish with every resource to itself."""
    resource_delays: tuple[ResourceDelay, ...]
    waits_for: tuple[int, int] | None
    """The resource and the other project that keep it waiting longest."""
    entropy_deadline: int | None = None
    deadline: int | None = None


NAMES = "{names}"
"""In a note's message, it stands for the names of the note's activities."""


class Note(NamedTuple):
    """Something that the user must be told."""

    code: str
    message: str
    activities: tuple[int, ...] = ()


@dataclass(frozen=True)
class Solution:
    """Stages that were not run are None."""

    unlevelled: Analysis
    baseline: Analysis | None = None
    lower_bound: int | None = None
    resource_delays: tuple[ResourceDelay, ...] = ()
    """Costliest first."""
    buffers: Buffers | None = None
    buffered: Analysis | None = None
    entropy_deadline: int | None = None
    deadline: int | None = None
    robust: Analysis | None = None
    afresh: tuple[Schedule, Floats] | None = None
    """In an update, a quickly made new schedule and its simulated finishes, if it may gain."""
    notes: tuple[Note, ...] = ()
    projects: tuple[ProjectOutcome, ...] = ()
