"""The plan with our dates as MS Project XML. Runs in the Java process."""

from datetime import datetime

from keelplan._plan.plan import Plan, Task
from keelplan._plan.problems import Problem

from ..bridge import java
from ..bridge.custom_fields import named_fields
from ..bridge.loading import DETAILS_LOST, load_project
from ..marks import constraint_marker as marker
from ..marks import former_mode
from ..source.source_file import NOT_XML, Source
from .assignment_dates import TaskClocks
from .build_project import build_project
from .fit_mspdi import fit_names, fit_to_ms_project, note_former_ids, number_outline
from .mspdi_assignments import Staffing
from .mspdi_changes import make_changes
from .mspdi_constraints import Constraints, rules_of
from .mspdi_links import write_links
from .mspdi_losses import losses, p6_losses
from .mspdi_progress import settle_progress, split_duration
from .mspdi_shifts import fit_shifts
from .mspdi_slots import Slots
from .placement import Placement, Placements, WrittenDates, changed_since
from .taken_changes import is_eased

_CALCULATED = ("LATE_START", "LATE_FINISH", "TOTAL_SLACK", "FREE_SLACK", "CRITICAL")


def write_mspdi(placements: Placements, source: Source | None) -> tuple[bytes, list[Problem]]:
    """`source` is the file that the plan came from. Without one, the project is built."""
    plan, target = placements.plan, placements.target
    project, tasks, warnings = _open(plan, source) if source else (*build_project(plan), [])
    if source and not target.keeps_plan:
        make_changes(project, tasks, plan)
    if target.converts:
        rules = {task.id: rules_of(task) for task in plan.tasks}
        fit_to_ms_project(project, tasks, placements)
        warnings += p6_losses(project) if source and source.format.primavera else []
        warnings += fit_shifts(project, plan, source.p6.shifts if source else ())
    else:
        field = named_fields(project).get(marker.FIELD)
        rules = {task.id: marker.own_rules(tasks[task.id], field) for task in plan.tasks}
        rules |= {task.id: rules_of(task) for task in plan.tasks if is_eased(plan, task)}
    slots = Slots(project, target.keeps_plan)
    if not target.keeps_plan:
        write_links(tasks, placements, from_file=source is not None)
        rescheduling = _Rescheduling(project, placements, slots, from_file=source is not None)
        for task in plan.tasks:
            rescheduling.write(tasks[task.id], task, rules[task.id])
        warnings += rescheduling.constraints.warnings()
        _set_project_dates(project, placements)
        settle_progress(project)
    for id, placement in placements.tasks.items():
        slots.write_figures(tasks[id], placement)
    for id, texts in placements.notes.items():
        for name, text in texts.items():
            slots.write_text(tasks[id], name, text)
    number_outline(project)
    warnings += [*losses(placements, source), *fit_names(project), *note_former_ids(tasks, slots)]
    warnings += slots.finish()
    return _serialised(project, timephased=not target.converts), warnings


class _Rescheduling:
    """Gives the tasks of an MPXJ project their modes, dates and constraints."""

    def __init__(
        self, project: java.Object, placements: Placements, slots: Slots, from_file: bool
    ) -> None:
        self._placements, self._slots, self._from_file = placements, slots, from_file
        self._clocks = TaskClocks(placements)
        self._staffing = Staffing(project, placements.plan, self._clocks, from_file)
        self.constraints = Constraints(slots, placements.start)

    def write(self, target: java.Object, task: Task, rules: tuple[marker.Rule, ...]) -> None:
        """`rules` are the planner's own."""
        plan, placement = self._placements.plan, self._placements.tasks.get(task.id)
        if plan.from_finish:  # There it is the default, as "as soon as possible" is from now on.
            rules = tuple(rule for rule in rules if rule.kind != marker.AS_LATE)
        if placement and task.kind.scheduled:
            self._staffing.set_mode(target, placement)
            split_duration(target, task, self._clocks.remaining(placement), plan)
            self._staffing.keep_duration(target, placement)
            _move(target, placement, self._staffing, plan.status_date)
            rules = self.constraints.pin(target, placement, rules)
        elif placement and not task.manual:
            _set_dates(target, placement.dates)
        self.constraints.write(target, task, rules)
        if placement and placement.mode_index and self._from_file:
            note = former_mode.note(task.modes[0], placement.mode, self._placements.resource_ids)
            self._slots.write_text(target, former_mode.FIELD, note)


