"""P6's roles and MS Project's generic resources, as skills."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from keelplan._plan.plan import Plan, Resource, ResourceKind, Task
from keelplan._plan.problems import Problem, listing
from keelplan._plan.skills import Skills, most_units, staffing_problems, with_mode

from ..bridge import java

_Holders = Mapping[str, Sequence[str]]
"""For each skill, who has it. All are resource names."""


def with_skills(
    plan: Plan, sources: Sequence[java.Object], project: java.Object, primavera: bool
) -> Plan:
    """One that work still needs becomes a skill, if the file has the people for all that work.

    Any other stays a crew with its own limit. `sources` are in step with the plan's tasks.
    """
    names = {each.id: each.name for each in plan.resources if each.kind is ResourceKind.WORK}
    holders = _roles(project, names) if primavera else _generics(project, names)
    ahead = [task for task in plan.tasks if not (task.actuals and task.actuals.finish)]
    needed = {
        each.resource
        for task in (ahead if holders else ())
        for mode in task.modes
        for each in mode.assignments
    }
    holders = {skill: people for skill, people in holders.items() if skill in needed}
    warnings = []
    while holders and (problems := staffing_problems(_skilled(plan, holders))):
        task = next(task for task in plan.tasks if task.id == problems[0].tasks[0])
        skills = Skills(_skilled(plan, holders).resources)
        short = skills.short_skills(task.modes[0])
        holders = {skill: people for skill, people in holders.items() if skill not in short}
        message = f"{problems[0].message} Until then, nobody is chosen for {listing(short)}."
        warnings.append(Problem("no-team", message, (task.id,)))
    plan = replace(plan, warnings=(*plan.warnings, *warnings))
    if not holders:
        return plan
    unset = {r.name for r in plan.resources if most_units(r) == float("inf")}
    single = [name for people in holders.values() for name in people if name in unset]
    remark = f"People are chosen for {listing(holders, 8)}." + (
        f" Without a limit, each of these is one person: {listing(dict.fromkeys(single))}."
        if single
        else ""
    )
    plan = replace(_skilled(plan, holders), remarks=(*plan.remarks, remark))
    if not primavera:
        return plan
    roles = {key: name for key, name in names.items() if name in holders}
    tasks = (_with_roles(*each, names, roles) for each in zip(plan.tasks, sources, strict=True))
    return replace(plan, tasks=tuple(tasks))


def _roles(project: java.Object, names: Mapping[str, str]) -> _Holders:
    found: dict[str, list[str]] = {}
    for source in project.getResources():
        roles = [*source.getRoleAssignments().keySet(), source.getPrimaryRole()]
        keys = dict.fromkeys(str(role.getUniqueID()) for role in roles if role is not None)
        if person := names.get(str(source.getUniqueID())) if keys else None:
            for key in filter(names.__contains__, keys):
                found.setdefault(names[key], []).append(person)
    return found


def _generics(project: java.Object, names: Mapping[str, str]) -> _Holders:
    """A generic resource stands for the others of its Group, or of the Group that has its name."""
    known = [
        (name, source)
        for source in project.getResources()
        if (name := names.get(str(source.getUniqueID())))
    ]
    generic = {name: _groups(source) for name, source in known if source.getGeneric()}
    people = {name: _groups(source) for name, source in known if generic and name not in generic}
    found = {
        skill: [name for name, own in people.items() if own & {*groups, skill.casefold()}]
        for skill, groups in generic.items()
    }
    return {skill: holders for skill, holders in found.items() if holders}


def _groups(source: java.Object) -> set[str]:
    text = str(source.getGroup() or "").replace(";", ",")
    return {group.strip().casefold() for group in text.split(",")} - {""}


def _skilled(plan: Plan, holders: _Holders) -> Plan:
    def skilled(resource: Resource) -> Resource:
        if resource.name in holders:
            return replace(resource, is_skill=True)
        skills = tuple(skill for skill, people in holders.items() if resource.name in people)
        if skills and most_units(resource) == float("inf"):
            resource = replace(resource, capacity=1.0)
        return replace(resource, skills=skills)

    return replace(plan, resources=tuple(map(skilled, plan.resources)))


def _with_roles(
    task: Task, source: java.Object, names: Mapping[str, str], roles: Mapping[str, str]
) -> Task:
    """A resource that is assigned in a role fills a place for it, and stays named."""
    filled = {
        names.get(str(each.getResourceUniqueID())): role
        for each in source.getResourceAssignments()
        if (role := roles.get(str(each.getRoleUniqueID())))
    }
    if not (filled and task.modes):
        return task
    people = {name: role for name, role in filled.items() if name != role}
    assignments = tuple(
        replace(each, skill=people.get(each.resource, "")) for each in task.modes[0].assignments
    )
    return with_mode(task, 0, replace(task.modes[0], assignments=assignments))
