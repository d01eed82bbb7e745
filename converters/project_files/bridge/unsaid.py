"""Filling in what a file leaves unsaid, so that all formats read as MS Project's own does."""

from datetime import time

from ..source.source_file import Format, Source
from ..source.spellings import parse_date
from . import gantt_project, java

_WHOLE_PEOPLE = (gantt_project.PROGRAM, "Planner")
"""The programs in which every resource is one person."""
_STALE_SHARE = 0.1
"""So many of the tasks may have too little time between their dates for other reasons."""
_FINISHES = ("FINISH", "ACTUAL_FINISH", "BASELINE_FINISH")


def fill_in(project: java.Object, source: Source) -> bool:
    """Returns whether the file gives its dates as days, with no time."""
    if source.format is Format.MSPDI:  # MPXJ switches levelling off wherever the file is silent.
        for resource in project.getResources():
            resource.setCanLevel(str(resource.getUniqueID()) not in source.unlevelled)
        _give_typed_dates(project, source)
    if source.format is Format.MPP or source.format.primavera:
        return False
    if source.format is Format.OTHER and project.getDefaultCalendar() is None:
        project.setDefaultCalendar(project.addDefaultBaseCalendar())
    if project.getProjectProperties().getFileApplication() == gantt_project.PROGRAM:
        gantt_project.complete(project, source.data)
    if whole_days := _has_whole_days(project):
        for task in project.getTasks():
            _give_times(task)
    if source.format is Format.OTHER:
        _give_capacities(project)
        for task in project.getTasks():
            if not task.hasChildTasks() and task.getStart() and task.getEffectiveCalendar():
                _give_duration(task)
                _give_actuals(task)
                _keep_in_place(task, project.getProjectProperties().getStartDate())
    return whole_days


def _give_typed_dates(project: java.Object, source: Source) -> None:
    """MPXJ takes a manual summary's Start and Finish, which may be those of the tasks under it."""
    for key, typed_start, typed_finish in source.typed_summaries:
        summary = project.getTaskByUniqueID(java.integer(int(key))) if key.isdigit() else None
        start, finish = parse_date(typed_start), parse_date(typed_finish)
        if summary is not None and start and finish and start <= finish:
            summary.setStart(summary.getActualStart() or java.local(start))
            summary.setFinish(java.local(finish))


def _has_whole_days(project: java.Object) -> bool:
    """Midnight may also be the end of the day before. Then the work fits before it."""
    short = []
    for task in project.getTasks():
        start, finish = java.moment(task.getStart()), java.moment(task.getFinish())
        if start and finish and task.getEffectiveCalendar():
            if start.time() != time() or finish.time() != time():
                return False
            minutes = java.minutes(task.getDuration(), project.getProjectProperties())
            if minutes and not task.hasChildTasks():
                short.append(java.worked(task.getEffectiveCalendar(), start, finish) < minutes)
    return sum(short) > _STALE_SHARE * len(short)


def _give_times(task: java.Object) -> None:
    """A finish or a due date means the end of its day. So does a milestone that follows work."""
    calendar, duration = task.getEffectiveCalendar(), task.getDuration()
    is_milestone = duration is not None and not duration.getDuration()
    evening = not is_milestone or not task.getPredecessors().isEmpty()
    ends = dict.fromkeys(_FINISHES, evening)
    ends |= dict.fromkeys(("START", "ACTUAL_START", "BASELINE_START"), is_milestone and evening)
    kind = java.label(task.getConstraintType())
    due = "LATER" in kind and (is_milestone or "FINISH" in kind)
    constraint = due or ends["FINISH" if "FINISH" in kind else "START"]
    _set_times(
        task, "TaskField", ends | {"DEADLINE": True, "CONSTRAINT_DATE": constraint}, calendar
    )
    for assignment in task.getResourceAssignments():
        _set_times(assignment, "AssignmentField", ends, calendar)


def _set_times(thing: java.Object, kind: str, ends: dict[str, bool], calendar: java.Object) -> None:
    """`ends` says of each field whether its date stands for the day's end, or else its start."""
    for name, is_end in ends.items():
        field = java.mpxj(kind).valueOf(name)
        value = thing.getCachedValue(field)
        if calendar and value is not None and not value.toLocalTime().toSecondOfDay():
            day = value.toLocalDate()
            clock = calendar.getFinishTime(day) if is_end else calendar.getStartTime(day)
            if clock is not None and clock.toSecondOfDay():
                thing.set(field, day.atTime(clock))
            elif is_end:
                thing.set(field, value.plusDays(1))


def _give_capacities(project: java.Object) -> None:
    if project.getProjectProperties().getFileApplication() in _WHOLE_PEOPLE:
        limits = java.mpxj("common.LocalDateTimeHelper")
        always = limits.START_DATE_NA, limits.END_DATE_NA
        for resource in project.getResources():
            if resource.getAvailability().isEmpty():
                resource.getAvailability().add(java.mpxj("Availability")(*always, java.double(100)))


def _give_duration(task: java.Object) -> None:
    start, finish = java.moment(task.getStart()), java.moment(task.getFinish())
    if task.getDuration() is None and start and finish and start < finish:
        task.setDuration(java.duration(java.worked(task.getEffectiveCalendar(), start, finish)))


def _give_actuals(task: java.Object) -> None:
    """Some programs record only a percentage. The work started as stored, as MS Project assumes."""
    percent = java.number(task.getPercentageComplete())
    if percent > 0 and task.getActualStart() is None:
        task.setActualStart(task.getStart())
        task.setActualFinish(task.getFinish() if percent >= 100 else None)


def _keep_in_place(task: java.Object, project_start: java.Object) -> None:
    """Some programs let a task with no link and no constraint stay where its bar was put."""
    if java.label(task.getConstraintType()) not in ("", "AS_SOON_AS_POSSIBLE"):
        return
    above = task
    while above is not None and above.getPredecessors().isEmpty():
        above = above.getParentTask()
    later = project_start is not None and task.getStart().isAfter(project_start)
    if above is None and later and task.getActualStart() is None:
        task.setConstraintType(java.mpxj("ConstraintType").START_NO_EARLIER_THAN)
        task.setConstraintDate(task.getStart())
