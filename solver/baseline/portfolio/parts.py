"""Some of a portfolio's activities as an instance of their own, with others standing still."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.instance import Activity, Instance, Link, LinkKind, Mode
from ...model.solution import Flags, Ints, Schedule
from ...scheduling.network import Network


class Portion(NamedTuple):
    instance: Instance
    members: Ints
    """The whole instance's activities that may move. They are this one's first."""
    modes: Ints
    """For all its activities. They keep its budgets."""


def ranks_of(instance: Instance, network: Network) -> Ints:
    """Each activity's rank: its project's, or that of a higher one which waits for it."""
    of_project = np.array([goal.rank for goal in instance.projects])
    ranks: Ints = of_project[[activity.project for activity in instance.activities]]
    ranks[network.activities["protected"]] = of_project.max()
    links, maximal = network.links, network.maximal
    sources = np.concatenate([links["source"], maximal["source"], maximal["target"]])
    targets = np.concatenate([links["target"], maximal["target"], maximal["source"]])
    while (ranks[sources] < ranks[targets]).any():
        np.maximum.at(ranks, sources, ranks[targets])
    return ranks


def portion_of(
    instance: Instance, network: Network, schedule: Schedule, moving: Flags, standing: Flags
) -> Portion:
    """The `standing` activities are pinned where the schedule has them, and the rest left out.

    A protected activity hands its resources to a pinned stand-in, since the search books nothing.
    """
    members = np.flatnonzero(moving)
    ends = network.activities["ends_project"]
    others = np.flatnonzero(~moving & (standing | ends))
    activities = [instance.activities[index] for index in members.tolist()]
    modes = schedule.modes[members]
    activities += [
        _pinned(instance.activities[index], schedule.modes[index], schedule.starts[index] * stands)
        for index, stands in zip(others.tolist(), standing[others], strict=True)
    ]
    for place in np.flatnonzero(network.activities["protected"][members]).tolist():
        own = activities[place]
        activities.append(_pinned(own, modes[place], own.release))
        idle = tuple(replace(mode, demand=(), parts=()) for mode in own.modes)
        activities[place] = replace(own, modes=idle, protected=False)
    places = np.full(len(moving), -1)
    places[np.append(members, others)] = np.arange(len(members) + len(others))
    outside = network.use[(network.activities["first_mode"] + schedule.modes)[~moving]].sum(axis=0)
    part = replace(
        instance,
        activities=tuple(activities),
        links=_links(instance, schedule.modes, places.tolist(), moving, standing),
        budgets=tuple(
            replace(budget, limit=budget.limit - used)
            for budget, used in zip(instance.budgets, outside.tolist(), strict=True)
        ),
        risks=(),
        projects=tuple(
            each._replace(finish=int(places[each.finish])) for each in instance.projects
        ),
    )
    return Portion(part, members, np.pad(modes, (0, len(activities) - len(members))))


def _pinned(activity: Activity, mode: int, start: int) -> Activity:
    only: Mode = replace(activity.modes[mode], use=())
    return replace(activity, modes=(only,), release=int(start), pinned=True, protected=False)


def _links(
    instance: Instance, modes: Ints, places: list[int], moving: Flags, standing: Flags
) -> tuple[Link, ...]:
    """Without those into a project's finish that follow from other links, which are most."""
    moves, present = moving.tolist(), (moving | standing).tolist()
    kept = [link for link in instance.links if moves[link.target] and present[link.source]]
    activities, ends = instance.activities, {goal.finish for goal in instance.projects}
    plain = [link for link in kept if link.lag >= 0 and not (link.maximal or link.mode_lags)]
    followed = {
        link.source
        for link in plain
        if link.kind is LinkKind.FS and link.target not in ends
        if activities[link.source].project == activities[link.target].project
        if not activities[link.target].auxiliary
    }
    return tuple(
        replace(
            link,
            source=places[link.source],
            target=places[link.target],
            mode_lags=link.mode_lags
            and (link.mode_lags if moves[link.source] else (link.mode_lags[modes[link.source]],)),
        )
        for link in kept
        if not (link.target in ends and link.source in followed)
    )
