"""The overruns and the edits since the previous result, each in a sentence."""

from collections.abc import Iterator
from functools import cached_property

from ..._plan.phrasing import Phrasing, number
from ..._plan.plan import Task, TaskKind
from ..._plan.record import SUMMARY_MARK, GivenLink, GivenTask, State
from ..._plan.task_names import name_and_id, named
from ..._record.fingerprints import surroundings
from ..._record.given_plan import given_links, link_keys
from ..update import Cause, CauseKind
from .date_shifts import NOTHING, DateShifts

_EDITS: dict[CauseKind, str] = {
    "links": "has other links",
    "resources": "needs other resources",
    "dates": "has another date constraint or calendar",
    "estimate": "has another estimate",
}
_SURROUNDINGS: dict[CauseKind, str] = {
    "resource": 'What is available of "{}"',
    "calendar": 'The calendar "{}"',
    "risk": 'The risk "{}"',
}


class PlanEdits:
    def __init__(self, shifts: DateShifts, phrasing: Phrasing) -> None:
        self._shifts, self._match, self._phrasing = shifts, shifts.match, phrasing
        self.of_link: dict[tuple[str, str], Cause] = {}
        """By the IDs of predecessor and successor, the links that are new or changed."""
        self.of_task = {id: list(self._of(shifts.tasks[id])) for id in shifts.rows}
        self.around = dict(self._around())
        """Those of resources, calendars and risks, by keys such as 'resource Crane'."""

    def __iter__(self) -> Iterator[Cause]:
        for causes in self.of_task.values():
            yield from causes
        yield from self.around.values()
        for each in self._match.deleted:
            yield Cause("deleted", f"{name_and_id(each.name, each.key)} was deleted")

    def first(self, id: str | None, *kinds: CauseKind) -> Cause | None:
        """A task's first change of one of these kinds."""
        return next((each for each in self.of_task.get(id or "", ()) if each.kind in kinds), None)

    def has_other_mode(self, id: str) -> bool:
        return self._shifts.rows[id].mode - 1 != self._match.modes[id]

    def _of(self, task: Task) -> Iterator[Cause]:
        given = self._match.given.get(task.id)
        if given is None:
            yield about(task, "added", "was added")
        elif not task.actuals:
            yield from self._edits(task, given)
        elif given.state is not State.FINISHED and self._shifts.growth(task.id) > NOTHING:
            yield self._overrun(task)

    def _overrun(self, task: Task) -> Cause:
        verb = "took" if task.actuals and task.actuals.finish else "is taking"
        text = f"{verb} {self._phrasing.length(self._shifts.growth(task.id))} longer"
        hold = self._shifts.rows[task.id].held_by
        if hold.kind in ("link", "resource") and hold.task:
            text += f", and has to wait for {named(self._shifts.tasks[hold.task])}"
        return about(task, "overrun", text)

    def _edits(self, task: Task, given: GivenTask) -> Iterator[Cause]:
        match = self._match
        minutes = task.modes[match.modes[task.id]].minutes
        change = 0.0 if given.minutes is None else minutes - given.minutes
        # Results of release 0.1 give durations in days, whose length depends on the calendar.
        if abs(change) >= 1 and (
            match.record.program or abs(self._shifts.growth(task.id)) > NOTHING
        ):
            way = "longer" if change > 0 else "shorter"
            yield about(task, "duration", f"was made {self._length(abs(change))} {way}")
        if match.comparable:
            now = match.fingerprints[task.id]
            for kind, then, digest in zip(_EDITS, given.fingerprint, now, strict=True):
                if then and then != digest:
                    is_known = kind == "links" and given.state is State.WAITING
                    if is_known and match.record.links is not None:
                        yield from self._link_edits(task, match.record.links.get(given.key, ()))
                    else:
                        yield about(task, kind, _EDITS[kind])
        if self.has_other_mode(task.id) and not match.plan.settings.afresh:
            yield about(task, "mode", "no longer fits a capacity or the budget in its mode")

    def _link_edits(self, task: Task, then: tuple[GivenLink, ...]) -> Iterator[Cause]:
        now = given_links(task, self._link_keys)
        gone = {link.predecessor: link for link in then if link not in now}
        for link, own in zip(now, task.links, strict=True):
            if link not in then:
                source = named(self._shifts.tasks[own.predecessor])
                text = f"has a new link from {source}, {self._manner(link)}".removesuffix(", FS")
                if old := gone.pop(link.predecessor, None):
                    ways = f"from {self._manner(old)} to {self._manner(link)}"
                    text = f"had its link from {source} changed {ways}"
                self.of_link[own.predecessor, task.id] = cause = about(task, "links", text)
                yield cause
        for key in gone:
            yield about(task, "links", f"no longer waits for {self._names.get(key, f'task {key}')}")
        if set(now) == set(then) and task.id in self._under_linked_summaries:
            yield about(task, "links", "lies under a summary that has other links")

    def _manner(self, link: GivenLink) -> str:
        """'SS + 2 working days'."""
        amount = f"{number(abs(link.lag))}%" if link.percent else self._length(abs(link.lag))
        lag = f" {'-' if link.lag < 0 else '+'} {amount}" if link.lag or link.maximal else ""
        return f"{link.kind}{lag}{' at most' * link.maximal}"

    def _length(self, minutes: float) -> str:
        plan = self._match.plan
        period = 60 * (plan.settings.period_hours or 0) or plan.minutes_per_day
        return self._phrasing.length(minutes / period)

    @cached_property
    def _link_keys(self) -> dict[str, str]:
        return link_keys(self._match.plan, self._match.keys)

    @cached_property
    def _names(self) -> dict[str, str]:
        """By what a stored link calls them, today's tasks and those that are gone."""
        links = (link for each in (self._match.record.links or {}).values() for link in each)
        summaries = (
            link.predecessor for link in links if link.predecessor.startswith(SUMMARY_MARK)
        )
        return (
            {key: f'"{key.removeprefix(SUMMARY_MARK)}"' for key in summaries}
            | {each.key: name_and_id(each.name, each.key) for each in self._match.deleted}
            | {self._link_keys[id]: named(task) for id, task in self._shifts.tasks.items()}
        )

    @cached_property
    def _under_linked_summaries(self) -> set[str]:
        found, level = set(), None
        for task in self._match.plan.tasks:
            if level is not None and task.level > level:
                found.add(task.id)
            else:
                level = task.level if task.kind is TaskKind.SUMMARY and task.links else None
        return found

    def _around(self) -> Iterator[tuple[str, Cause]]:
        match, then = self._match, self._match.record.surroundings
        now = surroundings(match.plan) if then and match.comparable else then
        for key in dict.fromkeys((*now, *then)):
            verb = (
                "changed" if key in now and key in then else "is new" if key in now else "is gone"
            )
            for kind, subject in _SURROUNDINGS.items():
                name = key.removeprefix(f"{kind} ")
                matters = name != key and (verb == "changed" or kind == "risk")
                is_compared = kind == "calendar" and bool(match.record.calendars)
                if matters and not is_compared and now.get(key) != then.get(key):
                    yield key, Cause(kind, f"{subject.format(name)} {verb}")
        for name, change in self._shifts.calendars.items():
            yield f"calendar {name}", change.cause


def about(task: Task, kind: CauseKind, what: str) -> Cause:
    return Cause(kind, f"{named(task)} {what}", task.id)
