"""Who has which skill, and the places that tasks leave to be filled."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from .phrasing import number
from .plan import Assignment, Plan, Resource, ResourceKind, Task, TaskMode
from .problems import Problem, listing

_ROUNDING = 1e-6
_MOST_SKILLS = 60
"""On one task."""


class Place(NamedTuple):
    """One person's place on a task."""

    skill: str
    resource: str


class Vacancy(NamedTuple):
    """What a mode asks of one skill: 2.5 units are three people, each for five sixths."""

    assignment: Assignment
    people: int

    @property
    def skill(self) -> str:
        return self.assignment.resource

    @property
    def share(self) -> float:
        return self.assignment.units / self.people

    def filled_by(self, resource: str) -> Assignment:
        return replace(
            self.assignment, resource=resource, units=self.share, skill=self.skill, chosen=True
        )


def has_people(resources: Iterable[Resource]) -> bool:
    """If nobody has any skill, nobody is chosen. The people may be in another file."""
    return any(each.skills for each in resources)


class Skills:
    def __init__(self, resources: Sequence[Resource]) -> None:
        skills = filter(attrgetter("is_skill"), resources) if has_people(resources) else ()
        self.holders: dict[str, list[Resource]] = {each.name: [] for each in skills}
        for resource in resources:
            for skill in resource.skills if resource.kind is ResourceKind.WORK else ():
                if skill in self.holders and not resource.is_skill:
                    self.holders[skill].append(resource)

    def vacancies(self, mode: TaskMode) -> list[Vacancy]:
        return [
            Vacancy(each, math.ceil(each.units - _ROUNDING))
            for each in mode.assignments
            if each.resource in self.holders and each.units > _ROUNDING and each.minutes != 0
        ]

    def named(self, mode: TaskMode) -> TaskMode:
        """The mode without its vacancies."""
        kept = tuple(each for each in mode.assignments if each.resource not in self.holders)
        return mode if len(kept) == len(mode.assignments) else replace(mode, assignments=kept)

    def applicants(self, mode: TaskMode) -> Iterator[tuple[Resource, list[int]]]:
        """Who could fill which of the mode's vacancies, once for each place that it could take.

        A person fills one place, so someone whom the mode names already cannot. A crew can fill as
        many as it has units left.
        """
        vacancies, could = self.vacancies(mode), dict[str, tuple[Resource, list[int]]]()
        for at, vacancy in enumerate(vacancies):
            for holder in self.holders[vacancy.skill]:
                if most_units(holder) >= vacancy.share - _ROUNDING:
                    could.setdefault(holder.name, (holder, []))[1].append(at)
        named = Counter[str]()
        for each in mode.assignments:
            named[each.resource] += math.ceil(each.units - _ROUNDING) * (each.minutes != 0)
        for holder, fills in could.values():
            wanted = sum(vacancies[at].people for at in fills)
            heads = max(1, math.floor(min(most_units(holder), 1e9) + _ROUNDING))
            yield from [(holder, fills)] * min(wanted, heads - named[holder.name])

    def short_skills(self, mode: TaskMode) -> list[str]:
        """Those that together have more places than people. Empty if a team can be formed."""
        vacancies, fills = self.vacancies(mode), [fills for _, fills in self.applicants(mode)]
        short = overdrawn([each.people for each in vacancies], fills)
        too_many = len(vacancies) > _MOST_SKILLS
        return [each.skill for at, each in enumerate(vacancies) if at in short or too_many]

    def shortage(self, mode: TaskMode) -> str | None:
        """Why no team can staff the mode, to follow the task's name. None if one can."""
        vacancies = self.vacancies(mode)
        if len(vacancies) > _MOST_SKILLS:
            return f"needs {len(vacancies)} skills. The limit is {_MOST_SKILLS}: split the task."
        if unknown := [each for each in vacancies if not self.holders[each.skill]]:
            return (
                f"needs {_wanted(unknown)}, but nobody has "
                f"{'that skill' if len(unknown) == 1 else 'those skills'}. "
                "Give it to someone under Skills, or correct the name."
            )
        if not (skills := self.short_skills(mode)):
            return None
        short = {at for at, each in enumerate(vacancies) if each.skill in skills}
        able = [holder.name for holder, fills in self.applicants(mode) if short.intersection(fills)]
        others = {h.name for at in short for h in self.holders[vacancies[at].skill]} - set(able)
        found = f"only {len(able)} can: {listing(dict.fromkeys(able), 6)}" if able else "none can"
        besides = f" Already on the task, or without the capacity: {listing(sorted(others))}."
        return (
            f"needs {_wanted(vacancies[at] for at in sorted(short))}. A person fills one place, "
            f"and {found}.{besides * bool(others)} Give the skill to more people, or ask for fewer."
        )


