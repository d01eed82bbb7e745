"""One limit in MS Project for a P6 resource that has one for each shift."""

from collections.abc import Container
from dataclasses import replace
from datetime import timedelta

from keelplan._plan.plan import Availability, Plan, Resource
from keelplan._plan.problems import Problem, listing

from ..bridge import java
from .build_project import set_availability


def fit_shifts(project: java.Object, plan: Plan, with_shifts: Container[str]) -> list[Problem]:
    """MPXJ would write the last shift's limit. Of a resource's crews, the first has most tasks."""
    crews: dict[str, Resource] = {}
    for resource in plan.resources:
        if resource.id in with_shifts:
            crews.setdefault(resource.id, resource)
    for key, crew in crews.items():
        lasting = tuple(row for row in crew.availability if not _is_a_shift(row))
        target = project.getResourceByUniqueID(java.integer(int(key)))
        set_availability(target, replace(crew, availability=lasting))
    message = (
        f"MS Project has no limits by shift, so {listing(crew.name for crew in crews.values())} "
        "got the limit of the shifts in which most of their tasks work."
    )
    return [Problem("shifts-lost", message)] if crews else []


def _is_a_shift(row: Availability) -> bool:
    return bool(row.start and row.end and row.end - row.start < timedelta(days=1))
