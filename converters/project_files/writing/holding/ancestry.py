"""Which tasks the links make finish before others, and so which links say nothing new."""

from collections.abc import Iterable

from keelplan._plan.plan import TaskLink
from keelplan._solve.link_lags import LaggedArc

from .draft import FileDraft, Recalculation


class Ancestry:
    """Sets of nodes are the bits of an integer. A task that was not visited yet has none."""

    def __init__(self, draft: FileDraft, recalculation: Recalculation) -> None:
        self._into, self._tasks = recalculation.logic.into, len(draft.tasks)
        self.by_start: dict[int, int] = {}
        self.by_finish: dict[int, int] = {}
        """For each node, the tasks that must have finished by then."""

    def visit(self, node: int) -> None:
        arcs = self._into[node]
        to_start = (arc for arc in arcs if not arc.kind.to_finish or node >= self._tasks)
        self.by_start[node], self.by_finish[node] = self.behind(to_start), self.behind(arcs)

    def link(self, source: int, target: int) -> None:
        """Take in a new finish-to-start link."""
        gained = self.by_finish.get(source, 0) | 1 << source
        self.by_start[target] |= gained
        self.by_finish[target] |= gained

    def behind(self, arcs: Iterable[LaggedArc]) -> int:
        """The tasks that must have finished before these arcs let their target go."""
        found = 0
        for arc in arcs:
            if arc.source >= self._tasks and arc.source not in self.by_start:
                self.visit(arc.source)
            if arc.lag >= 0 and arc.kind.from_finish:
                found |= self.by_finish.get(arc.source, 0) | 1 << arc.source
            elif arc.lag >= 0:
                found |= self.by_start.get(arc.source, 0)
        return found


def drop_redundant(draft: FileDraft) -> None:
    """Take out each of our plain links whose order other links already give."""
    recalculation = draft.recalculated()
    ancestry, logic = Ancestry(draft, recalculation), recalculation.logic
    for node in (node for node in logic.order if node < len(draft.tasks)):
        ancestry.visit(node)
        task = draft.tasks[node]
        arcs = [arc for arc in logic.into[node] if not arc.kind.to_finish]
        for arc in list(arcs) if task.id in draft.links else ():
            plain = TaskLink(recalculation.task(arc.source).id)
            if arc.link == plain and draft.is_added(task, plain):
                others = [other for other in arcs if other is not arc]
                if ancestry.behind(others) >> arc.source & 1:
                    draft.swap(task, plain, None)
                    arcs = others
