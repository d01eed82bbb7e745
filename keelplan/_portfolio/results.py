"""The portfolio's result, and in it a whole result for each project."""

from collections.abc import Iterator
from dataclasses import replace

from keelplan.solver.model.solution import Solution

from .._plan.plan import Plan
from .._plan.problems import InputError, Problem
from .._plan.projects import is_head, joint_id, of_project, own_plans, refused_in
from .._plan.record import Record
from .._plan.working_time import instant_of
from .._record.carrying import each_with_its_record
from .._result.assembly import assemble, dated_result
from .._result.project_standing import ProjectStanding
from .._result.result import PlanSchedule, Result
from .._result.result_warnings import result_warnings
from .._solve.translated_plan import PeopleChosen, Translation
from .._solve.translator import translate_within
from .own_solution import ProjectSlice, node_keys

_ABOUT_ALL = frozenset({
    "limit-unset", "capacity-raised", "capacity-doubled", "no-capacity", "running-above-capacity",
    "priority-above-capacity", "beyond-availability", "broken-maximal-lags",
    "people-assumed", "limits-not-confirmed",
})  # fmt: skip
"""These warnings are true only of all the projects together."""
_EXPECTED = "heavy-levelling"
"""Projects that share crews end later than their links allow. The first screen says by how much."""


def assemble_portfolio(plan: Plan, joint: Translation, solution: Solution) -> Result:
    """`joint` is the translation of `plan`."""
    whole = dated_result(joint, solution)
    activities = {key: activity for activity, key in enumerate(node_keys(joint))}
    results = []
    for number, translation in enumerate(_own_translations(plan, joint)):
        try:
            part = ProjectSlice(joint, activities, number, translation)
            own_solution = part.solution(solution)
            own = part.translation()
            result = assemble(own, own_solution)
        except InputError as error:
            raise refused_in(plan.projects[number].name, error) from None
        warnings = (each for each in result.warnings if each.code not in {*_ABOUT_ALL, _EXPECTED})
        standing = _standing(joint, own, whole, solution, number)
        results.append(replace(result, warnings=tuple(warnings), standing=standing))
    named = dict(zip((each.name for each in plan.projects), results, strict=True))
    records = {name: own.record for name, own in named.items() if own.record}
    about_all = _warnings_about_all(joint, solution, whole)
    repeated = [replace(each, tasks=(), where=None) for each in about_all]
    return replace(
        whole,
        projects=tuple(replace(own, warnings=(*repeated, *own.warnings)) for own in results),
        record=Record(tasks=(), projects=records) if records else None,
        assumptions=tuple(_assumptions(named)),
        warnings=(
            *about_all,
            *(of_project(name, each) for name, own in named.items() for each in own.warnings),
        ),
    )


def warnings_of(plan: Plan, joint: Translation) -> tuple[Problem, ...]:
    """Those that are known without solving."""
    found = [each for each in joint.warnings if each.code in _ABOUT_ALL or each in plan.warnings]
    for project, own in zip(plan.projects, _own_translations(plan, joint), strict=True):
        found += (
            of_project(project.name, each) for each in own.warnings if each.code not in _ABOUT_ALL
        )
    return tuple(found)


def _own_translations(plan: Plan, joint: Translation) -> Iterator[Translation]:
    plans = each_with_its_record(plan)
    if (staffing := joint.staffing) is None:
        yield from (translate_within(own, joint.axis) for own in plans)
        return
    solved = own_plans(joint.plan)
    chosen = own_plans(replace(joint.plan, tasks=tuple(staffing.tasks.values())))
    for project, own, few, every in zip(plan.projects, plans, solved, chosen, strict=True):
        tasks = {task.id: task for task in every.tasks}
        modes = {id: staffing.modes.get(joint_id(project.name, id), 0) for id in tasks}
        own_staffing = PeopleChosen(
            tasks, own.settings, {id: at for id, at in modes.items() if at}, 0
        )
        staffed = replace(every, tasks=few.tasks)
        yield replace(translate_within(own, joint.axis, staffed), staffing=own_staffing)


def _warnings_about_all(joint: Translation, solution: Solution, whole: Result) -> list[Problem]:
    codes = _ABOUT_ALL | {note.code for note in solution.notes}
    found = result_warnings(joint, solution, whole)
    return [each for each in found if each.code in codes or each in joint.plan.warnings]


def _assumptions(results: dict[str, Result]) -> Iterator[str]:
    """What holds for every project is said once."""
    said = {name: (*own.assumptions, *own.plan.remarks) for name, own in results.items()}
    common = [
        each for each in next(iter(said.values())) if all(each in own for own in said.values())
    ]
    yield from common
    yield from (
        f"{name}: {each}" for name, own in said.items() for each in own if each not in common
    )


def _standing(
    joint: Translation, own: Translation, whole: Result, solution: Solution, number: int
) -> ProjectStanding:
    plan, project = joint.plan, joint.plan.projects[number]
    head = next(task for task in plan.tasks if task.project == number and is_head(plan, task))
    assert head.deadline is not None
    time, due = own.axis.project, instant_of(head.deadline)
    if head.deadline.time() == head.deadline.min.time():  # Midnight ends the day before.
        due = time.finish_at(time.work_before(due))

    def chance(schedule: PlanSchedule | None) -> float | None:
        milestones = schedule.forecast.milestones if schedule and schedule.forecast else ()
        return next((each.chance for each in milestones if each.id == head.id), None)

    alone = waits_for = None
    if solution.projects:
        outcome = solution.projects[number]
        alone = own.axis.finish(outcome.alone - joint.axis.tick_at(own.axis.origin))
        if outcome.waits_for:
            resource, other = outcome.waits_for
            waits_for = joint.renewables[resource].resource.name, plan.projects[other].name
    return ProjectStanding(
        name=project.name,
        due=own.axis.moment_at(due),
        has_due_date=project.has_due_date,
        baseline_chance=chance(whole.baseline),
        robust_chance=chance(whole.robust),
        alone=alone,
        waits_for=waits_for,
        priority=project.priority,
        weight=project.weight,
        is_new=joint.instance.projects[number].is_new,
    )
