"""A plan with some of its tasks' modes taken away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .plan import Plan, Task, TaskLink

KeptModes = Mapping[str, Sequence[int]]
"""By ID, the numbers, from 0, of the modes that stay."""


def in_modes(plan: Plan, kept: KeptModes) -> Plan:
    return replace(plan, tasks=tuple(_task(task, kept) for task in plan.tasks)) if kept else plan


def _task(task: Task, kept: KeptModes) -> Task:
    if any(link.mode_lags for link in task.links):
        task = replace(task, links=tuple(_link(link, task.id, kept) for link in task.links))
    if task.id not in kept:
        return task
    modes, estimate = tuple(task.modes[each] for each in kept[task.id]), task.estimate
    if estimate and task.modes[0].minutes:
        estimate = estimate.scaled(modes[0].minutes / task.modes[0].minutes)
    return replace(task, modes=modes, estimate=estimate)


def _link(link: TaskLink, own: str, kept: KeptModes) -> TaskLink:
    if (rows := link.mode_lags) is None:
        return link
    if link.predecessor in kept:
        rows = tuple(rows[each] for each in kept[link.predecessor])
    if own in kept:
        rows = tuple(tuple(row[each] for each in kept[own]) for row in rows)
    return replace(link, mode_lags=rows)
