"""Where the unlevelled dates are not the stored ones, and why, as far as can be told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from .._plan.governing_calendars import CalendarChoice
from .._plan.held_by import HeldBy
from .._plan.plan import DAYS_OFF, EARLIER_RUN, Task, TaskKind
from .._plan.whole_days import WEEK_NUMBERS
from .._plan.working_time import DAY, WorkingTime, date_of, instant_of
from .._solve.translated_plan import Translation
from .result import DateDifference, PlanSchedule, Span
from .shown_instants import ShownInstants

FOLLOWS = "follows from"
_QUIRKS = {
    EARLIER_RUN: "the stored dates come from an earlier run, with its levelling and buffers",
    "split": "it is split in the stored plan, and worked in one piece here",
    "levelling delay": "the stored dates include a levelling delay, which was cleared",
    "expected finish": "its expected finish sets its length, which the stored dates do not show",
    DAYS_OFF: "it pauses for its people's days off, which the stored dates ignore",
}
_LOST_LINKS = {
    "outside-links": "it has a link with a task that is missing or in another project",
    "loop-broken": "a link into it closes a loop, and was left out",
    "link-to-own-summary": "its link with its own summary was left out",
}
"""By the code of the reader's warning that names the task."""
_LEFT_OUT = {TaskKind.INACTIVE: "inactive", TaskKind.LEVEL_OF_EFFORT: "a level of effort"}


def stored_spans(translation: Translation) -> dict[str, Span]:
    moment_at = translation.axis.moment_at
    return {
        task.id: Span(moment_at(instant_of(start)), moment_at(instant_of(finish)))
        for task in translation.plan.tasks
        if (start := task.stored_start) and (finish := task.stored_finish)
    }


def differences(
    translation: Translation, placed: ShownInstants, unlevelled: PlanSchedule
) -> tuple[DateDifference, ...]:
    """Root causes first, then what follows from them, each in input order."""
    shifts = dict(_shifts(translation, placed))
    detective = _Detective(translation, unlevelled, shifts, {})
    reasons = {node: detective.reason(node) for node in translation.logic.order}
    found = [
        DateDifference(translation.tasks[node].id, *shift, reasons[node])
        for node, shift in shifts.items()
    ]
    return tuple(sorted(found, key=lambda each: each.reason.startswith(FOLLOWS)))


def _shifts(
    translation: Translation, placed: ShownInstants
) -> Iterator[tuple[int, tuple[float, float]]]:
    """In periods of the task's own work, so that an evening and the next morning are the same."""
    calendars = translation.frame.calendars
    for node, task in enumerate(translation.tasks):
        if task.stored_start:
            time = translation.logic.timings[node].time or calendars.own(task)
            start = _shift(task, time, instant_of(task.stored_start), placed.starts[node])
            finish = start
            if task.stored_finish:
                finish = _shift(task, time, instant_of(task.stored_finish), placed.finishes[node])
            if start or finish:
                yield node, (start / calendars.period(time), finish / calendars.period(time))


def _shift(task: Task, time: WorkingTime, stored: int, ours: int) -> int:
    """A sheet may give only the day, which is read as its first or last working minute."""
    if WEEK_NUMBERS in task.quirks and _week_of(stored) == _week_of(ours):
        return 0
    midnight = stored - stored % DAY
    at_edge = not (time.between(midnight, stored) and time.between(stored, midnight + DAY))
    same_day = midnight <= ours < midnight + DAY
    return 0 if task.where and at_edge and same_day else time.between(stored, ours)


def _week_of(instant: int) -> tuple[int, int]:
    return date_of(instant).isocalendar()[:2]


