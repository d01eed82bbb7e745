"""MS Project's links between files, as links between the projects that those files hold.

In each file a stand-in takes the place of a subproject, or of a task of another file. Once that
file is among the projects, the stand-in is set aside and its links go to what it stood for.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from .._plan.plan import LinkedFile, Project, Task, TaskKind
from .._plan.projects import CrossLink

LINKED_FILES = "linked-files"
_End = tuple[str, str]
"""A project's name, and the ID of its task. An empty ID stands for all of it."""


def stem_of(stored: str) -> str:
    """Either kind of slash may part the folders, on any system."""
    return PureWindowsPath(stored).stem.casefold()


def with_links_across(projects: Sequence[Project]) -> tuple[list[Project], list[CrossLink]]:
    """A project that has nothing left to schedule, as a master may, is dropped."""
    by_stem = {each.plan.source.stem.casefold(): each for each in projects if each.plan.source}
    kept, links = [], list[CrossLink]()
    for project in projects:
        linked = project.plan.as_filed.linked
        ends = {id: end for id, file in linked.items() if (end := _end(file, by_stem))}
        if not ends:
            kept.append(project)
            continue
        links += _links(project, ends)
        tasks = tuple(_without(task, ends) for task in project.plan.tasks)
        warnings = tuple(
            each
            for each in project.plan.warnings
            if each.code != LINKED_FILES or len(ends) < len(linked)
        )
        if any(task.kind.scheduled for task in tasks):
            kept.append(
                replace(project, plan=replace(project.plan, tasks=tasks, warnings=warnings))
            )
    names = {each.name for each in kept}
    return kept, [each for each in dict.fromkeys(links) if {each.source, each.target} <= names]


def _end(file: LinkedFile, by_stem: Mapping[str, Project]) -> _End | None:
    if (project := by_stem.get(stem_of(file.path))) is None:
        return None
    if file.whole:
        return project.name, ""
    own = [task for task in project.plan.tasks if task.id not in project.plan.as_filed.linked]
    found = [task for task in own if task.id == file.id]
    found = found or [task for task in own if file.row and task.code == file.row]
    return (project.name, found[0].id) if found else None


def _links(project: Project, ends: Mapping[str, _End]) -> Iterator[CrossLink]:
    for task in project.plan.tasks:
        for link in task.links:
            if task.id in ends or link.predecessor in ends:
                source, before = ends.get(link.predecessor, (project.name, link.predecessor))
                target, after = ends.get(task.id, (project.name, task.id))
                yield CrossLink(source, target, after, replace(link, predecessor=before))


def _without(task: Task, ends: Mapping[str, _End]) -> Task:
    if task.id in ends:
        return replace(task, kind=TaskKind.INACTIVE, links=())
    return replace(task, links=tuple(each for each in task.links if each.predecessor not in ends))
