"""Making changes to a plan, and what its work costs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..change import Action, Change
from ..plan import Plan
from ..problems import Problem
from .people_changes import with_hires, with_taught_skill
from .resource_changes import with_added_units, with_limit
from .risk_changes import with_mitigation, without_risk
from .subjects import Unfit
from .task_changes import (
    with_eased_dates,
    with_extra_hours,
    with_mode,
    with_overlap,
    with_shorter_task,
)

_MAKERS: dict[Action, Callable[[Plan, Change], Plan]] = {
    Action.ADD: with_added_units,
    Action.LIMIT: with_limit,
    Action.SATURDAYS: with_extra_hours,
    Action.OVERTIME: with_extra_hours,
    Action.SHIFT: with_extra_hours,
    Action.OVERLAP: with_overlap,
    Action.HIRE: with_hires,
    Action.TEACH: with_taught_skill,
    Action.MODE: with_mode,
    Action.SHORTEN: with_shorter_task,
    Action.EASE: with_eased_dates,
    Action.REMOVE_RISK: without_risk,
    Action.MITIGATE: with_mitigation,
}


def with_changes(plan: Plan, changes: Sequence[Change]) -> Plan:
    """Make the changes in turn. One that does not fit the plan is passed over, with a warning."""
    for change in changes:
        try:
            plan = replace(_MAKERS[change.action](plan, change), changes=(*plan.changes, change))
        except Unfit as reason:
            message = (
                f'The change "{change.action}" was passed over: {reason}. Correct the row, or '
                "type No under Take."
            )
            warning = Problem("change-passed-over", message, where=change.where)
            plan = replace(plan, warnings=(*plan.warnings, warning))
    return plan
