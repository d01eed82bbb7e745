"""A portfolio is one plan that holds several. This is the way in and out for each of them.

Each project lies under a summary of its own, whose deadline is the date that it is due. Its tasks,
calendars, budgets and risks have its name before theirs. Work resources are common to all.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from .change import ON_TASKS, Change
from .plan import Calendar, Plan, Project, Resource, ResourceKind, Task, TaskLink, TaskMode
from .problems import InputError, Problem
from .register import LostDays, PlanRisk
from .settings import DEFINITIONS, Settings

_READING = frozenset(name for name, each in DEFINITIONS.items() if each.group == "Reading")
OWN_SETTINGS = frozenset(
    {"start", "status_date", "due", "deadline", "estimates", "hold_by"} | _READING
)
"""What each project may set for itself. The other settings are one for the whole run."""


class CrossLink(NamedTuple):
    """A link between two projects, by their own IDs. An empty ID stands for a whole project."""

    source: str
    target: str
    task: str
    link: TaskLink


def joint_id(project: str, id: str) -> str:
    return f"{project}:{id}"


def joint_name(project: str, name: str) -> str:
    return f"{project}: {name}"


def project_calendar(plan: Plan, task: Task) -> str:
    """The name of the calendar that the task follows if it has none of its own."""
    if not plan.projects:
        return plan.calendars[0].name
    project = plan.projects[task.project]
    return joint_name(project.name, project.plan.calendars[0].name)


def is_head(plan: Plan, task: Task) -> bool:
    """Whether it is the summary that stands for a whole project."""
    return bool(plan.projects) and task.level == 1


@dataclass(frozen=True)
class Renaming:
    """From one project's own names to the portfolio's, or back."""

    id: Callable[[str], str]
    name: Callable[[str], str]
    """Of a task, a calendar or a risk."""
    resources: Mapping[str, str]
    levels: int
    project: int

    def task(self, task: Task) -> Task:
        return replace(
            task,
            id=self.id(task.id),
            name=self.name(task.name),
            modes=tuple(map(self._mode, task.modes)),
            links=tuple(
                replace(each, predecessor=self.id(each.predecessor)) for each in task.links
            ),
            level=task.level + self.levels,
            calendar=task.calendar and self.name(task.calendar),
            project=self.project,
        )

    def calendar(self, calendar: Calendar) -> Calendar:
        return replace(calendar, name=self.name(calendar.name))

    def resource(self, resource: Resource) -> Resource:
        name = self.resources.get(resource.name, resource.name)
        return replace(
            resource,
            name=name,
            calendar=resource.calendar and self.name(resource.calendar),
            skills=tuple(self.resources.get(each, each) for each in resource.skills),
        )

    def risk(self, risk: PlanRisk) -> PlanRisk:
        return replace(risk, name=self.name(risk.name), tasks=tuple(map(self.id, risk.tasks)))

    def weather(self, row: LostDays) -> LostDays:
        return replace(row, tasks=tuple(map(self.id, row.tasks)))

    def change(self, change: Change) -> Change:
        if change.action not in ON_TASKS:
            return change
        return replace(change, subject=self.id(change.subject), other=self.id(change.other))

    def _mode(self, mode: TaskMode) -> TaskMode:
        names = self.resources
        if all(
            names.get(each.resource, each.resource) == each.resource for each in mode.assignments
        ):
            return mode
        assignments = (
            replace(each, resource=names.get(each.resource, each.resource))
            for each in mode.assignments
        )
        return replace(mode, assignments=tuple(assignments))


def inward(project: Project, number: int, crews: Iterable[Resource]) -> Renaming:
    """`crews` have the portfolio's spelling of the work resources' names."""
    spelled = {each.name.casefold(): each.name for each in reversed(list(crews))}
    resources = {
        each.name: spelled.get(each.name.casefold(), each.name)
        if each.kind is ResourceKind.WORK
        else each.name
        if each.name in project.common
        else joint_name(project.name, each.name)
        for each in project.plan.resources
    }
    return Renaming(
        id=lambda id: joint_id(project.name, id),
        name=lambda name: joint_name(project.name, name),
        resources=resources,
        levels=1,
        project=number,
    )


def outward(plan: Plan, number: int) -> Renaming:
    """What is not the project's own keeps its name."""
    project = plan.projects[number]
    resources = inward(project, number, plan.resources).resources
    return Renaming(
        id=lambda id: id.removeprefix(joint_id(project.name, "")),
        name=lambda name: name.removeprefix(joint_name(project.name, "")),
        resources={joint: own for own, joint in resources.items()},
        levels=-1,
        project=0,
    )


