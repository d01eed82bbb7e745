"""MPXJ's tasks, with their links, constraints and progress."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from keelplan._plan.limits import MAX_OUTLINE_DEPTH
from keelplan._plan.plan import (
    EARLIER_RUN,
    TOP_PRIORITY,
    USUAL_PRIORITY,
    Actuals,
    Constraint,
    ConstraintKind,
    Lag,
    Resource,
    Task,
    TaskKind,
    TaskLink,
    TaskMode,
)
from keelplan._plan.problems import refuse
from keelplan.solver.model.instance import LinkKind

from ..bridge import java
from ..bridge.custom_fields import named_fields
from ..marks import constraint_marker as marker
from .expected_finish import with_expected_finish
from .p6_options import P6Options
from .read_assignments import AssignmentReader, has_readable_units
from .read_calendars import CalendarCollector

CONSTRAINTS = {
    "START_NO_EARLIER_THAN": ConstraintKind.START_NO_EARLIER,
    "FINISH_NO_EARLIER_THAN": ConstraintKind.FINISH_NO_EARLIER,
    "START_NO_LATER_THAN": ConstraintKind.START_NO_LATER,
    "FINISH_NO_LATER_THAN": ConstraintKind.FINISH_NO_LATER,
    "MUST_START_ON": ConstraintKind.MUST_START,
    "MUST_FINISH_ON": ConstraintKind.MUST_FINISH,
    "START_ON": ConstraintKind.MUST_START,
    "FINISH_ON": ConstraintKind.MUST_FINISH,
    "AS_LATE_AS_POSSIBLE": ConstraintKind.AS_LATE_AS_POSSIBLE,
}
_ACTIVITY_KINDS = {
    "": TaskKind.SUMMARY,  # A WBS node, even an empty one.
    "START_MILESTONE": TaskKind.START_MILESTONE,
    "FINISH_MILESTONE": TaskKind.FINISH_MILESTONE,
    "LEVEL_OF_EFFORT": TaskKind.LEVEL_OF_EFFORT,
    "WBS_SUMMARY": TaskKind.LEVEL_OF_EFFORT,
    "HAMMOCK": TaskKind.LEVEL_OF_EFFORT,
}


def outline(project: java.Object) -> Iterator[tuple[java.Object, int]]:
    """Each task with its level, in outline order, without task 0 and blank rows."""
    waiting = [(task, 1) for task in reversed(java.items(project.getChildTasks()))]
    while waiting:
        task, level = waiting.pop()
        if level > MAX_OUTLINE_DEPTH:
            message = f"The outline is more than {MAX_OUTLINE_DEPTH} levels deep. Flatten it."
            raise refuse("too-large", message)
        children = java.items(task.getChildTasks())
        blank = not children and task.getName() is None and task.getStart() is None
        if not (blank or task.getNull() or task.getUniqueID() == 0):
            yield task, level
            level += 1
        waiting += [(child, level) for child in reversed(children)]


def is_external(task: java.Object) -> bool:
    """Whether it stands for a task of another file, or for a whole subproject."""
    return bool(task.getExternalTask() or task.getExternalProject())


def _is_split(task: java.Object) -> bool:
    """MPXJ works this out from the work by the day. If that is unsound, the task is still read."""
    try:
        return len(task.getWorkSplits() or ()) > 1
    except java.load("java.lang.RuntimeException"):
        return False


class TaskReader:
    """Each question to MPXJ takes microseconds, and a large plan needs a million. So ask once."""

    def __init__(
        self,
        project: java.Object,
        options: P6Options | None,
        calendars: CalendarCollector,
        resources: dict[str, Resource],
    ) -> None:
        """`options` is None unless the project comes from P6."""
        self.properties = properties = project.getProjectProperties()
        primavera = options is not None
        self.primavera, self.calendars, self.resources = primavera, calendars, resources
        self.marker_field = named_fields(project).get(marker.FIELD)
        self._status_date = java.moment(properties.getStatusDate())
        self._expecting = options is not None and options.expected_finishes
        self._outside_links = options is not None and options.outside_links
        self._lags: dict[str, Lag] = {}

    def read(self, source: java.Object, level: int) -> Task:
        code = source.getActivityID() or source.getWBS() if self.primavera else source.getID()
        activity = java.label(source.getActivityType())
        kind = self._kind(source, activity)
        assignments = (
            [] if kind is TaskKind.SUMMARY else java.items(source.getResourceAssignments())
        )
        fields = {} if kind is TaskKind.SUMMARY else self._work(source, activity, assignments)
        task = Task(
            id=str(source.getUniqueID()),
            name=str(source.getName() or "").strip() or f"Task {code}",
            kind=kind,
            level=level,
            code="" if code is None else str(code),
            links=tuple(map(self._link, java.items(source.getPredecessors()))),
            deadline=java.moment(source.getDeadline()),
            stored_start=java.moment(source.getStart()),
            stored_finish=java.moment(source.getFinish()),
            **fields,
        )
        if assignments:
            reader = AssignmentReader(task, source, self.properties, self.primavera)
            mode = TaskMode(task.modes[0].minutes, reader.read(assignments, self.resources))
            task = replace(task, modes=(mode,))
        task = self._with_constraints(task, source)
        return with_expected_finish(task, source, self._status_date) if self._expecting else task

    def _kind(self, source: java.Object, activity: str) -> TaskKind:
        if self.primavera:
            return _ACTIVITY_KINDS.get(activity, TaskKind.TASK)
        if source.hasChildTasks():
            return TaskKind.SUMMARY
        if _ACTIVITY_KINDS.get(activity) is TaskKind.LEVEL_OF_EFFORT:
            return TaskKind.LEVEL_OF_EFFORT
        return TaskKind.TASK if source.getActive() else TaskKind.INACTIVE

    def _link(self, relation: java.Object) -> TaskLink:
        lag = relation.getLag()
        if (text := lag.toString()) not in self._lags:
            percent = java.label(lag.getUnits()).endswith("PERCENT")
            amount = float(lag.getDuration()) if percent else java.minutes(lag, self.properties)
            self._lags[text] = Lag(amount, percent, java.is_elapsed(lag)) if amount else Lag()
        before = str(relation.getPredecessorTask().getUniqueID())
        return TaskLink(before, LinkKind(relation.getType().toString()), self._lags[text])

    def _work(
        self, source: java.Object, activity: str, assignments: list[java.Object]
    ) -> dict[str, Any]:
        """The fields of a task that a summary lacks."""
        duration, priority = source.getDuration(), source.getPriority()
        actuals = self._actuals(source, activity)
        if self.primavera:
            paced, calendar = activity == "RESOURCE_DEPENDENT", source.getEffectiveCalendar()
        else:
            calendar = source.getCalendar()
            paced = calendar is None or not source.getIgnoreResourceCalendar()
        return {
            "modes": (TaskMode(self._minutes(source, duration)),),
            # MPXJ puts other programs' priorities on MS Project's scale, below the one that pins.
            "priority": min(max(int(priority.getValue()), 0), TOP_PRIORITY)
            if priority
            else USUAL_PRIORITY,
            "calendar": self.calendars.name(calendar),
            "resource_calendars": paced,
            "elapsed": not self.primavera and java.is_elapsed(duration),
            "actuals": actuals,
            "quirks": () if actuals and actuals.finish else self._quirks(source, assignments),
        }

    def _minutes(self, source: java.Object, duration: java.Object) -> float:
        """A fraction of a minute is rounded as the stored dates round it, lest errors add up."""
        minutes = max(java.minutes(duration, self.properties), 0.0)
        if minutes.is_integer():
            return minutes
        start, finish = java.moment(source.getStart()), java.moment(source.getFinish())
        calendar = source.getEffectiveCalendar()
        spanned = start and finish and calendar and java.worked(calendar, start, finish)
        return spanned if spanned and abs(spanned - minutes) < 1 else minutes

    def _actuals(self, source: java.Object, activity: str) -> Actuals | None:
        finish = java.moment(source.getActualFinish())
        start = java.moment(source.getActualStart())
        if finish and not start:
            start = min(java.moment(source.getStart()) or finish, finish)
        if start is None:
            return None
        if finish or activity == "START_MILESTONE":
            # A milestone, or a finish with no time of day, may end just before it starts.
            return Actuals(start, max(start, finish or start))
        return Actuals(start, None, self._remaining(source), java.moment(source.getResume()))

    def _remaining(self, source: java.Object) -> float | None:
        """Some programs give only a percentage."""
        if (left := source.getRemainingDuration()) is not None:
            return max(java.minutes(left, self.properties), 0.0)
        done = min(java.number(source.getPercentageComplete()) / 100, 1)
        whole = max(java.minutes(source.getDuration(), self.properties), 0.0)
        return round(whole * (1 - done), 3) if done > 0 else None

    def _quirks(self, source: java.Object, assignments: list[java.Object]) -> tuple[str, ...]:
        contours = (assignment.getWorkContour() for assignment in assignments)
        delays = (part.getLevelingDelay() for part in (source, *assignments) if not self.primavera)
        found = {
            "split": not self.primavera and _is_split(source),
            "contour": any(shape is not None and not shape.isContourFlat() for shape in contours),
            "levelling delay": any(delay is not None and delay.getDuration() for delay in delays),
            "unreadable units": not all(map(has_readable_units, assignments)),
        }
        return tuple(quirk for quirk, present in found.items() if present)

    def _with_constraints(self, task: Task, source: java.Object) -> Task:
        current, note = marker.current_rules(source), marker.marker_of(source, self.marker_field)
        rules = marker.restored(current, note)
        constraints = [
            Constraint(CONSTRAINTS[kind], date)
            for kind, date in rules
            if kind in CONSTRAINTS and (date or kind == marker.AS_LATE)
        ]
        # What P6 keeps of a link from a project that is not in the file.
        if self._outside_links and (outside := java.moment(source.getExternalEarlyStart())):
            constraints.append(Constraint(ConstraintKind.START_NO_EARLIER, outside))
        external = not self.primavera and is_external(source)
        if not (current or constraints or external):
            return task
        dates = dict(rules)
        return replace(
            task,
            constraints=tuple(constraints),
            quirks=task.quirks + (EARLIER_RUN,) * (rules != current),
            manual=(marker.TYPED_START in dates or external) and task.stored_start is not None,
            stored_start=dates.get(marker.TYPED_START, task.stored_start),
            stored_finish=dates.get(marker.TYPED_FINISH, task.stored_finish),
            former_start=note.former_start if note and marker.stands(note, current) else None,
        )
