"""An MPXJ project made from a plan that has no project file. Dates, links and work come later."""

from dataclasses import replace
from datetime import datetime, timedelta

from keelplan._plan.plan import (
    Availability,
    Calendar,
    Hours,
    Plan,
    Resource,
    ResourceKind,
    SpecialDays,
    Task,
    TaskKind,
)

from ..bridge import java

MAX_UNIQUE_ID = 2**21 - 1

_DAY = timedelta(days=1)
_TYPES = {ResourceKind.WORK: "WORK", ResourceKind.MATERIAL: "MATERIAL", ResourceKind.MONEY: "COST"}


def build_project(plan: Plan) -> tuple[java.Object, dict[str, java.Object]]:
    """The project, and its tasks by their ID in the plan."""
    project = java.mpxj("ProjectFile")()
    properties = project.getProjectProperties()
    properties.setProjectTitle(plan.name)
    properties.setStatusDate(java.local(plan.status_date))
    properties.setMinutesPerDay(java.integer(plan.minutes_per_day))
    properties.setMinutesPerWeek(java.integer(plan.minutes_per_week))
    properties.setDaysPerMonth(java.integer(plan.days_per_month))
    calendars = {calendar.name: add_calendar(project, calendar) for calendar in plan.calendars}
    project.setDefaultCalendar(calendars[plan.calendars[0].name])
    for resource in plan.resources:
        add_resource(project, resource, calendars.get(resource.calendar or ""))
    tasks = _add_tasks(project, plan)
    for task in plan.tasks:
        tasks[task.id].setCalendar(calendars.get(task.calendar or ""))
        _describe(tasks[task.id], task, plan)
    return project, tasks


def add_calendar(project: java.Object, calendar: Calendar) -> java.Object:
    added = project.addCalendar()
    added.setName(calendar.name)
    weekdays = java.load("java.time.DayOfWeek").values()
    for weekday, hours in zip(weekdays, calendar.week, strict=True):
        added.setWorkingDay(weekday, bool(hours))
        _add_hours(added.addCalendarHours(weekday), hours)
    for days in _disjoint(calendar.special):
        exception = added.addCalendarException(java.local(days.first), java.local(days.last))
        exception.setName(days.name or None)
        _add_hours(exception, days.hours)
    return added


def _add_hours(target: java.Object, hours: Hours) -> None:
    for shift in hours:
        ends = (java.load("java.time.LocalTime").ofSecondOfDay(end % 1440 * 60) for end in shift)
        target.add(java.mpxj("LocalTimeRange")(*ends))


def _disjoint(special: tuple[SpecialDays, ...]) -> list[SpecialDays]:
    """MS Project refuses exceptions that overlap, so each is cut out of those before it."""
    kept: list[SpecialDays] = []
    for days in special:
        before = [
            replace(old, last=min(old.last, days.first - _DAY))
            for old in kept
            if old.first < days.first
        ]
        after = [
            replace(old, first=max(old.first, days.last + _DAY))
            for old in kept
            if old.last > days.last
        ]
        kept = [*before, days, *after]
    return kept


def add_resource(
    project: java.Object, resource: Resource, calendar: java.Object = None
) -> java.Object:
    added = project.addResource()
    added.setName(resource.name)
    added.setType(java.mpxj("ResourceType").valueOf(_TYPES[resource.kind]))
    if resource.is_skill:
        added.setGeneric(True)
    elif resource.skills:
        added.setGroup(", ".join(resource.skills))
    limits = java.mpxj("common.LocalDateTimeHelper")
    if resource.rate:
        rates = java.mpxj("CostRateTable")()
        hourly = java.mpxj("Rate")(float(resource.rate), java.mpxj("TimeUnit").HOURS)
        always = limits.START_DATE_NA, limits.END_DATE_NA
        rates.add(java.mpxj("CostRateTableEntry")(*always, java.double(0), hourly))
        added.setCostRateTable(0, rates)
    if resource.kind is ResourceKind.WORK:
        own = project.addDefaultDerivedCalendar()
        own.setName(resource.name)
        own.setParent(calendar or project.getDefaultCalendar())
        added.setCalendar(own)
        set_availability(added, resource)
    return added


