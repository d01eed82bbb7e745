"""The time by which a task waits beyond its links, as a lag on the link that drives it."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from keelplan._plan.plan import Lag, Task, TaskLink
from keelplan._solve.link_lags import LaggedArc
from keelplan._solve.task_times import PROJECT_START, Release, Timing, latest
from keelplan.solver.model.instance import LinkKind

from .draft import FileDraft


class _Handle(NamedTuple):
    """A link that could take the wait."""

    link: TaskLink
    source: Task
    end: int
    """The instant at which its lag begins."""
    is_new: bool = False


class Waits:
    """One forward pass over the draft as it stands."""

    def __init__(self, draft: FileDraft) -> None:
        self._draft, self._recalculation = draft, draft.recalculated()
        self._logic, self._frame = self._recalculation.logic, self._recalculation.framed.frame

    def misplaced(self) -> list[int]:
        """The nodes of the tasks that do not fall on their dates."""
        logic = self._logic
        return [
            node
            for node in range(len(self._draft.tasks))
            if self._early_by(node, logic.starts[node], logic.finishes[node])
        ]

    def fill(self, by_lags: bool, doubtful: Collection[str] = ()) -> bool:
        """Hold each task that would come too soon. Returns whether anything was added.

        The running tasks in `doubtful` are taken to go on without a break from their start.
        """
        draft, logic, added = self._draft, self._logic, False
        for node in logic.order:
            timing = logic.timings[node]
            if timing.finished:
                continue
            start, finish = logic.earliest(timing, logic.into[node])
            if node < len(draft.tasks) and self._early_by(node, start, finish) > 0:
                task = draft.tasks[node]
                if by_lags and (held := self._lagged(node)):
                    (start, finish), added = held, True
                elif not timing.running and task.id not in draft.pinned:
                    draft.pinned.add(task.id)
                    (start, finish), added = draft.instants[node], True
            if timing.started and timing.time and draft.tasks[node].id in doubtful:
                whole = round(draft.tasks[node].modes[0].minutes)
                finish = min(finish, timing.time.add(timing.started, whole))
            logic.finishes[node] = finish
            if not timing.pinned:
                logic.starts[node] = start
        return added

    def _early_by(self, node: int, start: int, finish: int) -> int:
        """In minutes of its work. Started work is judged by its finish."""
        timing, wanted = self._logic.timings[node], self._draft.instants[node]
        time = timing.time or self._frame.calendars.own(self._draft.tasks[node])
        if timing.started:
            return 0 if timing.finished else time.between(finish, wanted[1])
        return time.between(start, wanted[0])

    def _lagged(self, node: int) -> tuple[int, int] | None:
        """Put the wait on the first link that can give the very date, and return the dates."""
        task, timing = self._draft.tasks[node], self._logic.timings[node]
        for link, source, end, is_new in self._handles(node):
            elapsed = link.lag.elapsed or (link.lag.percent and source.elapsed)
            calendars = self._frame.calendars
            time = calendars.round_the_clock if elapsed else calendars.of_lag(source, task)
            for target in self._targets(node, link.kind):
                lag = time.between(end, target)
                held = _released(timing, link.kind, time.add(end, lag))
                start, finish = self._logic.earliest(held, self._logic.into[node])
                in_time = finish <= self._draft.instants[node][1]
                if in_time and not self._early_by(node, start, finish):
                    wait = Lag(lag, elapsed=elapsed) if lag else Lag()
                    lagged = TaskLink(link.predecessor, link.kind, wait)
                    self._draft.swap(task, None if is_new else link, lagged)
                    return start, finish
        return None

    def _targets(self, node: int, kind: LinkKind) -> list[int]:
        """Where a lag could end: on the task's working day before, or at its very start."""
        timing, (start, finish) = self._logic.timings[node], self._draft.instants[node]
        if kind.to_finish or timing.time is None:
            return [finish]
        if timing.running:
            start = timing.time.add(finish, -timing.minutes[0])
        return [timing.time.finish_at(timing.time.work_before(start)), start]

    def _handles(self, node: int) -> Iterator[_Handle]:
        """The links into a task, the driving one first."""
        draft, logic, task = self._draft, self._logic, self._draft.tasks[node]
        links, cause = draft.links_of(task), draft.causes[task.id].task
        bare = replace(logic.timings[node], release=None, finish_release=None)

        def pull(arc: LaggedArc) -> tuple[tuple[int, int], bool]:
            return logic.earliest(bare, [arc]), self._recalculation.task(arc.source).id == cause

        for arc in sorted(logic.into[node], key=pull, reverse=True):
            source = self._recalculation.task(arc.source)
            if not self._can_drive(arc):
                continue
            link = arc.link
            if link and link in links and (link.predecessor, link.kind) == (source.id, arc.kind):
                yield _Handle(link, source, self._end(arc))
            elif not bare.running:
                yield from self._from_task_behind(arc, node)
        for link in links:
            other = draft.nodes.get(link.predecessor)
            if other is not None and not link.kind.from_finish:
                yield from self._from_actual_start(link, other)

    def _can_drive(self, arc: LaggedArc) -> bool:
        """A lag that reached back before the status date would tell of a wait that never was."""
        source = self._logic.timings[arc.source]
        if source.running:
            return arc.kind.from_finish
        status, time = self._frame.status, self._frame.calendars.project
        return status is None or time.between(status, arc.after(self._end(arc))) >= 0

    def _end(self, arc: LaggedArc) -> int:
        return (self._logic.finishes if arc.kind.from_finish else self._logic.starts)[arc.source]

    def _from_task_behind(self, arc: LaggedArc, node: int) -> Iterator[_Handle]:
        """A link that a summary passes down binds all its tasks, so one of them needs its own."""
        draft, logic = self._draft, self._logic
        while arc.source >= len(draft.tasks):
            if not logic.into[arc.source]:
                return
            arc = max(logic.into[arc.source], key=lambda each: each.after(self._end(each)))
        source, start = draft.tasks[arc.source], draft.instants[node][0]
        link, end = TaskLink(source.id), logic.finishes[arc.source]
        if end > start and not source.actuals:
            link, end = TaskLink(source.id, LinkKind.SS), logic.starts[arc.source]
        if end <= start and self._can_drive(arc) and draft.can_add(draft.tasks[node], link):
            yield _Handle(link, source, end, is_new=True)

    def _from_actual_start(self, link: TaskLink, source: int) -> Iterator[_Handle]:
        """P6 counts what is left of such a lag from where the work resumes, so that must be now."""
        timing = self._logic.timings[source]
        if timing.running and timing.started and timing.time and timing.pinned:
            now = timing.time.next_start(self._frame.status or timing.started)
            if not self._draft.plan.retained_logic or self._logic.starts[source] <= now:
                yield _Handle(link, self._draft.tasks[source], timing.started)


def _released(timing: Timing, kind: LinkKind, instant: int) -> Timing:
    release = Release(instant, PROJECT_START)
    if kind.to_finish:
        return replace(timing, finish_release=latest(timing.finish_release, release))
    return replace(timing, release=latest(timing.release, release))
