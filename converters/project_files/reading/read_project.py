"""Reading the files of MS Project, Primavera and other planning programs into a plan."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from keelplan._plan.plan import DAYS_OFF, AsFiled, Plan, Task, TaskKind
from keelplan._plan.problems import Problem, Where, counted, refuse
from keelplan._plan.settings import Settings

from ..bridge import gantt_project, java, process
from ..bridge.custom_fields import named_fields
from ..bridge.loading import Loaded, load_project
from ..marks import constraint_marker as marker
from ..marks.former_mode import with_first_modes
from ..marks.record_fields import with_record
from ..source.p6_survey import P6Survey
from ..source.source_file import Format, Source, check_size, open_source
from ..task_warnings import about
from .as_filed import MarkedTasks
from .other_projects import with_outside_links
from .p6_options import P6Options
from .read_baseline import with_ms_project_baseline, with_p6_baseline
from .read_calendars import CalendarCollector
from .read_codes import with_codes
from .read_estimates import with_estimates
from .read_linked_files import with_linked_files
from .read_resources import backward_availability, read_resources, with_fixed_costs
from .read_skills import with_skills
from .read_tasks import TaskReader, is_external, outline
from .shift_limits import with_shift_limits
from .sound_links import with_sound_links

_UNTITLED = re.compile(r"((ms)?proj(e[ck]t|et|ecto)? ?\d*|project file)?", re.IGNORECASE)


def read_project(path: Path, settings: Settings) -> Plan:
    """Read any file that MPXJ knows, plain or in an archive."""
    plan = process.call(_read, open_source(path, settings.encoding), settings)
    return replace(plan, source=path.resolve())


def _read(source: Source, settings: Settings) -> Plan:
    return plan_of(source, load_project(source, settings.project, whole=False), settings)


def plan_of(source: Source, loaded: Loaded, settings: Settings) -> Plan:
    primavera = source.format.primavera
    project, properties = loaded.project, loaded.project.getProjectProperties()
    rows = list(outline(project))
    sources = [task for task, _ in rows]
    check_size(source.name, len(rows), project.getRelations().size())

    start = _start(properties, primavera)
    calendar = project.getDefaultCalendar()
    if primavera:
        calendar = properties.getActivityDefaultCalendar() or calendar
    calendars = CalendarCollector(calendar, start or datetime(2000, 1, 1))
    resources = read_resources(project, calendars, primavera)
    options = P6Options.of(source.p6, properties, len(loaded.projects)) if primavera else None
    reader = TaskReader(project, options, calendars, resources)
    marked = MarkedTasks([reader.read(*row) for row in rows], sources, project)
    tasks, lost_links = with_sound_links(marked.with_own_links(), source)
    as_filed = marked.as_filed(tasks, source.format.ms_project)
    if not any(task.kind.scheduled for task in tasks):
        raise refuse("no-tasks", f"{source.name} has no tasks to schedule.")
    if primavera:
        tasks = with_p6_baseline(tasks, loaded.baseline)
    else:
        tasks = with_ms_project_baseline(tasks, sources, project)
    if settings.overlay:
        tasks = with_first_modes(tasks, project, resources)
    if settings.estimate_fields:
        tasks = with_estimates(tasks, project, settings.estimate_fields, primavera)
    tasks = with_codes(tasks, sources, project, source)
    tasks, fixed_cost = with_fixed_costs(tasks, sources, resources)
    if loaded.whole_days:  # As for a sheet, any time on the stored day then agrees with it.
        tasks = [replace(task, where=Where(source.name)) for task in tasks]

    units = calendar if primavera and calendar is not None else properties
    plan = Plan(
        name=_name(properties, source),
        tasks=tuple(tasks),
        resources=(*resources.values(), *fixed_cost),
        calendars=tuple(calendars.used.values()),
        start=start,
        status_date=java.moment(properties.getStatusDate()),
        due=java.moment(properties.getMustFinishBy()) if primavera else None,
        minutes_per_day=int(java.number(units.getMinutesPerDay())) or Plan.minutes_per_day,
        minutes_per_week=int(java.number(units.getMinutesPerWeek())) or Plan.minutes_per_week,
        days_per_month=int(java.number(units.getDaysPerMonth())) or Plan.days_per_month,
        from_finish=java.label(properties.getScheduleFrom()) == "FINISH",
        settings=settings,
        warnings=(
            *loaded.warnings,
            *lost_links,
            *calendars.warnings(),
            *backward_availability(project, resources, source.p6.shifts),
            *_left_out(tasks, sources, primavera),
            *_guessed_encoding(source, settings, tasks),
        ),
        remarks=tuple(_remarks(source, properties, as_filed)),
        as_filed=as_filed,
    )
    plan = with_skills(plan, sources, project, primavera)
    if options:
        plan = _with_p6_rules(plan, options, loaded, source.p6)
        plan = replace(plan, start=_start_in_effect(plan, properties, sources))
    elif source.format.ms_project:
        if any(task.kind is TaskKind.INACTIVE for task in plan.tasks):
            from .inactive_chains import with_bridges  # it needs numpy, which is slow to load

            plan = with_bridges(plan, _version(source, properties))
    elif properties.getFileApplication() == gantt_project.PROGRAM:
        plan = _with_days_off(plan)
    plan = plan if primavera else with_linked_files(plan, sources, properties)
    return with_record(plan, sources, named_fields(project))


def _with_p6_rules(plan: Plan, options: P6Options, loaded: Loaded, survey: P6Survey) -> Plan:
    plan = options.applied(with_shift_limits(plan, survey.shifts))
    if options.outside_links:
        return with_outside_links(plan, loaded.project, loaded.projects, survey.outside_links)
    ignored = "As the project's options say, links with other projects are ignored."
    return replace(plan, remarks=(*plan.remarks, *[ignored] * bool(survey.outside_links)))


def _version(source: Source, properties: java.Object) -> int | None:
    """Of the MS Project that saved it. In XML, every one since 2010 gives its format as 14."""
    if source.format is Format.MPP:
        return int(java.number(properties.getApplicationVersion())) or None
    return source.build


def _with_days_off(plan: Plan) -> Plan:
    """In GanttProject, a person has a calendar only for days off."""
    away = {each.name for each in plan.resources if each.calendar}

    def marked(task: Task) -> Task:
        pauses = any(use.resource in away for mode in task.modes for use in mode.assignments)
        return replace(task, quirks=(*task.quirks, DAYS_OFF)) if pauses else task

    return replace(plan, tasks=tuple(map(marked, plan.tasks)))


def _start(properties: java.Object, primavera: bool) -> datetime | None:
    """For P6, MPXJ's start date is the first activity's, which moves when that is delayed."""
    planned = java.moment(properties.getPlannedStart()) if primavera else None
    return planned or java.moment(properties.getStartDate())


def _start_in_effect(
    plan: Plan, properties: java.Object, sources: list[java.Object]
) -> datetime | None:
    """P6's planned start, unless that was changed and the project not scheduled again since."""
    planned, tasks = plan.start, plan.tasks
    starts = [(task.stored_start, row) for row, task in enumerate(tasks) if task.modes]
    dated = [(start, row) for start, row in starts if start]
    if not (planned and dated) or any(task.actuals for task in tasks):
        return planned
    stored, row = min(dated)
    first = sources[row]
    is_held = first.getPredecessors() or marker.current_rules(first) or tasks[row].constraints
    if is_held or not first.getEffectiveCalendar():
        return planned
    expected = max(planned, java.moment(properties.getStatusDate()) or planned)
    next_work = java.moment(first.getEffectiveCalendar().getNextWorkStart(java.local(expected)))
    return planned if planned <= stored <= (next_work or stored) else stored


