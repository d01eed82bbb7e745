"""Our dates, chances and reasons for each task, as user fields of a plan that stays as it came."""

from datetime import datetime

from keelplan._result.result import PlanSchedule

from ..bridge.custom_fields import PREFIX

START, FINISH, P80 = f"{PREFIX}start", f"{PREFIX}finish", f"{PREFIX}P80 finish"
ON_TIME = f"{PREFIX}chance of starting on time (%)"
CRITICAL = f"{PREFIX}chance of being critical (%)"
REQUIRED = f"{PREFIX}chance of required date (%)"
REASON = f"{PREFIX}reason"
NAMES = (START, FINISH, P80, ON_TIME, CRITICAL, REQUIRED, REASON)

FieldValues = dict[str, str | float | datetime | None]
"""Values by the name of their field."""


def figures_of(schedule: PlanSchedule) -> dict[str, FieldValues]:
    """By ID. A summary has only dates."""
    figures: dict[str, FieldValues] = {
        id: {START: span.start.date, FINISH: span.finish.date}
        for id, span in schedule.summaries.items()
    }
    for row in schedule.tasks:
        figures[row.id] = {START: row.start.date, FINISH: row.finish.date, REASON: row.held_by.text}
    for each in schedule.forecast.tasks if schedule.forecast else ():
        figures[each.id] |= {
            P80: each.p80.date and each.p80.date.replace(second=0, microsecond=0),
            ON_TIME: round(100 * each.on_time),
            CRITICAL: round(100 * each.criticality),
        }
    for milestone in schedule.forecast.milestones if schedule.forecast else ():
        if milestone.id in figures and milestone.chance is not None:
            figures[milestone.id][REQUIRED] = round(100 * milestone.chance)
    return figures
