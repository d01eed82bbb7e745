"""The links of a plan from P6 or a workbook, changed into those that MS Project can hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from keelplan._plan.plan import Lag, LagCalendar, Plan, Rules, Task, TaskLink
from keelplan._plan.working_time import instant_of
from keelplan._solve.link_lags import LaggedArc
from keelplan.solver.model.instance import LinkKind

from .draft import Recalculation


def as_ms_project(plan: Plan, own: Plan) -> Plan:
    """`plan` has the chosen modes and dates, and `own` is the same as it was read."""
    recalculation = Recalculation.of(own)
    dated = {task.id: task for task in plan.tasks}
    waits = _RetainedLogic(recalculation).waits() if plan.retained_logic else {}
    tasks = []
    for task in plan.tasks:
        links = [link for link in task.links if not link.maximal] + waits.get(task.id, [])
        links = _one_for_each_pair(links, task, recalculation)
        links = [_recounted(link, task, dated, recalculation) for link in links]
        tasks.append(replace(task, links=tuple(links), constraints=task.constraints[:1]))
    return replace(
        plan,
        tasks=tuple(tasks),
        rules=Rules.MS_PROJECT,
        lag_calendar=LagCalendar.SUCCESSOR,
        retained_logic=False,
    )


class _RetainedLogic:
    """In P6, what follows work done out of sequence waits for that work's predecessors.

    MS Project has no such rule, so those waits become links.
    """

    def __init__(self, recalculation: Recalculation) -> None:
        self._recalculation, self._logic = recalculation, recalculation.logic
        self._nodes = recalculation.nodes
        self._found: dict[int, list[TaskLink]] = {}

    def waits(self) -> dict[str, list[TaskLink]]:
        """By ID, the links to add."""
        added = {}
        for node in self._logic.order:
            task = self._recalculation.task(node)
            if task.kind.scheduled and not self._logic.timings[node].finished:
                self._found[node] = list(dict.fromkeys(self._links_into(node, task)))
                own = {(link.predecessor, link.kind, round(link.lag.amount)) for link in task.links}
                added[task.id] = [
                    link
                    for link in self._found[node]
                    if (link.predecessor, link.kind, link.lag.amount) not in own
                ]
        return added

    def _links_into(self, node: int, task: Task) -> Iterator[TaskLink]:
        for arc in self._logic.into[node]:
            if self._is_from_running_start(arc.source, arc.kind):
                yield from self._passed_on(arc.source, arc.kind, arc.lag)
            elif arc.source < len(self._nodes):
                yield TaskLink(self._recalculation.task(arc.source).id, arc.kind, Lag(arc.lag))
        for link in (link for link in task.links if not link.maximal):
            if link.kind is LinkKind.SS and self._recalculation.framed.plan.lag_from_actual_start:
                continue
            source = self._nodes.get(link.predecessor)
            if source is not None and self._is_from_running_start(source, link.kind):
                yield from self._passed_on(source, link.kind, self._lag_left(link, source, task))

    def _is_from_running_start(self, source: int, kind: LinkKind) -> bool:
        return self._logic.timings[source].running and not kind.from_finish

    def _passed_on(self, source: int, kind: LinkKind, lag: int) -> Iterator[TaskLink]:
        """What keeps running work from resuming keeps what follows its start too."""
        for link in self._found.get(source, ()):
            if not link.kind.to_finish:
                ends = LinkKind(link.kind[0] + kind[1])
                yield TaskLink(link.predecessor, ends, Lag(link.lag.amount + lag))

    def _lag_left(self, link: TaskLink, source: int, task: Task) -> int:
        frame, started = self._recalculation.framed.frame, self._logic.timings[source].started or 0
        time = frame.calendars.of_lag(self._recalculation.task(source), task)
        passed = max(0, time.between(started, frame.status or started))
        return max(0, round(link.lag.amount) - passed)


def _one_for_each_pair(
    links: list[TaskLink], task: Task, recalculation: Recalculation
) -> list[TaskLink]:
    """Of several links from one task, keep the one that holds this one back longest."""
    pairs: dict[str, list[TaskLink]] = {}
    for link in links:
        pairs.setdefault(link.predecessor, []).append(link)
    if len(pairs) == len(links) or not task.kind.scheduled:
        return [same[0] for same in pairs.values()]
    logic, nodes = recalculation.logic, recalculation.nodes
    bare = replace(logic.timings[nodes[task.id]], release=None, finish_release=None)

    def pull(link: TaskLink) -> tuple[int, int]:
        if (source := nodes.get(link.predecessor)) is None:
            return 0, 0
        time = recalculation.framed.frame.calendars.of_lag(recalculation.task(source), task)
        arc = LaggedArc(source, nodes[task.id], link.kind, link, round(link.lag.amount), time)
        return logic.earliest(bare, [arc])

    return [max(same, key=pull) for same in pairs.values()]


def _recounted(
    link: TaskLink, task: Task, dated: Mapping[str, Task], recalculation: Recalculation
) -> TaskLink:
    """The link whose lag, on the successor's calendar, ends at the same moment."""
    source, lag, framed = dated[link.predecessor], link.lag, recalculation.framed
    end = source.stored_finish if link.kind.from_finish else source.stored_start
    if end is None or not lag.amount or lag.elapsed or lag.percent:
        return link
    if framed.plan.lag_calendar is LagCalendar.ELAPSED:
        return replace(link, lag=replace(lag, elapsed=True))
    time, own = framed.frame.calendars.of_lag(source, task), framed.frame.calendars.own(task)
    if time is own:
        return link
    origin = instant_of(end)
    return replace(link, lag=Lag(own.between(origin, time.add(origin, round(lag.amount)))))
