"""Which other tasks may have pushed a task from the start that it was given."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..._plan.link_graph import Arc
from ..._plan.moment import Moment
from .date_shifts import NOTHING, DateShifts

_AT_ONCE = 1.0
"""Work that starts within this many periods of another's finish may have waited for its crew."""


class Push(NamedTuple):
    task: str
    by_finish: bool
    """Its finish pushes, rather than its start."""
    until: Moment
    """The start that it allows, as near as links and lags say."""


class Pushers:
    def __init__(self, shifts: DateShifts) -> None:
        self._shifts = shifts

    def of(self, id: str) -> Iterator[Push]:
        """What holds it now comes first, then late predecessors, and then users of its crew."""
        shifts, row = self._shifts, self._shifts.rows[id]
        if id in shifts.then and shifts.start(id) <= NOTHING:
            return
        linked = sorted(self._by_links(id), key=lambda push: -push.until.periods)
        if row.held_by.kind != "idle" and (holder := row.held_by.task) in shifts.rows:
            by_finish = next((each.by_finish for each in linked if each.task == holder), True)
            push = Push(holder, by_finish or row.held_by.kind == "resource", row.start)
            yield from filter(self._has_slipped, [push])
        if id in shifts.then:
            late = (
                each
                for each in linked
                if shifts.between(shifts.then[id].start, each.until) > NOTHING
            )
            yield from filter(self._has_slipped, late)
            yield from self._by_crews(id)

    def _has_slipped(self, push: Push) -> bool:
        shift = self._shifts.finish if push.by_finish else self._shifts.start
        return push.task not in self._shifts.then or shift(push.task) > NOTHING

    def _by_links(self, id: str) -> Iterator[Push]:
        """Links to and from summaries lead to the tasks under them."""
        translation, rows = self._shifts.translation, self._shifts.rows
        length = rows[id].finish.periods - rows[id].start.periods
        nodes, seen = [(translation.activity_of[id], 0.0)], set()
        for node, offset in nodes:
            for arc in self._into[node]:
                lag = arc.link.lag if arc.link and not arc.link.maximal else None
                gap = offset + (
                    lag.amount / translation.axis.period_minutes if lag and not lag.percent else 0
                )
                gap -= length * (arc.kind.to_finish and node == nodes[0][0])
                if arc.source < len(translation.tasks):
                    row = rows[translation.tasks[arc.source].id]
                    end = row.finish if arc.kind.from_finish else row.start
                    yield Push(
                        row.id, arc.kind.from_finish, end._replace(periods=end.periods + gap)
                    )
                elif arc.source not in seen:
                    seen.add(arc.source)
                    nodes.append((arc.source, gap))

    def _by_crews(self, id: str) -> Iterator[Push]:
        """The tasks that now use one of its resources in the time that was meant for it."""
        shifts, row = self._shifts, self._shifts.rows[id]
        start, finish = (each.periods for each in shifts.then[id])
        finish = max(finish, start + row.finish.periods - row.start.periods)
        is_held = row.held_by.kind == "resource"
        for name in self._crews(id):
            users = self._displaced[name]
            for at in reversed(range(bisect_left(users, (finish, "")))):
                other = shifts.rows[users[at][1]]
                waited = 0 <= row.start.periods - other.finish.periods < _AT_ONCE
                if other.id != id and other.finish.periods > start and (is_held or waited):
                    yield Push(other.id, True, row.start if is_held else other.finish)

    def _crews(self, id: str) -> list[str]:
        mode = self._shifts.tasks[id].modes[self._shifts.rows[id].mode - 1]
        return [each.resource for each in mode.assignments if each.resource in self._levelled]

    @cached_property
    def _levelled(self) -> set[str]:
        supplies = self._shifts.translation.renewables
        return {supply.resource.name for supply in supplies if supply.constrains}

    @cached_property
    def _displaced(self) -> dict[str, list[tuple[float, str]]]:
        """By resource, the starts and IDs of its tasks that are new or outside their old dates."""
        shifts, found = self._shifts, defaultdict(list)
        for id, row in sorted(
            shifts.rows.items(), key=lambda item: (item[1].start.periods, item[0])
        ):
            if id not in shifts.then or shifts.finish(id) > NOTHING or shifts.start(id) < -NOTHING:
                for name in self._crews(id):
                    found[name].append((row.start.periods, id))
        return found

    @cached_property
    def _into(self) -> dict[int, list[Arc]]:
        found = defaultdict(list)
        for arc in self._shifts.translation.network.arcs:
            found[arc.target].append(arc)
        return found
