"""Changes to risks. A risk keeps its place in the register, so that all meet the same draws."""

from dataclasses import replace

from ..change import Change
from ..plan import Plan
from ..register import PlanRisk
from .subjects import Unfit


def without_risk(plan: Plan, change: Change) -> Plan:
    named = _named(plan, change)
    risks = (replace(r, probability=0.0, mitigation=None) if r in named else r for r in plan.risks)
    return replace(plan, risks=tuple(risks))


def with_mitigation(plan: Plan, change: Change) -> Plan:
    named = _named(plan, change)
    if not any(risk.can_be_mitigated for risk in named):
        raise Unfit(f'the risk "{change.subject}" has no other values after mitigation')
    return replace(plan, risks=tuple(r.mitigated() if r in named else r for r in plan.risks))


def _named(plan: Plan, change: Change) -> list[PlanRisk]:
    name = change.subject.strip().casefold()
    named = [risk for risk in plan.risks if risk.name.strip().casefold() == name]
    if not named:
        raise Unfit(f'the plan has no risk "{change.subject}"')
    return named
