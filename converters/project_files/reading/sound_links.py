"""Leaving out the links that a project file may hold, but that no schedule can keep."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan._plan.link_graph import Arc, LinkGraph, build_network, order_and_loops, parents_of
from keelplan._plan.plan import Task, TaskKind
from keelplan._plan.problems import Problem

from ..source.source_file import Source
from ..task_warnings import about

_MOST_ROUNDS = 25
"""Of breaking loops. Any that are left are refused."""


def with_sound_links(tasks: list[Task], source: Source) -> tuple[list[Task], list[Problem]]:
    tasks, outside = _resolved(tasks, source)
    inside = _without_links_to_own_summaries(tasks)
    sound = _without_idle_loops(inside)
    return sound, [
        *outside,
        *about(
            "link-to-own-summary",
            _changed(tasks, inside),
            "Links between a summary and a task under it were left out, for {}. Remove them.",
        ),
        *about(
            "loop-broken",
            _changed(inside, sound),
            "Links into {} close a loop, and were left out. Remove them, or others in the loop.",
        ),
    ]


def _changed(before: Sequence[Task], after: Sequence[Task]) -> list[Task]:
    return [old for old, new in zip(before, after, strict=True) if old.links != new.links]


def _resolved(tasks: list[Task], source: Source) -> tuple[list[Task], list[Problem]]:
    """The tasks without links to anything that is not among them, and a warning about those."""
    known = {task.id for task in tasks}
    links = [(link.predecessor, task.id) for task in tasks for link in task.links]
    links += set(source.links) - {link.numbers for link in source.p6.outside_links}
    cut = {end for ends in links if not known.issuperset(ends) for end in ends}
    warnings = about(
        "outside-links",
        [task for task in tasks if task.id in cut],
        "Links between {} and tasks that are not in the file were left out. "
        "Give these tasks a date constraint if the links matter.",
    )
    for index, task in enumerate(tasks):
        if task.id in cut:
            inside = tuple(link for link in task.links if link.predecessor in known)
            tasks[index] = replace(task, links=inside)
    return tasks, warnings


def _without_links_to_own_summaries(tasks: list[Task]) -> list[Task]:
    """MS Project forbids them, as they form a loop, but other programs write them."""
    above: dict[str, frozenset[str]] = {}
    for task, parent in zip(tasks, parents_of(tasks), strict=True):
        summary = None if parent is None else tasks[parent].id
        above[task.id] = frozenset() if summary is None else above[summary] | {summary}
    sound = []
    for task in tasks:
        links = tuple(
            link
            for link in task.links
            if link.predecessor not in above[task.id] and task.id not in above[link.predecessor]
        )
        sound.append(task if links == task.links else replace(task, links=links))
    return sound


def _without_idle_loops(tasks: list[Task]) -> list[Task]:
    """A loop between tasks that are still to be scheduled stays, for the planner to decide."""
    tasks = list(tasks)
    for _ in range(_MOST_ROUNDS):
        network = build_network(tasks)
        loops = order_and_loops(network)[1]
        cuts = [arc for loop in loops if (arc := _weakest(tasks, network, loop))]
        if not cuts:
            break
        gone = {id(arc.link) for arc in cuts}
        tasks = [
            replace(task, links=tuple(link for link in task.links if id(link) not in gone))
            for task in tasks
        ]
    return tasks


def _weakest(tasks: Sequence[Task], network: LinkGraph, loop: Sequence[Arc]) -> Arc | None:
    """A link of a task to itself, or else one into started work, or else one of a summary."""
    links = {
        arc: [tasks[network.nodes[node].position] for node in (arc.source, arc.target)]
        for arc in loop
        if arc.link
    }
    idle = [arc for arc, (source, target) in links.items() if target is source or target.actuals]
    idle += [arc for arc, ends in links.items() if any(t.kind is TaskKind.SUMMARY for t in ends)]
    return next(iter(idle), None)
