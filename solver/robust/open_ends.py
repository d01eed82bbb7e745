"""Float that is only missing logic, which the robust schedule must not spend.

A task that overlaps its start-to-start predecessor in the baseline still overlaps it. Work that no
successor waits for still ends by each milestone with a required date, and by the last milestone,
if it does so in the baseline.
"""

from collections.abc import Iterator

import numpy as np

from ..model.instance import Instance, Link, LinkKind
from ..model.solution import Flags, Ints, Schedule
from ..scheduling.calendars import NEVER
from ..scheduling.network import Network, Records, record_type
from ..simulation.forecast import required_ticks

TETHER = record_type(loose=np.int64, anchor=np.int64, by_start=np.bool_)
"""The `loose` activity starts before the `anchor` finishes, or else finishes no later."""
_MOST_ANCHORS = 12
"""An open end is tied to so many of the required dates that follow it."""


def tethers_of(instance: Instance, network: Network, baseline: Schedule) -> Records:
    activities, links = network.activities, network.links
    tasks = ~(activities["pinned"] | activities["auxiliary"])
    by_start = links[~(links["from_finish"] | links["to_finish"] | links["stretches"])]
    rows = [
        (target, source, True)
        for source, target in by_start[["source", "target"]].tolist()
        if tasks[target]
        and not activities["auxiliary"][source]
        and baseline.starts[target] < baseline.finishes[source]
    ]
    projects = np.array([each.project for each in instance.activities], np.int64)
    loose = tasks & ~_is_waited_for(network)
    for project in np.unique(projects[loose]).tolist():
        own = projects == project
        rows += _by_finish(network, baseline, loose & own, tasks & own)
    return np.array(rows, TETHER)


def as_links(tethers: Records) -> Iterator[Link]:
    """A decoder keeps these by holding the anchor back."""
    for loose, anchor, by_start in tethers.tolist():
        kind = LinkKind.FS if by_start else LinkKind.FF
        yield Link(anchor, loose, kind, -by_start, maximal=True)


def room_in(tethers: Records, starts: Ints, finishes: Ints) -> Ints:
    """The ticks by which each loose activity could be later."""
    loose = tethers["loose"]
    own = np.where(tethers["by_start"], starts[loose] + 1, finishes[loose])
    return np.asarray(finishes[tethers["anchor"]] - own)


def _is_waited_for(network: Network) -> Flags:
    """Whether some task follows each activity's finish, be it through a summary."""
    links, activities = network.links, network.activities
    waited = np.zeros(len(activities), bool)
    is_task = ~(activities["auxiliary"] | activities["pinned"])
    no_work = network.modes["duration"][activities["first_mode"]] == 0
    binding = links[links["from_finish"] | no_work[links["source"]] | links["stretches"]]
    while len(
        found := binding["source"][
            (is_task | waited)[binding["target"]] & ~waited[binding["source"]]
        ]
    ):
        waited[found] = True
    return waited


def _by_finish(
    network: Network, baseline: Schedule, loose: Flags, tasks: Flags
) -> Iterator[tuple[int, int, bool]]:
    finishes = baseline.finishes
    milestones = tasks & (finishes == baseline.starts)
    last = np.flatnonzero(milestones & (finishes == finishes[milestones].max(initial=0)))
    required = np.flatnonzero(milestones & (required_ticks(network) < NEVER))
    required = required[np.argsort(finishes[required], kind="stable")]
    for index in np.flatnonzero(loose).tolist():
        following = required[finishes[required].searchsorted(finishes[index]) :]
        for anchor in np.union1d(following[:_MOST_ANCHORS], last[:_MOST_ANCHORS]).tolist():
            if anchor != index and finishes[index] <= finishes[anchor]:
                yield index, anchor, False
