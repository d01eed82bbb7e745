"""What a write tells the planner: what it added, and what their program will make of the dates."""

from keelplan._plan.plan import Constraint, ConstraintKind
from keelplan._plan.problems import Problem, counted
from keelplan._plan.warning_words import day
from keelplan._plan.working_time import instant_of

from .placement import Placement, Placements


def added(placements: Placements) -> str:
    """One line."""
    if placements.target.hold_by == "fields":
        return 'Added only user fields, named "Keelplan …". The plan\'s own dates are unchanged.'
    tasks = [each for each in placements.tasks.values() if each.task.kind.scheduled]
    pins = sum(map(_gets_constraint, tasks))
    parts = [
        placements.added_links and counted(placements.added_links, "link"),
        placements.longer_lags and f"a longer lag on {placements.longer_lags:,} of your links",
        (typed := sum(map(_is_retyped, tasks))) and f"new dates on {counted(typed, 'manual task')}",
        f"a constraint on {pins:,} of {counted(len(tasks), 'task')}" if pins else "no constraints",
    ]
    *first, last = [part for part in parts if part]
    line = f"Added {', '.join(first or ['no links'])} and {last}."
    hints = pins and placements.target.hold_by == "constraints"
    return f"{line} --hold-by links would keep the critical path instead." if hints else line


def _gets_constraint(placed: Placement) -> bool:
    own = (Constraint(ConstraintKind.START_NO_EARLIER, placed.dates.start),)
    return placed.held and not placed.task.manual and placed.task.constraints != own


def _is_retyped(placed: Placement) -> bool:
    task = placed.task
    return task.manual and not task.actuals and task.stored_start != placed.dates.start


def about_required_date(placements: Placements) -> list[Problem]:
    """P6's Must Finish By stays in an XER file, and MS Project has no place for it."""
    due, target = placements.plan.due, placements.target
    if due is None:
        return []
    date = f"Must Finish By, {day(instant_of(due))}"
    if not target.is_xer:
        message = f"MS Project has no {date}. Set it there as a deadline on the last task."
        return [Problem("required-date-lost", message)]
    if placements.finish <= due or target.keeps_plan:
        return []
    days = counted(max(1, (placements.finish - due).days + 1), "calendar day")
    message = (
        f"The written dates end on {day(instant_of(placements.finish))}, {days} past the "
        f"project's {date}. P6 will show negative float. Agree on a later date, or shorten the plan"
    )
    hint = ": --schedule baseline writes the shortest dates." if placements.is_robust else "."
    return [Problem("past-required-date", message + hint)]
