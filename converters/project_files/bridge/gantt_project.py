"""What a GanttProject file says and MPXJ leaves out or takes wrongly, put into MPXJ's project."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..source.spellings import parse_date, parse_number
from . import java

PROGRAM = "GanttProject"

_YEARS_AHEAD = 20
"""For so long after the last task's start, a yearly holiday is repeated."""
_LINK_KINDS = {"1": "START_START", "3": "FINISH_FINISH", "4": "START_FINISH"}


def complete(project: java.Object, data: bytes) -> None:
    """`data` is the file that MPXJ read as `project`."""
    root = ElementTree.fromstring(data)
    tasks = {each: _by_id(project.getTaskByUniqueID, each.get("id")) for each in root.iter("task")}
    tasks = {element: task for element, task in tasks.items() if task and task.getStart()}
    if not tasks:
        return
    starts = [task.getStart().getYear() for task in tasks.values()]
    calendar = project.getDefaultCalendar()
    _set_calendar(calendar, root, range(min(starts), min(max(starts) + _YEARS_AHEAD, 9999)))
    _set_days_off(project, root)
    pulled = _complete_links(project, tasks)
    first = min(task.getStart() for task in tasks.values())
    for element, task in tasks.items():
        _set_finish(task, element, calendar)
        stays = task not in pulled and not task.hasChildTasks() and task.getStart() > first
        _set_earliest_start(task, element, stays)


def _by_id(find: java.Object, key: str | None) -> java.Object:
    """MPXJ numbers from 1, and GanttProject from 0."""
    return None if key is None else find(java.integer(int(parse_number(key)) + 1))


def _set_calendar(calendar: java.Object, root: Element, years: range) -> None:
    """With the choice that tasks may run on weekends, these are only shaded in the chart."""
    if root.find(".//only-show-weekends[@value='true']") is not None:
        for weekday in java.load("java.time.DayOfWeek").values():
            if not calendar.isWorkingDay(weekday):
                calendar.setWorkingDay(weekday, True)
                _add_office_hours(calendar.addCalendarHours(weekday))
    calendar.clearCalendarExceptions()
    for day, (works, name) in sorted(_special_days(root, years).items()):
        exception = calendar.addCalendarException(java.local(day))
        exception.setName(name or None)
        if works:
            _add_office_hours(exception)


def _add_office_hours(hours: java.Object) -> None:
    usual = java.mpxj("ProjectCalendarDays")
    hours.add(usual.DEFAULT_WORKING_MORNING)
    hours.add(usual.DEFAULT_WORKING_AFTERNOON)


def _special_days(root: Element, years: range) -> dict[date, tuple[bool, str]]:
    """Whether each is worked, and its name. A day of one year wins over a yearly holiday.

    A neutral day is only a note, and a yearly working day does not open a weekend.
    """
    yearly: dict[date, tuple[bool, str]] = {}
    once: dict[date, tuple[bool, str]] = {}
    for event in root.iterfind("calendars/date"):
        kind, name = event.get("type", "HOLIDAY"), (event.text or "").strip()
        year, month, day = (int(parse_number(event.get(p))) for p in ("year", "month", "date"))
        if year > 1 and kind != "NEUTRAL":
            once |= dict.fromkeys(_in_years([year], month, day), (kind == "WORKING_DAY", name))
        elif kind == "HOLIDAY":
            yearly |= dict.fromkeys(_in_years(list(years), month, day), (False, name))
    return yearly | once


def _in_years(years: list[int], month: int, day: int) -> Iterator[date]:
    for year in years:
        with suppress(ValueError):  # 29 February
            yield date(year, month, day)


def _set_days_off(project: java.Object, root: Element) -> None:
    """A vacation's end is the day back at work."""
    spans: dict[java.Object, list[tuple[date, date]]] = {}
    for vacation in root.iterfind("vacations/vacation"):
        person = _by_id(project.getResourceByUniqueID, vacation.get("resourceid"))
        start, end = (parse_date(vacation.get(name, "")) for name in ("start", "end"))
        if person is not None and start:
            until = max(start, (end or start) - timedelta(days=1))
            spans.setdefault(person, []).append((start.date(), until.date()))
    for person, own in spans.items():
        calendar = project.addDefaultDerivedCalendar()
        calendar.setName(person.getName())
        calendar.setParent(project.getDefaultCalendar())
        person.setCalendar(calendar)
        for first, last in _joined(own):
            calendar.addCalendarException(java.local(first), java.local(last)).setName("Days off")


def _joined(spans: list[tuple[date, date]]) -> list[tuple[date, date]]:
    """MS Project, for which the plan may be written, takes no exceptions that overlap."""
    joined: list[tuple[date, date]] = []
    for first, last in sorted(spans):
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _complete_links(project: java.Object, tasks: dict[Element, java.Object]) -> set[java.Object]:
    """Add the links that MPXJ misses, from nested tasks. Returns the ends of the strong ones."""
    pulled = set()
    for element, before in tasks.items():
        for link in element.iterfind("depend"):
            if (after := _by_id(project.getTaskByUniqueID, link.get("id"))) is None:
                continue
            if link.get("hardness", "").lower() != "rubber":
                pulled.add(after)
            if not after.isPredecessor(before):
                name = _LINK_KINDS.get(link.get("type", ""), "FINISH_START")
                relation = java.mpxj("Relation$Builder")().predecessorTask(before)
                relation.type(java.mpxj("RelationType").valueOf(name))
                relation.lag(java.duration(parse_number(link.get("difference")), "DAYS"))
                after.addPredecessor(relation)
    return pulled


def _set_finish(task: java.Object, element: Element, calendar: java.Object) -> None:
    """The file has none, and MPXJ worked it out on the calendar as it had read it."""
    if element.get("meeting") == "true" and not task.hasChildTasks():
        task.setDuration(java.duration(0, "DAYS"))
        task.setMilestone(True)
    length = task.getDuration()
    has_work = length is not None and length.getDuration() > 0
    task.setFinish(calendar.getDate(task.getStart(), length) if has_work else task.getStart())


def _set_earliest_start(task: java.Object, element: Element, stays: bool) -> None:
    """Only a strong link of its own pulls a task forward. Any other `stays` where it was put.

    An earliest begin remains in the file after it is switched off.
    """
    dates: list[datetime | None] = [java.moment(task.getStart())] if stays else []
    if element.get("thirdDate-constraint") == "1":
        dates.append(parse_date(element.get("thirdDate", "")))
    earliest = max(filter(None, dates), default=None)
    kinds = java.mpxj("ConstraintType")
    task.setConstraintType(kinds.START_NO_EARLIER_THAN if earliest else kinds.AS_SOON_AS_POSSIBLE)
    task.setConstraintDate(java.local(earliest))