def own_settings(plan: Plan, project: Project) -> Settings:
    """The portfolio's, and the project's own where the portfolio has none."""
    kept = {
        name: getattr(project.plan.settings, name)
        for name in OWN_SETTINGS
        if name in _READING or getattr(plan.settings, name) == DEFINITIONS[name].default
    }
    return replace(plan.settings, **kept, previous=None, level=(), no_level=())


def own_plans(plan: Plan) -> list[Plan]:
    """Each project by itself, as the portfolio now has it, without the links from the others."""
    tasks: list[list[Task]] = [[] for _ in plan.projects]
    for task in plan.tasks if plan.projects else ():
        if not is_head(plan, task):
            tasks[task.project].append(task)
    return [_own_plan(plan, number, own) for number, own in enumerate(tasks)]


def _own_plan(plan: Plan, number: int, tasks: list[Task]) -> Plan:
    project, back, ids = plan.projects[number], outward(plan, number), {task.id for task in tasks}
    tasks = [
        replace(task, links=tuple(link for link in task.links if link.predecessor in ids))
        if any(link.predecessor not in ids for link in task.links)
        else task
        for task in tasks
    ]
    assignments = [each for task in tasks for mode in task.modes for each in mode.assignments]
    used = {name for each in assignments for name in (each.resource, each.skill)}
    resources = [
        each for each in plan.resources if each.name in used or each.name in back.resources
    ]
    named = {each.calendar for each in tasks} | {each.calendar for each in resources}
    own = [joint_name(project.name, each.name) for each in project.plan.calendars]
    calendars = sorted(
        (each for each in plan.calendars if each.name in named or each.name in own),
        key=lambda each: each.name != own[0],
    )
    filed = {each.name: each.id for each in project.plan.resources}

    warnings, sheets = project.plan.warnings, {task.where.sheet for task in tasks if task.where}
    if all(states_a_limit(each, sheets) for each in resources if each.kind is ResourceKind.WORK):
        # What its own sheet left open, another plan or an overlay has settled.
        warnings = tuple(each for each in warnings if each.code != "undefined-resources")

    def among(hit: Iterable[str]) -> tuple[str, ...]:
        return tuple(filter(ids.__contains__, hit))

    def is_own(change: Change) -> bool:
        return change.action not in ON_TASKS or change.subject in ids

    risks = (replace(each, tasks=among(each.tasks)) for each in plan.risks)
    weather = (replace(each, tasks=among(each.tasks)) for each in plan.weather)
    return replace(
        project.plan,
        tasks=tuple(map(back.task, tasks)),
        resources=tuple(
            replace(each, id=filed.get(each.name, "")) for each in map(back.resource, resources)
        ),
        calendars=tuple(map(back.calendar, calendars)),
        risks=tuple(back.risk(each) for each in risks if each.tasks),
        weather=tuple(back.weather(each) for each in weather if each.tasks),
        settings=own_settings(plan, project),
        warnings=warnings,
        changes=(*project.plan.changes, *map(back.change, filter(is_own, plan.changes))),
    )


def states_a_limit(resource: Resource, task_sheets: Collection[str]) -> bool:
    """A sheet that only names a resource on its tasks does not, though it is taken to be one."""
    only_named = resource.where is not None and resource.where.sheet in task_sheets
    is_assumed = only_named and resource.capacity == 1 and not resource.id
    return bool(resource.availability) or not (resource.capacity is None or is_assumed)


def of_project(name: str, problem: Problem) -> Problem:
    """A problem of one project's own plan, as the portfolio tells it."""
    where = f"{problem.where}: " if problem.where else ""
    return replace(
        problem,
        message=f"{name}: {where}{problem.message}",
        tasks=tuple(joint_id(name, id) for id in problem.tasks),
        where=None,
    )


def refused_in(name: str, error: InputError) -> InputError:
    return InputError(*(of_project(name, problem) for problem in error.problems))