@dataclass(frozen=True)
class _Detective:
    translation: Translation
    unlevelled: PlanSchedule
    shifts: Mapping[int, tuple[float, float]]
    roots: dict[int, int]
    """For each node that differs, or stands for a summary that does, the task where it began."""

    def reason(self, node: int) -> str:
        """Nodes must be asked for with sources first. Those that do not differ have no reason."""
        translation = self.translation
        if node >= len(translation.tasks):
            if (root := self._root_before(node)) is not None:
                self.roots[node] = root
            return ""
        if node not in self.shifts:
            return ""
        root = self._knock_on(node)
        self.roots[node] = node if root is None else root
        if root is not None:
            return f'{FOLLOWS} "{translation.tasks[root].name}"'
        return self._own_reason(node)

    def _root_before(self, node: int) -> int | None:
        """The root behind the predecessor that differs and ends last."""
        logic = self.translation.logic
        sources = [arc.source for arc in logic.into[node] if arc.source in self.roots]
        return self.roots[max(sources, key=logic.finishes.__getitem__)] if sources else None

    def _knock_on(self, node: int) -> int | None:
        start, finish = self.shifts[node]
        task, held_by = self.translation.tasks[node], self.unlevelled.tasks[node].held_by
        if (start or finish) < 0:
            stands_alone = "levelling delay" in task.quirks or (not start and not task.actuals)
            return None if stands_alone else self._root_before(node)
        holder = self.translation.activity_of.get(held_by.task or "", -1)
        pushed = held_by.kind == "link" and max(self.shifts.get(holder, (0, 0))) > 0
        return self.roots.get(holder) if pushed and (start or task.actuals) else None

    def _own_reason(self, node: int) -> str:
        translation, (start, finish) = self.translation, self.shifts[node]
        task, timing = translation.tasks[node], translation.logic.timings[node]
        held_by = self.unlevelled.tasks[node].held_by
        quirk = next((_QUIRKS[quirk] for quirk in task.quirks if quirk in _QUIRKS), None)
        if timing.finished:
            return "its actual dates are not its stored ones"
        if timing.started:
            return _running_reason(translation, held_by, finish) or quirk or _REMAINING
        if translation.frame.moved and held_by.kind == "start":
            return "the project's start was changed"
        if start > 0:
            return _later_reason(task, held_by)
        if translation.plan.from_finish:
            return "the stored plan is scheduled backwards from its finish"
        if quirk:
            return quirk
        if start < 0 and (lost := self._lost_link(task)):
            return lost
        if timing.basis is not CalendarChoice.OWN:
            return "its resources' calendars pace it differently in the stored plan"
        if "days-without-hours" in self._warned:
            return "the file gives its calendar no hours, so office hours were assumed"
        if start == 0:
            return (
                "its stored dates do not span its duration: that, or its calendar, may have changed"
            )
        if "levelled-in-p6" in self._warned and task.modes[0].assignments:
            return "P6 has levelled it, and was told not to preserve the early dates"
        return _unheld_reason(held_by)

    @cached_property
    def _warned(self) -> dict[str, set[str]]:
        """By code, the tasks that the reader's warnings name."""
        return {each.code: set(each.tasks) for each in self.translation.plan.warnings}

    @cached_property
    def _left_out(self) -> dict[str, Task]:
        return {task.id: task for task in self.translation.plan.tasks if task.kind in _LEFT_OUT}

    def _lost_link(self, task: Task) -> str | None:
        for link in task.links:
            if before := self._left_out.get(link.predecessor):
                return f'its predecessor "{before.name}" is {_LEFT_OUT[before.kind]}, and left out'
        named = (why for code, why in _LOST_LINKS.items() if task.id in self._warned.get(code, ()))
        return next(named, None)


def _unheld_reason(held_by: HeldBy) -> str:
    """For a task that starts earlier than stored."""
    guesses = "levelled, tied to another project, or saved without recalculating"
    if held_by.kind == "link":
        return (
            f"its links let it start earlier than stored ({_lower(held_by)}): a lag or a day off "
            f"may be missing, or the plan may have been {guesses}"
        )
    return (
        "nothing in the file holds it as late as its stored start: the plan may have been "
        + guesses
    )


_REMAINING = "its remaining duration does not lead to its stored finish"


def _running_reason(translation: Translation, held_by: HeldBy, finish: float) -> str | None:
    if held_by.kind == "link":
        return f"it started out of sequence, and its remaining work waits ({_lower(held_by)})"
    if finish > 0 and translation.frame.status:
        return "its remaining work cannot be done before the status date"
    return None


def _later_reason(task: Task, held_by: HeldBy) -> str:
    if held_by.kind == "progress":
        return "it has not started, and cannot start before the status date"
    if held_by.kind != "link":
        return f"its stored start is earlier than its dates allow ({_lower(held_by)})"
    if task.manual:
        return f"it is manually scheduled earlier than its links allow ({_lower(held_by)})"
    return f"its stored start is earlier than its links allow ({_lower(held_by)})"


def _lower(held_by: HeldBy) -> str:
    return held_by.text[:1].lower() + held_by.text[1:]
