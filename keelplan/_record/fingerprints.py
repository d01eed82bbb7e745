"""Short digests of a plan's parts, by which the next run notices what was edited.

They are stored, so each is made of plain values that later versions can reproduce.
"""

import zlib
from collections.abc import Mapping

from .._plan.plan import Plan, ResourceKind, Task, TaskKind, TaskMode
from .._plan.record import Fingerprint
from .._plan.skills import reopened_mode


def program_of(plan: Plan) -> str:
    from_sheet = any(task.where and task.where.cell for task in plan.tasks[:1])
    return f"{plan.rules}{' sheet' * from_sheet}"


def fingerprints(
    plan: Plan, modes: Mapping[str, int], keys: Mapping[str, str]
) -> dict[str, Fingerprint]:
    """By ID, for the tasks in `modes`, each in that mode (from 0). Summaries bind their tasks."""
    found = {}
    above: list[tuple[int, list[str], list[str]]] = []
    for task in plan.tasks:
        while above and above[-1][0] >= task.level:
            above.pop()
        _, links, dates = above[-1] if above else (0, [], [])
        links, dates = links + _links(task, keys), dates + _dates(task)
        if task.kind is TaskKind.SUMMARY:
            above.append((task.level, links, dates))
        elif task.id in modes:
            estimate = [round(each) for each in task.estimate or ()]
            found[task.id] = Fingerprint(
                _digest(sorted(links)),
                resources_digest(task.modes[modes[task.id]]),
                _digest(dates, task.calendar),
                _digest(estimate),
            )
    return found


def links_digest(task: Task, keys: Mapping[str, str]) -> str:
    """As in its fingerprint, if no summary above it has links."""
    return _digest(sorted(_links(task, keys)))


def resources_digest(mode: TaskMode) -> str:
    given = reopened_mode(mode).assignments
    return _digest(sorted(f"{each.resource} {each.units:.3f}" for each in given))


def surroundings(plan: Plan) -> dict[str, str]:
    """Keyed by kind and name, as in 'resource Crane'."""
    found = {}
    for resource in plan.resources:
        if resource.kind is ResourceKind.WORK or resource.capacity is not None:
            rows = [f"{row.start} {row.end} {row.units:.3f}" for row in resource.availability]
            limit = None if resource.capacity is None else f"{resource.capacity:.3f}"
            digest = _digest(limit, rows, resource.level, resource.calendar, *resource.skills)
            found[f"resource {resource.name}"] = digest
    for calendar in plan.calendars:
        special = [f"{days.first} {days.last} {days.hours}" for days in calendar.special]
        found[f"calendar {calendar.name}"] = _digest(calendar.week, special)
    for listed in plan.risks:
        risk = listed.mitigated() if plan.settings.mitigated else listed
        impact = [f"{each:.1%}" if risk.relative else round(each) for each in risk.impact]
        found[f"risk {risk.name}"] = _digest(f"{risk.probability:.3f}", impact, len(risk.tasks))
    if plan.weather:
        lost = [(row.months, f"{row.chance:.3f}", len(row.tasks)) for row in plan.weather]
        found["risk Weather"] = _digest(lost, found.get("risk Weather"))
    return found


def _links(task: Task, keys: Mapping[str, str]) -> list[str]:
    return [
        f"{keys[link.predecessor]} {link.kind} {link.lag.amount:.0f} {link.maximal:d}"
        for link in task.links
    ]


def _dates(task: Task) -> list[str]:
    typed = [f"typed {task.stored_start}"] if task.manual else []
    return [f"{each.kind} {each.date}" for each in task.constraints] + typed


def _digest(*parts: object) -> str:
    return f"{zlib.crc32(ascii(parts).encode()) & 0xFFFFFF:06x}"