def _wanted(vacancies: Iterable[Vacancy]) -> str:
    return " and ".join(f'{number(each.people, 0)} of "{each.skill}"' for each in vacancies)


def overdrawn(people: Sequence[int], applicants: Sequence[Sequence[int]]) -> set[int]:
    """Vacancies that together have more places than applicants. Empty if all can be filled."""
    filling: dict[int, int] = {}

    def fill(vacancy: int, seen: set[int]) -> bool:
        seen.add(vacancy)
        able = [who for who, fills in enumerate(applicants) if vacancy in fills]
        for who in sorted(able, key=filling.__contains__):
            if who not in filling or (filling[who] not in seen and fill(filling[who], seen)):
                filling[who] = vacancy
                return True
        return False

    for vacancy, count in enumerate(people):
        for _ in range(count):
            if not fill(vacancy, seen := set[int]()):
                return seen
    return set()


def most_units(resource: Resource) -> float:
    """The most that it ever has."""
    if resource.capacity is None and not resource.availability:
        return math.inf
    return max([resource.capacity or 0.0, *(row.units for row in resource.availability)])


def staffing_problems(plan: Plan) -> list[Problem]:
    """The tasks still to do that no team can staff in any mode."""
    skills, problems = Skills(plan.resources), []
    reasons: dict[tuple[Assignment, ...], str | None] = {}
    for task in plan.tasks if skills.holders else ():
        if not (task.kind.scheduled and task.modes) or (task.actuals and task.actuals.finish):
            continue
        modes = task.modes[:1] if task.actuals else task.modes
        for mode in modes:
            if mode.assignments not in reasons:
                reasons[mode.assignments] = skills.shortage(mode)
        if all(reasons[mode.assignments] for mode in modes):
            message = f'"{task.name}" {reasons[modes[0].assignments]}'
            problems.append(Problem("no-team", message, (task.id,), task.where))
    return problems


def places_of(mode: TaskMode) -> tuple[Place, ...]:
    return tuple(Place(each.skill, each.resource) for each in mode.assignments if each.skill)


def reopened_mode(mode: TaskMode) -> TaskMode:
    """The mode as the planner gave it, with a skill in place of each person who was chosen."""
    if not any(each.chosen for each in mode.assignments):
        return mode
    merged: dict[object, Assignment] = {}
    for at, each in enumerate(mode.assignments):
        key = (each.skill, each.delay, each.minutes) if each.chosen else at
        if each.chosen:
            units = round(each.units + (merged[key].units if key in merged else 0), 12)
            each = Assignment(each.skill, units, each.delay, each.minutes)
        merged[key] = each
    return replace(mode, assignments=tuple(merged.values()))


def reopened(plan: Plan) -> Plan:
    """A result's plan as the planner gave it."""
    if not any(each.is_skill for each in plan.resources):
        return plan
    tasks = (replace(task, modes=tuple(map(reopened_mode, task.modes))) for task in plan.tasks)
    return replace(plan, tasks=tuple(tasks))


def staffed_mode(skills: Skills, mode: TaskMode, places: Iterable[Place]) -> TaskMode:
    """With these people in its vacancies, as far as they go. The rest stay open."""
    waiting: dict[str, list[str]] = {}
    for skill, resource in places:
        waiting.setdefault(skill, []).append(resource)
    vacancies: Mapping[Assignment, Vacancy] = {v.assignment: v for v in skills.vacancies(mode)}
    assignments = []
    for each in mode.assignments:
        if (vacancy := vacancies.get(each)) is None:
            assignments.append(each)
            continue
        names = waiting.get(each.resource, [])
        taken, waiting[each.resource] = names[: vacancy.people], names[vacancy.people :]
        assignments += map(vacancy.filled_by, taken)
        if left := vacancy.people - len(taken):
            assignments.append(replace(each, units=left * vacancy.share) if taken else each)
    return replace(mode, assignments=tuple(assignments))


def with_mode(task: Task, number: int, mode: TaskMode) -> Task:
    return replace(task, modes=(*task.modes[:number], mode, *task.modes[number + 1 :]))
