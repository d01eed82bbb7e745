"""Stage I for a portfolio: each rank of projects in turn, round those that go before it."""

from functools import partial

import numpy as np

from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Flags, Ints, Schedule
from ...runtime.control import Control
from ...scheduling.decoding import decoded
from ...scheduling.network import Network, pack
from ...scheduling.ordering import order_by
from ..tie_breaks import by_priority
from ..tuned.natural_schedule import naturalised, unlevelled_schedule
from .cost import standing
from .parts import portion_of, ranks_of
from .search import least_lateness

_SEARCH_SHARE = 0.97
"""Of a time limit. The rest is for making the schedule natural."""
_EACH_WHEN_SMALL, _BASE, _EACH_WHEN_LARGE = 30_000, 20_000_000, 3_000
"""The default work, in activities placed: so many for each activity, or a base and fewer."""
_PUBLISHED_CYCLES = 20
_ALONE_SHARE = 0.15
"""The work for finding each project's finish alone, as a share of that for all together."""


def find_baseline(
    instance: Instance, network: Network, options: Options, control: Control, modes: Ints
) -> Schedule | None:
    """None where maximal lags, or capacities that end, let no simple list through."""
    unlevelled = unlevelled_schedule(network._replace(maximal=network.maximal[:0]), modes)
    start = unlevelled._replace(modes=modes)
    found = round_others(instance, network, start, network.activities["pinned"], options, control)
    if found is None:
        return None
    rank = partial(standing, instance)
    if not len(network.maximal):
        found = naturalised(network, found, unlevelled, control, rank)
    return by_priority(network, found, control, rank)


def round_others(
    instance: Instance,
    network: Network,
    given: Schedule,
    fixed: Flags,
    options: Options,
    control: Control,
) -> Schedule | None:
    """The best schedule found in which the `fixed` activities keep their given starts and modes."""
    control = control.share(_SEARCH_SHARE)
    ranks, placed = ranks_of(instance, network), fixed.copy()
    draft = Schedule(*(each.copy() for each in given))
    lists = [given.order[fixed[given.order]]]
    count = max(1, int(np.count_nonzero(~fixed)))
    work = _placements(options, count) / count
    for rank in np.unique(ranks[~fixed])[::-1]:
        moving = (ranks >= rank) & ~placed
        if not network.activities["ends_project"][moving].any():
            continue  # What only others wait for goes with the next rank.
        part, members, modes = portion_of(instance, network, draft, moving, placed)
        share = control.share(len(members) / np.count_nonzero(~placed))
        found = least_lateness(part, pack(part), modes, options, share, work * len(members))
        if found is None:
            return None
        draft.modes[members] = found.modes[: len(members)]
        draft.starts[members] = found.starts[: len(members)]
        lists.append(members[found.order[found.order < len(members)]])
        placed |= moving
    order = order_by(network, np.concatenate(lists).argsort())
    not_before = draft.starts if len(network.maximal) else draft.starts * fixed
    return decoded(network, order, draft.modes, not_before=not_before)


def finishes_alone(
    instance: Instance, network: Network, together: Schedule, options: Options, control: Control
) -> list[int]:
    """When each project could end with every resource to itself. Links from others still hold."""
    projects = np.array([activity.project for activity in instance.activities])
    pinned, links, finishes = network.activities["pinned"], network.links, []
    work = _ALONE_SHARE * _placements(options, len(projects)) / len(projects)
    for number, goal in enumerate(instance.projects):
        own, finish = projects == number, int(together.finishes[goal.finish])
        awaited = np.isin(np.arange(len(own)), links["source"][own[links["target"]]]) & ~own
        part, members, modes = portion_of(
            instance, network, together, own & ~pinned, own & pinned | awaited
        )
        share = control.share(1 / (len(instance.projects) - number))
        if found := least_lateness(part, pack(part), modes, options, share, work * len(members)):
            finish = min(finish, int(found.finishes[part.projects[number].finish]))
        finishes.append(finish)
    return finishes


def search_briefly(instance: Instance) -> None:
    """Call every kernel of the search."""
    network = pack(instance)
    find_baseline(instance, network, Options(cycles=1), Control(), 0 * network.topological)


def _placements(options: Options, activities: int) -> float:
    usual = min(_EACH_WHEN_SMALL * activities, _BASE + _EACH_WHEN_LARGE * activities)
    return float(usual * (options.cycles or _PUBLISHED_CYCLES) / _PUBLISHED_CYCLES)
