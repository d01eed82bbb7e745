"""What each task waits for and what waits for it, for the page and the look-ahead."""

from collections.abc import Iterator
from typing import NamedTuple

from keelplan.solver.model.instance import LinkKind

from ..._plan.link_graph import parents_of
from ..._plan.phrasing import number
from ..._plan.plan import Plan, TaskLink
from ..._plan.working_time import DAY
from ..._result.result import PlanSchedule, Result

_KINDS = {
    LinkKind.FS: "Finish to start",
    LinkKind.SS: "Start to start",
    LinkKind.FF: "Finish to finish",
    LinkKind.SF: "Start to finish",
}


class Outline(NamedTuple):
    """A plan's summaries, by the IDs of what lies under them."""

    plan: Plan
    positions: dict[str, int]
    parents: list[int | None]

    @staticmethod
    def of(plan: Plan) -> "Outline":
        positions = {task.id: position for position, task in enumerate(plan.tasks)}
        return Outline(plan, positions, parents_of(plan.tasks))

    def above(self, id: str) -> list[int]:
        """The positions of a task's summaries, outermost first."""
        found, parent = [], self.parents[self.positions[id]]
        while parent is not None:
            found.append(parent)
            parent = self.parents[parent]
        return found[::-1]

    def links_into(self, id: str) -> Iterator[TaskLink]:
        """A task's own links, and those of the summaries that it lies under."""
        for position in (self.positions[id], *self.above(id)):
            yield from self.plan.tasks[position].links


def link_words(link: TaskLink, result: Result) -> str:
    """'Finish to start', 'Start to start, lag 2 working days'."""
    kind = _KINDS[link.kind]
    if link.mode_lags:
        return f"{kind}, with a lag for each mode"
    if link.maximal:
        sign = "−" if link.lag.amount < 0 else ""
        return f"{kind}, at most {sign}{lag_length(link, result)}"
    if not link.lag.amount:
        return kind
    return f"{kind}, {'lag' if link.lag.amount > 0 else 'lead'} {lag_length(link, result)}"


def lag_length(link: TaskLink, result: Result) -> str:
    """Without its sign."""
    amount = abs(link.lag.amount)
    if link.lag.percent:
        return f"{number(amount)}%"
    if link.lag.elapsed:
        return f"{number(amount / DAY)} calendar day{'' if amount == DAY else 's'}"
    return result.phrasing.length(amount / result.period_minutes)


def critical_chain(result: Result, schedule: PlanSchedule) -> set[str]:
    """The unfinished tasks that the finish waits for.

    They are those without float. Idle time gives nearly every task of a robust schedule some
    float, so there the chain goes on back through whatever holds each of them.
    """
    chain = {task.id for task in schedule.tasks if task.critical}
    if schedule is not result.robust:
        return chain
    outline = Outline.of(result.plan)
    finished = {task.id for task in result.plan.tasks if task.actuals and task.actuals.finish}
    rows = {task.id: task for task in schedule.tasks if task.id not in finished}
    waiting = list(chain)
    for id in waiting:
        hold = rows[id].held_by
        holder = hold.task
        if holder is None and hold.kind == "idle":
            before = (link.predecessor for link in outline.links_into(id))
            holder = max(filter(rows.get, before), key=lambda it: rows[it].finish, default=None)
        if holder is not None and holder in rows and holder not in chain:
            chain.add(holder)
            waiting.append(holder)
    return chain