def _name(properties: java.Object, source: Source) -> str:
    title = str(properties.getProjectTitle() or properties.getName() or "").strip()
    return Path(source.name).stem if _UNTITLED.fullmatch(title) else title


def _left_out(tasks: list[Task], sources: list[java.Object], primavera: bool) -> list[Problem]:
    external, staffed, undated = [], [], []
    for task, source in zip(tasks, sources, strict=True):
        if task.kind is TaskKind.SUMMARY:
            if any(part.getResource() is not None for part in source.getResourceAssignments()):
                staffed.append(task)
        elif not primavera and is_external(source):
            external.append(task)
        elif task.actuals is None and java.number(source.getPercentageComplete()) > 0:
            undated.append(task)
    return [
        *about(
            "linked-files",
            external,
            "Linked files were not opened, so {} count as single tasks that start no earlier than "
            "stored. Name those files too, or take in all subprojects with --project all.",
        ),
        *about(
            "summary-resources",
            staffed,
            "Resources assigned to summary tasks are not levelled: {}. "
            "Assign them to the tasks below instead.",
        ),
        *about(
            "progress-without-start",
            undated,
            "Progress without an actual start was ignored for {}, and is not written back. "
            "Enter the actual start.",
        ),
    ]


def _guessed_encoding(source: Source, settings: Settings, tasks: list[Task]) -> list[Problem]:
    if source.format is not Format.XER:
        return []
    garbled = any("\ufffd" in task.name for task in tasks)
    usual = settings.encoding or source.encoding.startswith(("utf", "cp1252"))
    message = (
        f"{source.name} was read as {source.encoding}. If names look garbled, give its "
        "character set with --encoding, such as utf-8, cp1252 or cp1256."
    )
    return [Problem("guessed-encoding", message)] if garbled or not usual else []


def _remarks(source: Source, properties: java.Object, as_filed: AsFiled) -> Iterator[str]:
    encoding = f", in {source.encoding}" if source.format is Format.XER else ""
    program = properties.getFileApplication() if source.format is Format.OTHER else source.format
    yield f"Read as {program or properties.getFileType()}{encoding}."
    if marked := as_filed.links.keys() | as_filed.constraints.keys():
        tasks = counted(len(marked), "task")
        yield f"What keelplan added earlier was taken off {tasks}, and your own logic restored."
