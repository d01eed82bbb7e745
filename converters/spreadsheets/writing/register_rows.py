"""A plan's risks and weather as rows."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from keelplan._plan.plan import Plan, TaskLink
from keelplan._plan.register import PlanRisk
from keelplan.solver.model.instance import Estimate

from ..notation.lengths import spell_length
from ..notation.links import LinkParser, UnknownTask, spell_link
from ..notation.months import spell_months
from ..notation.numbers import spell_number
from ..notation.task_groups import TaskGroups
from ..other_tables.read_modes import ESTIMATES
from ..other_tables.read_risks import ESTIMATES_AFTER

_Values = dict[str, str | float | None]


class RegisterRows:
    def __init__(self, plan: Plan, parser: LinkParser) -> None:
        self._plan, self._parser = plan, parser
        self._groups = TaskGroups(plan, parser.directory, parser.conventions)

    def risks(self) -> Iterator[_Values]:
        for risk in self._plan.risks:
            row: _Values = {
                "risk": risk.name,
                "probability": risk.probability,
                **dict(zip(ESTIMATES, self._impact(risk, risk.impact), strict=True)),
                "tasks": self._tasks(risk.tasks, risk.named),
                "owner": risk.owner,
            }
            if after := risk.mitigation:
                row |= {"mitigation": after.action, "mitigation cost": after.cost}
                row["probability after"] = after.probability
                if after.impact != risk.impact:
                    row |= zip(ESTIMATES_AFTER, self._impact(risk, after.impact), strict=True)
            yield row

    def weather(self) -> Iterator[_Values]:
        for row in self._plan.weather:
            tasks = self._tasks(row.tasks, row.named)
            yield {"tasks": tasks, "month": spell_months(row.months), "chance": row.chance}

    def _impact(self, risk: PlanRisk, impact: Estimate) -> list[str]:
        if risk.relative:
            return [f"{spell_number(float(Decimal(repr(each)) * 100))}%" for each in impact]
        return [spell_length(each, self._parser.conventions) for each in impact]

    def _tasks(self, ids: Sequence[str], named: str) -> str:
        """A group keeps its name, so that it takes in the tasks that join it later."""
        found = self._groups.named(named) if named else None
        gone = [each for each in found.faults if isinstance(each, UnknownTask)] if found else []
        if found and not gone and tuple(task.id for task in found.tasks) == tuple(ids):
            return named
        spelled = [spell_link(TaskLink(task), self._parser) for task in ids]
        return ";".join([*spelled, *(f"ID={each.label}" for each in gone)]) or "-"
