"""One project's part of the portfolio's solution, as if it had been solved by itself.

Its own translation counts the portfolio's ticks, though from its own start. Other projects' tasks,
where they hold its work or drive its delay, are numbered after its own activities.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np

from keelplan.solver.model.percentiles import percentile
from keelplan.solver.model.solution import (
    Analysis,
    Buffers,
    Driver,
    Forecast,
    Hold,
    Schedule,
    Solution,
)

from .._plan.link_graph import Role
from .._plan.plan import Task
from .._plan.projects import joint_id, outward
from .._solve.translated_plan import Translation

NodeKey = tuple[str, Role, int]


def node_keys(translation: Translation, project: str | None = None) -> Iterator[NodeKey]:
    """What each activity stands for, by the portfolio's IDs."""
    seen = Counter[tuple[str, Role]]()
    for position, role in translation.network.nodes:
        id = translation.plan.tasks[position].id
        key = joint_id(project, id) if project else id, role
        yield *key, seen[key]
        seen[key] += 1


class ProjectSlice:
    def __init__(
        self, joint: Translation, activities: dict[NodeKey, int], number: int, own: Translation
    ) -> None:
        """`activities` are the portfolio's, by their `node_keys`."""
        self._joint, self._number, self._own = joint, number, own
        self._end, self._shift = (
            joint.instance.projects[number].finish,
            joint.axis.tick_at(own.axis.origin),
        )
        keys = list(node_keys(own, joint.plan.projects[number].name))
        rows = [
            activities.get(key, activities.get((key[0], Role.TASK, 0), self._end)) for key in keys
        ]
        self._rows = np.array(rows, np.int64)
        self._ends = np.array([joint.end_of(row) for row in rows], np.int64)
        self._places = {row: place for place, row in reversed(list(enumerate(rows)))}
        self._others: dict[int, Task] = {}
        self._back = outward(joint.plan, number)
        named = {each.resource.name: place for place, each in enumerate(own.renewables)}
        self._resources = [
            named.get(self._back.resources.get(each.resource.name, each.resource.name), -1)
            for each in joint.renewables
        ]

    def translation(self) -> Translation:
        """With the limits that held for all, and the names of whatever `solution` refers to."""
        own, joint = self._own, self._joint
        supplies = list(own.renewables)
        for supply, place in zip(joint.renewables, self._resources, strict=True):
            if place >= 0:
                kept = supplies[place]
                supplies[place] = replace(
                    supply, resource=kept.resource, unit=kept.unit, rise=None, unset=None
                )
        risks = tuple(
            replace(each, name=self._back.name(each.name)) for each in joint.instance.risks
        )
        instance = replace(own.instance, risks=risks)
        return replace(own, instance=instance, renewables=supplies, others=self._others)

    def solution(self, whole: Solution) -> Solution:
        unlevelled = self._analysis(whole.unlevelled)
        assert unlevelled is not None
        if not whole.projects:
            return Solution(unlevelled)
        outcome = whole.projects[self._number]
        delays = (
            each._replace(resource=self._resources[each.resource], finish=each.finish - self._shift)
            for each in outcome.resource_delays
        )
        return Solution(
            unlevelled=unlevelled,
            baseline=self._analysis(whole.baseline),
            resource_delays=tuple(delays),
            buffers=self._buffers(whole.buffers) if whole.buffers else None,
            buffered=self._analysis(whole.buffered),
            entropy_deadline=self._tick(outcome.entropy_deadline),
            deadline=self._tick(outcome.deadline),
            robust=self._analysis(whole.robust),
        )

    def _tick(self, tick: int | None) -> int | None:
        return None if tick is None else tick - self._shift

    def _buffers(self, buffers: Buffers) -> Buffers:
        columns: dict[str, Any] = {
            each.name: getattr(buffers, each.name)[self._rows] for each in fields(buffers)
        }
        return Buffers(**columns)

    def _analysis(self, analysis: Analysis | None) -> Analysis | None:
        if analysis is None:
            return None
        whole, rows, count = analysis.schedule, self._rows, len(self._own.tasks)
        is_task = np.arange(len(rows)) < count
        # Running work may end at a node that only a link from another project made necessary.
        ends = np.where(np.isin(np.arange(len(rows)), list(self._own.ends)), rows, self._ends)
        finishes = np.maximum(0, whole.finishes[ends] - self._shift)
        schedule = Schedule(
            order=whole.order.argsort()[rows].argsort(kind="stable"),
            modes=whole.modes[rows] * is_task,
            starts=np.where(is_task, np.maximum(0, whole.starts[rows] - self._shift), finishes),
            finishes=finishes,
        )
        return replace(
            analysis,
            schedule=schedule,
            robustness=analysis.project_robustness[self._number],
            slack=analysis.slack[rows],
            holds=tuple(self._hold(analysis.holds[row]) for row in rows.tolist()),
            forecast=self._forecast(analysis.forecast) if analysis.forecast else None,
        )

    def _hold(self, hold: Hold) -> Hold:
        resource = self._resources[hold.resource] if hold.resource >= 0 else -1
        return hold._replace(activity=self._place(hold.activity), resource=resource)

    def _place(self, activity: int) -> int:
        if activity >= 0 and activity not in self._places:
            self._places[activity] = len(self._rows) + len(self._others)
            self._others[self._places[activity]] = self._joint.task_of(activity)
        return self._places.get(activity, -1)

    def _forecast(self, whole: Forecast) -> Forecast:
        watched, runs, shift = whole.watched.tolist(), whole.projects[self._number], self._shift
        end = watched.index(self._end)
        columns = [
            column
            for column, activity in enumerate(watched)
            if activity != self._end
            and self._places.get(activity, len(self._rows)) < len(self._rows)
        ]
        finishes = np.sort(whole.watched_finishes[:, end]) - shift
        p80 = float(percentile(finishes, 80))
        last = whole.finish_p80[self._ends] - shift
        return replace(
            whole,
            finishes=finishes,
            own_finishes=runs.own_finishes - shift,
            finish_p80=np.clip(last, 0, p80),
            on_time=whole.on_time[self._rows],
            criticality=runs.criticality[self._rows],
            watched=np.array([self._places[watched[column]] for column in columns], np.int64),
            watched_finishes=whole.watched_finishes[:, columns] - shift,
            own_p80s=whole.own_p80s[columns] - shift,
            drivers=tuple(
                tuple(map(self._driver, whole.drivers[1 + column])) for column in (end, *columns)
            ),
            projects=(),
        )

    def _driver(self, driver: Driver) -> Driver:
        return driver if driver.is_risk else driver._replace(position=self._place(driver.position))
