"""What the simulated runs say of a schedule. Amounts of time are periods."""

from dataclasses import dataclass

from .._plan.moment import Moment
from .._plan.task_names import name_and_id

SURE_ENOUGH = 0.8
"""The least chance of a date that is safe to promise."""
LEAST_GAIN = 0.05
"""Fewer periods than this are shown as none."""


@dataclass(frozen=True, slots=True)
class TaskForecast:
    id: str
    p80: Moment
    on_time: float
    """The chance of starting as planned."""
    criticality: float
    """The share of runs in which it is on the critical chain."""


@dataclass(frozen=True, slots=True)
class DelayDriver:
    """A task or a risk, with the periods that it costs at P80."""

    name: str
    task: str | None
    """The task's ID, or None for a risk."""
    cost: float
    """Negative for an opportunity."""
    unplanned: bool = False
    """It stands for all that plans leave out."""
    weather: bool = False
    """It stands for all the days that are lost to weather."""
    rough: bool = False
    """It was not measured: the cost is what it adds to the critical chain on average."""


@dataclass(frozen=True, slots=True)
class Prospect:
    """When something ends, on one side of mitigation."""

    curve: tuple[Moment, ...]
    chance: float | None
    """Of its required date."""

    @property
    def p80(self) -> Moment:
        return self.curve[80]


@dataclass(frozen=True, slots=True)
class BeforeAndAfter:
    """The same schedule and the same draws, without any mitigation and with them all."""

    before: Prospect
    after: Prospect


@dataclass(frozen=True, slots=True)
class MitigationGain:
    """What one risk's mitigation buys."""

    name: str
    owner: str
    action: str
    cost: float | None
    gain: float
    """How much earlier the project's P80 is with this mitigation alone."""

    @property
    def price(self) -> float | None:
        """The cost of each period that it gains. None without a cost or a gain."""
        return self.cost / self.gain if self.cost is not None and self.gain >= LEAST_GAIN else None


@dataclass(frozen=True, slots=True)
class OwnRanges:
    """The finish by the plan's own ranges and risks alone."""

    p50: Moment
    p80: Moment
    p90: Moment
    chance: float
    curve: tuple[Moment, ...]


@dataclass(frozen=True, slots=True)
class MilestoneForecast:
    """When a milestone, a task with a required date, or the whole project ends in the runs."""

    id: str | None
    """None for the project's finish."""
    name: str
    planned: Moment
    curve: tuple[Moment, ...]
    """The finish at each percentile from 0 to 100."""
    drivers: tuple[DelayDriver, ...] = ()
    """Costliest first."""
    required: Moment | None = None
    required_by: str = ""
    """What the planner set: "Deadline", "Must Finish By"."""
    chance: float | None = None
    """Of the required date."""
    shown_id: str = ""
    """What the planner's own program shows in place of the ID."""
    mitigation: BeforeAndAfter | None = None

    @property
    def label(self) -> str:
        return self.name if self.id is None else name_and_id(self.name, self.shown_id or self.id)

    @property
    def p50(self) -> Moment:
        return self.curve[50]

    @property
    def p80(self) -> Moment:
        return self.curve[80]

    @property
    def p90(self) -> Moment:
        return self.curve[90]

    @property
    def short(self) -> float:
        """How long after its required date it is planned."""
        return max(0.0, self.planned.periods - self.required.periods) if self.required else 0.0

    @property
    def is_unlikely(self) -> bool:
        """Whether its required date is missed on paper, or is not safe to promise."""
        return self.chance is not None and (self.chance < SURE_ENOUGH or self.short > 0)


@dataclass(frozen=True, slots=True)
class FinishForecast:
    """Finishes and the chance allow for what plans leave out."""

    runs: int
    p50: Moment
    p80: Moment
    p90: Moment
    chance: float
    """Of meeting the deadline."""
    chance_error: float
    """Half the width of the chance's 95% sampling interval."""
    start_delay: float
    broken_lags: float
    """The share of runs that broke a maximal lag."""
    curve: tuple[Moment, ...]
    """The finish at each percentile from 0 to 100."""
    tasks: tuple[TaskForecast, ...]
    """In step with the schedule's tasks."""
    drivers: tuple[DelayDriver, ...]
    """Costliest first."""
    own: OwnRanges
    milestones: tuple[MilestoneForecast, ...] = ()
    """In order of their planned dates, and then the project's finish."""
    mitigations: tuple[MitigationGain, ...] = ()
    """The best value first. Only the schedule to work to has them."""
    idle_risks: tuple[int, ...] = ()
    """The positions in the plan of the risks that match no unfinished task."""

    @property
    def required(self) -> tuple[MilestoneForecast, ...]:
        """Those with a required date, worst first."""

        def badness(each: MilestoneForecast) -> tuple[float, float]:
            overshoot = each.p80.periods - each.required.periods if each.required else 0.0
            return round(each.chance or 0.0, 2), -overshoot

        return tuple(sorted((each for each in self.milestones if each.required), key=badness))
