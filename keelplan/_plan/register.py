"""The risk register: events that may happen, what would be done about them, and the weather."""

from dataclasses import dataclass, field, replace

from keelplan.solver.model.instance import Estimate

from .problems import Where

MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Mitigation:
    """What a risk would be once something is done about it. The impact is in the risk's terms."""

    probability: float
    impact: Estimate
    cost: float | None = None
    action: str = ""


@dataclass(frozen=True, slots=True)
class PlanRisk:
    name: str
    probability: float
    impact: Estimate
    """What it adds to each of its tasks: minutes, or if `relative` a share of the remaining
    duration. A negative impact is an opportunity."""
    tasks: tuple[str, ...]
    where: Where | None = field(default=None, compare=False)
    relative: bool = field(default=False, kw_only=True)
    mitigation: Mitigation | None = field(default=None, kw_only=True)
    owner: str = field(default="", kw_only=True)
    named: str = field(default="", compare=False, kw_only=True)
    """How the register names its tasks, such as Area=North."""

    @property
    def can_be_mitigated(self) -> bool:
        after = self.mitigation
        return bool(after and (after.probability, after.impact) != (self.probability, self.impact))

    def mitigated(self) -> "PlanRisk":
        """The risk that is left once its mitigation is in place."""
        if (after := self.mitigation) is None:
            return self
        return replace(self, probability=after.probability, impact=after.impact, mitigation=None)


@dataclass(frozen=True, slots=True)
class LostDays:
    """The chance that weather stops some tasks for the whole of a working day."""

    tasks: tuple[str, ...]
    months: tuple[int, ...]
    """January is 1."""
    chance: float
    where: Where | None = field(default=None, compare=False)
    named: str = field(default="", compare=False)
    """How the sheet names its tasks."""


def chances_by_task(weather: tuple[LostDays, ...]) -> dict[str, tuple[float, ...]]:
    """Each task's twelve chances. Of two rows for the same task and month, the greater counts."""
    by_group: dict[tuple[str, ...], list[float]] = {}
    for row in weather:
        chances = by_group.setdefault(row.tasks, [0.0] * len(MONTHS))
        for month in row.months:
            chances[month - 1] = max(chances[month - 1], row.chance)
    found: dict[str, tuple[float, ...]] = {}
    for tasks, chances in by_group.items():
        own = tuple(chances)
        for task in tasks:
            found[task] = tuple(map(max, found[task], own)) if task in found else own
    return found
