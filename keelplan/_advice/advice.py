"""What would bring a plan's finish forward, as every writer takes it. Time is in periods."""

from dataclasses import dataclass, replace
from typing import Literal

from .._plan.change import Change
from .._plan.moment import Moment
from .._plan.problems import Problem, listing, refuse
from .._result.result import Result, Span

StepKind = Literal[
    "capacity", "hire", "teach", "saturdays", "overtime", "shift", "overlap", "budget", "mode",
    "mitigation", "constraint", "risk", "shorter", "cut",
]  # fmt: skip
HIRES, MORE_HOURS = ("capacity", "hire"), ("saturdays", "overtime", "shift")
FINDINGS = "shorter", "risk"
"""These say where time is to be gained but not how, so they are never options."""
Basis = Literal["run", "levelled", "screened"]
"""How far a change was tried: by a whole run, by a run's baseline search, or by a quick search."""

TARGET = "target"
"""What the package is called where options have their numbers."""
TARGET_CHANCE = 0.8


@dataclass(frozen=True)
class Goal:
    """A milestone, a task, a project of a portfolio, or the finish, and the date that it has."""

    id: str | None
    """None for the finish."""
    name: str
    date: Moment
    why: Literal["target", "required", "deadline", "planned"]
    """Where the date comes from."""
    weight: float | None = None
    """Set for the projects of a portfolio."""


@dataclass(frozen=True)
class GoalDates:
    finish: Moment
    """In the baseline."""
    p80: Moment
    chance: float
    """Of the goal's date."""


@dataclass(frozen=True)
class Outcome:
    """What a run gives. Unless the basis is "run", the P80 is an estimate."""

    finish: Moment
    """Of the baseline."""
    p80: Moment
    gain: float = 0.0
    p80_gain: float = 0.0
    """These two are the project's finish's, and 0 where that is no sooner."""
    basis: Basis = "run"
    goals: tuple[GoalDates, ...] = ()
    """In step with the advice's goals."""
    goal_gain: float = 0.0
    """How much sooner the goal's P80 is. In a portfolio, how much less the weighted lateness is."""
    lateness: float | None = None
    """In a portfolio, the periods by which each project's P80 is late, times its weight."""

    @property
    def chance(self) -> float:
        """Of the goal's date. In a portfolio, of the project that is most at risk as it stands."""
        return self.goals[0].chance


@dataclass(frozen=True, kw_only=True)
class Step:
    """One thing that a planner could do."""

    kind: StepKind
    changes: tuple[Change, ...]
    text: str = ""
    cost: float | None = None
    """None where the plan's rates and costs do not tell."""
    hours: float | None = None
    """The crew-hours that it adds, or that it moves outside the usual working time."""
    resource: str | None = None
    skill: str | None = None
    task: str | None = None
    """An ID."""
    risk: str | None = None
    units: float | None = None
    """The units or the amount added; for a cut, the new limit."""
    needed: Span | None = None
    """When the added people, or the extra hours, are needed."""


@dataclass(frozen=True, kw_only=True)
class Option(Step):
    """A step that was tried by itself."""

    number: int
    """0 for a finding, which cannot be taken."""
    outcome: Outcome


@dataclass(frozen=True)
class Package:
    """Steps that were tried together, to reach the target or come nearest to it."""

    steps: tuple[Step, ...]
    """Cheapest first, and then those of unknown cost. None, if nothing is needed or helps."""
    outcome: Outcome
    chance: float
    """Of meeting the target."""
    reached: bool

    @property
    def cost(self) -> float | None:
        """Of the steps whose cost is known."""
        costs = [step.cost for step in self.steps if step.cost is not None]
        return sum(costs) if costs else None

    @property
    def hours(self) -> float:
        return sum(step.hours or 0.0 for step in self.steps)


@dataclass(frozen=True)
class CurvePoint:
    """A choice of modes than which none is both sooner and cheaper."""

    finish: Moment
    cost: float
    p80: Moment
    """An estimate."""
    modes: tuple[tuple[str, int], ...]
    """The ID and the mode, from 1, of each task that is not in its first."""


@dataclass(frozen=True, kw_only=True)
class Advice:
    result: Result
    """The run of the plan as it stands."""
    now: Outcome
    goals: tuple[Goal, ...]
    """What it aims at: one date, or each project of a portfolio, the worst first."""
    noise: float
    """By how much a gain may differ by chance alone."""
    cost: float | None = None
    """Of the baseline as it stands."""
    target: Moment | None = None
    chance: float | None = None
    """Of meeting the target as the plan stands."""
    package: Package | None = None
    """Set if there is a target."""
    options: tuple[Option, ...] = ()
    """The greatest gain for the goal first."""
    findings: tuple[Option, ...] = ()
    """Where a day is worth most."""
    cuts: tuple[Option, ...] = ()
    trade_off: tuple[CurvePoint, ...] = ()
    """Shortest first."""
    trade_off_proven: bool = False
    afresh: Outcome | None = None
    """Set where a run keeps earlier dates: what planning afresh gives by itself. All that is
    offered needs that too, and gains are counted from here."""
    summary: tuple[str, ...] = ()
    """Three lines: where the plan stands, what to do, and what that gives."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    taken: tuple[str, ...] = ()
    """What the workbook marks as taken: the numbers of options, or TARGET."""

    @property
    def is_for_portfolio(self) -> bool:
        return self.goals[0].weight is not None

    @property
    def best(self) -> Option | None:
        """The option that the summary names. A portfolio is told its best hire, if one pays."""
        paying = [each for each in self.options if each.outcome.goal_gain > self.noise]
        hires = [each for each in paying if each.kind in HIRES and self.is_for_portfolio]
        return next(iter(hires or paying), None)

    @property
    def takeable(self) -> dict[str, tuple[Step, ...]]:
        """The steps of the package, of each option and of each cut."""
        package = {TARGET: self.package.steps} if self.package and self.package.steps else {}
        return package | {str(each.number): (each,) for each in (*self.options, *self.cuts)}

    def taking(self, *options: int | str) -> "Advice":
        """This advice with only these taken: numbers of options or cuts, or "target"."""
        taken = tuple(str(each).strip().lower() for each in options)
        if unknown := [each for each in taken if each not in self.takeable]:
            offered = listing(self.takeable, len(self.takeable)) or "none"
            message = f"There is no option {listing(unknown)} to take. The advice has {offered}."
            raise refuse("no-such-option", message)
        return replace(self, taken=taken)
