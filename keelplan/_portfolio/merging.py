"""From several plans to the one that holds them all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from .._plan.date_frame import FramedPlan, frame_of
from .._plan.limits import MAX_TASKS
from .._plan.plan import (
    Calendar,
    Plan,
    Project,
    Resource,
    ResourceKind,
    Rules,
    Task,
    TaskKind,
    TaskLink,
)
from .._plan.plan_checks import checked_network
from .._plan.problems import InputError, Problem, listing, refuse
from .._plan.projects import (
    OWN_SETTINGS,
    CrossLink,
    Renaming,
    inward,
    is_head,
    joint_id,
    own_settings,
    refused_in,
    states_a_limit,
)
from .._plan.setting_values import spelled
from .._plan.settings import DEFINITIONS, Settings
from .._plan.whole_days import moment_of
from .._plan.working_time import date_of
from .._solve.forward_pass import resolve
from .shared_resources import Claim, settled


def merged(projects: Sequence[Project], links: Sequence[CrossLink] = (), name: str = "") -> Plan:
    """The portfolio. Raises InputError if the projects cannot be scheduled together."""
    _check(projects)
    projects, undated = _all_dated_or_none([_with_levelling_marked(each) for each in projects])
    crews = [r for each in projects for r in each.plan.resources if r.kind is ResourceKind.WORK]
    renamings = [inward(each, number, crews) for number, each in enumerate(projects)]
    parts = [(each.plan, renaming) for each, renaming in zip(projects, renamings, strict=True)]
    resources, disagreements = _resources(projects, renamings)
    settings, differing = _settings(projects)
    first, rules = projects[0].plan, {each.plan.rules for each in projects}
    plan = Plan(
        name=name or _name(projects),
        tasks=tuple(_tasks(projects, renamings, links)),
        resources=resources,
        calendars=tuple(into.calendar(each) for own, into in parts for each in own.calendars),
        risks=tuple(into.risk(each) for own, into in parts for each in own.risks),
        weather=tuple(into.weather(each) for own, into in parts for each in own.weather),
        start=min(filter(None, (_start(own) for own, _ in parts)), default=None),
        minutes_per_day=first.minutes_per_day,
        minutes_per_week=first.minutes_per_week,
        days_per_month=first.days_per_month,
        rules=first.rules if len(rules) == 1 else Rules.MS_PROJECT,
        settings=settings,
        warnings=(*disagreements, *differing, *undated),
        projects=tuple(projects),
    )
    return with_due_dates(plan)


def with_due_dates(plan: Plan) -> Plan:
    """Each project is due at its own required date, or else at that of the task that ends it.

    With neither, it is due when links alone would let it end.
    """
    framed = FramedPlan(plan, checked_network(plan), frame_of(plan))
    logic, lasts = resolve(framed, as_stored=False), [(0, False, 0)] * len(plan.projects)
    for node, timing, finish in zip(
        framed.network.nodes, logic.timings, logic.finishes, strict=True
    ):
        if not is_head(plan, task := plan.tasks[node.position]):
            due = timing.due if framed.frame.dated else None
            last = finish, due is not None, due.at if due else finish
            lasts[task.project] = max(lasts[task.project], last)
    own = [_required(plan, each) if framed.frame.dated else None for each in plan.projects]
    tasks = (
        replace(task, deadline=own[task.project] or date_of(lasts[task.project][2]))
        if is_head(plan, task)
        else task
        for task in plan.tasks
    )
    projects = (
        replace(each, has_due_date=bool(day or last[1]))
        for each, day, last in zip(plan.projects, own, lasts, strict=True)
    )
    return replace(plan, tasks=tuple(tasks), projects=tuple(projects))


def _required(plan: Plan, project: Project) -> datetime | None:
    if (given := own_settings(plan, project).due) is None:
        return project.plan.due
    if isinstance(given, datetime):
        return given
    return moment_of(given, project.plan.calendars[0], end=True)


def _check(projects: Sequence[Project]) -> None:
    if not projects:
        raise refuse("no-tasks", "There are no plans to schedule. Give at least one.")
    names = Counter(each.name.casefold() for each in projects)
    if twice := [each.name for each in projects if names[each.name.casefold()] > 1]:
        message = f'Two projects are called "{twice[0]}". Rename one, or its file.'
        raise refuse("project-twice", message)
    if (count := sum(len(each.plan.tasks) for each in projects)) > MAX_TASKS:
        message = f"The plans have {count:,} tasks in all. The limit is {MAX_TASKS:,}."
        raise refuse("too-many-tasks", message)
    for project in projects:
        try:
            checked_network(project.plan)
        except InputError as error:
            raise refused_in(project.name, error) from None


def _name(projects: Sequence[Project]) -> str:
    return listing(each.name for each in projects).replace('"', "")


def _start(plan: Plan) -> datetime | None:
    start: date | None = plan.settings.start or plan.start
    return None if start is None else moment_of(start, plan.calendars[0])


def _all_dated_or_none(projects: list[Project]) -> tuple[list[Project], list[Problem]]:
    undated = [each.name for each in projects if _start(each.plan) is None]
    if len(undated) in (0, len(projects)):
        return projects, []
    statuses = [each.plan.status_date for each in projects if each.plan.status_date]
    start = max([min(filter(None, (_start(each.plan) for each in projects))), *statuses])
    message = (
        f"No start date is given for {listing(undated)}, so {start:%Y-%m-%d} was taken from the "
        "other plans. Give each plan its start."
    )
    return [
        replace(each, plan=replace(each.plan, start=start)) if each.name in undated else each
        for each in projects
    ], [Problem("project-without-start", message)]


def _with_levelling_marked(project: Project) -> Project:
    """A plan's own choice of what to level is about its own resources alone."""
    plan = project.plan
    only, never = ({n.casefold() for n in own} for own in (plan.level_only, plan.settings.no_level))
    if not (only or never):
        return project

    def marked(resource: Resource) -> Resource:
        name = resource.name.casefold()
        usual = resource.level and not (only and resource.kind is ResourceKind.WORK)
        return replace(resource, level=(usual or name in only) and name not in never)

    return replace(project, plan=replace(plan, resources=tuple(map(marked, plan.resources))))