def set_availability(target: java.Object, resource: Resource) -> None:
    limits = java.mpxj("common.LocalDateTimeHelper")
    target.getAvailability().clear()
    for row in _availability(resource):
        start = java.local(row.start) or limits.START_DATE_NA
        end = java.local(row.end).minusMinutes(1) if row.end else limits.END_DATE_NA
        units = java.double(row.units * 100)
        target.getAvailability().add(java.mpxj("Availability")(start, end, units))


def _availability(resource: Resource) -> list[Availability]:
    """Rows that neither overlap nor rely on a default: MS Project has no units outside its rows."""
    rows = resource.availability
    edges = sorted({edge for row in rows for edge in (row.start, row.end) if edge})
    filled = []
    for start, end in zip([None, *edges], [*edges, None], strict=True):
        since = start or datetime.min
        covering = [
            row for row in rows if (row.start or since) <= since < (row.end or datetime.max)
        ]
        if units := covering[-1].units if covering else resource.capacity:
            filled.append(Availability(start, end, units))
    return filled


def _add_tasks(project: java.Object, plan: Plan) -> dict[str, java.Object]:
    """The plan's IDs become unique IDs, if MS Project can take them all."""
    numbered = all(_is_unique_id(task.id) for task in plan.tasks)
    project.getProjectConfig().setAutoTaskUniqueID(False)
    project.getProjectConfig().setAutoOutlineNumber(False)
    project.getProjectConfig().setAutoWBS(False)
    tasks: dict[str, java.Object] = {}
    summaries: list[Task] = []
    for row, task in enumerate(plan.tasks, 1):
        while summaries and summaries[-1].level >= task.level:
            summaries.pop()
        added = tasks[task.id] = (tasks[summaries[-1].id] if summaries else project).addTask()
        added.setUniqueID(java.integer(int(task.id) if numbered else row))
        added.setWBS(task.code or None)
        if task.kind is TaskKind.SUMMARY:
            summaries.append(task)
    return tasks


def _is_unique_id(text: str) -> bool:
    digits = text.isascii() and text.isdigit() and not text.startswith("0")
    return digits and len(text) < 10 and int(text) <= MAX_UNIQUE_ID


def _describe(added: java.Object, task: Task, plan: Plan) -> None:
    added.setName(task.name)
    added.setDeadline(java.local(task.deadline))
    added.setStart(java.local(task.stored_start))
    added.setFinish(java.local(task.stored_finish))
    added.setPriority(java.mpxj("Priority").getInstance(task.priority))
    if task.baseline:
        added.setBaselineStart(java.local(task.baseline.start))
        added.setBaselineFinish(java.local(task.baseline.finish))
    if task.manual:
        added.setTaskMode(java.mpxj("TaskMode").MANUALLY_SCHEDULED)
    if not task.modes:
        return
    minutes = task.modes[0].minutes
    added.setMilestone(minutes == 0)
    added.setDuration(in_days(minutes, task.elapsed, plan))
    if task.actuals is not None:
        added.setActualStart(java.local(task.actuals.start))
        added.setActualFinish(java.local(task.actuals.finish))
        added.setResume(java.local(task.actuals.resume))


def in_days(minutes: float, elapsed: bool, plan: Plan) -> java.Object:
    """A Duration in the unit that planners like to see."""
    if elapsed:
        return java.duration(minutes / 1440, "ELAPSED_DAYS")
    if (minutes * 4) % plan.minutes_per_day:  # MPXJ would round an odd share of a day.
        return java.duration(minutes / 60, "HOURS") if minutes % 15 == 0 else java.duration(minutes)
    return java.duration(minutes / plan.minutes_per_day, "DAYS")
