"""Auxiliary nodes that make links to a task's finish hold as the planner means them.

Open finishes: the solver lets no link move pinned work, yet running work may have to finish after
its predecessors. Such a task ends at a node which follows both the work and the predecessors, and
which its successors and its due date go by.

Strict finishes: to the solver a finish counts until the activity's work would go on, so that Friday
evening is no earlier than Saturday. Across a resource's holidays that would let a task end weeks
before the finish that it is tied to. Two nodes prevent it: one at the earliest finish allowed, and
one a tick before, from which the activity must still work a tick.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from keelplan.solver.model.instance import Activity, Instance, Link, LinkKind, Mode

from .._plan.governing_calendars import CalendarChoice
from .._plan.link_graph import Node, Role
from .translated_plan import Translation


def with_open_finishes(translation: Translation) -> Translation:
    logic, network, instance = translation.logic, translation.network, translation.instance
    chosen = [node for node, arcs in enumerate(logic.into) if arcs and logic.timings[node].pinned]
    if not chosen:
        return translation
    activities = list(instance.activities)
    ends = {node: len(activities) + place for place, node in enumerate(chosen)}
    for node in chosen:
        work = activities[node]
        activities[node] = replace(work, due=None)
        end = Activity(f"{work.name} (finish)", (Mode(0),), due=work.due, auxiliary=True)
        activities.append(end)
    links = (
        *(_through_ends(link, ends) for link in instance.links),
        *(Link(node, end) for node, end in ends.items()),
    )
    added = [Node(network.nodes[node].position, Role.LAST_FINISH) for node in chosen]
    return replace(
        translation,
        instance=replace(instance, activities=tuple(activities), links=links),
        network=replace(network, nodes=[*network.nodes, *added]),
        ends=ends,
    )


def _through_ends(link: Link, ends: Mapping[int, int]) -> Link:
    source = ends.get(link.source, link.source) if link.kind.from_finish else link.source
    return replace(link, source=source, target=ends.get(link.target, link.target))


def paced_with_a_bound_finish(translation: Translation) -> Iterator[int]:
    """The tasks that follow their resources' calendars, and must not finish before some time."""
    logic = translation.logic
    for node, (timing, arcs) in enumerate(zip(logic.timings, logic.into, strict=True)):
        is_paced = (
            timing.basis in (CalendarChoice.ALL_RESOURCES, CalendarChoice.ANY_RESOURCE)
            and not timing.pinned
        )
        is_bound = timing.finish_release or any(arc.kind.to_finish for arc in arcs)
        if is_paced and is_bound and all(timing.minutes):
            yield node


def with_strict_finishes(translation: Translation, chosen: Sequence[int]) -> Translation:
    if not chosen:
        return translation
    network = translation.network
    gates = [Node(network.nodes[node].position, Role.FINISH_GATE) for node in chosen]
    return replace(
        translation,
        instance=_with_gates(translation.instance, chosen),
        network=replace(network, nodes=[*network.nodes, *gates, *gates]),
    )


def _with_gates(instance: Instance, chosen: Sequence[int]) -> Instance:
    """Appends the first node of each chosen activity, and then the second of each."""
    gates = {index: len(instance.activities) + place for place, index in enumerate(chosen)}
    links = [_into_gate(link, gates) for link in instance.links]
    at_bound, before = [], []
    for index, gate in gates.items():
        activity = instance.activities[index]
        node = Activity(f"{activity.name} (earliest finish)", (Mode(0),), auxiliary=True)
        node = replace(node, project=activity.project)
        at_bound.append(replace(node, release=activity.finish_release))
        before.append(node)
        links += [
            Link(gate, gate + len(gates), lag=-1),
            Link(gate + len(gates), index, LinkKind.FF, lag=1, calendar=activity.calendar),
        ]
    activities = (*instance.activities, *at_bound, *before)
    return replace(instance, activities=activities, links=tuple(links))


def _into_gate(link: Link, gates: dict[int, int]) -> Link:
    if link.maximal or not link.kind.to_finish or link.target not in gates:
        return link
    mode_lags = tuple((max(row),) for row in link.mode_lags) if link.mode_lags else None
    return replace(link, target=gates[link.target], mode_lags=mode_lags)