def _tasks(
    projects: Sequence[Project], renamings: Sequence[Renaming], links: Sequence[CrossLink]
) -> Iterator[Task]:
    across: dict[str, list[TaskLink]] = {}
    for source, target, id, link in links:
        predecessor = joint_id(source, link.predecessor) if link.predecessor else source
        own = across.setdefault(joint_id(target, id) if id else target, [])
        own.append(replace(link, predecessor=predecessor))
    for project, into in zip(projects, renamings, strict=True):
        head = Task(project.name, project.name, kind=TaskKind.SUMMARY, project=into.project)
        for task in (head, *map(into.task, project.plan.tasks)):
            more = across.get(task.id)
            yield replace(task, links=(*task.links, *more)) if more else task


def _resources(
    projects: Sequence[Project], renamings: Sequence[Renaming]
) -> tuple[tuple[Resource, ...], list[Problem]]:
    """A plan that lists a resource and gives it no work still has its say."""
    claims: dict[str, list[Claim]] = {}
    calendars, used = dict[str, Calendar](), Counter[str]()
    for project, into in zip(projects, renamings, strict=True):
        plan = project.plan
        sheets = {task.where.sheet for task in plan.tasks if task.where}
        calendars |= {into.name(each.name): each for each in plan.calendars}
        for resource in map(into.resource, plan.resources):
            claim = Claim(
                project.name, resource, plan.calendars[0], states_a_limit(resource, sheets)
            )
            claims.setdefault(resource.name, []).append(claim)
        modes = (mode for task in plan.tasks for mode in task.modes)
        used.update({into.resources[each.resource] for mode in modes for each in mode.assignments})
    outcomes = [settled(each, calendars) for each in claims.values()]
    problems = [
        problem
        for resource, found in outcomes
        if used[resource.name] or resource.skills
        for problem in found
    ]
    return tuple(resource for resource, _ in outcomes), problems


def _settings(projects: Sequence[Project]) -> tuple[Settings, list[Problem]]:
    """Of what is one for the whole run, the first plan that sets it has its way."""
    chosen, problems = {}, []
    for name in sorted(set(DEFINITIONS) - OWN_SETTINGS - {"level", "no_level", "previous"}):
        given = [(each.name, getattr(each.plan.settings, name)) for each in projects]
        given = [(project, value) for project, value in given if value != DEFINITIONS[name].default]
        if given:
            chosen[name] = given[0][1]
        if len({value for _, value in given}) > 1:
            message = (
                f"The plans differ on the setting {name}, which is one for all. It is "
                f"{spelled(given[0][1])}, from {given[0][0]}. Give {DEFINITIONS[name].flag} to "
                "choose."
            )
            problems.append(Problem("settings-differ", message))
    return Settings(**chosen), problems
