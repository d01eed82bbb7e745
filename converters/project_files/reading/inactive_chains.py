"""Links that carry a chain across inactive tasks, as MS Project does from version 2013 on.

An inactive task is taken as one of no length. Project's handling of lags and of other kinds of
link on the way is not documented and differs by version, so there the stored dates decide.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from keelplan._plan.date_frame import frame_of
from keelplan._plan.governing_calendars import GoverningCalendars
from keelplan._plan.link_graph import parents_of
from keelplan._plan.plan import Lag, Plan, Task, TaskKind, TaskLink
from keelplan._plan.working_time import WEEK, instant_of
from keelplan.solver.model.instance import LinkKind

from ..task_warnings import about

FIRST_TO_BRIDGE = 15
"""Project 2013's version number."""


class _Chain(NamedTuple):
    """From an active task into an inactive one. Lags are in minutes."""

    first: Lag
    total: Lag
    is_plain: bool
    """All its links are finish to start."""


_Chains = dict[tuple[str, bool], _Chain]
"""By the active task, and whether they leave its finish. Of several, that with the most lag."""


def with_bridges(plan: Plan, version: int | None) -> Plan:
    """`version` is that of the MS Project that saved the file, if the file tells."""
    if version is not None and version < FIRST_TO_BRIDGE:
        return plan
    network = _InactiveNetwork(plan)
    evidence = _StoredDates(frame_of(plan).calendars, sure=version is not None)
    tasks = []
    for task in plan.tasks:
        bridges = (evidence.chosen(task, *each) for each in network.bridges_into(task))
        added = [link for link in dict.fromkeys(bridges) if link and link not in task.links]
        tasks.append(replace(task, links=(*task.links, *added)) if added else task)
    warnings = about(
        "inactive-bridged",
        [new for old, new in zip(plan.tasks, tasks, strict=True) if new is not old],
        "As in Project 2013 and later, links are carried across inactive tasks, so that what "
        "comes before those still holds {}. Remove an inactive task's links to break its chain.",
    )
    return replace(plan, tasks=tuple(tasks), warnings=(*plan.warnings, *warnings))


class _InactiveNetwork:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._tasks = plan, {task.id: task for task in plan.tasks}
        self._above: dict[str, tuple[str, ...]] = {}
        for task, parent in zip(plan.tasks, parents_of(plan.tasks), strict=True):
            summary = None if parent is None else plan.tasks[parent].id
            self._above[task.id] = () if summary is None else (*self._above[summary], summary)
        self._under: dict[str, list[Task]] = {}
        for task in plan.tasks:
            for key in (task.id, *self._above[task.id]):
                self._under.setdefault(key, []).append(task)
        self._inactive = {key for key, tasks in self._under.items() if _are_inactive(tasks)}
        self._chains: dict[str, _Chains] = {}
        for key in self._in_order():
            self._chains[key] = self._chains_into(key)

    def bridges_into(self, task: Task) -> Iterator[tuple[Task, Sequence[TaskLink], bool]]:
        """For each chain: its first task, the links that it may come to, and if it is plain."""
        for last in task.links if task.id not in self._inactive else ():
            for (key, from_finish), chain in self._chains.get(last.predecessor, {}).items():
                if task.id in (key, *self._above[key]) or key in self._above[task.id]:
                    continue
                kind = LinkKind("SF"[from_finish] + last.kind[1])
                own = self._in_minutes(last)
                lags = self._sum(chain.total, own), own, chain.first, Lag()
                kinds = dict.fromkeys((kind, LinkKind.FS))
                links = [TaskLink(key, each, lag, implied=True) for each in kinds for lag in lags]
                yield self._tasks[key], links, chain.is_plain and last.kind is LinkKind.FS

    def _links_into(self, key: str) -> list[TaskLink]:
        """A summary's links bind the tasks under it, and it ends when they do."""
        holders = (*self._under[key], *(self._tasks[above] for above in self._above[key]))
        inside = {task.id for task in self._under[key]}
        return [link for task in holders for link in task.links if link.predecessor not in inside]

    def _in_order(self) -> list[str]:
        """Project allows no loop, even among inactive tasks. With one, no chain is bridged."""
        before = {
            task.id: [link.predecessor for link in self._links_into(task.id)]
            for task in self._plan.tasks
            if task.id in self._inactive
        }
        try:
            return [key for key in TopologicalSorter(before).static_order() if key in before]
        except CycleError:
            return []

    def _chains_into(self, key: str) -> _Chains:
        chains: _Chains = {}
        for link in self._links_into(key):
            for end, chain in self._extended(link).items():
                if end not in chains or self._worked(chain.total) > self._worked(chains[end].total):
                    chains[end] = chain
        return chains

    def _extended(self, link: TaskLink) -> Mapping[tuple[str, bool], _Chain]:
        lag, is_plain = self._in_minutes(link), link.kind is LinkKind.FS
        if link.predecessor not in self._inactive:
            return {(link.predecessor, link.kind.from_finish): _Chain(lag, lag, is_plain)}
        return {
            end: _Chain(chain.first, self._sum(chain.total, lag), chain.is_plain and is_plain)
            for end, chain in self._chains[link.predecessor].items()
        }

    def _in_minutes(self, link: TaskLink) -> Lag:
        if not link.lag.percent:
            return link.lag
        modes = self._tasks[link.predecessor].modes
        minutes = modes[0].minutes * link.lag.amount / 100 if modes else 0
        return Lag(minutes, elapsed=link.lag.elapsed)

    def _sum(self, one: Lag, other: Lag) -> Lag:
        if not (one.amount and other.amount):
            return one if one.amount else other
        if one.elapsed and other.elapsed:
            return Lag(one.amount + other.amount, elapsed=True)
        return Lag(self._worked(one) + self._worked(other))

    def _worked(self, lag: Lag) -> float:
        """Elapsed time is turned into working time by a week's share of it."""
        return round(lag.amount * self._plan.minutes_per_week / WEEK) if lag.elapsed else lag.amount


def _are_inactive(tasks: Sequence[Task]) -> bool:
    kinds = {task.kind for task in tasks}
    return kinds - {TaskKind.SUMMARY} == {TaskKind.INACTIVE}


@dataclass(frozen=True)
class _StoredDates:
    calendars: GoverningCalendars
    sure: bool
    """The file is known to come from a version that bridges."""

    def chosen(
        self, task: Task, before: Task, links: Sequence[TaskLink], is_plain: bool
    ) -> TaskLink | None:
        """The first link that leads to the stored date, or else the first that it keeps.

        If it keeps none, Project did not bridge the chain, or the dates are stale.
        """
        gaps = {link: self._gap(task, before, link) for link in links}
        exact = (link for link, gap in gaps.items() if gap == 0)
        kept = (link for link, gap in gaps.items() if gap > 0 and link.kind is links[0].kind)
        return next(exact, None) or next(kept, links[0] if self.sure and is_plain else None)

    def _gap(self, task: Task, before: Task, link: TaskLink) -> int:
        """The working minutes that the stored dates have to spare. Without dates, none."""
        leaves = before.stored_finish if link.kind.from_finish else before.stored_start
        enters = task.stored_finish if link.kind.to_finish else task.stored_start
        if not (leaves and enters):
            return 0
        own = self.calendars.own(task)
        time = self.calendars.round_the_clock if link.lag.elapsed else own
        return own.between(time.add(instant_of(leaves), round(link.lag.amount)), instant_of(enters))
