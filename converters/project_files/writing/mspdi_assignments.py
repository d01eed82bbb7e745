"""A task's duration and assignments in an MPXJ project, made to follow its mode and dates."""

from math import isclose

from keelplan._plan.plan import Assignment, Plan, ResourceKind

from ..bridge import java
from .assignment_dates import TaskClocks, by_resource, is_partial, minutes_of
from .build_project import add_resource, in_days
from .mspdi_timephased import spread_remaining_work
from .placement import Placement, WrittenDates

_ADDITIVE = (
    "ASSIGNMENT_UNITS",
    "WORK",
    "ACTUAL_WORK",
    "REMAINING_WORK",
    "COST",
    "ACTUAL_COST",
    "REMAINING_COST",
)


class Staffing:
    def __init__(
        self, project: java.Object, plan: Plan, clocks: TaskClocks, from_file: bool
    ) -> None:
        self._project, self._plan, self._from_file = project, plan, from_file
        self._clocks = clocks
        self._properties = project.getProjectProperties()
        self._resources = {resource.name: resource for resource in plan.resources}
        found = {
            str(known.getUniqueID() if from_file else known.getName()): known
            for known in project.getResources()
        }
        self._targets = {
            resource.name: found.get(resource.id if from_file else resource.name)
            or add_resource(project, resource)
            for resource in plan.resources
        }
        project.getResources().renumberIDs()  # An added one starts at row 1 again.
        self._names = {target.getUniqueID(): name for name, target in self._targets.items()}
        for resource in plan.resources:
            # Left unsaid, it would be written as off. A blank capacity would come back as 100%.
            limited = resource.capacity is not None or bool(resource.availability)
            self._targets[resource.name].setCanLevel(resource.level and limited)

    def set_mode(self, task: java.Object, placement: Placement) -> None:
        """Change only what differs, so that the planner's own work and costs stay as they are."""
        mode = placement.mode
        longer = mode.minutes - java.minutes(task.getDuration(), self._properties)
        retimed = abs(longer) > 0.01 and placement.task.actuals is None
        if retimed:
            task.setDuration(in_days(mode.minutes, placement.task.elapsed, self._plan))
        present, uses = self._one_per_resource(task), self._uses(placement)
        if self._from_file and placement.task.actuals:  # Its mode can no longer change.
            for name, found in present.items():
                if name in uses and found.getWork() is None:
                    self._set_amount(found, uses[name], placement)
                elif name in uses and self._resources[name].kind is ResourceKind.WORK:
                    found.setUnits(java.double(uses[name].units * 100))  # P6's remaining rate
            return
        changed = False
        for name, use in uses.items():
            found = present.pop(name, None)
            same = found is not None and self._holds(found, use)
            is_work = self._resources[name].kind is ResourceKind.WORK
            if not same or (is_work and (retimed or placement.mode_index)):
                changed = True
                found = found or task.addResourceAssignment(self._targets[name])
                self._set_amount(found, use, placement)
        for surplus in present.values():
            changed = True
            surplus.remove()
        if changed:
            self._add_up_work(task)

    def keep_duration(self, task: java.Object, placement: Placement) -> None:
        """Work ahead is spread evenly, so fix the duration where it had gaps or peaks."""
        lengths = [
            java.minutes(assignment.getWork(), self._properties) * 100 / units
            + java.minutes(assignment.getDelay(), self._properties)
            for assignment in self._work(task)
            if (units := java.number(assignment.getUnits()))
        ]
        uneven = any(lengths) and abs(max(lengths) - placement.mode.minutes) > 1
        if uneven and placement.task.actuals is None:
            task.setType(java.mpxj("TaskType").FIXED_DURATION)

    def move(self, task: java.Object, placement: Placement) -> None:
        """Call before the task moves. An assignment for a part of it keeps its place in it."""
        uses = self._uses(placement)
        for assignment in task.getResourceAssignments():
            if assignment.getActualFinish() is not None:
                continue
            use = uses.get(self._names.get(assignment.getResourceUniqueID(), ""))
            if use and use.units and self._resources[use.resource].kind is ResourceKind.WORK:
                start, finish = self._clocks.dates_of(use, placement)
            else:
                start, finish = self._part(assignment, task, placement)
            if assignment.getActualStart() is None:
                assignment.setStart(java.local(start))
                assignment.setStop(None)
                assignment.setResume(None)
                delay = self._clocks.between(placement, placement.dates.start, start)
                assignment.setDelay(java.duration(delay / 60, "HOURS"))
            elif use and use.delay:
                assignment.setResume(java.local(start))
            else:
                assignment.setResume(task.getResume())
            assignment.setFinish(java.local(finish))
            assignment.setLevelingDelay(java.duration(0))
            spread_remaining_work(assignment, WrittenDates(start, finish))
            contour = assignment.getWorkContour()
            if contour is not None and contour.isContourManual():
                assignment.setWorkContour(java.mpxj("WorkContour").FLAT)

    def _one_per_resource(self, task: java.Object) -> dict[str, java.Object]:
        """By resource name. P6 may assign one twice, and MS Project would drop the second."""
        kept: dict[str, java.Object] = {}
        for assignment in list(task.getResourceAssignments()):
            name = self._names.get(assignment.getResourceUniqueID())
            if name in kept:
                self._merge(assignment, into=kept[name])
            elif name:
                kept[name] = assignment
        return kept

    def _merge(self, assignment: java.Object, into: java.Object) -> None:
        for name in _ADDITIVE:
            field = java.mpxj("AssignmentField").valueOf(name)
            parts = into.get(field), assignment.get(field)
            if name.endswith("WORK"):
                minutes = sum(java.minutes(part, self._properties) for part in parts)
                into.set(field, java.duration(minutes / 60, "HOURS"))
            else:
                into.set(field, java.double(sum(map(java.number, parts))))
        assignment.remove()

    def _holds(self, assignment: java.Object, use: Assignment) -> bool:
        kind = self._resources[use.resource].kind
        if kind is ResourceKind.MONEY:
            held = java.number(assignment.getCost())
        elif kind is ResourceKind.MATERIAL:
            held = java.minutes(assignment.getWork(), self._properties) / 60
        else:
            held = java.number(assignment.getUnits()) / 100
            if assignment.getWork() is None:  # Some programs have units alone.
                return False
        return isclose(max(held, 0), use.units, abs_tol=1e-5)

    def _set_amount(self, assignment: java.Object, use: Assignment, placement: Placement) -> None:
        kind, whole = self._resources[use.resource].kind, placement.mode.minutes
        actuals, left = placement.task.actuals, self._clocks.remaining(placement)
        if kind is ResourceKind.MONEY:
            assignment.setCost(java.double(use.units))
            done = ahead = 0.0
        elif kind is ResourceKind.MATERIAL:
            ahead = use.units * (min(left / whole, 1) if whole else actuals is None)
            done = use.units - ahead
        elif actuals and actuals.finish:
            done, ahead = use.units * minutes_of(use, whole) / 60, 0
        else:
            done = 0 if use.delay else use.units * max(whole - left, 0) / 60
            ahead = use.units * minutes_of(use, left) / 60
        if kind is not ResourceKind.MONEY:
            assignment.setUnits(java.double(use.units * 100))
        assignment.setWork(java.duration(done + ahead, "HOURS"))
        assignment.setActualWork(java.duration(done, "HOURS"))
        assignment.setRemainingWork(java.duration(ahead, "HOURS"))
        task = assignment.getTask()
        assignment.setStart(task.getActualStart() or task.getStart())
        assignment.setFinish(task.getActualFinish() or task.getFinish())
        assignment.setActualStart(None if use.delay else task.getActualStart())
        assignment.setDelay(java.duration(0))

    def _part(
        self, assignment: java.Object, task: java.Object, placement: Placement
    ) -> WrittenDates:
        """Materials and the like keep their distance from both ends of the task."""
        between, moment = self._clocks.between, java.moment
        before = between(placement, moment(task.getStart()), moment(assignment.getStart()))
        after = between(placement, moment(assignment.getFinish()), moment(task.getFinish()))
        return self._clocks.inside(placement, before, after)

    def _uses(self, placement: Placement) -> dict[str, Assignment]:
        left = self._clocks.remaining(placement)
        return {name: _joined(uses, left) for name, uses in by_resource(placement).items()}

    def _work(self, task: java.Object) -> list[java.Object]:
        return [
            assignment
            for assignment in task.getResourceAssignments()
            if (name := self._names.get(assignment.getResourceUniqueID()))
            and self._resources[name].kind is ResourceKind.WORK
        ]

    def _add_up_work(self, task: java.Object) -> None:
        work = self._work(task)
        total = sum(java.minutes(part.getWork(), self._properties) for part in work)
        left = sum(java.minutes(part.getRemainingWork(), self._properties) for part in work)
        task.setWork(java.duration(total / 60, "HOURS"))
        task.setActualWork(java.duration((total - left) / 60, "HOURS"))
        task.setRemainingWork(java.duration(left / 60, "HOURS"))


def _joined(uses: list[Assignment], remaining: float) -> Assignment:
    """One assignment with all their work, from the first's start to the last's finish."""
    if not any(map(is_partial, uses)):
        return Assignment(uses[0].resource, sum(use.units for use in uses))
    working = [use for use in uses if minutes_of(use, remaining)]
    if len(working) < 2:
        return (working or uses)[0]
    delay = min(use.delay for use in working)
    length = max(use.delay + minutes_of(use, remaining) for use in working) - delay
    units = sum(use.units * minutes_of(use, remaining) for use in working) / length
    return Assignment(
        uses[0].resource, units, delay, None if delay + length >= remaining else length
    )
