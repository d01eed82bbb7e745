"""The risk register and what its mitigations buy, in words and rows."""

from typing import NamedTuple

from keelplan.solver.model.instance import Estimate

from ..._plan.phrasing import MONTHS, Phrasing, number
from ..._plan.plan import Plan
from ..._plan.problems import counted
from ..._plan.register import PlanRisk
from ..._plan.task_names import shown_id
from ..._result.forecast import FinishForecast, MitigationGain

ALONE = "Each gain is how much earlier P80 is with that mitigation alone, so gains need not add up."
_MOST_NAMED = 3


class RegisterRow(NamedTuple):
    name: str
    owner: str
    tasks: str
    before: tuple[str, str]
    """The probability and the impact."""
    after: tuple[str, str] | None
    counted: bool
    """Whether it matches an unfinished task, and so is in the forecast."""


class WeatherRow(NamedTuple):
    tasks: str
    chances: list[str]
    """For each month."""


def mitigation_sentence(forecast: FinishForecast, phrasing: Phrasing) -> str:
    """What all the mitigations do together. Empty if there are none."""
    compared = forecast.milestones[-1].mitigation
    if compared is None:
        return ""
    before, after = compared.before.p80, compared.after.p80
    gain, costs = before.periods - after.periods, [each.cost for each in forecast.mitigations]
    subject = "The mitigation" if len(costs) == 1 else f"Together, the {len(costs):,} mitigations"
    verb = ("move" if round(gain, 1) else "leave") + "s" * (len(costs) == 1)
    text = f"{subject} {verb} the P80 finish at {phrasing.when(before)}"
    if round(gain, 1):
        text = (
            f"{subject} {verb} the P80 finish from {phrasing.when(before)} to "
            f"{phrasing.when(after)}, by {phrasing.length(abs(gain))}"
        )
    if total := sum(filter(None, costs)):
        text += f", for {'at least ' * (None in costs)}{number(total, 0)}"
    return text + "."


def rough_price(gain: MitigationGain) -> float | None:
    """To two figures, which is all that a simulated gain supports."""
    return None if gain.price is None else float(f"{gain.price:.2g}")


def register_rows(plan: Plan, idle: set[int]) -> list[RegisterRow]:
    """`idle` has the positions of the risks that are not in the forecast."""
    return [
        RegisterRow(
            risk.name,
            risk.owner,
            _tasks(plan, risk.tasks, risk.named),
            _figures(plan, risk),
            _figures(plan, risk.mitigated()) if risk.can_be_mitigated else None,
            position not in idle,
        )
        for position, risk in enumerate(plan.risks)
    ]


def weather_rows(plan: Plan) -> list[WeatherRow]:
    """One for each group of tasks."""
    groups: dict[str, list[float]] = {}
    for row in plan.weather:
        chances = groups.setdefault(_tasks(plan, row.tasks, row.named), [0.0] * len(MONTHS))
        for month in row.months:
            chances[month - 1] = max(chances[month - 1], row.chance)
    return [
        WeatherRow(tasks, [_share(each) if each else "–" for each in chances])
        for tasks, chances in groups.items()
    ]


def _tasks(plan: Plan, ids: tuple[str, ...], named: str) -> str:
    if 0 < len(ids) <= _MOST_NAMED:
        tasks = (task for task in plan.tasks if task.id in ids)
        return "; ".join(f"{task.name} ({shown_id(task)})" for task in tasks)
    named = "All" if named == "*" else named or ";".join(ids)
    named = named.replace(";", "; ")
    return f"{named if len(named) <= 80 else named[:77] + '...'} ({counted(len(ids), 'task')})"


def _figures(plan: Plan, risk: PlanRisk) -> tuple[str, str]:
    return _share(risk.probability), _impact(risk.impact, risk.relative, plan.minutes_per_day)


def _share(share: float) -> str:
    return f"{number(100 * share)}%"


def _impact(impact: Estimate, relative: bool, minutes_per_day: int) -> str:
    """'2 / 5 / 15 d', or one figure if all three are the same."""
    scale, unit = (100, "%") if relative else (1 / minutes_per_day, " d")
    amounts = impact[:1] if impact.low == impact.high else impact
    return " / ".join(number(each * scale) for each in amounts).replace("-", "−") + unit
