"""What the caller chooses about the three stages."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Stage = Literal["unlevelled", "baseline", "deadline", "robust"]
Search = Literal["tuned", "paper"]
Objective = Literal["stability", "slack"]
Starts = Literal["planned", "early"]
Distribution = Literal["triangular", "pert", "uniform"]


class Percentile(NamedTuple):
    """The baseline's simulated finish at this percentile, between 0 and 100."""

    percent: float


class Spread(NamedTuple):
    """Optimistic and pessimistic durations, in percent of the planned one."""

    low: float
    high: float


DEFAULT_SPREAD = Spread(80, 150)


class Earned(NamedTuple):
    """Progress against the dates first given, in ticks."""

    finish: float
    """When the project was first to end."""
    tick: float
    """When as much work was first to be done as now is."""
    least_slip: float
    most_slip: float
    """How far ahead and behind single activities are."""


class Status(NamedTuple):
    """Where a project stands."""

    now: int = 0
    earned: tuple[Earned | None, ...] = ()
    """For each project, as far as it is known."""
    nows: tuple[int, ...] = ()
    """In a portfolio, each project's own status date."""

    def of(self, project: int) -> "Status":
        return self._replace(now=self.nows[project]) if self.nows else self

    def earned_by(self, project: int) -> Earned | None:
        return self.earned[project] if project < len(self.earned) else None


class Pace(NamedTuple):
    """How fast a project may go from `now`, the tick at which its remaining work begins."""

    now: int
    middle: float = 1.0
    scale: float = 1.0
    spread: float = 0.0
    lead: float = 0.0
    """The ticks by which it is ahead of the dates that an update keeps."""


NEW = -1


class Earlier(NamedTuple):
    """What the previous result gave each activity, or NEW. An update may pass its deadline."""

    starts: tuple[int, ...]
    modes: tuple[int, ...]
    keep: bool
    """If not, stage III plans afresh."""


class HeadStart(NamedTuple):
    """The schedule that came of choosing the people, for stage I to keep or to beat."""

    starts: tuple[int, ...]
    """Only their order counts."""
    modes: tuple[int, ...]
    lower_bound: int
    """Whoever does the work."""
    least_late: bool
    """No choice of people is less late."""
    settled: bool
    """A search with these people is not worth its time."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """`Settings` describes most of these, and takes its defaults from here."""

    stop_after: Stage = "robust"
    seed: int = 1
    workers: int = 1
    search: Search = "tuned"
    objective: Objective = "stability"
    estimates: Spread | Literal["modes"] = DEFAULT_SPREAD
    deadline: int | Percentile | None = None
    """A tick, a percentile, or None for the entropy deadline."""
    due: int | None = None
    """The tick by which all is required to end. Unlike the deadline, it may be missed."""
    checkpoint: float = 1.0
    frac: float = 0.25
    idle_step: float | None = None
    """In periods. None suits it to the typical duration."""
    runs: int = 2000
    correlation: float = 0.3
    distribution: Distribution = "triangular"
    unplanned: float = 0.0
    starts: Starts = "planned"
    status: Status = Status()
    paces: tuple[Pace, ...] = ()
    """One for each project, once the baseline has settled them."""
    earlier: Earlier | None = None
    head_start: HeadStart | None = None
    sources: int | None = None
    abandon: int | None = None
    cycles: int | None = None
    """The colony's settings. None leaves each to the chosen search."""

    @property
    def spread(self) -> Spread:
        """The range for activities without estimates. `modes` applies to stage II alone."""
        return self.estimates if isinstance(self.estimates, Spread) else DEFAULT_SPREAD
