"""Holding a schedule by links, so that float and the critical path keep their meaning."""

from collections.abc import Collection, Sequence

from keelplan._result.result import PlanSchedule, ResourceUse, Result

from .ancestry import drop_redundant
from .draft import FileDraft
from .resource_order import add_resource_order
from .waits import Waits

_PASSES = (True, True, False, False)
"""Whether each pass may use lags. A lag can change which task starts a summary, so there are
several, and the last ones settle what is left by constraints."""


def hold_by_links(
    draft: FileDraft, scarce: Sequence[ResourceUse], doubtful: Collection[str]
) -> list[str]:
    """Give the draft its links, lags and constraints. Returns the tasks that still move, by ID.

    `doubtful` are running tasks that the program may end sooner than we do. What they drive gets
    a constraint beside its link.
    """
    add_resource_order(draft, scarce)
    if draft.links:
        drop_redundant(draft)
    for by_lags in _PASSES:
        if not Waits(draft).fill(by_lags):
            break
    if draft.links:
        drop_redundant(draft)
    if doubtful:
        Waits(draft).fill(by_lags=False, doubtful=doubtful)
    return [draft.tasks[node].id for node in Waits(draft).misplaced()]


def scarce_resources(result: Result, schedule: PlanSchedule) -> list[ResourceUse]:
    """Those that levelling had to share out. Tasks need no order on the others."""
    names = {row.held_by.resource for row in schedule.tasks}
    names.update(each.resource for each in result.bottlenecks)
    names.update(
        use.name
        for use in result.unlevelled.resources
        if any(step.capacity is not None and step.demand > step.capacity for step in use.steps)
    )
    return [use for use in schedule.resources if use.levelled and use.name in names]
