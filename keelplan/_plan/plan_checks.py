"""What makes a plan impossible to schedule, whatever it was read from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from keelplan.solver.model.instance import Estimate

from .limits import MAX_LINKS, MAX_OUTLINE_DEPTH, MAX_TASKS, MAX_YEARS
from .link_graph import Arc, LinkGraph, build_network
from .plan import TOP_PRIORITY, ConstraintKind, Plan, Task, TaskKind, TaskLink
from .problems import InputError, Problem, Where
from .register_checks import register_problems, unknown_tasks
from .working_time import DAY, has_working_time

_LONGEST = MAX_YEARS * 366 * DAY
_MOST_UNITS = 1e14
_MOST_NAMED_IN_LOOP = 30


def structural_problems(plan: Plan) -> list[Problem]:
    """Every such problem at once.

    The plan may be partly read: references that do not resolve and tasks without a mode are passed
    over here, and are the business of `reference_problems`.
    """
    return list(_size_problems(plan)) or _problems_in(plan, build_network(plan.tasks))


def checked_network(plan: Plan) -> LinkGraph:
    """The network of a whole plan. Raises InputError with the problems of both kinds."""
    if too_large := list(_size_problems(plan)):
        raise InputError(*too_large, *reference_problems(plan))
    network = build_network(plan.tasks)
    if problems := _problems_in(plan, network) + reference_problems(plan):
        raise InputError(*problems)
    return network


def _problems_in(plan: Plan, network: LinkGraph) -> list[Problem]:
    summaries = {task.id for task in plan.tasks if task.kind is TaskKind.SUMMARY}
    return [
        *(problem for task in plan.tasks for problem in _task_problems(task)),
        *(problem for task in plan.tasks for problem in _link_problems(task, summaries)),
        *(_loop_problem(plan, network, loop) for loop in network.order_and_loops[1]),
        *_calendar_problems(plan),
        *_resource_problems(plan),
        *register_problems(plan),
    ]


def reference_problems(plan: Plan) -> list[Problem]:
    """What readers never let through, but a plan built in Python may hold."""
    ids = Counter(task.id for task in plan.tasks)
    resources = {resource.name for resource in plan.resources}
    calendars = {None, *(calendar.name for calendar in plan.calendars)}
    faults = [f"Several tasks have the ID {key}." for key, count in ids.items() if count > 1]
    for task in plan.tasks:
        unknown = [f"task {link.predecessor}" for link in task.links if link.predecessor not in ids]
        named = {each.resource for mode in task.modes for each in mode.assignments}
        unknown += [f'the resource "{name}"' for name in sorted(named - resources)]
        unknown += [f'the calendar "{task.calendar}"'] * (task.calendar not in calendars)
        faults += [f'"{task.name}" names {what}, which does not exist.' for what in unknown]
        if task.kind.scheduled and not task.modes:
            faults.append(f'"{task.name}" has no duration.')
    faults += [
        f'"{resource.name}" names the calendar "{resource.calendar}", which does not exist.'
        for resource in plan.resources
        if resource.calendar not in calendars
    ]
    faults += unknown_tasks(plan)
    if not plan.calendars:
        faults.append("The plan has no calendar.")
    if not any(task.kind.scheduled for task in plan.tasks):
        faults.append("The plan has no tasks to schedule. Add a task with a duration.")
    return [Problem("incomplete-plan", fault) for fault in faults]


def _size_problems(plan: Plan) -> Iterator[Problem]:
    links = sum(len(task.links) for task in plan.tasks)
    for noun, count, most in ("tasks", len(plan.tasks), MAX_TASKS), ("links", links, MAX_LINKS):
        if count > most:
            yield Problem(
                f"too-many-{noun}",
                f"The plan has {count:,} {noun}. The limit is {most:,}: split it into parts.",
            )
    if deep := next((task for task in plan.tasks if task.level > MAX_OUTLINE_DEPTH), None):
        yield _about(
            deep,
            "outline-too-deep",
            f"is at outline level {deep.level}. The limit is {MAX_OUTLINE_DEPTH}: outdent it.",
        )


def _about(task: Task, code: str, rest: str, where: Where | None = None) -> Problem:
    return Problem(code, f'"{task.name}" {rest}', (task.id,), where or task.where)


def _task_problems(task: Task) -> Iterator[Problem]:
    actuals = task.actuals if task.kind.scheduled else None
    lengths = [mode.minutes for mode in task.modes if task.kind.scheduled]
    lengths += [actuals.remaining] if actuals and actuals.remaining is not None else []
    if not all(length >= 0 for length in lengths):
        yield _about(task, "bad-duration", "has a negative duration. Give zero or more.")
    elif max([*lengths, *(task.estimate or ())], default=0) > _LONGEST:
        yield _about(
            task, "too-long", f"lasts over {MAX_YEARS} years, which is the limit. Check the unit."
        )
    if task.estimate and (fault := _estimate_fault(task.estimate)):
        yield _about(task, "bad-estimate", f"has {fault}")
    assignments = [each for mode in task.modes for each in mode.assignments]
    if not all(0 <= each.units <= _MOST_UNITS for each in assignments):
        yield _about(
            task, "bad-units", "uses a negative or enormous amount of a resource. Correct it."
        )
    spans = (span for each in assignments for span in (each.delay, each.minutes or 0))
    if not all(0 <= span <= _LONGEST for span in spans):
        yield _about(
            task,
            "bad-assignment",
            "needs a resource after, or for, a negative or enormous time. Correct it.",
        )
    if not 0 <= task.priority <= TOP_PRIORITY:
        yield _about(
            task, "bad-priority", f"has the priority {task.priority}. Give 0 to {TOP_PRIORITY}."
        )
    if actuals and actuals.finish and actuals.finish < actuals.start:
        yield _about(
            task, "bad-actuals", "has an actual finish before its actual start. Correct one."
        )
    for constraint in task.constraints:
        if constraint.date is None and constraint.kind is not ConstraintKind.AS_LATE_AS_POSSIBLE:
            yield _about(
                task,
                "bad-constraint",
                f'has the constraint "{constraint.kind}" but no date. Give one, or clear it.',
            )


def _estimate_fault(estimate: Estimate) -> str | None:
    low, likely, high = estimate
    if not low >= 0:
        return "a negative optimistic estimate. Give zero or more."
    if low > high:
        return "an optimistic estimate above its pessimistic one. Swap or correct them."
    if not low <= likely:
        return "an optimistic estimate above the most likely one. Lower it, or raise that one."
    if not likely <= high:
        return "a pessimistic estimate below the most likely one. Raise it, or lower that one."
    return None


def _link_problems(task: Task, summaries: set[str]) -> Iterator[Problem]:
    for link in task.links:
        if link.maximal and (task.id in summaries or link.predecessor in summaries):
            yield _about(
                task,
                "maximal-lag-on-summary",
                "has a maximal lag to or from a summary. Put it on a task under the summary.",
                link.where,
            )
        if not _lags_within_limit(link):
            yield _about(
                task,
                "too-long",
                f"has a lag of over {MAX_YEARS} years, which is the limit. Check the unit.",
                link.where,
            )


def _lags_within_limit(link: TaskLink) -> bool:
    if link.mode_lags:
        return all(abs(lag) <= _LONGEST for row in link.mode_lags for lag in row)
    return abs(link.lag.amount) <= _LONGEST


def _loop_problem(plan: Plan, network: LinkGraph, loop: Sequence[Arc]) -> Problem:
    positions = [
        position for position, _ in groupby(network.nodes[a.source].position for a in loop)
    ]
    tasks = [plan.tasks[position] for position in positions]
    names = [
        f'{"the summary " * (task.kind is TaskKind.SUMMARY)}"{task.name}" ({task.id})'
        for task in [*tasks, tasks[0]]
    ]
    if len(names) > _MOST_NAMED_IN_LOOP:
        names[_MOST_NAMED_IN_LOOP - 5 : -4] = [f"{len(names) - _MOST_NAMED_IN_LOOP + 1:,} more"]
    if len(loop) == 1:
        message = f"{names[0]} waits for itself, which is a loop. Remove that link."
    else:
        message = f"The links form a loop: {' -> '.join(names)}. Remove one of them."
    if not all(arc.link for arc in loop):
        message += " A summary's links bind every task under it."
    closing = next(arc.link for arc in reversed(loop) if arc.link)
    ids = tuple(dict.fromkeys(task.id for task in tasks))
    return Problem("loop", message, ids, closing.where or tasks[0].where)


def _calendar_problems(plan: Plan) -> Iterator[Problem]:
    scheduled = [task for task in plan.tasks if task.kind.scheduled]
    assigned = {each.resource for t in scheduled for mode in t.modes for each in mode.assignments}
    users: dict[str | None, tuple[str, Where | None]] = {
        each.calendar: (f'"{each.name}"', each.where) for each in plan.resources
        if each.name in assigned
    }  # fmt: skip
    users |= {task.calendar: (f'"{task.name}"', task.where) for task in reversed(scheduled)}
    users |= {calendar.name: ("the project", None) for calendar in plan.calendars[:1]}
    for calendar in plan.calendars:
        if calendar.name in users and not has_working_time(calendar):
            user, where = users[calendar.name]
            yield Problem(
                "no-working-time",
                f'The calendar "{calendar.name}", which {user} uses, has no working time. '
                "Give it working days and hours, or choose another calendar.",
                tuple(task.id for task in scheduled if task.calendar == calendar.name),
                where,
            )


def _resource_problems(plan: Plan) -> Iterator[Problem]:
    for resource in plan.resources:
        amounts = [resource.capacity or 0, *(row.units for row in resource.availability)]
        if not all(0 <= amount <= _MOST_UNITS for amount in amounts):
            message = f'"{resource.name}" has a negative or enormous capacity. Correct it.'
            yield Problem("bad-capacity", message, where=resource.where)
        if any(row.start and row.end and row.end < row.start for row in resource.availability):
            message = f'"{resource.name}" is available until a date before its first. Swap the two.'
            yield Problem("bad-availability", message, where=resource.where)
