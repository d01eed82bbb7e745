"""The plan with our dates as MS Project XML. Runs in the Java process."""

from datetime import datetime

from keelplan._plan.plan import Plan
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
from .mspdi_constraints import Constraints, rules_of
from .mspdi_losses import losses
from .mspdi_progress import settle_progress, split_duration
from .mspdi_slots import Slots
from .placement import Placement, Placements, WrittenDates, changed_since

_CALCULATED = ("LATE_START", "LATE_FINISH", "TOTAL_SLACK", "FREE_SLACK", "CRITICAL")


def write_mspdi(placements: Placements, source: Source | None) -> tuple[bytes, list[Problem]]:
    """`source` is the file that the plan came from. Without one, the project is built."""
    plan = placements.plan
    project, tasks, warnings = _open(plan, source) if source else (*build_project(placements), [])
    if source and source.format.ms_project:
        field = named_fields(project).get(marker.FIELD)
        rules = {task.id: marker.own_rules(tasks[task.id], field) for task in plan.tasks}
        unsteady: set[str] = set()
    else:
        rules = {task.id: rules_of(task) for task in plan.tasks}
        unsteady = fit_to_ms_project(project, tasks, placements)

    slots, clocks = Slots(project), TaskClocks(placements)
    staffing = Staffing(project, plan, clocks, from_file=source is not None)
    constraints = Constraints(slots, placements.start)
    for task in plan.tasks:
        target, placement = tasks[task.id], placements.tasks.get(task.id)
        written = rules[task.id]
        if plan.from_finish:  # There it is the default, as "as soon as possible" is from now on.
            written = tuple(rule for rule in written if rule.kind != marker.AS_LATE)
        if placement and task.kind.scheduled:
            staffing.set_mode(target, placement)
            split_duration(target, task, clocks.remaining(placement), plan)
            staffing.keep_duration(target, placement)
            _move(target, placement, staffing, plan.status_date)
            held = placement.held or (task.id in unsteady and placements.levelled)
            written = constraints.pin(target, placement, written, held)
        elif placement and not task.manual:
            _set_dates(target, placement.dates)
        constraints.write(target, task, written)
        if placement:
            slots.write_figures(target, placement)
        if placement and placement.mode_index and source:
            note = former_mode.note(task.modes[0], placement.mode, placements.resource_ids)
            slots.write_text(target, former_mode.FIELD, note)
    for id, texts in placements.record.items():  # last, since the other fields matter more
        for name, text in texts.items():
            slots.write_text(tasks[id], name, text)
    _set_project_dates(project, placements)
    settle_progress(project)
    number_outline(project)
    warnings += [*constraints.warnings(), *losses(placements, source), *slots.warnings()]
    warnings += [*fit_names(project), *note_former_ids(tasks, slots)]
    return _serialised(project), warnings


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


def _serialised(project: java.Object) -> bytes:
    stream = java.load("java.io.ByteArrayOutputStream")()
    java.mpxj("mspdi.MSPDIWriter")().write(project, stream)
    # MPXJ takes control characters out of names, but not out of notes and custom fields.
    text = bytes(memoryview(stream.toByteArray())).decode(errors="replace")
    return NOT_XML.sub("\ufffd", text).encode()
