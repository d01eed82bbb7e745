"""Reading a file for a portfolio: all its projects with the links between them, or a pool."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from keelplan._plan.plan import Lag, Plan, TaskLink
from keelplan._plan.projects import CrossLink
from keelplan._plan.settings import Settings

from ..bridge import process
from ..bridge.loading import load_project, load_projects
from ..source.p6_survey import ProjectLink
from ..source.source_file import Source, open_source
from .read_calendars import CalendarCollector
from .read_project import plan_of
from .read_resources import read_resources

_Projects = tuple[dict[str, Plan], list[CrossLink]]


def read_every_project(path: Path, settings: Settings) -> _Projects:
    """The plans by title. Each has the setting `project` that would read it alone."""
    plans, links = process.call(_read, open_source(path, settings.encoding), settings)
    return {title: replace(plan, source=path.resolve()) for title, plan in plans.items()}, links


def read_pool(path: Path, settings: Settings) -> Plan:
    """Only its resources and calendars. A pool need have no tasks."""
    return process.call(_read_pool, open_source(path, settings.encoding))


def _read(source: Source, settings: Settings) -> _Projects:
    settings = replace(settings, project=None)
    if not (loaded := load_projects(source) if source.format.primavera else {}):
        return {"": plan_of(source, load_project(source, None, whole=False), settings)}, []
    titles = {
        str(each.project.getProjectProperties().getUniqueID()): title
        for title, each in loaded.items()
    }
    inside, outside = list[ProjectLink](), list[ProjectLink]()
    for link in source.p6.outside_links:
        is_inside = link.predecessor.project in titles and link.successor.project in titles
        (inside if is_inside else outside).append(link)
    source = replace(source, p6=replace(source.p6, outside_links=tuple(outside)))
    plans = {
        title: plan_of(source, each, replace(settings, project=title))
        for title, each in loaded.items()
    }
    return plans, list(_cross_links(inside, titles, plans))


def _cross_links(
    links: list[ProjectLink], titles: Mapping[str, str], plans: Mapping[str, Plan]
) -> Iterator[CrossLink]:
    """A level of effort drives nothing, here as within a project."""
    ids = {
        (key, task.code): task.id
        for key, title in titles.items()
        for task in plans[title].tasks
        if task.kind.scheduled
    }
    for link in links:
        before, after = link.predecessor, link.successor
        if before in ids and after in ids:
            own = TaskLink(ids[before], link.kind, Lag(link.lag_hours * 60))
            yield CrossLink(titles[before.project], titles[after.project], ids[after], own)


def _read_pool(source: Source) -> Plan:
    project = load_project(source, None, whole=False).project
    calendars = CalendarCollector(project.getDefaultCalendar(), datetime(2000, 1, 1))
    resources = tuple(read_resources(project, calendars, False).values())
    return Plan(name="", tasks=(), resources=resources, calendars=tuple(calendars.used.values()))