def _open(plan: Plan, source: Source) -> tuple[java.Object, dict[str, java.Object], list[Problem]]:
    loaded = load_project(source, plan.settings.project)
    project = loaded.project
    tasks = {str(task.getUniqueID()): task for task in project.getTasks()}
    if any(task.id not in tasks for task in plan.tasks):
        raise changed_since(source.name)
    _number_additions(project)
    return project, tasks, [each for each in loaded.warnings if each.code == DETAILS_LOST]


def _number_additions(project: java.Object) -> None:
    """Have what another mode adds numbered on from what is there. Reading switches that off."""
    config = project.getProjectConfig()
    config.setAutoResourceID(True)
    config.setAutoResourceUniqueID(True)
    config.setAutoCalendarUniqueID(True)
    config.setAutoAssignmentUniqueID(True)
    for things in (
        project.getResources(),
        project.getCalendars(),
        project.getResourceAssignments(),
    ):
        for thing in things:
            project.getUniqueIdObjectSequence(thing.getClass()).sync(thing.getUniqueID())


def _move(
    task: java.Object, placement: Placement, staffing: Staffing, status_date: datetime | None
) -> None:
    actuals = placement.task.actuals
    if actuals is not None and actuals.finish is not None:
        if task.getStart() is None or task.getFinish() is None:
            staffing.move(task, placement)
            _set_dates(task, placement.dates)
        return
    if actuals and status_date and status_date > (actuals.resume or actuals.start):
        task.setStop(task.getStop() or _worked_until(task))
        task.setResume(java.local(status_date))
    staffing.move(task, placement)
    _set_dates(task, placement.dates)
    task.setLevelingDelay(java.duration(0, "ELAPSED_DAYS"))


def _worked_until(task: java.Object) -> java.Object:
    done = task.getActualDuration() or java.duration(0)
    return task.getEffectiveCalendar().getDate(task.getActualStart(), done)


def _set_dates(task: java.Object, dates: WrittenDates) -> None:
    start, finish = map(java.local, dates)
    task.setStart(start)
    task.setFinish(finish)
    task.setEarlyStart(start)
    task.setEarlyFinish(finish)
    for name in _CALCULATED:  # They no longer hold, and MS Project works them out on opening.
        task.set(java.mpxj("TaskField").valueOf(name), None)
    if task.hasChildTasks():
        days = java.mpxj("TimeUnit").DAYS
        task.setDuration(task.getEffectiveCalendar().getWork(start, finish, days))
    elif java.label(task.getTaskMode()) == "MANUALLY_SCHEDULED":
        task.setManualDuration(task.getDuration())
        task.setStartText(None)
        task.setFinishText(None)


def _set_project_dates(project: java.Object, placements: Placements) -> None:
    properties = project.getProjectProperties()
    properties.setScheduleFrom(java.mpxj("ScheduleFrom").START)
    properties.setStartDate(java.local(placements.start))
    properties.setFinishDate(java.local(placements.finish))
    whole = project.getTaskByUniqueID(java.integer(0))
    if whole is not None:
        first = min(placement.dates.start for placement in placements.tasks.values())
        _set_dates(whole, WrittenDates(first, placements.finish))


def _serialised(project: java.Object, timephased: bool) -> bytes:
    """MS Project works out earned value from the baseline and actual work by the day."""
    stream = java.load("java.io.ByteArrayOutputStream")()
    writer = java.mpxj("mspdi.MSPDIWriter")()
    writer.setWriteTimephasedData(timephased)
    writer.write(project, stream)
    # MPXJ takes control characters out of names, but not out of notes and custom fields.
    text = bytes(memoryview(stream.toByteArray())).decode(errors="replace")
    return NOT_XML.sub("\ufffd", text).encode()
